"""The loop of a repair: finds the first place where the plan no longer holds, and plans a stretch around it anew."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from ...schemas.constraints import Measure
from ...schemas.errors import NoPlanError
from ...schemas.horizon import Horizon
from ...schemas.hypergraph import Hypergraph
from ...schemas.operations import Operations, table_of
from ...schemas.plan import Schedule
from ...schemas.repair import Stretches
from ...schemas.scenario import Scenario
from ...schemas.solution import Result, Watch
from ...schemas.values import DAY, HOUR, whole_seconds
from ..solve.mending import mend
from .bookings import is_kept, with_bookings
from .concessions import concessions_of, idle_positions, uncovered_trips
from .counters import Counters
from .goals import settled_end_s
from .paths import UnitPath, paths_of, schedule_of_paths
from .setting import Booking, Setting
from .stitching import stitched
from .stretch import Stretch
from .takeover import Slacks, taken_over

_LEAD_S = DAY
"""A stretch for trouble that lies further ahead begins so long before it."""
_LONGEST_S = 4 * DAY
"""A stretch that does not lead back to the plan grows to this. Then it stands, and the next one overlaps it."""


@dataclass(frozen=True)
class Recovery:
    """A repaired schedule, and the operations with what it took."""

    schedule: Schedule
    operations: Operations
    finished: bool
    """False if the time limit cut a search short."""


def recover(
    scenario: Scenario,
    horizon: Horizon,
    graph: Hypergraph,
    schedule: Schedule,
    connections: pl.DataFrame,
    at_s: int,
    watch: Watch,
    anew: bool = False,
) -> Recovery:
    """The schedule that keeps to the horizon's events, units and bookings. That may be the given one.

    Args:
        horizon: As operated.
        graph: Its `repair_hypergraph`.
        schedule: The plan in force, with the `connections` that the checker found in it.
        anew: The repair's hours are planned again even if the plan holds in them.
    """
    setting = Setting(scenario, horizon, graph)
    slacks = connections.group_by("from_trip", "to_trip").agg(pl.min("slack_s")).iter_rows()
    loop = _Loop(setting, {(tail, head): slack_s for tail, head, slack_s in slacks}, at_s, watch)
    before = paths_of(schedule, horizon.operations.units)
    paths = loop.run(before, anew)
    if loop.stretches:
        schedule = schedule_of_paths(paths, graph, horizon)
    operations = replace(
        horizon.operations,
        positions=pl.concat([horizon.operations.positions, idle_positions(setting, before, paths)]),
        concessions=concessions_of(setting, loop.counters, paths, schedule, loop.overdue),
        uncovered=uncovered_trips(setting, before, schedule),
        stretches=pl.concat([horizon.operations.stretches, table_of(Stretches, loop.stretches)]),
    )
    return Recovery(schedule, operations, loop.is_finished)


class _Loop:
    def __init__(self, setting: Setting, slacks: Slacks, at_s: int, watch: Watch) -> None:
        self.setting = setting
        self.counters = Counters(setting)
        self.slacks = slacks
        self.at_s = at_s
        self.watch = watch
        repair = setting.scenario.repair
        self.first_s = max(at_s + whole_seconds(repair.notice_minutes), 0)
        self.hours_s = round(repair.hours * HOUR)
        self.last_s = max((trip["departure_s"] for trip in setting.trips.values()), default=0) + 1
        self.stretches: list[tuple] = []
        self.overdue: set[int | None] = set()
        self.is_finished = True

    def run(self, paths: list[UnitPath], anew: bool) -> list[UnitPath]:
        known_s = self.at_s
        planned_until_s = self.at_s
        anew = anew or self._has_news_of_units
        while (trouble_s := min(self._troubles_s(paths, planned_until_s, anew), default=None)) is not None:
            if not self.stretches and trouble_s < self.at_s + self.hours_s:
                from_s, end_s = self.first_s, self.at_s + self.hours_s
            else:
                from_s = max(self.first_s, trouble_s - _LEAD_S)
                is_going_on = bool(self.stretches and self.stretches[-1][-1])
                end_s = max(trouble_s + self.hours_s, from_s + _LONGEST_S * is_going_on)
            taken = taken_over(self.setting, paths, self.slacks, known_s if from_s == self.first_s else from_s, from_s)
            paths, planned_until_s = self._plan(taken, from_s, max(end_s, from_s + 1))
            known_s = self.first_s
        return paths

    def _troubles_s(self, paths: Sequence[UnitPath], planned_until_s: int, anew: bool) -> Iterator[int]:
        """The times at which the paths do not fit what is known. What has had its stretch is no trouble any more."""
        setting = self.setting
        if anew and not self.stretches:
            yield self.at_s
        for path in paths:
            if path.rotation is None:
                yield path.steps[0].start_s
                continue
            for step in path.steps:
                is_begun = step.start_s < planned_until_s or setting.is_move(path.rotation, step)
                if (running := setting.as_it_runs(step)) != step and (step.trip_id or not is_begun):
                    yield min(step.start_s, (running or step).start_s)
            for booking in setting.bookings[path.rotation]:
                if booking.station is None:
                    starts_s = (step.start_s for step in path.steps if not setting.is_move(path.rotation, step))
                    yield from (start_s for start_s in starts_s if booking.start_s <= start_s < booking.end_s)
                elif booking.start_s >= planned_until_s and not is_kept(setting, path, booking):
                    yield booking.start_s
        offered = {step.trip_id for path in paths for step in path.steps} | set(setting.operations.uncovered["trip_id"])
        changed = set(setting.operations.events.filter(at_s=self.at_s)["trip_id"])
        offered -= changed - {step.trip_id for path in paths for step in path.steps}
        for trip_id, trip in setting.trips.items():
            if trip["departure_s"] >= planned_until_s and trip_id not in offered:
                yield trip["departure_s"]

    @property
    def _has_news_of_units(self) -> bool:
        """Whether a unit is reported, or is back sooner than was thought, so that it may run what is uncovered."""
        operations = self.setting.operations
        news = operations.events.filter(at_s=self.at_s)["kind"]
        return "unit_at" in news or "units" in news or ("unit_out" in news and operations.uncovered.height > 0)

    def _plan(self, paths: list[UnitPath], from_s: int, end_s: int) -> tuple[list[UnitPath], int]:
        """The paths after a stretch, and its end. That is put off while the plan lacks units there."""
        while True:
            end_s = settled_end_s(self.setting, paths, end_s)
            booked = with_bookings(self.setting, paths, self._bookings(from_s, end_s))
            stretch = Stretch(self.setting, self.counters, booked, from_s, end_s)
            result = self._solve(stretch)
            planned = stitched(stretch, result.tables)
            lacking = sum(path.rotation is None for path in planned)
            length_s = end_s - from_s
            if not lacking or length_s >= _LONGEST_S:
                break
            end_s = from_s + min(max(2 * length_s, length_s + DAY), _LONGEST_S)
        self.stretches.append(
            (self.at_s, from_s, min(end_s, max(self.last_s, from_s)), result.cost, result.bound, lacking)
        )
        self.overdue |= stretch.overdue
        self.is_finished &= result.finished
        return planned, end_s

    def _bookings(self, from_s: int, end_s: int) -> list[Booking]:
        every = (booking for bookings in self.setting.bookings.values() for booking in bookings)
        return [booking for booking in every if booking.station and from_s <= booking.start_s < end_s]

    def _solve(self, stretch: Stretch) -> Result:
        scenario = self.setting.scenario
        for graph in _ever_looser(stretch):
            change = self.setting.weights.change
            if result := mend(graph, stretch.planned, change, scenario.repair.gap, scenario.solver, self.watch):
                return result
            if self.watch.stop.is_set():
                raise NoPlanError(["The run was stopped before it had an answer."])
        when = self.setting.words.time(stretch.from_s)
        raise NoPlanError([f"No plan was found from {when} on, even with no trip to run. That is a fault in umlauf."])


def _ever_looser(stretch: Stretch) -> Iterator[Hypergraph]:
    """The stretch's hypergraph, and then without the rules that events can leave no way to keep."""
    graph = stretch.graph
    yield graph
    if graph.minds_waits:
        held = [start.station for start in stretch.starts if start.is_hit]
        yield _without_limits(graph, held)
        yield _without_limits(graph, held, least_stock=True)
    graph = _without_limits(graph, graph.stations["station_id"].to_list(), least_stock=True)
    yield replace(graph, pairs=graph.pairs.with_columns(kept=False))


def _without_limits(graph: Hypergraph, stations: list[str], least_stock: bool = False) -> Hypergraph:
    """With room for any number of units at these stations, and perhaps with no least stock anywhere."""
    is_there = pl.col("station_id").is_in(stations)
    is_dropped = (
        pl.when(pl.col("limit") < 0).then(least_stock).otherwise(is_there & (pl.col("measure") != Measure.PLACES))
    )
    return replace(
        graph,
        capacities=graph.capacities.filter(~is_dropped),
        stations=graph.stations.with_columns(has_sidings=pl.col("has_sidings") | is_there),
    )
