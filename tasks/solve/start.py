"""A first plan from a solution that exists already: mended if it breaks rules, and improved where that is quick."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...schemas.hypergraph import Hypergraph
from ...schemas.solution import SolutionTables, Watch
from ...schemas.solver import Solver
from ..model import Appraisal, Instance, appraise, instance_of, solution_of
from ..model.solution import assemble
from ..model.unit_links import NO_SERVICE, unit_links_of
from .aggregation import Filtered
from .budget import BUDGET
from .heuristics.annealing import Annealing, anneal
from .incumbent import Incumbent
from .params import PARAMS

_ANNEALING = PARAMS.annealing
_MOST_LAPS = 2
"""That a link is made to wait more, if it is too short."""


def start_from(graph: Hypergraph, tables: SolutionTables, settings: Solver, watch: Watch) -> Filtered:
    """It has no first plan if the tables lack a trip or a link, or cannot be mended by swaps and services."""
    instance = instance_of(graph)
    incumbent = Incumbent(instance, 0, watch)
    start = _rerouted(instance, tables)
    if start is None or not start.is_sound:
        return Filtered(graph)
    incumbent.offer(start)
    random = np.random.default_rng(settings.seed)
    portion = BUDGET.portion(watch, BUDGET.start)
    if graph.most_missed is None:
        seed = int(random.integers(2**62))
        incumbent.offer(anneal(instance, start, _ANNEALING.first_moves, seed, portion, _ANNEALING.mending))
    else:
        for appraisal in _at_falling_prices(instance, start, random, portion):
            incumbent.offer(appraisal)
        if incumbent.best and instance.has_services:
            seed = int(random.integers(2**62))
            placed = anneal(instance, incumbent.best, _ANNEALING.moves, seed, portion, _ANNEALING.mending, swaps=False)
            incumbent.offer(placed)
    return Filtered(graph, incumbent.result(is_finished=False) if incumbent.best else None)


def is_valid_start(graph: Hypergraph, tables: SolutionTables) -> bool:
    """Whether they keep all rules, once each link that cannot be made waits longer."""
    start = _rerouted(instance_of(graph), tables)
    return start is not None and start.is_valid


def _rerouted(instance: Instance, tables: SolutionTables) -> Appraisal | None:
    """The solution in which each link that cannot be made has lost its services, and waits elsewhere or for longer."""
    solution = solution_of(instance, tables)
    if solution is None:
        return None
    appraisal = appraise(instance, solution)
    units = unit_links_of(instance.frame, tables)
    width = instance.frame.width
    period_s = instance.frame.period_s
    first_length_s = np.where(units.length_s < 0, units.length_s % period_s, units.length_s)
    ends = instance.trips["origin"][units.head_unit // width], instance.trips["destination"][units.tail_unit // width]
    for laps, station in itertools.product(range(_MOST_LAPS + 1) if instance.graph.cyclic else (), ends):
        is_broken = np.isinf(appraisal.ledger.links["cost"][appraisal.ledger.units["link_after"][units.tail_unit]])
        if not is_broken.any():
            break
        units = units._replace(
            length_s=np.where(is_broken, first_length_s + laps * period_s, units.length_s),
            station=np.where(is_broken, station, units.station),
            starts=np.where(is_broken[:, None], NO_SERVICE, units.starts),
        )
        if (solution := assemble(instance, solution.node, units)) is None:
            return None
        appraisal = appraise(instance, solution)
    return appraisal


def _at_falling_prices(
    instance: Instance, start: Appraisal, random: np.random.Generator, watch: Watch
) -> Iterator[Appraisal]:
    """Anneals with a price on each wanted pair that is missed, and lowers it until the limit on those is reached.

    With no price, the limit would be used up by the first swaps that gain anything at all.
    """
    most_missed = instance.railway.constants.most_missed
    best = start
    price = unit_cost = instance.graph.fleets["unit_cost"].to_numpy().max() or 1.0
    step = _ANNEALING.first_price_step
    while step >= _ANNEALING.least_price_step and price > _ANNEALING.least_price * unit_cost and not watch.over:
        lower = price / step
        annealing = Annealing(_with_price(instance, lower), best.solution, int(random.integers(2**62)))
        found = appraise(instance, annealing.cheapest(_ANNEALING.first_moves, watch, _ANNEALING.sparing))
        yield found
        # A swap takes two changes.
        if found.is_valid and found.ledger.missed[0] > max(best.ledger.missed[0], most_missed - 2):
            # A price in between may spend the last changes better.
            step **= 0.5
        else:
            price = lower
            best = min(best, found, key=lambda appraisal, price=price: _rank(appraisal, price))


def _with_price(instance: Instance, price: float) -> Instance:
    """The instance with so much more discount on each wanted pair."""
    railway = instance.railway
    pairs = railway.pairs.copy()
    pairs["discount"] += price * pairs["is_wanted"]
    constants = railway.constants._replace(greatest_discount=railway.constants.greatest_discount + float(price))
    return replace(instance, railway=railway._replace(pairs=pairs, constants=constants))


def _rank(appraisal: Appraisal, price: float) -> tuple[int, float]:
    return appraisal.breaches, appraisal.cost + price * appraisal.ledger.missed[0]
