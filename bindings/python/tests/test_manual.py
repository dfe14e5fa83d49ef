"""The Python examples of the manual, run in order. A block of text after one is the start of what it prints."""

import re
import shutil

import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_run_and_print_what_the_page_shows(page, root, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "instances").mkdir()
    shutil.copy(root / "instances/cities.csv", tmp_path / "instances")
    examples = re.findall(r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?", (root / page).read_text(), re.DOTALL)
    assert examples
    names = {}
    for code, shown in examples:
        exec(code, names)  # noqa: S102
        timeless = [re.sub(r"\d+\.\d+ s\b", "", text) for text in (capsys.readouterr().out, shown)]
        assert timeless[0].startswith(timeless[1]), code
