#!/usr/bin/env python3
"""Draws the real workbench as an SVG picture: `workbench_picture.py PMEDIAN OUT.svg`.

It runs the binary in tmux on random points and on the shipped cities, types what a user would, and copies the screens.
Lines, bars and Braille dots become shapes, so that the picture needs no particular font.
"""

import re
import shlex
import subprocess
import sys
import tempfile
import time
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby
from pathlib import Path

CITIES = Path(__file__).resolve().parent.parent / "instances" / "cities.csv"
EXPERIMENT = '[[instances]]\ngenerate = { kind = "uniform", n = 10000, seed = 1 }\np = 2500\n'
COLUMNS, ROWS, MAP_ROWS = 120, 40, 30
WIDTH, HEIGHT, MARGIN = 8, 16, 12
PATIENCE = 300.0

BACKGROUND, FOREGROUND, FAINT = "#14171f", "#d8dee9", "#6f7a8e"
PALETTE = {1: "#ef6b73", 2: "#8bd49c", 3: "#ffcb6b", 4: "#6ea8fe", 5: "#d49bf5", 6: "#5ccfe6"}
# The arms of each box-drawing character: up, down, left, right.
ARMS = dict(zip("─│┌┐└┘├┤┬┴┼", ["lr", "ud", "dr", "dl", "ur", "ul", "udr", "udl", "dlr", "ulr", "udlr"]))
SHADES = {"░": 0.3, "▒": 0.55}
# The column and row of each bit of a Braille character.
DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]


@dataclass(frozen=True)
class Style:
    colour: int | None = None
    bold: bool = False
    faint: bool = False

    @property
    def ink(self) -> str:
        return FAINT if self.faint else PALETTE.get((self.colour or 0) % 8, FOREGROUND)

    def after(self, codes: str) -> "Style":
        """The style once an escape sequence with these codes has been read."""
        style, numbers = self, iter(int(code or 0) for code in codes.split(";"))
        for number in numbers:
            if number == 0:
                style = Style()
            elif number in (1, 2, 22):
                style = replace(style, bold=number == 1, faint=number == 2)
            elif number == 38 and next(numbers) == 5:
                style = replace(style, colour=next(numbers))
            elif 30 <= number <= 39 or 90 <= number <= 97:
                style = replace(style, colour=None if number == 39 else number % 10)
        return style


@dataclass
class Cell:
    x: int
    y: int
    text: str
    style: Style


class Tmux:
    """A tmux server of our own, with one window."""

    def __init__(self, folder: Path) -> None:
        self.socket = folder / "tmux"

    def __call__(self, *arguments: str) -> str:
        command = ["tmux", "-u", "-f", "/dev/null", "-S", str(self.socket), *arguments]
        return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout

    def step(self, keys: list[str], awaited: str) -> None:
        """Types keys, and waits for a pattern to appear."""
        for key in keys:
            self("send-keys", key)
        deadline = time.monotonic() + PATIENCE
        while not re.search(awaited, screen := self("capture-pane", "-p")):
            if time.monotonic() > deadline:
                sys.exit(f"{awaited!r} never appeared:\n{screen}")
            time.sleep(0.1)

    def copy(self) -> str:
        time.sleep(0.5)
        return self("capture-pane", "-p", "-e")


def capture(pmedian: Path) -> list[str]:
    """Live on random points, while some islands are unproved, and then Map on the cities, opened as a data file."""
    with tempfile.TemporaryDirectory() as name:
        folder, tmux = Path(name), Tmux(Path(name))
        (folder / "points.toml").write_text(EXPERIMENT, encoding="utf-8")
        command = f"LC_ALL=C.UTF-8 {shlex.quote(str(pmedian))} --theme dark --launch points.toml"
        tmux("new-session", "-d", "-x", str(COLUMNS), "-y", str(ROWS), "-c", name, command)
        try:
            tmux.step([], "gap 0 %")
            for _ in range(ROWS):
                tmux.step(["Up"], "looking back")
                live = tmux.copy()
                if re.search(r"unproved +[1-9]", tmux("capture-pane", "-p")):
                    break
            else:
                sys.exit("no island was ever unproved")
            tmux("resize-window", "-x", str(COLUMNS), "-y", str(MAP_ROWS))
            tmux.step(["o", str(CITIES), "Enter"], "needed")
            tmux.step(["s", "100", "Enter"], r"cities p=100.*optimal")
            tmux.step(["3"], r"\d+ sites")
            return [live, tmux.copy()]
        finally:
            tmux("kill-server")
            for output in ("output/points", "output/cities-data"):
                subprocess.run([pmedian, "stop", output], cwd=folder, capture_output=True, check=False)


def cells(screen: str, top: int) -> list[Cell]:
    found: list[Cell] = []
    style = Style()
    for row, line in enumerate(screen.splitlines()):
        x = MARGIN
        for codes, symbol in re.findall(r"\x1b\[([\d;]*)m|(.)", line):
            if not symbol:
                style = style.after(codes)
            elif unicodedata.combining(symbol):
                found[-1].text += symbol
            else:
                found.append(Cell(x, top + row * HEIGHT, symbol, style))
                x += WIDTH
    return found


def shape(cell: Cell) -> tuple[str, str] | None:
    """The attributes and the path of a character that is drawn rather than written."""
    x, y, symbol, ink = cell.x, cell.y, cell.text[0], cell.style.ink
    middle = f"M{x + WIDTH // 2} {y + HEIGHT // 2}"
    if symbol in ARMS:
        arms = {"u": f"v-{HEIGHT // 2}", "d": f"v{HEIGHT // 2}", "l": f"h-{WIDTH // 2}", "r": f"h{WIDTH // 2}"}
        return f'stroke="{ink}"', "".join(middle + arms[arm] for arm in ARMS[symbol])
    if symbol == "┊":
        return f'stroke="{ink}" stroke-dasharray="1 3"', f"M{x + WIDTH // 2} {y}v{HEIGHT}"
    if symbol == "━":
        return f'stroke="{ink}" stroke-width="4"', f"M{x} {y + HEIGHT // 2}h{WIDTH}"
    if "▁" <= symbol <= "█" or symbol in SHADES:
        height = HEIGHT if symbol in SHADES else (ord(symbol) - ord("▁") + 1) * HEIGHT // 8
        return f'fill="{ink}" opacity="{SHADES.get(symbol, 1)}"', f"M{x} {y + HEIGHT}v-{height}h{WIDTH}v{height}z"
    if "\u2800" <= symbol <= "\u28ff":
        spots = [spot for bit, spot in enumerate(DOTS) if ord(symbol) >> bit & 1]
        path = "".join(f"M{x + 2 + 4 * column} {y + 2 + 4 * row}h.01" for column, row in spots)
        return f'stroke="{ink}" stroke-width="2.8" stroke-linecap="round"', path
    return None


def elements(screen: list[Cell]) -> Iterator[str]:
    paths: defaultdict[str, str] = defaultdict(str)
    for attributes, path in filter(None, map(shape, screen)):
        paths[attributes] += path
    yield from (f'<path {attributes} d="{path}"/>' for attributes, path in paths.items())
    for (y, style, is_word), group in groupby(screen, lambda c: (c.y, c.style, c.text != " " and not shape(c))):
        if is_word:
            word = list(group)
            weight = ' font-weight="bold"' if style.bold else ""
            text = escape("".join(cell.text for cell in word))
            place = f'x="{word[0].x}" y="{y + HEIGHT - 4}" textLength="{len(word) * WIDTH}"'
            yield f'<text {place} fill="{style.ink}"{weight}>{text}</text>'


def picture(screens: list[str]) -> str:
    width, top, body = COLUMNS * WIDTH + 2 * MARGIN, 0, list[str]()
    for screen in screens:
        height = len(screen.splitlines()) * HEIGHT + 2 * MARGIN
        body.append(f'<rect y="{top}" width="{width}" height="{height}" rx="8" fill="{BACKGROUND}"/>')
        body.extend(elements(cells(screen, top + MARGIN)))
        top += height + MARGIN
    font = 'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="13.3"'
    size = f'width="{width}" height="{top - MARGIN}" viewBox="0 0 {width} {top - MARGIN}"'
    title = "<title>The pmedian workbench: the islands of a solve in Live, and an optimum in Map</title>"
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>', title, *body, "</svg>", ""])


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    Path(sys.argv[2]).write_text(picture(capture(Path(sys.argv[1]).resolve())), encoding="utf-8")


if __name__ == "__main__":
    main()
