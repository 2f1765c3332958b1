"""The order of work. In each round a task goes down the rows of its role until it is settled."""

from typing import NamedTuple

from sosproof.search.engine import Role


class Row(NamedTuple):
    engine: str  # module.Class in sosproof.engines; it is imported when a task first gets here
    roles: Role
    share: float = 1.0  # of the budget
    leaves: float = 1.0  # the share for the rows below, for as long as this engine applies
    first_round: int = 0


CLAIM, OBJECTIVE, FINISH, POINT, EXACT, BOUND, PROOF, DIRECT, BRANCH = Role
_ANY_PROOF = CLAIM | BOUND | PROOF

SCHEDULE = (
    # A formula with many cases sends only its hard conjunctions down the rows.
    Row("clause_learning.ClauseLearning", CLAIM, leaves=0),
    Row("clause_learning.IncrementalLinearization", CLAIM, share=1 / 4, first_round=1),
    Row("integers.IntegerCases", CLAIM | EXACT),
    Row("branch_and_bound.BranchAndBound", CLAIM | OBJECTIVE),
    Row("branch_and_bound.BranchAndBound", FINISH, leaves=0),
    # The rows below this one know only real variables.
    Row("integers.Integers", CLAIM | OBJECTIVE | FINISH | POINT | EXACT, leaves=0),
    # Small claims of low degree are settled exactly, sooner than anything else is loaded.
    Row("cases.LinearCases", CLAIM, leaves=0),
    Row("quadratic.Quadratic", CLAIM),
    Row("presolve.Presolve", CLAIM | OBJECTIVE | FINISH, leaves=0),
    Row("simple_points.SimplePoints", CLAIM | OBJECTIVE | POINT),
    Row("coordinates.Coordinates", CLAIM | POINT),
    # The first dual bounds of an objective: they are cheap, and need only a box.
    Row("intervals.ExactSimplex", OBJECTIVE),
    Row("intervals.BoxBound", OBJECTIVE),
    Row("linear_bound.LinearBound", OBJECTIVE),
    Row("sparse.Sparse", CLAIM | OBJECTIVE | FINISH, leaves=0),
    Row("undercover.FixAndSolve", CLAIM | OBJECTIVE),
    Row("real_algebra.RealAlgebra", CLAIM | OBJECTIVE, first_round=1),
    # An objective: find a low point, and prove that none is lower; else take what relaxations give.
    Row("multistart.Multistart", OBJECTIVE | FINISH),
    Row("feasibility.Feasibility", OBJECTIVE),
    Row("target.Target", OBJECTIVE),
    Row("hierarchy.Hierarchy", OBJECTIVE),
    Row("target.Sharpening", FINISH),
    Row("optimizers.FlatExtension", FINISH),
    # A claim: restate it if that makes it polynomial. Squaring hides its form, so that comes later.
    Row("counterexample.WideConjunction", CLAIM),
    Row("cases.BooleanCases", CLAIM, leaves=0),
    Row("clearing.Roots", CLAIM, first_round=1),
    Row("clearing.Quotients", CLAIM, leaves=1 / 27),
    Row("clearing.Quotients", BOUND),
    Row("counterexample.Counterexample", CLAIM | POINT),
    # A proof: one identity is the clearest. Cases and varieties multiply attempts, and get less.
    Row("varieties.NamedMethod", _ANY_PROOF, leaves=0),
    Row("identity.Identity", _ANY_PROOF | DIRECT | BRANCH),
    Row("splits.ForcedSplits", _ANY_PROOF | DIRECT | BRANCH),
    Row("splits.OptionalSplits", _ANY_PROOF | DIRECT, share=1 / 6),
    Row("varieties.Varieties", _ANY_PROOF, share=1 / 9),
    Row("cases.ExactCases", CLAIM | EXACT),
)
