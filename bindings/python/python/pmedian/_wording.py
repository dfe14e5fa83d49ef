"""Messages as a Python user needs them: with keywords in place of the command's flags, and at the caller's line."""

import inspect
import re
import shlex
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# The keywords of `read` that take a list, where the command takes the flag several times.
LISTS = frozenset({"open", "no_route", "ignore", "ignore_row", "keep"})


def with_keywords(message: str) -> str:
    """`message`, with each run of flags between backticks written as keyword arguments."""
    message = re.sub(r"`(--?[a-z][^`]*)`", lambda match: f"`{_keywords(match[1], is_named=_is_named(match))}`", message)
    return re.sub(r"(?<![\w`/-])--([a-z][a-z-]+)", lambda match: f"`{match[1].replace('-', '_')}`", message)


def _is_named(match: re.Match[str]) -> bool:
    """Whether a flag without a value is only mentioned by name, because it is no switch."""
    switches = ("--transpose", "--clients-in-rows", "--symmetric", "--directed", "--drop-lost")
    return " " not in match[1] and match[1] not in switches


def _keywords(flags: str, is_named: bool) -> str:
    if is_named and "=" not in flags:
        return flags.lstrip("-").replace("-", "_")
    try:
        words = shlex.split(flags)
    except ValueError:
        return flags
    values: dict[str, list[str]] = {}
    current: list[str] = []
    for word in words:
        if flag := re.fullmatch(r"--?([a-z][a-z-]*)(?:=(.*))?", word):
            current = values.setdefault(flag[1].replace("-", "_"), [])
            current.extend([] if flag[2] is None else [flag[2]])
        else:
            current.append(word)
    return ", ".join(f"{key}={_literal(key, given)}" for key, given in values.items())


def _literal(key: str, given: list[str]) -> str:
    if not given:
        return "True"
    if key == "column":
        return repr(dict(pair.partition("=")[::2] for pair in given))
    if key in LISTS:
        return repr(given)
    return given[-1] if re.fullmatch(r"[0-9.]*[0-9]|[A-Z]", given[-1]) else repr(given[-1])


@contextmanager
def keywords_in_errors() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(with_keywords(str(error))) from None


def warn(message: str) -> None:
    """Issues a `UserWarning` at the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and Path(frame.f_code.co_filename).is_relative_to(Path(__file__).parent):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def number(value: float | None) -> str:
    """A cost, with every digit of its whole part."""
    if value is None:
        return "none"
    return f"{value:,.0f}" if (value.is_integer() or value >= 1e9) and value < 1e16 else f"{value:,.10g}"


def percent(share: float | None) -> str:
    return "none" if share is None else f"{100 * share:.3g}%"
