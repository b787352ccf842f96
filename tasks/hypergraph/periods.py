"""A day or a week of a hypergraph, by itself. Units begin and end anywhere in it, so it needs no more of them."""

from dataclasses import replace

import polars as pl

from ...schemas.boundary import Boundary
from ...schemas.hypergraph import Hypergraph
from .parts import only_trips, quotas_within


def period_number(length_s: int) -> pl.Expr:
    """That of a trip. It goes by the departure, so that a unit's trips in a period follow each other."""
    return pl.col("departure_s") // length_s


def busiest_periods(graph: Hypergraph, length_s: int) -> list[int]:
    """Their numbers, by the most units on trips that must run at one moment. The first are likely to need most."""
    sizes = graph.nodes.join(graph.compositions, "composition").group_by("trip_id")
    trips = graph.trips.join(sizes.agg(pl.min("turn_s"), units=pl.col("fleets").list.len().min()), "trip_id")
    units = pl.col("units").cast(pl.Int64) * ~pl.col("optional")
    period = period_number(length_s)
    starts = trips.select(time_s="departure_s", change=units, period=period)
    ends = trips.select(time_s=pl.col("arrival_s") + pl.col("turn_s"), change=-units, period=period)
    events = pl.concat([starts, ends]).sort("time_s", "change", "period").with_columns(busy=pl.col("change").cum_sum())
    peaks = events.group_by("period").agg(pl.max("busy")).sort("busy", "period", descending=[True, False])
    if graph.cyclic:
        # A period lacks trips if others fall into it from the lap before or after.
        peaks = peaks.filter((pl.col("period") * length_s % graph.cycle_s).is_unique())
    return peaks["period"].to_list()


def period_of(graph: Hypergraph, number: int, length_s: int) -> Hypergraph:
    trips = graph.trips.filter(period_number(length_s) == number)
    period = only_trips(graph, trips, quotas_within(graph, trips["trip_id"]))
    pairs = period.pairs.filter(_leads_on(period))
    return replace(period, cyclic=False, pairs=pairs, boundary=Boundary(first_s=number * length_s), offset=0.0)


def _leads_on(graph: Hypergraph) -> pl.Expr:
    """Whether a pair's link can be made without going round the cycle."""
    trips = graph.trips
    arrival_s = pl.col("from_trip").replace_strict(trips["trip_id"], trips["arrival_s"], return_dtype=pl.Int64)
    departure_s = pl.col("to_trip").replace_strict(trips["trip_id"], trips["departure_s"], return_dtype=pl.Int64)
    return pl.col("length_s") == departure_s - arrival_s
