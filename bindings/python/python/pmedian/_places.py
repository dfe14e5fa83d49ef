"""The clients or the sites of an instance, and the arguments that are given for each of them."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ._arrays import MAX_VALUE, Indices, Reals, as_array, check_range, is_series, reals


@dataclass(frozen=True, eq=False)
class Places:
    """The clients or the sites, with what the input says of them."""

    role: Literal["client", "site"]
    count: int
    # A pandas index, or the ids of a file. It is `None` for an array, whose rows have only positions.
    labels: Any = None
    # The frame with a row for each place, whose columns an argument may name.
    frame: Any = None
    # Where to draw each place.
    coordinates: Reals | None = None

    def label(self, position: int) -> Hashable:
        label: Hashable = position if self.labels is None else self.labels[position]
        return label.item() if isinstance(label, np.generic) else label

    def name(self, position: int) -> str:
        return f"{self.role} {self.label(position)!r}"

    def values(self, given: Any, what: str) -> Reals:
        """A number from 0 up for each place, from an array, a column's name, or a series or mapping by label."""
        values = reals(self._in_order(given, what), what)
        if values.ndim == 0:
            values = np.full(self.count, values)
        if values.shape not in [(self.count,), (self.count, 1)]:
            raise ValueError(f"{what} has the shape {values.shape}, and there are {self.count} {self.role}s")
        values = values.reshape(-1)
        check_range(values, 0, MAX_VALUE, lambda position: f"{what}: the value for {self.name(position)}")
        return values

    def positions(self, given: Any, what: str) -> Indices:
        """The places that `given` picks: by a boolean mask, by label, or else by position."""
        if isinstance(given, str) and self.frame is not None and given in self.frame.columns:
            given = self.frame[given].fillna(False)
            if not given.isin([0, 1]).all():
                raise ValueError(f"{what} names the column {given.name!r}, which must hold only True and False")
            given = given.astype(bool)
        items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        if items and all(isinstance(item, (bool, np.bool_)) for item in items):
            mask = as_array(self._in_order(given, what) if is_series(given) else items, what)
            if len(mask) != self.count:
                raise ValueError(f"{what} is a mask of {len(mask)} values, and there are {self.count} {self.role}s")
            return np.flatnonzero(mask).astype(np.uint32)
        if len(items) == self.count > 2 and all(isinstance(item, numbers.Real) and item in (0, 1) for item in items):
            raise ValueError(f"{what} holds only 0 and 1: a mask must be of True and False, as `.astype(bool)` gives")
        known = _positions_by_label([] if self.labels is None else self.labels)
        takes_positions = not any(isinstance(label, numbers.Real) for label in known)
        return np.array([self._position(item, known, takes_positions, what) for item in items], dtype=np.uint32)

    def _position(self, item: object, known: dict[Hashable, int | None], takes_positions: bool, what: str) -> int:
        item = item.item() if isinstance(item, np.generic) else item
        if takes_positions and isinstance(item, int):
            if not 0 <= item < self.count:
                raise ValueError(f"{what} holds {item}, and the {self.role}s' positions are 0 to {self.count - 1}")
            return item
        if self.labels is None:
            raise ValueError(f"{what} holds {item!r}: the {self.role}s have no labels, so it takes whole positions")
        if not isinstance(item, Hashable) or item not in known:
            raise ValueError(f"{what} holds {item!r}, which is the label of no {self.role}")
        position = known[item]
        if position is None:
            raise ValueError(f"{what} holds {item!r}, which is the label of several {self.role}s")
        return position

    def _in_order(self, given: Any, what: str) -> Any:
        if isinstance(given, str):
            if self.frame is None or given not in self.frame.columns:
                raise ValueError(f"{what} is {given!r}, and the {self.role}s have no column of that name")
            return self.frame[given]
        if isinstance(given, Mapping):
            values = list(given.values())
            return [values[position] for position in self._join(given.keys(), what)]
        if not is_series(given) or self.labels is None or list(given.index) == list(self.labels):
            return given
        # A series that was given no index is in the order of the places, unless their labels are numbers too.
        has_no_index = list(given.index) == list(range(len(given)))
        if has_no_index and not any(isinstance(label, numbers.Real) for label in self.labels):
            return given
        return given.iloc[self._join(given.index, what)]

    def _join(self, labels: Iterable[Hashable], what: str) -> list[int]:
        """For each place, the position of its label among `labels`."""
        known, joined = _positions_by_label(labels), []
        for place in range(self.count):
            position = known.get(self.label(place))
            if position is None:
                found = "several values" if self.label(place) in known else "no value"
                raise ValueError(
                    f"{what} has {found} for {self.name(place)}; pass an array if the values are in the {self.role}s' "
                    "order whatever their labels"
                )
            joined.append(position)
        return joined


def _positions_by_label(labels: Iterable[Hashable]) -> dict[Hashable, int | None]:
    """The position of each label, or `None` if it is repeated."""
    known: dict[Hashable, int | None] = {}
    for position, label in enumerate(labels):
        known[label] = None if label in known else position
    return known
