#!/usr/bin/env python3
"""Times a solve whole, and in two halves: `checkpoint_cost.py PMEDIAN FILE [FLAG...]`.

The first half is stopped at half of the whole solve's time, and the second goes on from its checkpoint.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any


def solve(command: list[str], folder: Path, *flags: str) -> dict[str, Any]:
    printed = subprocess.run([*command, "--output", str(folder), *flags], check=True, stdout=subprocess.PIPE).stdout
    result: dict[str, Any] = json.loads(printed)
    return result


def last_stage(folder: Path) -> str:
    events = map(json.loads, (folder / "events.jsonl").read_text(encoding="utf-8").splitlines())
    return str([event["stage"] for event in events if event["event"] == "stage"][-1])


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    command = [sys.argv[1], "solve", *sys.argv[2:], "--json", "--quiet"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        whole = solve(command, folder / "whole")
        first = solve(command, folder / "first", "--time-limit", str(whole["total_s"] / 2))
        second = solve(command, folder / "second", "--start", str(folder / "first"))
        if second["lower_bound"] < first["lower_bound"]:
            sys.exit("the bound fell back")
        halves = first["total_s"] + second["total_s"]
        size = sum(path.stat().st_size for path in (folder / "first").glob("checkpoint.bin"))
        print(
            f"{whole['instance']} p={whole['p']}: stopped in {last_stage(folder / 'first')}, {size / 1e6:.2f} MB, "
            f"{whole['total_s']:.2f} s whole, {halves:.2f} s in halves, ratio {halves / whole['total_s']:.2f}; "
            f"nodes {whole['nodes']} and {first['nodes']} + {second['nodes']}; {second['status']}"
        )


if __name__ == "__main__":
    main()
