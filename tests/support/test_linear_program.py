import highspy
import pytest

from ocalign_core.support import linear_program
from ocalign_core.support.linear_program import LinearProgram


@pytest.mark.parametrize("integer", [False, True])
def test_the_public_solver_serves_where_its_base_class_does_not(integer, monkeypatch):
    monkeypatch.setattr(linear_program, "_CALLS", ("no such call",))
    monkeypatch.setattr(linear_program, "_solver_class", linear_program._solver_class.__wrapped__)
    assert linear_program._solver_class() is highspy.Highs
    program = LinearProgram(integer=integer)
    row = program.add_row(3, 10, {program.add_column(1, {}): 2})
    assert program.solve() and program.value == (2 if integer else 1.5)
    program.set_row_bounds(row, 4, 10)
    program.set_costs([0], [3])
    assert program.solve() and program.value == 6
