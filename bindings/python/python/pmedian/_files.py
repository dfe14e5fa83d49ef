"""Instances from files, read as the command reads them."""

import json
import os
from typing import Any

import numpy as np

from . import _core
from ._instance import Instance
from ._messages import Terms
from ._places import Places
from ._wording import LISTS, keywords_in_errors, warn, with_keywords


def read(path: str | os.PathLike[str], **flags: Any) -> Instance:
    """Reads any file that `pmedian solve` reads, for `solve` to take in place of a matrix.

    Args:
        path: The main file.
        **flags: The command's input flags, with `_` for `-`: `sites="stores.csv"`, `column={"weight": "POP"}`,
            `transpose=True`, `open=["Store_1"]`, and so on.

    Raises:
        ValueError: The file cannot be read, or has two plausible readings. The message names the keywords for each.
    """
    spec = {key: value for key, value in flags.items() if value is not None}
    spec |= {key: [spec[key]] for key in LISTS & spec.keys() if isinstance(spec[key], (str, int))}
    with keywords_in_errors():
        file = _core.File.read(json.dumps({**spec, "path": path}, default=_plain, allow_nan=False))
    notes = [(is_warning, with_keywords(text)) for is_warning, text in file.notes]
    for text in (text for is_warning, text in notes if is_warning):
        warn(text)

    built, client_labels, site_labels, found = file.instance, file.client_labels, file.site_labels, file.map
    points = [np.frombuffer(data).reshape(-1, 2) for data in found[:2]] if found else [None, None]

    def build(terms: Terms) -> _core.Instance:
        return built if terms.is_empty() else built.with_terms(terms)

    return Instance(
        Places("client", len(client_labels), client_labels, coordinates=points[0]),
        Places("site", len(site_labels), site_labels, coordinates=points[1]),
        build,
        _is_on_globe=found is not None and found[2],
        summary=file.summary,
        p=file.p,
        notes=tuple(text for _, text in notes),
    )


def _plain(value: object) -> object:
    """What JSON holds for a path, a set, or one of NumPy's or pandas' values."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, (set, frozenset, range)):
        return list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise ValueError(f"an input flag cannot be a {type(value).__name__}")
