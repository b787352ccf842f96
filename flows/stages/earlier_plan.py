"""Plans under the planner's own terms: pins, a price on changes from an earlier plan, and a limit on their number.

That is one search. Its bound holds only under those terms, so the plan's bound comes from the plain relaxation.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from ...schemas.errors import NoPlanError
from ...schemas.horizon import Horizon
from ...schemas.hypergraph import Hypergraph
from ...schemas.pins import Pins
from ...schemas.plan import Plan, PlannedTrips, Schedule
from ...schemas.scenario import Scenario
from ...schemas.solution import Result, SolutionTables
from ...schemas.solver import Solver
from ...schemas.values import DAY
from ...storage.workspace import Ref
from ...tasks.check import check, with_own_stations
from ...tasks.compare import match_trips
from ...tasks.hypergraph import ChangePrices, Reference, with_change_limit, with_likeness
from ...tasks.hypergraph.trips import PAIR_KEY
from ...tasks.model import schedule_of
from ...tasks.revision import adopted, revised, usable, with_pins
from ...tasks.solve import BUDGET, is_valid_start, root_bound
from ..runtime.job import EarlierPlan
from ..runtime.run import Run
from ..runtime.sections import changed, without
from .check import check_schedule
from .solve import solve_in_parts

_DEFAULT_PRICE_IN_UNIT_DAYS = 0.1
"""A change must save a tenth of a unit's day: small gains then move nothing, and saving a unit still does."""
_GAP_SHARE_UNDER_LIMIT = 0.1
"""Of the default gap, which would hide all that a few changes can save."""


class Revision(NamedTuple):
    plan: Ref[Plan]
    """It is checked."""
    allowed: Ref[Hypergraph]
    """With the pins and the limit, but with no prices."""


@dataclass(frozen=True)
class _Earlier:
    """The earlier plan under the horizon's ids and times."""

    tables: SolutionTables
    schedule: Schedule | None
    """None if a trip has come or gone."""
    cost: float | None
    """The checker's, if it can follow that schedule."""
    is_valid: bool


def revise(
    run: Run, scenario: Scenario, horizon: Ref[Horizon], graph: Ref[Hypergraph], like: EarlierPlan | None, pins: Pins
) -> Revision:
    """The cheapest plan that keeps the pins and the limit on changes, counting the price of those."""
    pinned = run.stage("pins", with_pins, graph, pins) if pins else graph
    if like is None:
        result = _search(run.labelled("pinned"), pinned, scenario.solver)
        schedule = run.stage("rotations", schedule_of, graph, horizon, result.tables)
        checked = _checked(run, scenario, horizon, graph, schedule, result.tables)
        return Revision(_extended(run, checked, {}, restricted_bound=result.bound), pinned)

    rules = without(scenario, "name", "solver", "handout")
    earlier = run.load(run.stage("earlier plan", _earlier_of, rules, graph, horizon, replace(like.plan, tables={})))
    reference = Reference(earlier.tables.choices, earlier.tables.links)
    allowed = pinned
    if like.max_changes is not None:
        allowed = run.stage("change limit", with_change_limit, pinned, reference, like.max_changes)
    price = _change_price(scenario, like)
    priced = run.stage("likeness", with_likeness, allowed, reference, ChangePrices(price, 0, price))
    start = run.stage("adoption", usable, pinned, earlier.tables)
    if like.max_changes is None:
        result = _search(run.labelled("close"), priced, scenario.solver, start)
    else:
        result = _search_within_limit(run, scenario, pinned, priced, start, reference, like.max_changes)

    compared = earlier.tables, result.tables, price, earlier.cost
    revision = run.load(run.with_share(BUDGET.grouping).search("improvements", revised, pinned, *compared))
    gains_nothing = revision.groups.is_empty() or (not pins and (earlier.cost or 0) <= revision.cost)
    if earlier.schedule and earlier.is_valid and gains_nothing:
        # As it was, with its numbers of rotations and its times of empty runs.
        schedule = run.workspace.put(earlier.schedule)
        revision = replace(
            revision, tables=earlier.tables, groups=revision.groups.clear(), steps=revision.steps.clear()
        )
    else:
        schedule = run.stage("rotations", schedule_of, graph, horizon, revision.tables)
    checked = _checked(run, scenario, horizon, graph, schedule, revision.tables)
    figures = {
        "changes": _lacking(reference, revision.tables),
        "max_changes": like.max_changes,
        "earlier_cost": earlier.cost,
        "restricted_bound": None if price else result.bound,
    }
    tables = {"improvements": revision.groups, "improvement_steps": revision.steps}
    return Revision(_extended(run, checked, tables, **figures), allowed)


def _change_price(scenario: Scenario, like: EarlierPlan) -> float:
    if like.change_price is not None:
        return like.change_price
    if like.max_changes is not None:
        return 0.0
    return _DEFAULT_PRICE_IN_UNIT_DAYS * min(fleet.cost_per_day for fleet in scenario.fleet)


def _search(run: Run, graph: Ref[Hypergraph], settings: Solver, start: Ref[SolutionTables] | None = None) -> Result:
    """Its bounds are not those of the plain problem, so they stay out of the plan's history. So do priced costs."""
    search_run = replace(run.with_share(BUDGET.revision), journal=run.journal.fork())
    result = run.load(solve_in_parts(search_run, graph, settings, start))
    run.journal.join([search_run.journal], parts=False)
    if not run.load(graph).pairs["discount"].sum():
        run.journal.points += [replace(point, bound=None) for point in search_run.journal.points]
    return result


def _search_within_limit(
    run: Run,
    scenario: Scenario,
    unlimited: Ref[Hypergraph],
    limited: Ref[Hypergraph],
    start: Ref[SolutionTables],
    reference: Reference,
    most: int,
) -> Result:
    """A search from nothing seldom meets so tight a limit. So it starts from a valid plan with few changes."""
    settings = scenario.solver
    if "gap" not in settings.model_fields_set:
        settings = changed(settings, gap=settings.gap * _GAP_SHARE_UNDER_LIMIT)
    search_run = run.labelled(f"within {most:,} changes")
    if run.load(run.stage("earlier rules", is_valid_start, limited, start)):
        return _search(search_run, limited, settings, start)

    unit_cost = run.load(unlimited).fleets["unit_cost"].to_numpy().max()
    steep = run.stage("likeness", with_likeness, unlimited, reference, ChangePrices(0, 0, float(unit_cost)))
    closest = _search(run.labelled("mending").with_share(BUDGET.fewest_changes), steep, scenario.solver, start)
    try:
        return _search(search_run, limited, settings, run.workspace.put(closest.tables))
    except NoPlanError as error:
        raise NoPlanError([_too_few_changes(most, _lacking(reference, closest.tables))]) from error


def _too_few_changes(most: int, enough: int) -> str:
    return (
        f"No valid plan was found that lacks at most {most:,} of the earlier plan's connections. "
        f"There is one that lacks {enough:,}: raise --max-changes."
    )


def _lacking(reference: Reference, tables: SolutionTables) -> int:
    return reference.connections.select(PAIR_KEY).unique().join(tables.links, PAIR_KEY, "anti").height


def _checked(
    run: Run,
    scenario: Scenario,
    horizon: Ref[Horizon],
    graph: Ref[Hypergraph],
    schedule: Ref[Schedule],
    tables: SolutionTables,
) -> Ref[Plan]:
    """The plan, with a bound for the plain hypergraph."""
    settings = without(scenario.solver, "time_limit_s")
    proven = run.load(run.with_share(BUDGET.root_bound).search("bound", root_bound, graph, tables, settings))
    # Joining rotations changes connections, which this plan is to keep.
    return check_schedule(run, scenario, horizon, schedule, proven.bound, join=False)


def _extended(run: Run, checked: Ref[Plan], tables: dict[str, pl.DataFrame], **figures: float | None) -> Ref[Plan]:
    """The plan with these tables, and with those of the figures in its summary that are known."""
    plan = run.load(checked)
    known = {name: figure for name, figure in figures.items() if figure is not None}
    return run.workspace.put(
        replace(plan, summary=plan.summary.model_copy(update=known), tables={**plan.tables, **tables})
    )


def _earlier_of(scenario: Scenario, graph: Hypergraph, horizon: Horizon, plan: Plan) -> _Earlier:
    matches = match_trips(plan, horizon).drop_nulls(["old_trip", "new_trip"])
    old = with_own_stations(plan.schedule, horizon, plan.stations)
    # No trip of the horizon has an id with a line break.
    gone = pl.format("gone\n{}", "trip_id")
    new_id = pl.col("trip_id").replace_strict(matches["old_trip"], matches["new_trip"], default=gone)
    tables = adopted(graph, horizon, replace(old, activities=old.activities.with_columns(new_id)))
    schedule = _carried_over(plan, horizon)
    if schedule is None:
        return _Earlier(tables, None, None, is_valid=False)
    verdict = check(scenario, horizon, schedule)
    return _Earlier(tables, schedule, verdict.cost if verdict.costs else None, is_valid=not verdict.faults)


def _carried_over(earlier: Plan, horizon: Horizon) -> Schedule | None:
    """The earlier rotations with the horizon's ids, days and times. None if a trip has come or gone."""
    matches = match_trips(earlier, horizon)
    if matches["old_trip"].has_nulls() or matches["new_trip"].has_nulls():
        return None
    old = with_own_stations(earlier.schedule, horizon, earlier.stations)
    id_columns = pl.selectors.by_name("trip_id", "runs_with", require_all=False)
    new_ids = id_columns.replace(matches["old_trip"], matches["new_trip"])

    # The timetable decides all about a trip but its composition.
    timetabled = horizon.trips.select(name for name in PlannedTrips.column_names() if name != "composition")
    old_trips = old.trips.with_columns(new_ids)
    trips = old_trips.update(timetabled, "trip_id")

    # If the cycle now starts on another weekday, every trip has moved by as many days as the first.
    shift_s = (trips["day"][0] - old_trips["day"][0]) % horizon.days * DAY
    activities = old.activities.with_columns(new_ids, pl.col("start_s", "end_s") + shift_s)
    return Schedule(trips, old.rotations, _retimed(activities, timetabled, horizon.cycle_s))


def _retimed(activities: pl.DataFrame, trips: pl.DataFrame, cycle_s: int) -> pl.DataFrame:
    """The activities with the times and km of these trips, each in the lap of the cycle that it had."""
    lap = ((pl.col("start_s") - pl.col("departure_s")) / cycle_s).round().cast(pl.Int64)
    trip_activities = activities.drop("km").join(trips, "trip_id")
    retimed = trip_activities.select(
        "rotation",
        "step",
        "km",
        start_s=pl.col("departure_s") + lap * cycle_s,
        end_s=pl.col("arrival_s") + lap * cycle_s,
    )
    return activities.update(retimed, ["rotation", "step"])
