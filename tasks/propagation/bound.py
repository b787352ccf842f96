"""A bound for all days of a season together.

A plan of the season, cut into weeks, is a plan of each week in which units may begin and end anywhere. Its units are
paid for once, so their price is shared out over the weeks that need most: a Lagrangian decomposition. With a share of
nothing, a week costs at least what its trips do.
"""

from dataclasses import dataclass, replace

import polars as pl

from ...schemas.hypergraph import Hypergraph
from ...schemas.solution import Watch
from ...schemas.solver import Solver
from ...schemas.values import DAY
from ..hypergraph.parts import only_trips
from ..hypergraph.periods import busiest_periods, period_number, period_of
from ..solve import PARAMS
from ..solve.coarse import coarsen
from ..solve.crew import Crew
from ..solve.floors import Floors, least_units, relaxed_bound, unavoidable_cost
from .trip_ids import WEEK

_WEEK_S = WEEK * DAY


@dataclass(frozen=True)
class SeasonFloors(Floors):
    bound: float = 0
    """No plan of the season costs less."""


def season_floors(season: Hypergraph, settings: Solver, watch: Watch) -> SeasonFloors:
    crew = Crew(settings.threads)
    graph = _with_wear_priced(season)
    busiest = busiest_periods(season, _WEEK_S)[: PARAMS.peak_weeks]
    weeks = {number: period_of(graph, number, _WEEK_S) for number in busiest}
    with crew.at_work():
        needs = dict(zip(weeks, crew.each(lambda week: least_units(week, crew, watch), [*weeks.values()]), strict=True))
        most = max(needs.values(), default=0)
        peaks = [number for number, units in needs.items() if units == most]
        fleets = graph.fleets.with_columns(pl.col("unit_cost") / max(len(peaks), 1))
        priced = [_without_rules(replace(weeks[number], fleets=fleets)) for number in peaks]
        bound = sum(crew.each(lambda week: relaxed_bound(week, crew, watch), priced))
    bound += unavoidable_cost(only_trips(graph, graph.trips.filter(~period_number(_WEEK_S).is_in(peaks))))
    return SeasonFloors(most, unavoidable_cost(season), not watch.over, bound)


def _without_rules(week: Hypergraph) -> Hypergraph:
    """The coarse hypergraph in which no fleets are merged."""
    unmerged = {fleet: fleet for fleet in week.fleets["fleet"]}
    return replace(coarsen(week, unmerged).graph, boundary=week.boundary)


def _with_wear_priced(season: Hypergraph) -> Hypergraph:
    """A trip pays for the share of its units' intervals that it uses up. Each unit has its first ones for nothing."""
    prices = _interval_prices(season)
    by_fleet = prices.group_by("fleet").agg(
        pl.col("per_km", "per_second").dot("price"), first_intervals=pl.sum("price")
    )
    fleets = season.fleets.join(by_fleet, "fleet", "left", maintain_order="left")
    units = season.compositions.explode("fleets").join(by_fleet, left_on="fleets", right_on="fleet", how="left")
    rates = units.group_by("composition").agg(pl.sum("per_km", "per_second"))
    nodes = season.nodes.join(rates, "composition", maintain_order="left")
    nodes = nodes.join(season.trips, "trip_id", maintain_order="left")
    wear = pl.col("per_km") * pl.col("km") + pl.col("per_second") * (pl.col("arrival_s") - pl.col("departure_s"))
    unit_cost = pl.col("unit_cost") - pl.col("first_intervals").fill_null(0)
    return replace(
        season,
        fleets=fleets.with_columns(unit_cost).select(season.fleets.columns),
        nodes=nodes.with_columns(pl.col("cost") + wear).select(season.nodes.columns),
    )


def _interval_prices(season: Hypergraph) -> pl.DataFrame:
    """A price for each fleet and resource, such that no service or new unit costs less than all that it restores."""
    km = season.trips["km"].sum()
    running_s = (season.trips["arrival_s"] - season.trips["departure_s"]).sum()
    most_used_first = season.resources.sort(-pl.col("per_km") * km - pl.col("per_second") * running_s, "resource")
    rows = []
    for fleet, unit_cost in season.fleets.select("fleet", "unit_cost").iter_rows():
        resources = most_used_first.filter(pl.col("fleets").list.contains(fleet))
        services = season.services.filter(pl.col("fleets").list.contains(fleet))
        restored = [*services["restores"].to_list(), resources["resource"].to_list()]
        left = [*services["cost"], unit_cost]
        for resource, per_km, per_second in resources.select("resource", "per_km", "per_second").iter_rows():
            restoring = [number for number, names in enumerate(restored) if resource in names]
            price = min(left[number] for number in restoring)
            for number in restoring:
                left[number] -= price
            rows.append((fleet, per_km, per_second, price))
    schema = {"fleet": pl.String, "per_km": pl.Float64, "per_second": pl.Float64, "price": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row")
