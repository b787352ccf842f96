"""Further plans that cost about as little as a given one, and differ from it and from each other."""

import math
from dataclasses import dataclass

import numpy as np

from ...schemas.hypergraph import Hypergraph
from ...schemas.solution import Result, Watch
from ...schemas.solver import Solver
from ..model import Appraisal, Instance, Solution, appraise, instance_of, solution_of, tables_of
from .heuristics.annealing import Annealing
from .incumbent import TOLERANCE
from .params import PARAMS, Cooling


@dataclass(frozen=True)
class FurtherPlans:
    results: tuple[Result, ...]
    finished: bool


def find_alternatives(graph: Hypergraph, first: Result, settings: Solver, count: int, watch: Watch) -> FurtherPlans:
    """Up to `count` more plans within the gap of the bound; or of the first plan's cost, if that missed the gap."""
    instance = instance_of(graph)
    solution = solution_of(instance, first.tables)
    plans = [appraise(instance, solution)] if solution else []
    if not plans or not plans[0].is_sound:
        return FurtherPlans((), finished=True)
    share = 1 - max(settings.gap, TOLERANCE)
    is_within_gap = first.bound is not None and first.bound >= share * first.cost
    least = first.bound if first.bound is not None and is_within_gap else first.cost
    dearest = least / share if share else math.inf
    random = np.random.default_rng(settings.seed)
    # A regular plan is hard to leave, since one swap breaks whole bundles. So a miss is followed by a hotter try.
    for heat in PARAMS.alternative_heats:
        while len(plans) <= count and not watch.over:
            found = _farthest(instance, plans, dearest, heat, int(random.integers(2**62)), watch)
            if found is None:
                break
            plans.append(found)
    results = (Result(tables_of(instance, plan), plan.cost, first.bound, finished=True) for plan in plans[1:])
    return FurtherPlans(tuple(results), finished=not watch.over)


def _farthest(
    instance: Instance, plans: list[Appraisal], dearest: float, heat: float, seed: int, watch: Watch
) -> Appraisal | None:
    """Of the valid plans that an annealing from the last one passes, the least like any that is known."""
    known = [_connections(instance, plan.solution) for plan in plans]
    annealing = Annealing(instance, plans[-1].solution, seed)
    best = None
    greatest = PARAMS.least_difference - TOLERANCE
    cooling = Cooling(heat, first_price=PARAMS.annealing.last_price)
    for change in annealing.cool(PARAMS.annealing.first_moves, watch, cooling):
        if plans[-1].cost + change <= dearest:
            solution = annealing.solution()
            connections = _connections(instance, solution)
            difference = min(1 - np.isin(connections, other).mean() for other in known)
            if difference > greatest:
                best = solution
                greatest = difference
    return best and appraise(instance, best)


def _connections(instance: Instance, solution: Solution) -> np.ndarray:
    """A number for each two trips that follow each other."""
    tail_trip = instance.tails.ports["trip"][solution.links["tail"]].astype(np.int64)
    return np.unique(tail_trip * len(instance.trips) + instance.heads.ports["trip"][solution.links["head"]])
