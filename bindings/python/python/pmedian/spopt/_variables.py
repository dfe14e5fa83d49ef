"""The parts of PuLP's objects that scripts read from a spopt model."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._arrays import Positions

# PuLP's codes for the status of a problem.
NOT_SOLVED, OPTIMAL, INFEASIBLE = 0, 1, -1


@dataclass
class Variable:
    """A variable or an objective. Its value is `None` until the model is solved."""

    name: str
    varValue: float | None = None

    def value(self) -> float | None:
        return self.varValue


@dataclass
class Problem:
    name: str
    status: int = NOT_SOLVED
    objective: Variable = field(default_factory=lambda: Variable("OBJ"))


def variables(letter: str, count: int) -> list[Variable]:
    return [Variable(f"{letter}_{position}_") for position in range(count)]


def set_values(chosen: list[Variable], is_one: NDArray[np.bool_]) -> None:
    for variable, value in zip(chosen, is_one.tolist(), strict=True):
        variable.varValue = float(value)


def assignment_variables(shape: tuple[int, int], assignment: Positions | None) -> NDArray[np.object_]:
    """A variable for each pair, which is 1 if the site serves the client."""
    pairs = np.empty(shape, dtype=object)
    for client, site in np.ndindex(shape):
        value = None if assignment is None else float(assignment[client] == site)
        pairs[client, site] = Variable(f"z_{client}_{site}_", value)
    return pairs
