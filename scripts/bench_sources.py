"""Times pmedian on road networks and feature vectors, and beside FasterPAM. See docs/benchmarks.md.

Usage: bench_sources.py PMEDIAN DATA [PART...], in an environment that has kmedoids and scikit-learn.
DATA holds the folders networks/ and vectors/. The parts are networks, grid, vectors and fasterpam; by default, all.
"""

import json
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from typing import Any

# Loaded by name, so that the type checker needs none of them.
kmedoids, numpy, metrics = (import_module(name) for name in ("kmedoids", "numpy", "sklearn.metrics"))

NETWORK_ROWS = [("philadelphia", 20), ("philadelphia", 500), ("sydney", 1000)]
# Each file's last column is a class label.
LABEL_COLUMNS = {"seeds": 8, "glass": 10, "hemi": 8, "TRR_FL": 25, "HTRU2_L": 9}
GRID_SIDE = 707
SAMPLES, FEATURES = 10_000, 64


def solve(path: Path, flags: str) -> Any:
    """The result, with the wall time of the whole process as `wall_s`."""
    began = time.perf_counter()
    command = [sys.argv[1], "solve", str(path), "--json", "--quiet", *flags.split()]
    result = json.loads(subprocess.run(command, check=False, capture_output=True).stdout)
    return result | {"wall_s": time.perf_counter() - began}


def show(name: str, result: Any) -> None:
    figures = f"{result['objective']:16.2f} {100 * result['gap']:7.3f}% {result['wall_s']:7.2f} s"
    print(f"{name:<14} p={result['p']:<5} {result['status']:<10} {figures} {result['peak_mib']:6.0f} MiB", flush=True)


def networks(data: Path, _: Path) -> None:
    for name, p in NETWORK_ROWS:
        flags = f"--format edges --directed --drop-lost -p {p} --gap 0.001 --time-limit 120"
        show(name, solve(data / "networks" / name / "edges.csv", flags))


def grid(_: Path, scratch: Path) -> None:
    """A square grid of two-way roads, whose lengths are drawn evenly from 50 to 199."""
    nodes = numpy.arange(GRID_SIDE**2).reshape(GRID_SIDE, GRID_SIDE)
    ends = numpy.vstack([numpy.c_[lines[:, :-1].ravel(), lines[:, 1:].ravel()] for lines in (nodes, nodes.T)])
    edges = numpy.c_[ends, numpy.random.default_rng(0).integers(50, 200, len(ends))]
    numpy.savetxt(scratch / "grid.csv", edges, fmt="%d", delimiter=",", header="from,to,length", comments="")
    show("grid", solve(scratch / "grid.csv", "--format edges -p 5000 --gap 0.01 --time-limit 300"))


def vectors(data: Path, _: Path) -> None:
    for name, label in LABEL_COLUMNS.items():
        flags = f"--format vectors --metric sqeuclidean --ignore {label} -p 3 --time-limit 60"
        show(name, solve(data / "vectors" / name, flags))


def fasterpam(_: Path, scratch: Path) -> None:
    """One normal cloud, 30 overlapping ones, and a curved surface of six dimensions with noise."""
    normal = numpy.random.default_rng(0).normal
    noise = normal(size=(SAMPLES, FEATURES))
    shapes = {
        "cloud": noise,
        "clusters": noise + 1.5 * normal(size=(30, FEATURES))[numpy.arange(SAMPLES) % 30],
        "surface": 0.1 * noise + numpy.tanh(normal(size=(SAMPLES, 6)) @ normal(size=(6, FEATURES)) / 2),
    }
    for name, samples in shapes.items():
        numpy.save(scratch / "samples.npy", samples)
        for count in (10, 100):
            began = time.perf_counter()
            loss = kmedoids.fasterpam(metrics.pairwise_distances(samples), count, random_state=0).loss
            seconds = time.perf_counter() - began
            print(f"{name:<14} p={count:<5} {'FasterPAM':<10} {loss:16.2f} {'':8} {seconds:7.2f} s")
            show(name, solve(scratch / "samples.npy", f"--format vectors -p {count} --time-limit {seconds}"))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (networks, grid, vectors, fasterpam)}
    with tempfile.TemporaryDirectory() as folder:
        for wanted in sys.argv[3:] or parts:
            parts[wanted](Path(sys.argv[2]), Path(folder))
