"""Clients and sites with the costs between them, from any source."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from . import _core
from ._messages import Terms
from ._places import Places


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Clients, sites and costs. `pmedian.read` returns one, and `pmedian.solve` takes it in place of a matrix.

    Attributes:
        summary: One line on what was understood.
        p: The number of sites that the file asks for, if it gives one.
        notes: The remarks on the file, its warnings included.
    """

    _clients: Places
    _sites: Places
    # Builds the solver's instance. Each source of costs gives its own function.
    _build: Callable[[Terms], _core.Instance]
    _is_on_globe: bool = False
    summary: str = ""
    p: int | None = None
    notes: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        """The number of clients, and of sites."""
        return self._clients.count, self._sites.count

    @property
    def client_labels(self) -> list[Hashable]:
        """The clients' ids."""
        return [self._clients.label(position) for position in range(self._clients.count)]

    @property
    def site_labels(self) -> list[Hashable]:
        """The sites' ids."""
        return [self._sites.label(position) for position in range(self._sites.count)]

    def __repr__(self) -> str:
        return f"<Instance {self.summary}>"
