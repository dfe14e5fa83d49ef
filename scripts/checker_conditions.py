#!/usr/bin/env python3
"""Removes each condition of the certificate's checker in turn, and fails unless one of its unit tests then fails.

Usage: checker_conditions.py [CARGO_FLAG ...]

A copy of the checker is compiled once. In it, each expression of checker_conditions.txt is replaced by its faulty form
if the environment variable REMOVED has its number.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SECTIONS = re.split(r"^\[(.*)\]$", Path(__file__).with_suffix(".txt").read_text(), flags=re.MULTILINE)
FAULTS = dict(zip(SECTIONS[1::2], SECTIONS[2::2], strict=True))
SWITCH = """
fn is_removed(number: usize) -> bool {
    static REMOVED: std::sync::LazyLock<usize> =
        std::sync::LazyLock::new(|| std::env::var("REMOVED").unwrap().parse().unwrap());
    *REMOVED == number
}
"""


def add_switches(source: Path) -> list[str]:
    """Edits the copy of the checker. Returns what each number from 1 removes."""
    names: list[str] = []
    for file in [source / "fixed.rs", *sorted(source.glob("certificate/*.rs"))]:
        name, text = str(file.relative_to(source)), file.read_text()
        parts = re.split(r"\b(?:reader|self)\.require\(", text)
        calls = re.findall(r"\b(?:reader|self)\.require\(", text)
        text = parts[0]
        for call, rest in zip(calls, parts[1:], strict=True):
            names.append(f"{name}: {rest.split(chr(34))[1]}")
            text += f"{call}crate::is_removed({len(names)}) || {rest}"
        for line in FAULTS.get(name, "").strip().splitlines():
            expression, faulty = line.strip().split(" => ")
            names.append(f"{name}: {line.strip()}")
            before, found, after = text.partition(expression)
            if not found:
                sys.exit(f"{name} no longer has `{expression}`")
            text = f"{before}(if !crate::is_removed({len(names)}) {{ {expression} }} else {{ {faulty} }}){after}"
        file.write_text(text)
    with (source / "lib.rs").open("a") as file_of_crate:
        file_of_crate.write(SWITCH)
    return names


def libraries(flags: list[str]) -> list[str]:
    """The arguments with which rustc finds the checker's dependencies, as Cargo has built them."""

    def cargo(*arguments: str) -> str:
        return subprocess.run(["cargo", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout

    messages = map(json.loads, cargo("test", *flags, "--test=verify", "--no-run", "--message-format=json").splitlines())
    built = {it["package_id"]: file for it in messages for file in it.get("filenames", []) if file.endswith(".rlib")}
    nodes = json.loads(cargo("metadata", "--locked", "--format-version=1"))["resolve"]["nodes"]
    dependencies = next(node["deps"] for node in nodes if "pmedian-verify" in node["id"])
    files = {it["name"]: Path(built[it["pkg"]]) for it in dependencies}
    return [f"-Ldependency={files['rayon'].parent}", *(f"--extern={name}={file}" for name, file in files.items())]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, tests = Path(folder) / "src", Path(folder) / "tests"
        shutil.copytree(ROOT / "crates/pmedian-verify/src", source)
        names = add_switches(source)
        compiler = ["rustc", "--edition=2024", "--test", "-Copt-level=1", "-Awarnings", *libraries(sys.argv[1:])]
        subprocess.run([*compiler, source / "lib.rs", "-o", tests], cwd=ROOT, check=True)

        def passes(removed: int) -> bool:
            environment = {**os.environ, "REMOVED": str(removed)}
            runs = (
                subprocess.run([tests, part], env=environment, capture_output=True, check=False)
                for part in ["certificate::tests::rules", "certificate::tests::random"]
            )
            return all(run.returncode == 0 for run in runs)

        if not passes(0):
            sys.exit("the tests fail with nothing removed")
        unnoticed = [name for number, name in enumerate(names, 1) if passes(number)]
    print(f"{len(names) - len(unnoticed)} of {len(names)} removals fail a test")
    sys.exit("no test notices these:\n" + "\n".join(unnoticed) if unnoticed else 0)


if __name__ == "__main__":
    main()
