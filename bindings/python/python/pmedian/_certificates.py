"""Writing a solve's proof, and checking it with none of the solver's code."""

import os
import tempfile
import weakref
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from . import _core
from ._arrays import Positions


@dataclass(frozen=True)
class Verdict:
    """What a certificate proves.

    Attributes:
        is_optimal: Whether the bound meets the objective.
        is_infeasible: Whether there is no solution.
        lower_bound: No solution has a smaller objective. It is infinite if there is none.
        objective: The objective of the result's sites, computed again.
    """

    is_optimal: bool
    is_infeasible: bool
    lower_bound: float
    objective: float | None


class Certificate:
    """A certificate's file, with the instance and the p that it is about."""

    def __init__(self, destination: object, instance: _core.Instance, p: int | None) -> None:
        """With `True` for its destination, the file is a temporary one that is removed with this object."""
        self._instance, self._p = instance, p
        if destination is True:
            descriptor, name = tempfile.mkstemp(prefix="pmedian-", suffix=".certificate.gz")
            os.close(descriptor)
            self.path = Path(name)
            weakref.finalize(self, self.path.unlink, missing_ok=True)
        elif isinstance(destination, (str, os.PathLike)):
            self.path = Path(destination).absolute()
            if self.path.is_dir() or not os.access(self.path.parent, os.W_OK):
                raise ValueError(
                    f"certificate is {str(destination)!r}: it must name a file in a folder that is writable"
                )
        else:
            raise ValueError(f"certificate is {destination!r}: it takes a path, or True")

    def check(self, sites: Positions | None) -> Verdict:
        return Verdict(*self._instance.verify(self._p, None if sites is None else sites.astype(np.uint32), self.path))

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        """The solver's instance cannot be pickled, so a pickled result has `None` in place of this."""
        return type(None), ()
