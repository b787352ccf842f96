"""The rate of each of the solver's kernels on one core, beside the memory's bandwidth.

    python benchmarks/kernels.py SCENARIO

The scenario should have services, or the annealing has little to do.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from measure import print_heading, print_row

from umlauf.schemas.solution import Watch
from umlauf.schemas.solver import Solver
from umlauf.tasks.mip import Program
from umlauf.tasks.model import appraise, instance_of, solution_of
from umlauf.tasks.rules import build_hypergraph
from umlauf.tasks.scenario import load_scenario
from umlauf.tasks.solve import PARAMS, solve, within_reach
from umlauf.tasks.solve.crew import Crew
from umlauf.tasks.solve.formulation import Kind, formulate
from umlauf.tasks.solve.formulation.connections import Arcs, evaluate_arcs
from umlauf.tasks.solve.heuristics.annealing import Annealing
from umlauf.tasks.solve.heuristics.annealing.rounds import make_moves
from umlauf.tasks.solve.incumbent import Incumbent
from umlauf.tasks.solve.master import RestrictedMaster, generate
from umlauf.tasks.solve.master.first_order import descend
from umlauf.tasks.timetable import cut_horizon, ingest

STEPS = 2000
MOVES = 500_000
BYTES_OF_A_PLACE = 32
"""What a step reads and writes for a row or a column, beside its entries: eight numbers in single precision."""


def seconds_of(work: Callable[[], object]) -> float:
    """The least of three runs."""
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def print_rate(name: str, work: Callable[[], object], count: float, of: str, traffic: float | None = None) -> None:
    seconds = seconds_of(work)
    print_row(name, f"{count / seconds / 1e6:,.1f} million {of}", f"{traffic / seconds / 1e9:.0f}" if traffic else "-")


def print_steps(master: RestrictedMaster) -> None:
    """The first-order step on the whole pool, beside the two products alone in SciPy."""
    pool = master.pool
    matrix = pool.matrix
    program = Program(pool.cost, matrix, master.lower, master.upper, pool.upper, np.zeros(len(pool), bool))
    entries = 2 * matrix.nnz * STEPS
    traffic = (8 * (matrix.nnz + (abs(matrix.data) != 1).sum()) + BYTES_OF_A_PLACE * sum(matrix.shape)) * STEPS
    scale = master.formulation.scale
    print_rate("first-order step", lambda: descend(program, master.iterate, STEPS, scale), entries, "entries", traffic)

    by_row = matrix.astype(np.float32).tocsr()
    by_column = by_row.T.tocsr()
    values, duals = master.values.astype(np.float32), master.iterate.duals.astype(np.float32)

    def products() -> None:
        for _ in range(STEPS):
            _ = by_row @ values, by_column @ duals

    print_rate("its two products alone, in SciPy", products, entries, "entries", 8 * entries)


def print_kernels(path: Path) -> None:
    scenario = load_scenario(path)
    timetable = ingest(scenario.timetable)
    horizon = cut_horizon(scenario, timetable, scenario.timetable.start, scenario.timetable.days, cyclic=True)
    graph = within_reach(build_hypergraph(scenario, horizon))
    instance = instance_of(graph)
    master = RestrictedMaster(formulate(instance))
    plan = solution_of(instance, solve(graph, Solver(gap=0.1), Watch(), brief=True).tables)
    assert plan

    print_heading("kernel", "a second", "GB a second")
    source = np.ones(2**26)
    target = source.copy()
    print_rate("copying memory", lambda: np.copyto(target, source), len(source), "numbers", 2 * source.nbytes)
    with Crew(1).at_work():
        generate(master, 1e-3, Incumbent(instance, 0, Watch()))
        print_steps(master)
        connections = len(instance.tails.ports) * len(instance.heads.ports)
        print_rate("pricing", master.certificate, connections, "pairs of ports")
        arcs = Arcs.of_columns(master.pool[master.pool.of(Kind.ENTER, Kind.DIRECT)])
        print_rate("evaluation", lambda: evaluate_arcs(master.formulation, arcs), len(arcs.tail), "connections")
        print_rate("appraisal", lambda: appraise(instance, plan), len(plan.links), "links")
        annealing = Annealing(instance, plan, seed=0)
        next(annealing.cool(2000, Watch(), PARAMS.annealing.mending), None)
        print_rate("annealing", lambda: make_moves(annealing.ledger, annealing.walk, MOVES), MOVES, "moves")


if __name__ == "__main__":
    print_kernels(Path(sys.argv[1]))
