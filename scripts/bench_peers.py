"""Times pmedian against two exact solvers, spopt and pbp-pmedian, and the heuristic FasterPAM.

Usage: bench_peers.py PMEDIAN FOLDER..., in an environment that has spopt, highspy, pbp-pmedian and kmedoids.
The instances are looked for in the folders. See docs/benchmarks.md.
"""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

# Loaded by name, so that the type checker needs none of them.
kmedoids, numpy, pulp = (import_module(name) for name in ("kmedoids", "numpy", "pulp"))
csgraph, spatial = import_module("scipy.sparse.csgraph"), import_module("scipy.spatial.distance")
locate, pbp = import_module("spopt.locate"), import_module("pbp_pmedian")

HEURISTIC_ROWS = [("pcb3038.tsp", 200), ("usa13509.tsp", 2000)]
QUESTION_ROWS = {"center": range(1, 6), "coverage": range(1, 41), "count": range(1, 41)}
SPOPT_SECONDS = 120


def find(name: str) -> Path:
    for folder in sys.argv[2:]:
        for path in Path(folder).rglob(name):
            return path
    sys.exit(f"{name} was not found; `make instances` downloads it")


def pmedian(path: Path, *flags: str) -> tuple[Any, float]:
    """The result, and the wall time of the whole process."""
    began = time.perf_counter()
    output = subprocess.run([sys.argv[1], "solve", path, "--json", "--quiet", *flags], check=True, capture_output=True)
    return json.loads(output.stdout), time.perf_counter() - began


def read_graph(path: Path) -> tuple[Any, int]:
    """An OR-Library file's shortest paths, and its p."""
    (nodes, _, p), *edges = (
        [int(word) for word in line.split()] for line in path.read_text().splitlines() if line.strip()
    )
    lengths = numpy.zeros((nodes, nodes))
    for one, other, length in edges:
        lengths[one - 1, other - 1] = lengths[other - 1, one - 1] = length
    return csgraph.shortest_path(lengths), p


def by_spopt(matrix: Any, p: int) -> float:
    model = locate.PMedian.from_cost_matrix(matrix, numpy.ones(len(matrix)), p_facilities=p)
    model.solve(pulp.HiGHS(msg=False), results=False)
    return float(model.problem.objective.value())


def by_pbp(matrix: Any, p: int) -> float:
    return float(pbp.solve(matrix, p)[0])


def against(peer: str, optimum: Callable[[Any, int], float], numbers: Iterable[int]) -> None:
    print(f"instance {peer + '_s':>10}  pmedian_s    ratio")
    ratios = []
    for number in numbers:
        path = find(f"pmed{number}.txt")
        matrix, p = read_graph(path)
        began = time.perf_counter()
        value = optimum(matrix, p)
        theirs = time.perf_counter() - began
        result, ours = pmedian(path)
        if result["status"] != "optimal" or result["objective"] != round(value):
            sys.exit(f"the two disagree on {path.name}")
        ratios.append(theirs / ours)
        print(f"{path.stem:<10} {theirs:8.2f} {ours:10.4f} {ratios[-1]:8.0f}", flush=True)
    print(f"pmedian is {statistics.geometric_mean(ratios):.0f} times faster")


def spopt_model(objective: str, matrix: Any, p: int, radius: float) -> Any:
    if objective == "center":
        return locate.PCenter.from_cost_matrix(matrix, p_facilities=p)
    if objective == "coverage":
        return locate.MCLP.from_cost_matrix(matrix, numpy.ones(len(matrix)), service_radius=radius, p_facilities=p)
    return locate.LSCP.from_cost_matrix(matrix, service_radius=radius)


def questions_against_spopt() -> None:
    """PCenter, MCLP and LSCP on graphs of OR-Library. A row that spopt does not finish is left out of the means."""
    print("instance   objective    value  spopt_s  pmedian_s    ratio")
    for objective, numbers in QUESTION_ROWS.items():
        ratios = []
        for number in numbers:
            path = find(f"pmed{number}.txt")
            matrix, p = read_graph(path)
            # The radius is the p-center's for `count`, and smaller for `coverage`, so that some clients are left out.
            radius = pmedian(path, "--objective=center")[0]["objective"] * (0.8 if objective == "coverage" else 1)
            began = time.perf_counter()
            model = spopt_model(objective, matrix, p, radius)
            model.solve(pulp.HiGHS(msg=False, timeLimit=SPOPT_SECONDS), results=False)
            theirs = time.perf_counter() - began
            if model.problem.sol_status != pulp.LpSolutionOptimal:
                print(f"{path.stem:<10} {objective:<9} unfinished in {theirs:.0f} s", flush=True)
                continue
            flags = [] if objective == "center" else [f"--radius={radius}"]
            result, ours = pmedian(path, f"--objective={objective}", *flags)
            value = result["covered_weight" if objective == "coverage" else "objective"]
            if result["status"] != "optimal" or value != round(model.problem.objective.value()):
                sys.exit(f"the two disagree on {path.name} under {objective}")
            ratios.append(theirs / ours)
            times = f"{theirs:8.2f} {ours:10.4f} {ratios[-1]:8.0f}"
            print(f"{path.stem:<10} {objective:<9} {value:8.0f} {times}", flush=True)
        if ratios:
            print(f"under {objective}, pmedian is {statistics.geometric_mean(ratios):.0f} times faster")


def against_fasterpam() -> None:
    print("instance        p  seconds  fasterpam    pmedian  pmedian_s")
    for name, p in HEURISTIC_ROWS:
        path = find(name)
        lines = path.read_text().partition("NODE_COORD_SECTION")[2].splitlines()
        points = numpy.array([words[1:] for line in lines if len(words := line.split()) == 3], dtype=float)
        began = time.perf_counter()
        matrix = spatial.cdist(points, points)
        loss = kmedoids.fasterpam(numpy.floor(matrix, out=matrix), p, random_state=0).loss
        seconds = time.perf_counter() - began
        result, ours = pmedian(path, "-p", str(p), "--time-limit", str(seconds))
        print(f"{path.stem:<10} {p:6} {seconds:8.2f} {loss:10.0f} {result['objective']:10.0f} {ours:10.2f}", flush=True)


if __name__ == "__main__":
    against("spopt", by_spopt, range(1, 16))
    against("pbp", by_pbp, range(1, 41, 3))
    questions_against_spopt()
    against_fasterpam()
