"""The numbers of the numerical search for points, which its engines have in common."""

from flint import fmpq


class Tuning:
    # Starts.
    most_branches = 64  # conjunctions of a formula: six alternatives of two
    loose_width = 5e4  # a wider range most often stands for none, and says nothing of the scale
    spreads = (1.0, 1.0, 3.0, 0.3, 1.0, 10.0, 1.0, 100.0)  # a scaling is usually right, not always
    starts, thin_starts = 12, 3  # for a unit of effort; a thin part has few local minima
    starts_per_minimum = 3  # after that many for each one found, a new one is unlikely
    widening_starts = 40  # leave one of eight equal basins out once in 200 times
    widening_work = 1.0  # the answer is there already, and the user waits
    strict_margin = fmpq(1, 64)  # beside coefficients near one: it survives a coarse rounding
    most_mirrors = 64  # sign patterns: all, in six variables
    same_point = 1e-3  # a descent locates a flat minimum no better
    most_paired = 60  # discrete moves, for all their pairs to be tried: 30 ms
    real = 1e-7  # an imaginary part below this is the rounding of a double root
    gain = 1e-12  # a discrete move must gain more than rounding, so that the search ends
    # Thin parts. Minors multiply terms, so past these sizes they cost more than the search.
    most_minors, most_minor_terms, few_equations = 20, 300, 4

    # Polishing.
    bits = 320  # enough to recognize a number of degree 16 with coefficients of 12 bits
    claim_bits = 400  # more, since a claim has no tolerance and may fail by very little
    competitive = fmpq(1, 10**5)  # points this close to the lowest in doubles may be the lowest
    hopeful = 1e-6  # a claim that holds by less than this may fail at higher precision
    tried_points = 4  # the lowest of a claim's; the others have the same fault, or a higher value
    same_optimizer = 1e-5  # polished points are far nearer than this if they are one
    most_zeros = 32  # as hints: more seldom shrink a face further
    active = 1e-6  # an inequality this close to zero is an equation: above a descent's error
    most_steps = 250  # of Newton's method: a singular zero gains less than a bit in each
    patience = 6  # steps without gain, which damping may need before it converges
    highest_multiplicity = 5  # assumed of a singular zero, to tell its accuracy from the residual
    steady_steps, leap_gain = 4, 3  # a rate seen so often is tried as a leap, to gain so many bits
    caution = 0.75  # at a singular zero the last step understates the distance that is left
    most_precise_unknowns = 30  # beyond this the linear systems are solved in doubles
    double_steps = 8  # each of which gains some 45 bits

    # Exact points.
    rounding_bits = (2, 4, 7, 10, 14, 20, 30, 45)  # from halves and thirds to all of a double
    shallow = (3, 10)  # bits inside a claim's inequalities: first tries, for simple coordinates
    safety_bits = 10  # between how far inequalities are pushed and how coarsely the rest is rounded
    few_variables = 12  # on more, a point is not read by people, nor algebraic of low degree
    highest_degree = 16  # of an algebraic number: four independent square roots
    evidence = 0.75  # a relation may use up this share of the known bits; chance needs them all
    far_side_share = fmpq(1, 1000)  # of the tolerance, that the certified point may use up
    short_bits = 32  # a value up to this height reads better than its decimal

    # Curves. Coordinates are multiples of powers of t, each as often as it is listed.
    curves, branch_curves = 60, 8  # for a unit of effort: most small shapes come up by then
    powers = (1, 1, 1, 0, 0, -1, 2, 2, -2, 3, -3)
    coefficients = (1, -1, 1, -1, 2, -2, fmpq(1, 2), fmpq(-1, 2), 3, -3)
    highest_curve_degree = 24  # degrees multiply with each coordinate that is solved for
    most_term_pairs = 2000  # shortening an objective then takes milliseconds
    most_eliminated = 6  # nonlinear equations: elimination on more takes tenths of a second
    branch_width = fmpq(1, 2**12)  # relative: narrow enough for other relations to keep a sign

    # Rough seconds, fitted to real models.
    term_work = 5e-6  # for a term in exact arithmetic
    polish_passes, repair_passes = 20, 150  # over all terms: to make a point exact, and to fail
    precise_work = 4e-5  # times the cube of the unknowns: the precise steps of a repair that fails
