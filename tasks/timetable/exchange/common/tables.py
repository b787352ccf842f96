"""Makes the tables of a `Timetable` of what a reader has found."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

import numpy as np
import polars as pl

from .....schemas.horizon import Runs
from .....schemas.sources import Source
from .....schemas.timetable import Blocks, Couplings, LeftOut, Successions, Timetable, Transfers
from .....schemas.values import KM_DECIMALS
from ...hops import least_hops, quickest_runs
from ...repair.buses import set_aside_buses
from ...repair.measuring import MeasuredTrips, measure
from ...source_tables import source_trips
from ...text.tidying import tidy_column
from .courses import Course
from .days import Days
from .services import Services
from .stations import served_stations
from .workings import Working, Workings


def timetable_of(workings: Workings, source: Source, exchange_format: str) -> Timetable:
    file = workings.file
    findings = workings.findings
    _require_trains(workings, source)
    stops = {stop for course in {trip.course.stops for trip in workings.trips} for stop in course}
    stops.update(stop for run in workings.empty_runs for stop in (run.origin, run.destination))
    served = served_stations(workings, stops, source.keep_apart)

    services = Services(workings)
    trips = _trip_table(list(_by_block(workings)), workings, services)
    trips, buses = set_aside_buses(trips, source, served.aliases["alias"].to_list())
    courses = {trip.source_id: trip.course for trip in workings.trips}
    # The courses take much memory, and their table will take more.
    workings.forget_trips()
    calls = _call_table(trips["source_id"].unique().sort(), courses, served.station_of, workings.km_per_unit)
    measured = measure(trips, calls, served.stations, source.detour, file, findings)
    _note_estimated_km(calls, measured, workings)
    if workings.km_per_unit == 0:
        measured = _without_km(measured)

    is_planned = ~pl.col("is_empty") | source.empty_trains
    _note_left_out(measured.trips.filter(~is_planned), workings)
    planned = measured.trips.filter(is_planned)
    if planned.is_empty():
        findings.refuse(file, "", "all of its trains are named as buses", "Name them in timetable.leave_in.")
    findings.stop_at_faults()

    unfit = _trip_table([(trip, None) for trip, _ in workings.unfit], workings, services)
    unfit = unfit.with_columns(reason=pl.Series([reason for _, reason in workings.unfit], dtype=pl.String))
    successions = _with_services(workings.successions, Successions.create_empty(), services)
    blocks = _with_services(workings.blocks, Blocks.create_empty(), services)
    dates, weekdays = services.tables()
    is_of_planned = pl.col("source_id").is_in(planned["source_id"].implode())
    return Timetable(
        file=file,
        trips=source_trips(planned, file),
        stations=measured.stations,
        aliases=served.aliases,
        hops=measured.hops,
        repairs=findings.repairs(),
        dates=dates,
        weekdays=weekdays,
        calls=measured.calls.filter(is_of_planned),
        transfers=_pair_table(workings.transfers, Transfers.create_empty()),
        dropped=pl.concat([LeftOut.cast(unfit), buses]),
        exchange_format=exchange_format,
        successions=successions,
        couplings=_pair_table(workings.couplings, Couplings.create_empty()),
        empty_runs=_empty_run_table(measured.trips.filter("is_empty"), workings, served.station_of),
        blocks=blocks.filter(is_of_planned),
    )


def _require_trains(workings: Workings, source: Source) -> None:
    """Refuses a source of which no train is left, and says what became of those that it has."""
    findings = workings.findings
    if any(source.empty_trains or not trip.is_empty for trip in workings.trips):
        workings.report_doubts(findings.warn)
        return
    others = ", ".join(f"{kind} ({count:,})" for kind, count in workings.others.items())
    remedy = "Set timetable.empty_trains to plan its empty trains." if workings.trips else ""
    findings.refuse(workings.file, "", "no passenger train runs in it" + (f", only {others}" if others else ""), remedy)
    for trip, reason in workings.unfit[:3]:
        findings.refuse(workings.file, f"trip {trip.source_id}", reason)
    workings.report_doubts(findings.refuse)
    findings.stop_at_faults()


def _by_block(workings: Workings) -> Iterator[tuple[Working, str | None]]:
    """Each trip once for each block that it is in, with its days in that. A trip of several units has its first's."""
    entries = defaultdict(list)
    for entry in workings.blocks:
        entries[entry.source_id].append(entry)
    # A source may list a train several times over, for some of its days each.
    alike: dict[tuple, Working] = {}
    for trip in workings.trips:
        key = (trip.source_id, trip.train, trip.route, trip.route_name, trip.composition, trip.is_empty)
        alike[key] = trip._replace(days=trip.days | alike[key].days) if key in alike else trip

    for trip in alike.values():
        days_by_block: dict[str | None, Days] = defaultdict(Days)
        rest = trip.days
        for entry in entries.get(trip.source_id, ()):
            days_by_block[entry.block] |= rest & entry.days
            rest -= entry.days
        days_by_block[None] = rest
        for block, days in days_by_block.items():
            if days:
                yield trip if days is trip.days else trip._replace(days=days), block


def _trip_table(trips: Sequence[tuple[Working, str | None]], workings: Workings, services: Services) -> pl.DataFrame:
    texts = ("source_id", "train", "route", "route_name", "composition")
    table = pl.DataFrame(
        [
            *(pl.Series(name, [getattr(trip, name) for trip, _ in trips], pl.String) for name in texts),
            *(
                pl.Series(name, [getattr(trip, name) for trip, _ in trips], pl.Boolean)
                for name in ("is_empty", "is_distinct")
            ),
            pl.Series("block_id", [block for _, block in trips], pl.String),
            services.ids(trip.days for trip, _ in trips),
        ]
    )
    coupled = pl.Series(list(chain.from_iterable(workings.couplings)), dtype=pl.String)
    return table.with_columns(
        tidy_column(pl.col("route", "route_name")),
        train=tidy_column(pl.coalesce("train", pl.col("source_id").str.replace(r"~\d+$", ""))),
        numbered=pl.col("train").is_not_null(),
        compositions=pl.when(pl.col("composition").is_not_null()).then(pl.concat_list("composition")),
        coupled=pl.col("is_distinct") | pl.col("source_id").is_in(coupled.implode()),
    )


def _call_table(
    source_ids: pl.Series, courses: dict[str, Course], station_of: Mapping[str, str], km_per_unit: float
) -> pl.DataFrame:
    """The calls of these trips, as `measure` takes them. `courses` is emptied."""
    listed = [courses[source_id] for source_id in source_ids]
    courses.clear()
    index_of = {stop: index for index, stop in enumerate(station_of)}
    stops = np.fromiter((index_of[stop] for course in listed for stop in course.stops), np.int32)
    trips = np.repeat(np.arange(len(listed), dtype=np.int32), [len(course.stops) for course in listed])
    numbers = np.frombuffer(b"".join(course.numbers for course in listed), np.float32).reshape(-1, 3)
    distance = pl.Series(numbers[:, 2], dtype=pl.Float64).fill_nan(None) * km_per_unit
    calls = {
        "source_id": source_ids.gather(trips),
        "station_id": pl.Series(list(station_of.values()), dtype=pl.String).gather(stops),
        "arrival_s": numbers[:, 0].astype(np.int64),
        "departure_s": numbers[:, 1].astype(np.int64),
        "distance": distance.round(KM_DECIMALS),
    }
    return pl.DataFrame(calls)


def _without_km(measured: MeasuredTrips) -> MeasuredTrips:
    """As in a trip table that has no km, empty runs then take the trips' least times."""
    running_s = pl.col("arrival_s") - pl.col("departure_s")
    hops = least_hops(measured.trips.select("origin", "destination", km=0.0, seconds=running_s))
    trips = measured.trips.with_columns(km=0.0)
    return measured._replace(trips=trips, calls=measured.calls.with_columns(km=0.0), hops=hops)


def _note_estimated_km(calls: pl.DataFrame, measured: MeasuredTrips, workings: Workings) -> None:
    if workings.km_per_unit and not calls["distance"].sum() and measured.stations["lat"].is_null().all():
        doubt = "it has neither distances nor positions, so km are estimated from running times"
        remedy = "Add its distances or its stations' positions (for CIF, the .MSN file) before you rely on any km."
        workings.findings.warn(workings.file, "", doubt, remedy)


def _note_left_out(empty_trains: pl.DataFrame, workings: Workings) -> None:
    for kind, count in sorted(workings.others.items()):
        workings.findings.assume(workings.file, "", f"{kind} are left out ({count:,})")
    if count := empty_trains["source_id"].n_unique():
        assumption = (
            f"empty trains ({count:,}) need not run, but empty runs may take their ways and times; "
            "timetable.empty_trains makes them trips"
        )
        workings.findings.assume(workings.file, "", assumption)


def _with_services(records: Sequence, empty: pl.DataFrame, services: Services) -> pl.DataFrame:
    """Records with `days` as a table like `empty`, which has their other fields and a `service_id`."""
    schema = empty.drop("service_id").schema
    table = pl.DataFrame({name: [getattr(record, name) for record in records] for name in schema}, schema)
    return table.with_columns(services.ids(record.days for record in records)).select(empty.columns)


def _pair_table(pairs: Sequence[tuple[str, str]], empty: pl.DataFrame) -> pl.DataFrame:
    return pl.DataFrame(list(dict.fromkeys(pairs)), empty.schema, orient="row")


def _empty_run_table(empty_trains: pl.DataFrame, workings: Workings, station_of: Mapping[str, str]) -> pl.DataFrame:
    rows = [(station_of[run.origin], station_of[run.destination], run.km, run.seconds) for run in workings.empty_runs]
    listed = pl.DataFrame(rows, Runs.create_empty().schema, orient="row")
    of_trains = Runs.cast(empty_trains.with_columns(seconds=pl.col("arrival_s") - pl.col("departure_s")))
    return quickest_runs(pl.concat([of_trains, listed]))
