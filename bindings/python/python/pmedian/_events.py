"""What a solve tells its callback."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._arrays import Positions

# The fields of the event `sites`, each of which the solver writes as hexadecimal digits.
SITE_SETS = ("open", "fractional", "fixed_zero", "fixed_one")


def relative_gap(lower_bound: float | None, objective: float | None) -> float | None:
    if lower_bound is None or objective is None:
        return None
    return 0.0 if lower_bound >= objective else (objective - lower_bound) / objective


@dataclass(frozen=True)
class Event:
    """Something that happened in a solve, with the state of the solve after it.

    Attributes:
        kind: The event's name in a journal, such as `started`, `phase`, `iteration`, `sites` or `finished`.
        seconds: The time since the call began.
        phase: The phase that the solve is in.
        stage: The algorithm that it is running, within that phase.
        lower_bound: The dual bound so far.
        objective: The cost of the best solution so far.
        details: The event's own fields, as a journal has them. Sets of sites are arrays of positions.
    """

    kind: str
    seconds: float
    phase: str | None
    stage: str | None
    lower_bound: float | None
    objective: float | None
    details: Mapping[str, Any] = field(repr=False)

    @property
    def gap(self) -> float | None:
        """(objective − lower_bound) / objective."""
        return relative_gap(self.lower_bound, self.objective)


BEFORE_START = Event("started", 0.0, None, None, None, None, {})


def next_event(last: Event, text: str) -> Event:
    """The event that `text` gives in JSON. What it does not say of the solve's state is taken from `last`."""
    details = json.loads(text)
    kind = details.pop("event")
    seconds = details.get("seconds", details.get("total_s", last.seconds))
    lower_bound, objective = last.lower_bound, last.objective
    if kind == "iteration":
        lower_bound, objective = details["lower_bound"], details["upper_bound"]
    elif kind == "finished":
        lower_bound, objective = details["lower_bound"], details["objective"]
    elif kind == "sites":
        details |= {name: _positions(details[name]) for name in SITE_SETS}
    phase, stage = details.get("phase", last.phase), details.get("stage", last.stage)
    return Event(kind, seconds, phase, stage, lower_bound, objective, details)


def _positions(digits: str) -> Positions:
    """The sites of a set whose k-th digit holds sites 4k to 4k + 3, lowest bit first."""
    packed = np.frombuffer(bytes.fromhex("0" * (len(digits) % 2) + digits[::-1]), dtype=np.uint8)[::-1]
    return np.flatnonzero(np.unpackbits(packed, bitorder="little")).astype(np.int64)
