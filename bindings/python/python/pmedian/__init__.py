"""An exact solver for the p-median problem: open p sites so that the clients' weighted cost to them is least.

`solve` takes costs, `solve_points` coordinates or features, `solve_network` a graph, and `read` a file. `KMedoids` is
an estimator for scikit-learn, and `pmedian.spopt` stands in for the models of `spopt.locate`.
"""

import importlib
from typing import TYPE_CHECKING

from ._core import VERSION

__version__: str = VERSION
# `KMedoids` is left out, so that `import *` does not need scikit-learn.
__all__ = ["Event", "Instance", "Result", "Settings", "Verdict", "read", "solve", "solve_network", "solve_points"]

if TYPE_CHECKING:
    from . import spopt as spopt
    from ._certificates import Verdict
    from ._events import Event
    from ._files import read
    from ._instance import Instance
    from ._kmedoids import KMedoids as KMedoids
    from ._result import Result
    from ._settings import Settings
    from ._solve import solve, solve_network, solve_points
else:
    # Each name is imported when it is first used, so that the command and its workers start without loading NumPy.
    _MODULES = {
        "Event": "._events",
        "Instance": "._instance",
        "KMedoids": "._kmedoids",
        "Result": "._result",
        "Settings": "._settings",
        "Verdict": "._certificates",
        "read": "._files",
        "solve": "._solve",
        "solve_network": "._solve",
        "solve_points": "._solve",
    }

    def __getattr__(name: str) -> object:
        if name == "spopt":
            return importlib.import_module(".spopt", __name__)
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULES[name], __name__), name)

    def __dir__() -> list[str]:
        has_sklearn = importlib.import_module("importlib.util").find_spec("sklearn") is not None
        return [*__all__, "__version__", "spopt", *(["KMedoids"] if has_sklearn else [])]
