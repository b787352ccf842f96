"""The first run of an installation compiles the solver's kernels, and that must not use up its time limit."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numba

from ... import examples
from ...schemas.errors import NoPlanError
from ...schemas.hypergraph import Hypergraph
from ...schemas.solution import Watch
from ...schemas.solver import Solver
from ...tasks.kernels import cache_of
from ...tasks.model import instance_of
from ...tasks.rules import build_hypergraph
from ...tasks.scenario import load_scenario
from ...tasks.solve import floors_of, solve
from ...tasks.solve.coarse import without_limits
from ...tasks.solve.heuristics.annealing import rehearse
from ...tasks.timetable import cut_horizon, ingest
from ..runtime.run import Run

_ONE_AT_A_TIME = threading.Lock()


def seconds_to_compile(run: Run) -> float:
    """Compiles the kernels if that is still to do, and returns how long it took."""
    began = time.monotonic()
    with _ONE_AT_A_TIME:
        if not _marker().exists():
            run.say("Compiling the solver. That takes half a minute, once, and does not count towards the time limit.")
            compile_kernels()
    return time.monotonic() - began


def compile_kernels() -> None:
    """Solves a day of the example, whose rules lead through all kernels. They stay in the cache.

    Numba compiles one function at a time, so a second process does the annealing's half. If it fails, this one does.
    """
    if _marker().exists():
        return
    command = [sys.executable, "-c", f"from {__name__} import compile_annealing; compile_annealing()"]
    same_cache = {**os.environ, "UMLAUF_CACHE": str(cache_of(solve).parent)}
    with subprocess.Popen(command, env=same_cache, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        graph = _day_of_example()
        # These take all kernels but the annealing's. The first needs none of those that the other process begins with.
        floors_of(graph, Solver(), Watch())
        _solve_roughly(without_limits(graph))
    _solve_roughly(graph)
    _marker().parent.mkdir(exist_ok=True)
    _marker().touch()


def compile_annealing() -> None:
    rehearse(instance_of(_day_of_example()))


def _solve_roughly(graph: Hypergraph) -> None:
    with suppress(NoPlanError):
        solve(graph, Solver(gap=0.5), Watch(), brief=True)


def _day_of_example() -> Hypergraph:
    scenario = load_scenario(examples.scenario_of("valley"))
    return build_hypergraph(scenario, cut_horizon(scenario, ingest(scenario.timetable), None, days=1, cyclic=True))


def _marker() -> Path:
    """Compiled code holds for one version of Numba and of Python."""
    return cache_of(solve) / f"compiled-{numba.__version__}-{sys.implementation.cache_tag}"
