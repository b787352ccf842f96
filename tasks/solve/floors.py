"""What no plan can do with less of: units, and the cost of running the trips."""

import math
from dataclasses import dataclass, replace

import polars as pl

from ...schemas.hypergraph import Hypergraph
from ...schemas.solution import Watch
from ...schemas.solver import Solver
from ...schemas.values import DAY
from ..hypergraph.periods import busiest_periods, period_of
from ..model import instance_of
from .coarse import coarsen, fleet_groups
from .crew import Crew
from .formulation import formulate
from .incumbent import Incumbent
from .master import RestrictedMaster, generate
from .master.generation import accuracy_for
from .params import PARAMS

_PRICE_OF_A_UNIT = 10_000.0
"""Any price would do. This one is like real ones, and so are the numbers in the program."""
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Floors:
    """They hold for every valid plan."""

    least_units: int
    """Of all fleets together."""
    unavoidable_cost: float
    finished: bool = True
    """False if the time limit or a stop may have left them lower than they could be."""


def floors_of(graph: Hypergraph, settings: Solver, watch: Watch) -> Floors:
    with Crew(settings.threads).at_work() as crew:
        units = least_units(graph, crew, watch)
    return Floors(units, unavoidable_cost(graph), finished=not watch.over)


def unavoidable_cost(graph: Hypergraph) -> float:
    """That of running each trip that must run with its cheapest composition."""
    trips = graph.nodes.group_by("trip_id").agg(pl.min("cost")).join(graph.trips, "trip_id").sort("trip_id")
    least = pl.when("optional").then(pl.col("cost").clip(upper_bound=0)).otherwise("cost")
    return trips.select(least.sum()).item() + graph.offset


def least_units(graph: Hypergraph, crew: Crew, watch: Watch) -> int:
    """A bound on the units, from the relaxation of a coarse hypergraph in which nothing else costs."""
    if graph.trips.height > PARAMS.many_trips and (days := busiest_periods(graph, DAY)):
        graph = period_of(graph, days[0], DAY)
    coarse = replace(coarsen(graph, fleet_groups(graph)).graph, boundary=graph.boundary)
    instance = instance_of(_counting_units(coarse))
    master = RestrictedMaster(formulate(instance), crew=crew)
    incumbent = Incumbent(instance, 0, watch.branch())
    least = 0
    for _ in range(PARAMS.master.counting_rounds):
        generate(master, 0, incumbent, rounds=1)
        least = math.ceil(max(incumbent.bound, 0) / _PRICE_OF_A_UNIT * (1 - _ROUNDING))
        is_reached = master.cost / _PRICE_OF_A_UNIT < least + PARAMS.dive.unit_noise
        if watch.over or (master.is_near and is_reached):
            break
    return least


def relaxed_bound(coarse: Hypergraph, crew: Crew, watch: Watch) -> float:
    """A bound on the cost, from the relaxation of a coarse hypergraph."""
    instance = instance_of(coarse)
    incumbent = Incumbent(instance, 0, watch.branch(), unavoidable_cost(coarse))
    generate(RestrictedMaster(formulate(instance), crew=crew), accuracy_for(1), incumbent)
    return incumbent.bound


def _counting_units(coarse: Hypergraph) -> Hypergraph:
    return replace(
        coarse,
        fleets=coarse.fleets.with_columns(unit_cost=_PRICE_OF_A_UNIT),
        compositions=coarse.compositions.with_columns(empty_km_cost=0.0),
        nodes=coarse.nodes.with_columns(cost=0.0),
        pairs=coarse.pairs.with_columns(discount=0.0),
        slacks=coarse.slacks.with_columns(cost=0.0),
        prices=replace(coarse.prices, join=0, split=0),
        offset=0.0,
    )
