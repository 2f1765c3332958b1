from sosverify.scope import Scope
from tests.support import task_of


def test_sub_tasks_are_one_task_only_if_the_same_variables_are_integers():
    task = task_of("integer n; prove n^2 >= n")
    variables, hypotheses = task.scope.variables, task.scope.hypotheses
    whole = task.pose(task.scope)
    assert task.pose(Scope(variables, hypotheses, frozenset({"n"}))) is whole
    assert task.pose(Scope(variables, hypotheses)) is not whole
