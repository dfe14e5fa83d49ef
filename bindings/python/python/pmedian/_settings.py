"""The keyword arguments that every way of solving takes."""

import difflib
import math
import os
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypedDict, get_args

import numpy as np

from ._events import Event
from ._messages import Objective


class Settings(TypedDict, total=False):
    """The keyword arguments of `solve`, `solve_points` and `solve_network`. `None` is the same as leaving one out.

    Attributes:
        objective: `median` (the default), `center`, `coverage` or `count`.
        radius: Under `coverage` and `count`, the greatest cost at which a site covers a client.
        opening_cost: What a newly opened site costs: one number, or one for each site. Without `p`, the number of
            sites is then free.
        max_sites: The most sites to open, in place of `p`.
        unserved_cost: A client may be left out, at this cost times its weight.
        max_distance: Pairs that cost more are forbidden.
        start: A solution to begin from: a `Result`, or sites as `open` takes them.
        preset: `fast` (the default), or `paper` for the published algorithm.
        method: The algorithm, as the option `method` names it.
        gap: Stop once (objective − lower bound) / objective is this small.
        threads: Threads to solve with. By default, every core is used.
        seed: The seed of every random choice.
        memory_limit: The resident memory of the whole process, in MiB, at which the solve ends.
        options: Any option by its key, as `pmedian options` lists them: `{"phase2.restarts": False}`.
        certificate: A file to write a complete proof to, or `True` for a temporary one. `Result.verify` checks it.
        callback: Called with each `Event`, on the calling thread. If it returns `True`, the solve stops.
        progress: Whether to show a progress bar. By default, one appears after a second in a terminal or a notebook.
    """

    objective: Objective | None
    radius: float | None
    opening_cost: Any
    max_sites: int | None
    unserved_cost: float | None
    max_distance: float | None
    start: Any
    preset: Literal["fast", "paper"] | None
    method: str | None
    gap: float | None
    threads: int | None
    seed: int | None
    memory_limit: float | None
    options: Mapping[str, object] | None
    certificate: str | os.PathLike[str] | bool | None
    callback: Callable[[Event], object] | None
    progress: bool | None


def check_keywords(settings: Settings) -> None:
    known = [*Settings.__annotations__, "p", "weights", "open", "time_limit"]
    for key in settings.keys() - known:
        if "capacit" in key:
            raise ValueError(f"`{key}`: capacities are not supported")
        nearest = "".join(f"; the nearest is `{it}`" for it in difflib.get_close_matches(key, known, n=1))
        raise TypeError(f"there is no keyword `{key}`{nearest}. The solver's other options go in `options={{...}}`")
    if settings.get("objective") not in (None, "centre", *get_args(Objective)):
        raise ValueError(f"objective is {settings['objective']!r}: it takes one of {', '.join(get_args(Objective))}")
    if not callable(settings.get("callback") or print):
        raise ValueError("callback must be a function that takes an Event")
    if not isinstance(settings.get("options") or {}, Mapping):
        raise ValueError("options must be a mapping from keys, such as 'phase2.restarts', to values")


def options_of(settings: Settings, time_limit: float | None) -> dict[str, str]:
    """The value of each option that is set, as `--set` takes it. A keyword wins over `options`."""
    keywords = {key: settings.get(key) for key in ["preset", "method", "gap", "threads", "seed", "memory_limit"]}
    given = {key: value for key, value in {**keywords, "time_limit": time_limit}.items() if value is not None}
    return {key: _text(value) for key, value in (_flattened(settings.get("options") or {}) | given).items()}


def _flattened(options: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    """The same options with dotted keys, where groups were given as tables are in TOML."""
    flat: dict[str, object] = {}
    for key, value in options.items():
        flat |= _flattened(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


def _text(value: object) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (float, np.floating)):
        return "none" if value == math.inf else str(value).removesuffix(".0")
    return "none" if value is None else str(value)
