"""A linear program that grows between solves. The only module that knows HiGHS."""

from collections.abc import Mapping, Sequence
from functools import cache
from math import inf
from typing import Any, Literal, TypeAlias

from ocalign_core.support.deadline import Deadline, OutOfTime

Simplex: TypeAlias = Literal["primal", "dual"]

# For small whole coefficients and many solves from the last basis: no presolve, no scaling, and Devex pricing.
_WARM_STARTS = {"presolve": "off", "simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": 1}
# Without perturbation the simplex stays near the last solution, where many are equally good. It can stall.
_STEADY = {
    "primal": {"simplex_strategy": 4, "primal_simplex_bound_perturbation_multiplier": 0.0},
    "dual": {"simplex_strategy": 1, "dual_simplex_cost_perturbation_multiplier": 0.0},
}
_SHAKEN = {
    "simplex_strategy": 1,
    "primal_simplex_bound_perturbation_multiplier": 1.0,
    "dual_simplex_cost_perturbation_multiplier": 1.0,
    "simplex_iteration_limit": 2**31 - 1,
}
_CALLS = (
    *("addCols", "addRows", "changeColsCost", "changeColsIntegrality", "changeRowBounds", "clearSolver", "run"),
    *("getModelStatus", "getObjectiveValue", "getRunTime", "getSolution", "modelStatusToString", "setOptionValue"),
)


class SolverError(ArithmeticError):
    """HiGHS neither solved the program nor proved it infeasible."""


class LinearProgram:
    """Minimises over columns that are 0 or more. After `solve`, see `value`, `x` and `duals`.

    With `iterations`, a solve runs out of time after so many, at the same point on every machine. Not for `steady`.
    """

    def __init__(self, *, integer: bool = False, iterations: int | None = None) -> None:
        self.columns = self.rows = 0
        self.value = 0.0
        self.x: list[float] = []
        self.duals: list[float] = []
        self._integer, self._iterations = integer, iterations
        self._highs: Any = None
        # HiGHS is slow to take single entries, so new columns and rows wait here.
        self._new_columns: list[tuple[float, float, Mapping[int, float]]] = []
        self._new_rows: list[tuple[float, float, Mapping[int, float]]] = []

    def add_column(self, cost: float, entries: Mapping[int, float], upper: float = inf) -> int:
        """`entries` maps rows to coefficients."""
        self._new_columns.append((cost, upper, entries))
        self.x.append(0.0)
        self.columns += 1
        return self.columns - 1

    def add_row(self, lower: float, upper: float, entries: Mapping[int, float]) -> int:
        """`entries` maps columns to coefficients."""
        self._new_rows.append((lower, upper, entries))
        self.duals.append(0.0)
        self.rows += 1
        return self.rows - 1

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._flush().changeRowBounds(row, lower, upper)

    def set_costs(self, columns: Sequence[int], costs: Sequence[float]) -> None:
        self._flush().changeColsCost(len(columns), columns, costs)

    def solve(self, deadline: Deadline | None = None, *, steady: Simplex | None = None) -> bool:
        """Whether there is an optimum. False is a proof that the rows cannot be met, or that the cost is unbounded.

        To be `steady`, the primal simplex suits new columns and costs, and the dual one new rows.
        """
        from highspy import HighsModelStatus as Status

        if not self.columns:
            self.add_column(0, {})  # HiGHS does not look at the rows of an empty program
        highs = self._flush()
        for attempt in range(3 if steady else 2):
            if steady and attempt < 2:
                limited = {**_STEADY[steady], "simplex_iteration_limit": self.rows + self.columns}
                self._set(_SHAKEN if attempt else limited)
            elif self._iterations is not None:
                highs.setOptionValue("simplex_iteration_limit", self._iterations)
            # Its clock adds up over runs.
            highs.setOptionValue("time_limit", highs.getRunTime() + (deadline.left() if deadline else inf))
            highs.run()
            status = highs.getModelStatus()
            if status == Status.kOptimal:
                solution = highs.getSolution()
                self.value, self.x, self.duals = highs.getObjectiveValue(), solution.col_value, solution.row_dual
                return True
            if status == Status.kTimeLimit or (status == Status.kIterationLimit and self._iterations is not None):
                raise OutOfTime
            if status in (Status.kInfeasible, Status.kUnbounded, Status.kUnboundedOrInfeasible):
                return False
            if status != Status.kIterationLimit:
                highs.clearSolver()  # a warm start can run into numerical trouble that a cold one avoids
        raise SolverError(highs.modelStatusToString(status))

    def _set(self, options: Mapping[str, object]) -> None:
        for option, value in options.items():
            self._highs.setOptionValue(option, value)

    def _flush(self) -> Any:
        if self._highs is None:
            self._highs = _solver_class()()
            self._set({"output_flag": False, **({} if self._integer else _WARM_STARTS)})
        highs, columns, rows = self._highs, self._new_columns, self._new_rows
        self._new_columns, self._new_rows = [], []
        old_rows, old_columns = self.rows - len(rows), self.columns - len(columns)
        # An entry of a new row in a new column travels with the column.
        joint: dict[int, dict[int, float]] = {}
        indices: list[int]
        if rows:
            starts, indices, values = [], [], []
            for row, (_, _, entries) in enumerate(rows, old_rows):
                starts.append(len(indices))
                for column, value in entries.items():
                    if column >= old_columns:
                        joint.setdefault(column, {})[row] = value
                    else:
                        indices.append(column)
                        values.append(value)
            lower, upper = [row[0] for row in rows], [row[1] for row in rows]
            _checked(highs.addRows(len(rows), lower, upper, len(indices), starts, indices, values))
        if columns:
            starts, indices, values = [], [], []
            for column, (_, _, entries) in enumerate(columns, old_columns):
                starts.append(len(indices))
                for part in (entries, joint.get(column)):
                    if part:
                        indices += part
                        values += part.values()
            count, costs, upper = len(columns), [c[0] for c in columns], [c[1] for c in columns]
            _checked(highs.addCols(count, costs, [0.0] * count, upper, len(indices), starts, indices, values))
            if self._integer:
                _checked(highs.changeColsIntegrality(count, list(range(old_columns, self.columns)), [1] * count))
        return highs


@cache
def _solver_class() -> Any:
    """`Highs` takes longer to make than most programs to solve. Its base class is private, and need not stay."""
    from highspy import Highs

    return next((base for base in Highs.__bases__ if all(hasattr(base, name) for name in _CALLS)), Highs)


def _checked(status: Any) -> None:
    if status.value < 0:
        raise SolverError("HiGHS refused the program")
