"""Plans one window: as the standard rotations if they fit, else by mending those, and else with the solver."""

import polars as pl

from ...schemas.solution import SolutionTables, Watch
from ...schemas.solver import Solver
from ..kernels import NONE
from ..model import Appraisal, Instance, appraise, instance_of, solution_of, tables_of
from ..solve import BUDGET, PARAMS, solve
from ..solve.heuristics.annealing import anneal
from .commitment import Commitment, commit
from .decisions import HEAD, TAIL, UNIT, leading_to
from .outline import SeasonOutline
from .trip_ids import among, day_of
from .window import Window, departing

_LATEST_DEPARTURE_DAYS = 2
"""A trip departs at most so many days after the start of its service day."""


def standard_solution(outline: SeasonOutline, window: Window) -> SolutionTables | None:
    """The standard rotations for a window that has just their trips, and finds its units where they have them."""
    season_days = outline.graph.days
    days = window.days
    boundary = window.graph.boundary
    goal_units = boundary.units.join(window.past_units, UNIT, "anti")
    standards = [outline.standards.get(day) for day in range(days.start, days.stop + bool(goal_units.height))]
    standard = standards[0]
    if standard is None or any(other is not standard for other in standards):
        return None

    around = range(days.start - standard.reach - _LATEST_DEPARTURE_DAYS, days.stop + standard.reach)
    unrolled = standard.unrolled(outline.first_day, around)
    expected = departing(unrolled.trips, days, season_days).filter(day_of("trip_id").is_between(0, season_days - 1))
    open_ids = window.open_trips["trip_id"]
    if set(expected["trip_id"]) != set(open_ids):
        return None

    tables = leading_to(unrolled.tables, pl.concat([open_ids, goal_units["trip_id"]]))
    to_goal = tables.links.join(goal_units, left_on=HEAD, right_on=UNIT, how="semi", maintain_order="left")
    links = pl.concat([tables.links.filter(among("to_trip", open_ids)), to_goal])
    if not _finds_units(outline, window, links.filter(~among("from_trip", open_ids))):
        return None
    fixed = window.graph.nodes.join(boundary.trips, "trip_id", "semi").select("trip_id", "composition")
    choices = pl.concat([tables.choices.filter(among("trip_id", open_ids)), fixed])
    return SolutionTables(choices, links, tables.steps)


def _finds_units(outline: SeasonOutline, window: Window, entering: pl.DataFrame) -> bool:
    """Whether the window has the units for these links. After a free start, those from before the season are new."""
    units = window.past_units
    has_idle_units = units.join(entering, left_on=UNIT, right_on=TAIL, how="anti").height > 0
    if outline.start.is_free and not has_idle_units:
        entering = entering.filter(day_of("from_trip") >= 0)
    return entering.join(units, left_on=TAIL, right_on=UNIT, how="anti").is_empty()


def unrolled(window: Window, standard: SolutionTables) -> Commitment | None:
    """The decisions of the `standard_solution`, if it keeps all rules in the window."""
    instance = instance_of(window.graph)
    appraisal = _appraised(instance, standard)
    if appraisal is None or not appraisal.is_valid:
        return None
    return _committed(window, tables_of(instance, appraisal), finished=True)


def plan_window(
    window: Window, standard: SolutionTables | None, settings: Solver, watch: Watch, share: float
) -> Commitment:
    """The window's decisions. After its `share` of the time, the search goes on only until it has a plan."""
    if standard and (mended := _mended(window, standard, settings.seed % 2**62, watch)):
        return mended
    settings = settings.model_copy(update={"gap": settings.gap / 2})
    result = solve(window.graph, settings, BUDGET.until_plan(watch, share), brief=True)
    return _committed(window, result.tables, result.finished)


def _mended(window: Window, standard: SolutionTables, seed: int, watch: Watch) -> Commitment | None:
    """The standard rotations, annealed until they keep the counters and the limits. None if that takes more units."""
    instance = instance_of(window.graph)
    start = _appraised(instance, standard)
    if start is None:
        return None
    appraisal = anneal(instance, start, PARAMS.annealing.standard_moves, seed, watch, PARAMS.annealing.mending)
    if not appraisal.is_valid or _new_units(appraisal) > _new_units(start):
        return None
    return _committed(window, tables_of(instance, appraisal), finished=not watch.over)


def _appraised(instance: Instance, tables: SolutionTables) -> Appraisal | None:
    solution = solution_of(instance, tables)
    return solution and appraise(instance, solution)


def _new_units(appraisal: Appraisal) -> int:
    """How many units begin their path."""
    links = appraisal.solution.links
    return int((links["head_units"][links["tail"] == NONE] != NONE).sum())


def _committed(window: Window, tables: SolutionTables, finished: bool) -> Commitment:
    return commit(tables, window.decided["trip_id"], window.past_units, finished)
