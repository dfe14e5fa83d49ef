"""Measures what `pmedian.solve` adds to the library's time and memory on a 5,000 × 5,000 matrix.

The library's time is the solver's own, from its first event to its last. All the rest of the call counts as added, even
the checks of the costs that a Rust program would make too. Each case runs in a new process, and needs Linux.
"""

import multiprocessing
import statistics
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

import pmedian

SIZE = 5000
ROUNDS = 3
# Each case is a form of the matrix, p, and the gap at which the solve stops.
CASES = [(form, 500, gap) for gap in (0.0, 0.01) for form in ("float64", "Fortran int32", "frame")]


def mib(field: str) -> float:
    return (
        next(int(line.split()[1]) for line in Path("/proc/self/status").read_text().splitlines() if field in line)
        / 1024
    )


def measure(form: str, p: int, gap: float) -> tuple[float, float, float]:
    """The solver's seconds, the call's other seconds, and the MiB by which the process had grown at its first event."""
    points = np.random.default_rng(0).normal(size=(SIZE, 2)) * 1000
    costs: Any = np.round(cdist(points, points))
    if form != "float64":
        costs = pd.DataFrame(costs) if form == "frame" else np.asfortranarray(costs, dtype=np.int32)
    solve, seen = pmedian.solve, {}

    def callback(event: pmedian.Event) -> None:
        if event.kind == "started":
            seen["peak"] = mib("VmHWM")
        elif event.kind == "finished":
            seen["solver"] = event.details["solve_s"]

    # This resets the peak to the memory that is resident now.
    Path("/proc/self/clear_refs").write_text("5")
    before, began = mib("VmRSS"), time.perf_counter()
    solve(costs, p, gap=gap, time_limit=60, callback=callback, progress=False)
    return seen["solver"], time.perf_counter() - began - seen["solver"], seen["peak"] - before


def main() -> None:
    print("| Matrix | Gap | Solver, s | Added, s | Added | Copies |\n|---|--:|--:|--:|--:|--:|")
    for form, p, gap in CASES:
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            rounds = pool.starmap(measure, [(form, p, gap)] * ROUNDS, chunksize=1)
        solver, added, grown = (statistics.median(column) for column in zip(*rounds, strict=True))
        copies = grown / (SIZE**2 * 8 / 2**20)
        print(f"| {form} | {gap:.0%} | {solver:.2f} | {added:.2f} | {added / solver:.0%} | {copies:.2f} |")


if __name__ == "__main__":
    main()
