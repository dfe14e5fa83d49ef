"""The installed package, beside other copies of HiGHS and without its optional dependencies."""

import subprocess
import sys
from importlib import metadata, resources

import pytest

import pmedian

SOLVES = {
    "pmedian": "import pmedian; assert pmedian.solve_points([[x * x, 0] for x in range(30)], 3, preset='paper').p == 3;"
    "assert pmedian.solve([[0, 2], [3, 0]], 1, method='f1').objective == 2",
    "highspy": "import highspy; h = highspy.Highs(); h.maximize(h.addIntegral(ub=2.5));"
    "assert h.getObjectiveValue() == 2",
    "scipy": "from scipy.optimize import milp; assert milp([-1], integrality=[1], bounds=(0, 2.5)).fun == -2",
}


def run(code):
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr


@pytest.mark.parametrize("order", ["pmedian highspy scipy pmedian", "scipy highspy pmedian highspy scipy"])
def test_it_solves_beside_other_copies_of_highs(order):
    run("\n".join(SOLVES[name] for name in order.split()))


def test_numpy_is_the_only_requirement():
    assert [it for it in metadata.requires("pmedian") if "extra" not in it] == ["numpy>=1.24"]
    run(
        "import sys; from pmedian import *; import pmedian.spopt\n"
        "str(solve_points([[0, 0], [1, 1]], 1)); pmedian.spopt.LSCP.from_cost_matrix([[1]], 1).solve()\n"
        "assert not {'pandas', 'scipy', 'sklearn', 'matplotlib', 'geopandas', 'pulp'} & sys.modules.keys()"
    )


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the address space")
def test_a_solve_that_runs_out_of_memory_keeps_its_solution_and_the_interpreter():
    run(
        "import resource, numpy, pmedian\n"
        "points = numpy.random.default_rng(0).random((900, 2)); pmedian.solve_points(points[:9], 2)\n"
        "size = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (size + (400 << 20), resource.RLIM_INFINITY))\n"
        "result = pmedian.solve_points(points, 5, method='f1', threads=1, memory_limit=1e6, time_limit=60)\n"
        "assert (result.status, result.p) == ('memory_limit', 5), result"
    )


def test_the_command_does_not_load_numpy():
    run("import sys, pmedian.__main__; assert 'numpy' not in sys.modules")


def test_it_is_one_typed_wheel_for_every_python():
    assert "-abi3-" in metadata.distribution("pmedian").read_text("WHEEL")
    assert all((resources.files(pmedian) / name).is_file() for name in ["py.typed", "_core.pyi"])
    assert pmedian.__version__ == metadata.version("pmedian")
