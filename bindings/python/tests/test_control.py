"""Following and stopping a solve."""

import io
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import pmedian

# No test waits for this limit. It only ends one that fails.
LIMIT = 60


def has_solution(event):
    return event.kind == "iteration" and event.objective is not None


def test_the_callback_gets_every_event_on_the_calling_thread(rng):
    events, threads = [], set()

    def callback(event):
        events.append(event)
        threads.add(threading.get_ident())

    result = pmedian.solve_points(rng.random((301, 2)), 12, callback=callback)
    assert (events[0].kind, events[-1].kind, threads) == ("started", "finished", {threading.get_ident()})
    assert (events[-1].objective, events[-1].gap) == (result.objective, result.gap)
    assert [it for it in events if it.kind == "sites"][-1].details["open"].tolist() == result.sites.tolist()
    assert result.history[-1][1:] == (result.lower_bound, result.objective)


def test_a_true_answer_from_the_callback_stops_the_solve(hard_costs):
    result = pmedian.solve(hard_costs, 20, time_limit=LIMIT, callback=has_solution)
    assert (result.status, result.p) == ("interrupted", 20)


def test_the_callbacks_exception_is_raised_as_it_is(hard_costs):
    error = ValueError("`--mine`")

    def callback(event):
        raise error

    with pytest.raises(ValueError) as caught:
        pmedian.solve(hard_costs, 20, time_limit=LIMIT, callback=callback)
    assert caught.value is error


def test_another_thread_runs_and_its_ctrl_c_returns_the_best_solution(hard_costs):
    found, seen = threading.Event(), []

    def callback(event):
        if has_solution(event):
            seen.append(event.objective)
            found.set()

    def press():
        found.wait()
        # This much Python code could not run if the solve held the GIL between its events.
        sum(at for at in range(2_000_000))
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press, daemon=True).start()
    with pytest.warns(UserWarning, match="interrupted"):
        result = pmedian.solve(hard_costs, 20, time_limit=LIMIT, callback=callback)
    signal.signal(signal.SIGINT, previous)
    assert result.status == "interrupted"
    assert result.lower_bound <= result.objective == hard_costs[:, result.sites].min(axis=1).sum() <= min(seen)


def test_a_time_limit_returns_a_solution_and_a_bound(hard_costs):
    result = pmedian.solve(hard_costs, 20, time_limit=0.2)
    assert result.status == "time_limit" and 0 < result.gap <= 1


def test_solves_on_several_threads_do_not_disturb_each_other(rng):
    points = rng.random((150, 2))

    def solve(p):
        return pmedian.solve_points(points, p, preset="paper").objective

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, range(5, 13))) == pytest.approx([solve(p) for p in range(5, 13)])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_solves_after_its_parent_has(rng):
    # The clients are enough for their assignment to be shared among threads.
    arguments = (rng.random((100_000, 2)), 1, [[0.5, 0.5]])
    expected = pmedian.solve_points(*arguments).objective
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(pmedian.solve_points, arguments).get(LIMIT).objective == expected


def test_the_bar_redraws_one_line_in_a_terminal_and_is_silent_elsewhere(monkeypatch, capsys, hard_costs):
    pmedian.solve(hard_costs, 20, time_limit=LIMIT, callback=lambda event: event.seconds > 1.1)
    assert capsys.readouterr() == ("", "")
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    pmedian.solve(np.eye(3), 1, progress=True)
    assert terminal.getvalue().count("\n") == 1
    assert terminal.getvalue().split("\r")[-1].startswith("[################]")


def test_the_bar_updates_one_output_in_a_notebook(monkeypatch):
    import IPython.display

    shown, updates = [], []
    handle = SimpleNamespace(update=lambda data, raw: updates.append(data))
    monkeypatch.setattr(IPython, "get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr(IPython.display, "display", lambda data, raw, display_id: shown.append(data) or handle)
    pmedian.solve(np.eye(3), 1, progress=True)
    assert len(shown) == 1 and updates[-1]["text/html"].startswith('<progress value="1.000">')
