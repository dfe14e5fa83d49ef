"""Turning users' numbers into the arrays that the extension module takes."""

import numbers
import sys
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.float64]
# Positions as the extension module takes them, and as results give them.
Indices: TypeAlias = NDArray[np.uint32]
Positions: TypeAlias = NDArray[np.int64]

# The largest cost, weight or coordinate that the solver takes.
MAX_VALUE = 1e15


def is_instance(value: object, module: str, name: str) -> bool:
    """Whether `value` is of a class of an optional package. The package is never imported for this test."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_frame(value: object) -> bool:
    return is_instance(value, "pandas", "DataFrame")


def is_series(value: object) -> bool:
    return is_instance(value, "pandas", "Series")


def is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def _dtypes(table: Any) -> set[Any]:
    return set(table.dtypes.tolist()) if is_frame(table) else {table.dtype}


def has_plain_numbers(table: Any) -> bool:
    """Whether each column of a frame or a series has one of NumPy's own real types."""
    return all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in _dtypes(table))


def as_array(values: Any, what: str) -> NDArray[Any]:
    """`values` as an array, without a copy if it is one."""
    try:
        array: NDArray[Any] = np.asanyarray(values)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} must be an array with rows of one length: {error}") from None
    return array


def reals(values: Any, what: str, masked: float = np.nan) -> Reals:
    """`values` as aligned, C-contiguous `float64`. A missing value becomes NaN, and a masked one becomes `masked`."""
    if is_frame(values) or is_series(values):
        for dtype in _dtypes(values):
            _check_kind(dtype, what)
        values = (
            values if has_plain_numbers(values) else values.astype(object).where(values.notna(), np.nan)
        ).to_numpy()
    array = as_array(values, what)
    _check_kind(array.dtype, what)
    if array.dtype.kind == "O":
        for value in array.flat:
            if isinstance(value, (str, bytes, complex)):
                raise ValueError(f"{what} must be real numbers, and one is {value!r}")
    try:
        if isinstance(array, np.ma.MaskedArray):
            array = np.ma.filled(array.astype(np.float64), masked)
        converted: Reals = np.require(array, np.float64, ["C", "A", "E"])
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{what} must be real numbers: {error}") from None
    return converted


def _check_kind(dtype: Any, what: str) -> None:
    if dtype.kind not in "biufO":
        raise ValueError(f"{what} must be real numbers, not of the type {dtype}")


def check_range(values: Reals, low: float, high: float, name: Callable[..., str]) -> None:
    """Refuses the first value outside the range, or NaN. `name` describes it, given its index on each axis."""
    is_sound = (values >= low) & (values <= high)
    if not is_sound.all():
        index = np.unravel_index(np.argmin(is_sound), values.shape)
        raise ValueError(f"{name(*map(int, index))} is {values[index]}: it must be a number from {low:g} to {high:g}")


def real(value: object, what: str) -> float | None:
    """An optional argument that is one number."""
    if value is None:
        return None
    if not isinstance(value, numbers.Real) or isinstance(value, bool) or not 0 <= float(value) <= MAX_VALUE:
        raise ValueError(f"{what} is {value!r}: it must be a number from 0 to {MAX_VALUE:g}")
    return float(value)


def count(value: object, what: str) -> int | None:
    """An optional argument that counts sites."""
    if value is None:
        return None
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    number: Any = value
    if not (is_number and 1 <= number <= MAX_VALUE and number == int(number)):
        raise ValueError(f"{what} is {value!r}: it must be a whole number from 1 to the number of sites")
    return int(number)
