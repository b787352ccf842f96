"""Builds the tables of a `Timetable` that several readers fill in the same way."""

from collections.abc import Container

import polars as pl

from ...schemas.horizon import Stations
from ...schemas.timetable import ServiceWeekdays, SourceTrips
from . import limits
from .clock_times import clock_text


def source_trips(trips: pl.DataFrame, file: str) -> pl.DataFrame:
    """These trips as `SourceTrips`: each with a key, and null in the columns that the reader did not fill."""
    limits.require_within(len(trips), limits.SOURCE_TRIPS, "trips", file)
    trips = _with_keys(trips)
    absent = {name: None for name in SourceTrips.column_names() if name not in trips.columns}
    return SourceTrips.cast(trips.with_columns(**absent))


def _with_keys(trips: pl.DataFrame) -> pl.DataFrame:
    """Adds a unique `key`: `101`; or `101@06:05` where trips share the id; or `101@06:05#2` where they still do."""
    key = pl.col("key")
    source_id = pl.col("source_id")
    with_departure = pl.format("{}@{}", source_id, clock_text(pl.col("departure_s")))
    trips = trips.with_columns(key=pl.when(source_id.is_duplicated()).then(with_departure).otherwise(source_id))
    occurrence = pl.int_range(1, pl.len() + 1).over(key)
    with_occurrence = pl.format("{}#{}", key, occurrence)
    # A loop, because another trip's id may happen to look like a key that was just made.
    while trips["key"].is_duplicated().any():
        trips = trips.with_columns(key=pl.when(occurrence > 1).then(with_occurrence).otherwise(key))
    return trips


def unplaced_stations(ids: list[str], names: list[str]) -> pl.DataFrame:
    """`Stations` that have no position."""
    stations = pl.DataFrame({"station_id": ids, "name": names})
    return Stations.cast(stations.with_columns(lat=None, lon=None))


def weekday_mask(weekdays: Container[int]) -> str:
    """These weekdays, with 0 for Monday, as in `1111100`. It is the `service_id` in a source without dates."""
    return "".join("1" if weekday in weekdays else "0" for weekday in range(7))


def service_weekdays(masks: pl.Series) -> pl.DataFrame:
    """The `ServiceWeekdays` of services that are named by their `weekday_mask`."""
    rows = [(mask, weekday) for mask in masks.unique().sort() for weekday in range(7) if mask[weekday] == "1"]
    return pl.DataFrame(rows, ServiceWeekdays.create_empty().schema, orient="row")
