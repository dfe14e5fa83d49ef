"""The `pmedian` command that the wheel installs, with its workers and its workbench."""

import csv
import fcntl
import json
import os
import pty
import select
import signal
import struct
import subprocess
import sysconfig
import termios
import time
from pathlib import Path

import pytest

PMEDIAN = Path(sysconfig.get_path("scripts")) / "pmedian"
EXPERIMENT = """
name = "line"
[[instances]]
path = "line.csv"
p = [1, 2]
"""
# No test waits this long unless it fails.
PATIENCE = 60


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text("x,y\n0,0\n1000,0\n10000,0\n11000,0\n")
    Path("line.toml").write_text(EXPERIMENT)
    Path("pmedian.py").write_text("raise SystemExit('a worker imported a file of the working folder')")


def pmedian(*arguments):
    return subprocess.run([PMEDIAN, *arguments], capture_output=True, text=True, check=False, timeout=PATIENCE)


def objectives():
    path = Path("output/line/results.csv")
    return (
        sorted(float(row["objective"]) for row in csv.DictReader(path.read_text().splitlines()))
        if path.exists()
        else []
    )


def test_it_has_the_binarys_output_and_exit_codes():
    assert json.loads(pmedian("solve", "line.csv", "-p", "2", "--json").stdout)["objective"] == 2000
    assert pmedian("--help").stdout.count("Usage: pmedian") == 1
    assert pmedian("solve", "gone.csv").returncode == pmedian("--no-such-flag").returncode == 2
    assert pmedian("solve", "line.csv", "-p", "1", "--max-distance", "1").returncode == 3


def test_workers_solve_an_experiment():
    assert pmedian("run", "line.toml", "--jobs", "2").returncode == 0
    assert objectives() == [2000, 20000]
    assert pmedian("verify", "output/line").returncode == 0


def test_ctrl_c_prints_the_best_solution_and_no_traceback(hard_costs):
    Path("hard.csv").write_text("\n".join(",".join(map(str, row)) for row in hard_costs))
    words = [PMEDIAN, "solve", "hard.csv", "-p", "20", "--json", "--time-limit", str(PATIENCE)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "%" in line)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    assert (process.returncode, json.loads(output)["status"], "Traceback" in errors) == (130, "interrupted", False)


@pytest.mark.parametrize(("language", "is_ascii"), [("C.UTF-8", False), ("C", True)])
def test_the_workbench_solves_in_the_background_and_keeps_to_the_locale(language, is_ascii):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
    environment = {"TERM": "xterm-256color", "LANG": language, "PATH": os.environ["PATH"]}
    streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
    screen, deadline = b"", time.monotonic() + PATIENCE
    with subprocess.Popen([PMEDIAN, "--launch", "line.toml"], env=environment, start_new_session=True, **streams) as it:
        while it.poll() is None and time.monotonic() < deadline:
            if select.select([ours], [], [], 0.05)[0]:
                screen += os.read(ours, 1 << 16)
            if b"optimal" in screen and len(objectives()) == 2:
                os.write(ours, b"q")
        it.kill()
    os.close(ours)
    os.close(theirs)
    assert (it.returncode, objectives(), screen.isascii()) == (0, [2000, 20000], is_ascii), screen
