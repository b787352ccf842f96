"""Turns a reader's calls into the tables of a `Timetable`, with km that can be believed."""

from typing import NamedTuple

import polars as pl

from ....schemas.values import KM_DECIMALS
from ..call_columns import ARRIVAL, DEPARTURE, IS_FIRST_CALL, at_call_before
from ..findings import Findings
from ..geography import great_circle_km
from ..hops import least_hops
from .distances import with_km
from .positions import misplaced_stops


class MeasuredTrips(NamedTuple):
    """What follows from a source's calls."""

    trips: pl.DataFrame
    """The reader's, with `origin`, `destination`, `departure_s`, `arrival_s` and `km`."""
    calls: pl.DataFrame
    """`Calls`."""
    hops: pl.DataFrame
    """`Hops`."""
    stations: pl.DataFrame
    """`Stations`, without the positions that cannot be right."""


def measure(
    trips: pl.DataFrame,
    calls: pl.DataFrame,
    stations: pl.DataFrame,
    detour: float,
    file: str,
    findings: Findings,
    agencies: pl.DataFrame | None = None,
) -> MeasuredTrips:
    """The trips' ends, times and km, and the network that they run on.

    `calls` are sorted by trip, and have `source_id`, `station_id`, `arrival_s` and `departure_s`. They may have the
    source's own `distance`, as `with_km` reads it with `agencies`, and a platform's `stop_id`, `lat` and `lon`.
    """
    if "distance" not in calls.columns:
        calls = calls.with_columns(distance=pl.lit(None, pl.Float64))
    if "stop_id" not in calls.columns:
        positions = stations.select("station_id", "lat", "lon", stop_id="station_id")
        calls = calls.join(positions, on="station_id", how="left", maintain_order="left")
    calls, stations = _without_wrong_positions(calls, stations, file, findings)
    calls = with_km(calls, agencies, detour, file, findings)
    return MeasuredTrips(
        trips=trips.join(_summaries(calls), on="source_id", maintain_order="left"),
        calls=_calls_from_departure(calls),
        hops=_hops(calls, stations),
        stations=stations,
    )


def _without_wrong_positions(
    calls: pl.DataFrame, stations: pl.DataFrame, file: str, findings: Findings
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Both tables, in which a stop that no train could reach in its time has no position."""
    misplaced = misplaced_stops(calls)
    if not misplaced:
        return calls, stations
    is_misplaced = pl.col("stop_id").is_in(sorted(misplaced))
    wrong = calls.filter(is_misplaced).unique("stop_id").join(stations.select("station_id", "name"), on="station_id")
    for stop_id, name, lat, lon in wrong.sort("stop_id").select("stop_id", "name", "lat", "lon").iter_rows():
        repair = (
            f'"{name}" cannot be at {lat:g}, {lon:g}, which its trains have no time to reach: it counts as having no '
            "position, and its distances are estimated from running times"
        )
        findings.repair(file, f"stop {stop_id}", repair)

    # A station with a wrong platform lies where its other platforms do, if it has any.
    position = pl.col("lat", "lon")
    calls = calls.with_columns(pl.when(~is_misplaced).then(position))
    moved = calls.join(wrong, on="station_id", how="semi").group_by("station_id").agg(position.median())
    return calls, stations.update(moved, on="station_id", include_nulls=True)


def _summaries(calls: pl.DataFrame) -> pl.DataFrame:
    """The ends, times and km of each trip."""
    return calls.group_by("source_id").agg(
        departure_s=DEPARTURE.first(),
        arrival_s=ARRIVAL.last(),
        km=pl.col("km").sum().round(KM_DECIMALS),
        origin=pl.col("station_id").first(),
        destination=pl.col("station_id").last(),
    )


def _hops(calls: pl.DataFrame, stations: pl.DataFrame) -> pl.DataFrame:
    """The `Hops` from each call to the next."""
    hops = calls.lazy().select("km", origin=at_call_before("station_id"), destination="station_id").drop_nulls()
    hops = hops.group_by("origin", "destination").agg(pl.min("km")).collect(engine="streaming")
    hops = least_hops(hops.with_columns(seconds=pl.lit(None, pl.Int64)))

    # The least km are those between the two nearest platforms. Many such hops would add up to a false short cut.
    origins = stations.select(origin="station_id", from_lat="lat", from_lon="lon")
    destinations = stations.select(destination="station_id", to_lat="lat", to_lon="lon")
    hops = hops.join(origins, on="origin", maintain_order="left")
    hops = hops.join(destinations, on="destination", maintain_order="left")
    between_stations = great_circle_km(pl.col("from_lat"), pl.col("from_lon"), pl.col("to_lat"), pl.col("to_lon"))
    return hops.select("origin", "destination", pl.max_horizontal("km", between_stations), "seconds")


def _calls_from_departure(calls: pl.DataFrame) -> pl.DataFrame:
    """The `Calls`, whose times and km count from the trip's departure. So all repeats of a trip share them."""
    trip_departure = pl.when(IS_FIRST_CALL).then(DEPARTURE).forward_fill()
    return calls.select(
        "source_id",
        sequence=pl.int_range(pl.len(), dtype=pl.Int64).over("source_id"),
        station_id="station_id",
        arrival_s=ARRIVAL - trip_departure,
        departure_s=DEPARTURE - trip_departure,
        km=pl.col("km").cum_sum().over("source_id").round(KM_DECIMALS),
    )
