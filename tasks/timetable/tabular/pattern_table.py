"""Reads a table of patterns: a row for each direction of a line whose trains repeat at a headway."""

from dataclasses import replace

import polars as pl

from ....schemas.sources import Source
from ....schemas.timetable import Timetable
from ....schemas.values import DAY, HOUR, KM_DECIMALS, MINUTE
from ..headways import operating_hours, unroll
from .cells import read_optional_column
from .layout import TableLayout
from .numbers import read_numbers
from .table import TextTable
from .times import time_reader
from .trip_rows import OPTIONAL_COLUMNS, read_common_columns, timetable_of_trips

PATTERN_TABLE = TableLayout(
    required=("origin", "destination", "minute", "duration", "headway"),
    optional=("first", "last", *OPTIONAL_COLUMNS),
)


def read_pattern_table(table: TextTable, source: Source) -> Timetable:
    """The timetable of the unrolled patterns. Where a row has no km, they are its duration at `speed_kmh`."""
    times = _read_times(table, source)
    patterns = read_common_columns(table).hstack(times)
    for row in patterns.filter(pl.col("headway_s") < MINUTE)["row"]:
        table.findings.refuse(table.file, f"row {row}", "its headway is under a minute", "Give it in minutes.")
    table.findings.stop_at_faults()

    estimated_km = (pl.col("duration_s") / HOUR * source.speed_kmh).round(KM_DECIMALS)
    ends_after_midnight = pl.col("last_s") < pl.col("first_s")
    patterns = patterns.with_columns(
        km=pl.col("km").fill_null(estimated_km),
        last_s=pl.col("last_s") + DAY * ends_after_midnight,
        number=pl.int_range(1, pl.len() + 1).cast(pl.String),
        # Each direction has a row and so a number to itself.
        back=0,
    )
    trips = unroll(patterns, table.file)
    without_trips = patterns.join(trips, on="row", how="anti")
    table.findings.repair_rows(table.file, without_trips, "it has no departure within its hours")
    return replace(timetable_of_trips(table, trips), unrolled=True)


def _read_times(table: TextTable, source: Source) -> pl.DataFrame:
    """The columns in seconds that `unroll` needs. A blank `first` or `last` is that of `timetable.hours`."""
    usual_hours = operating_hours(source)
    read_time = time_reader(cell for column in ("first", "last") for cell in table.cells.get(column, ()) if cell)

    def minutes_in(column: str) -> pl.Series:
        minutes = pl.Series(read_numbers(table, column, needed=True), dtype=pl.Float64)
        return (minutes * MINUTE).round().cast(pl.Int64)

    def times_in(column: str) -> pl.Series:
        return pl.Series(read_optional_column(table, column, read_time), dtype=pl.Int64)

    return pl.DataFrame(
        {
            "offset_s": minutes_in("minute"),
            "duration_s": minutes_in("duration"),
            "headway_s": minutes_in("headway"),
            "first_s": times_in("first").fill_null(usual_hours.first_s),
            "last_s": times_in("last").fill_null(usual_hours.last_s),
        }
    )
