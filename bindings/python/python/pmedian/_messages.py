"""What passes to and from the extension module."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias, TypedDict

from ._arrays import Indices, Reals

Objective: TypeAlias = Literal["median", "center", "coverage", "count"]
Status: TypeAlias = Literal[
    "optimal", "gap_limit", "time_limit", "memory_limit", "interrupted", "feasible", "infeasible", "failed"
]


@dataclass(frozen=True)
class Terms:
    """What a call adds to the costs. Each that is `None` leaves the instance as it is."""

    weights: Reals | None
    open: Indices | None
    max_distance: float | None
    objective: Objective | None
    radius: float | None
    opening_costs: Reals | None
    unserved_cost: float | None
    max_sites: int | None

    def is_empty(self) -> bool:
        return all(value is None for value in vars(self).values())


@dataclass(frozen=True)
class Request:
    """How to solve. Each option's value is text, as `--set` takes it, and `seconds` have passed already."""

    p: int | None
    preset: str
    options: list[tuple[str, str]]
    start: Indices | None
    certificate: Path | None
    seconds: float


class Answer(TypedDict):
    """How a solve ended. `distances` holds `float64`, and the other arrays hold `int64`."""

    status: Status
    certified: bool
    message: str | None
    objective: float | None
    lower_bound: float | None
    seconds: float
    iterations: int
    nodes: int
    sites_needed: tuple[int, int | None] | None
    # The service cost, the opening cost and the covered weight.
    costs: tuple[float, float, float] | None
    unservable: bytearray
    sites: bytearray
    assignment: bytearray
    distances: bytearray
    left_out: bytearray
    had_ctrl_c: bool
