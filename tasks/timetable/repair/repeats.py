"""Says which runs repeat which others. A run stands for all trips with the same number, stops and times.

Two trains may well share a timetable, as portions that run coupled. So the less their numbers agree, the more their
stops and times must.
"""

from typing import Literal

import polars as pl

from ....schemas.values import DAY, MINUTE
from ..call_columns import ARRIVAL, DEPARTURE

SAME_NUMBER_S = 5 * MINUTE
"""How far the times of one train may differ between two listings under its number."""
OTHER_NUMBER_S = 2 * MINUTE
"""The same for listings that differ in their numbers. They must leave at the same second."""

_WITHOUT_ZEROS = pl.col("train").str.to_lowercase().str.replace_all(r"(^|\D)0+(\d)", "${1}${2}")
NUMBER = pl.when(pl.col("numbered").fill_null(True)).then(
    pl.coalesce(_WITHOUT_ZEROS.str.extract(r"^\D*(\d+)\D*$"), _WITHOUT_ZEROS)
)
"""A trip's number as it is compared: `501` for `ICE 0501`, and null if it has none."""

PAIR = ("run", "original_run", "days_later")
OWN = pl.col("number")
ORIGINAL = pl.col("original_number")


def repeated_runs(
    trips: pl.DataFrame, calls: pl.DataFrame, twins: Literal["one", "two"] | None, twins_only: bool
) -> pl.DataFrame:
    """Each `run` with an `original_run` that makes all its calls, on the service day that is `days_later`.

    `is_part` says that the original goes further. With `twins_only`, a repeat has the same ends and times at them.
    """
    runs = trips.filter(pl.col("rank") == pl.col("run"))
    # A national timetable has millions of calls, so these are streamed each time, and never held twice.
    run_calls = calls.lazy().join(runs.lazy().select("source_id", "run", "number", leaves_s=DEPARTURE), on="source_id")
    run_calls = run_calls.with_columns(pl.col("arrival_s", "departure_s") + pl.col("leaves_s"))

    pairs = [_twins(runs, twins)]
    if not twins_only:
        pairs.append(_fitting(_passing_under_same_number(runs, run_calls), run_calls, SAME_NUMBER_S))
        if twins != "two":
            leaving_together = pl.concat([_passing_with_a_number(runs, run_calls), _under_a_related_number(runs)])
            pairs.append(_fitting(leaving_together, run_calls, OTHER_NUMBER_S))
    # The trips of one run repeat each other.
    shared = trips.filter(pl.col("rank") != pl.col("run"))
    pairs.append(shared.select("run", original_run="run", days_later=pl.lit(0, pl.Int64)))

    ends = runs.select("run", ends=pl.struct("origin", "destination"))
    repeats = pl.concat(pairs).unique().join(ends, on="run").join(ends, left_on="original_run", right_on="run")
    return repeats.select(*PAIR, is_part=pl.col("ends") != pl.col("ends_right"))


def _days_later() -> pl.Expr:
    """From a run's service day to that of its original: -1 if the one leaves at 00:30 where the other has 24:30."""
    return (DEPARTURE - pl.col("original_s") + DAY // 2) // DAY


def _twins(runs: pl.DataFrame, twins: Literal["one", "two"] | None) -> pl.DataFrame:
    """The pairs with the same stops, departure and arrival, whose numbers differ and yet mean one train."""
    if twins != "one":
        runs = runs.drop_nulls("number")
    key = ("origin", "destination", "way", "clock_s", "running_s")
    runs = runs.with_columns(clock_s=DEPARTURE % DAY, running_s=ARRIVAL - DEPARTURE).filter(pl.len().over(key) > 1)
    originals = runs.select(*key, original_run="run", original_number="number", original_s=DEPARTURE)
    pairs = runs.select(*key, "run", "number", "departure_s").join(originals, on=key)
    if twins is None:
        pairs = pairs.filter(_extends(OWN, ORIGINAL) | _extends(ORIGINAL, OWN))
    pairs = pairs.filter(pl.col("original_run") != pl.col("run"), twins != "two")
    return pairs.with_columns(days_later=_days_later()).select(PAIR)


def _extends(longer: pl.Expr, shorter: pl.Expr) -> pl.Expr:
    """Whether a number is another with hundreds or thousands put before it, as 1019 and 30019 are to 19."""
    return longer.str.contains(r"^\d+$") & longer.str.ends_with(shorter.str.zfill(2))


def _passing_under_same_number(runs: pl.DataFrame, calls: pl.LazyFrame) -> pl.DataFrame:
    """The pairs in which the original has the run's number, and calls at its origin at about its time."""
    originals = calls.select("number", origin="station_id", original_run="run", original_s=DEPARTURE)
    pairs = originals.join(runs.lazy().select("run", "number", "origin", "departure_s"), on=["number", "origin"])
    pairs = pairs.filter(pl.col("original_run") != pl.col("run")).with_columns(days_later=_days_later())
    apart_s = DEPARTURE - pl.col("original_s") - pl.col("days_later") * DAY
    return pairs.filter(apart_s.abs() <= SAME_NUMBER_S).select(PAIR).collect(engine="streaming")


def _passing_with_a_number(runs: pl.DataFrame, calls: pl.LazyFrame) -> pl.DataFrame:
    """The pairs in which only the original has a number, and leaves the run's origin just when that does."""
    clock_s = DEPARTURE % DAY
    unnumbered = runs.filter(OWN.is_null()).select("run", "origin", "departure_s", clock_s=clock_s)
    numbered = calls.drop_nulls("number")
    originals = numbered.select(origin="station_id", clock_s=clock_s, original_run="run", original_s=DEPARTURE)
    pairs = originals.join(unnumbered.lazy(), on=["origin", "clock_s"]).with_columns(days_later=_days_later())
    return pairs.select(PAIR).collect(engine="streaming")


def _under_a_related_number(runs: pl.DataFrame) -> pl.DataFrame:
    """The pairs that leave together for the same destination, and of whose numbers one extends the other."""
    key = ("origin", "destination", "clock_s")
    runs = runs.drop_nulls("number").with_columns(clock_s=DEPARTURE % DAY).filter(pl.len().over(key) > 1)
    originals = runs.select(*key, original_run="run", original_number="number", original_s=DEPARTURE)
    pairs = runs.select(*key, "run", "number", "departure_s").join(originals, on=key)
    pairs = pairs.filter(OWN != ORIGINAL, _extends(OWN, ORIGINAL) | _extends(ORIGINAL, OWN))
    return pairs.with_columns(days_later=_days_later()).select(PAIR)


def _fitting(pairs: pl.DataFrame, calls: pl.LazyFrame, tolerance_s: int) -> pl.DataFrame:
    """The pairs in which the original makes each of the run's calls, at a time that differs by at most so much."""
    paired = pl.concat([pairs["run"], pairs["original_run"]]).implode()
    made = calls.filter(pl.col("run").is_in(paired)).collect(engine="streaming")
    own = pairs.unique().join(made.select("run", "sequence", "station_id", "arrival_s", "departure_s"), on="run")
    own = own.with_columns(pl.col("arrival_s", "departure_s") - pl.col("days_later") * DAY)
    originals = made.select("station_id", original_run="run", arrives_s=ARRIVAL, leaves_s=DEPARTURE)
    both = own.join(originals, on=["original_run", "station_id"], how="left")
    apart_s = pl.min_horizontal((ARRIVAL - pl.col("arrives_s")).abs(), (DEPARTURE - pl.col("leaves_s")).abs())
    by_call = both.group_by(*PAIR, "sequence").agg(is_made=(apart_s <= tolerance_s).any())
    return by_call.group_by(PAIR).agg(pl.col("is_made").all()).filter("is_made").select(PAIR)
