"""The progress bar: one line that is redrawn in a terminal, or one output that is updated in a notebook."""

import html
import math
import shutil
import sys
from typing import Any

from ._events import Event
from ._wording import number, percent

# Unless it was asked for, the bar appears only after this many seconds.
DELAY_SECONDS = 1.0
REDRAW_SECONDS = 0.1
# The relative gap at which real costs are proved optimal.
PROVED_GAP = 1e-7
BAR_CELLS = 16


class Progress:
    """Follows a solve's events. With `is_wanted=None`, it shows only in a terminal or a notebook, after a delay."""

    def __init__(self, is_wanted: bool | None, time_limit: float | None) -> None:
        self._is_notebook = _is_notebook()
        self._is_terminal = sys.stderr is not None and sys.stderr.isatty()
        is_shown = (self._is_notebook or self._is_terminal) if is_wanted is None else is_wanted
        self._due = math.inf if not is_shown or sys.stderr is None else 0.0 if is_wanted else DELAY_SECONDS
        self._time_limit = time_limit
        self._output: Any = None
        self._is_drawn = False

    def show(self, event: Event) -> None:
        is_last = event.kind == "finished"
        if event.seconds < self._due and not (is_last and self._is_drawn):
            return
        # A log file gets whole lines, and fewer of them.
        self._due = event.seconds + (REDRAW_SECONDS if self._is_notebook or self._is_terminal else DELAY_SECONDS)
        self._is_drawn = True
        stage = event.details["status"] if is_last else event.stage or "start"
        text = (
            f"{event.seconds:.1f} s  {stage}  gap {'0%' if stage == 'optimal' else percent(event.gap)}"
            f"  objective {number(event.objective)}  bound {number(event.lower_bound)}"
        )
        share = 1.0 if stage == "optimal" else self._share(event)
        if self._is_notebook:
            self._update_output(f'<progress value="{share:.3f}"></progress> <code>{html.escape(text)}</code>', text)
        else:
            line = f"[{'#' * int(share * BAR_CELLS):-<{BAR_CELLS}}] {text}"
            width = shutil.get_terminal_size().columns - 1
            sys.stderr.write(f"\r{line[:width]:<{width}}" if self._is_terminal else f"{line}\n")
            sys.stderr.flush()

    def close(self) -> None:
        if self._is_drawn and self._is_terminal and not self._is_notebook:
            sys.stderr.write("\n")

    def _share(self, event: Event) -> float:
        """The share of the gap's digits that are closed, or of the time limit that is used if that is more."""
        closed = 0.0 if event.gap is None else math.log(max(event.gap, PROVED_GAP)) / math.log(PROVED_GAP)
        return min(1.0, max(0.0, closed, event.seconds / self._time_limit if self._time_limit else 0.0))

    def _update_output(self, markup: str, text: str) -> None:
        data = {"text/html": markup, "text/plain": text}
        if self._output is None:
            self._output = sys.modules["IPython.display"].display(data, raw=True, display_id=True)
        else:
            self._output.update(data, raw=True)


def _is_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    return hasattr(shell, "kernel")
