"""`read` against the command."""

import json
import re
import subprocess
import sys

import pytest

import pmedian


def command(*arguments):
    words = [sys.executable, "-m", "pmedian", "solve", "--json", *map(str, arguments)]
    return json.loads(subprocess.run(words, capture_output=True, check=True).stdout)


def test_a_file_gives_the_commands_answer(tmp_path):
    path = tmp_path / "places.csv"
    path.write_text("name;lat;lon;a;b\n" + "".join(f"n{at};{at * at % 17};{at};{at};{30 - at}\n" for at in range(25)))
    instance = pmedian.read(path, column={"weight": "b", "id": "name"}, open="n3")
    expected = command(path, "-p", 3, "--column", "weight=b", "--column", "id=name", "--open", "n3")
    result = pmedian.solve(instance, 3)
    assert (result.objective, instance.shape) == (pytest.approx(expected["objective"]), (25, 25))
    assert "n3" in result.site_labels and "25" in instance.summary
    assert result.plot_map().get_xlabel() == "longitude"

    # Other terms leave the instance as it was read.
    assert pmedian.solve(instance, 3, weights=1, open=["n4"], objective="center").problem == "center"
    assert pmedian.solve(instance, 3).objective == result.objective


def test_a_files_own_p_is_the_default(tmp_path):
    (tmp_path / "pmed.txt").write_text("3 2 1\n1 2 5\n2 3 1\n")
    instance = pmedian.read(tmp_path / "pmed.txt")
    assert (instance.p, pmedian.solve(instance).site_labels, pmedian.solve(instance, 2).objective) == (1, ["2"], 1)
    assert pmedian.solve(tmp_path / "pmed.txt", opening_cost=0.5).p == 3


def test_the_keywords_that_a_warning_offers_end_it(tmp_path, recwarn):
    path = tmp_path / "places.csv"
    path.write_text("x,y\n" + "".join(f"{-122.4 + at / 97:.5f},{37.7 + at * at % 7 / 89:.5f}\n" for at in range(12)))
    pmedian.read(path)
    offered = re.findall(r"`(\w+=[^`]*)`", str(recwarn.pop(UserWarning).message))
    assert offered
    for keywords in offered:
        pmedian.read(path, **eval(f"dict({keywords})"))
    assert not recwarn


def test_a_fault_names_the_file_and_the_place(tmp_path):
    (tmp_path / "bad.csv").write_text("x,y\n1,2\n3,oops\n5,6\n")
    with pytest.raises(ValueError, match=r"bad\.csv, line 3.*oops"):
        pmedian.read(tmp_path / "bad.csv")
    with pytest.raises(ValueError, match=r"gone\.csv: no such file"):
        pmedian.read(tmp_path / "gone.csv")
    with pytest.raises(ValueError, match="unknown field `transposed`"):
        pmedian.read(tmp_path / "bad.csv", transposed=True)
