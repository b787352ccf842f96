"""Plans a part of a schedule anew, and keeps the rest. It needs no Prefect."""

from dataclasses import replace
from functools import partial

import polars as pl

from ..schemas.errors import NoPlanError
from ..schemas.horizon import Horizon
from ..schemas.hypergraph import Hypergraph
from ..schemas.pins import Pins, Stretch
from ..schemas.plan import Plan, Schedule
from ..schemas.scenario import Scenario
from ..schemas.solution import SolutionTables
from ..schemas.values import DAY, HOUR, REVERSED
from ..tasks.check import check, penalties_of
from ..tasks.hypergraph import Reference, with_likeness
from ..tasks.model import schedule_of
from ..tasks.repair import recover, repair_hypergraph
from ..tasks.revision import adopted, free_share, usable, with_pins, within_stretch
from .runtime.journal import Journal
from .runtime.run import Run
from .runtime.sections import changed
from .stages.check import check_schedule, plan_of_verdict
from .stages.repair import with_all_units
from .stages.selection import add_quotas
from .stages.solve import hypergraph_of, solve_in_parts, within_limit
from .stages.standard_rotations import change_prices

_CHANGE_IN_UNIT_DAYS = 0.01
"""With real units, a change must save this much. It tells the search what a small difference is."""


def replan(
    run: Run,
    scenario: Scenario,
    horizon: Horizon,
    current: Schedule,
    pins: Pins,
    stretch: Stretch | None = None,
    reference: pl.DataFrame | None = None,
) -> Plan:
    """The cheapest plan that keeps the pins and all of `current` outside the stretch. With none, all else is free.

    `current` has the horizon's ids. It may break rules, and trips that it lacks are planned wherever they lie.
    `reference` is a season's table of that name: departing from it is penalised, in the search and in the cost.

    The run's listener is told the best cost, with a bound that holds only for what is left open. Its stop signal ends
    the search with the best plan so far. The time limit is the scenario's, from `run.started`.

    The plan has passed the checker, and its rotations are numbered anew. It has no pages, and no bound.
    Raises NoPlanError, with reasons in a planner's words, if there is no valid plan or none was found.
    """
    trips = run.workspace.put(horizon)
    plain_graph = hypergraph_of(run, scenario, trips)
    if scenario.mandatory is not None:
        plain_graph = add_quotas(run, scenario, trips, plain_graph)
    run = within_limit(run, scenario, horizon.trips.height)
    graph = run.stage("pins", with_pins, plain_graph, pins)
    if stretch:
        graph = run.stage("stretch", within_stretch, graph, trips, current, stretch)
    if reference is not None and scenario.season:
        graph = run.stage("likeness", with_likeness, graph, _reference_of(reference), change_prices(scenario))
    start = run.stage("adoption", _start, graph, trips, current)

    # The gap is a share of the whole cost, most of which is settled.
    settings = changed(scenario.solver, gap=scenario.solver.gap * free_share(run.load(graph)))
    # The search's bounds must not get into the plan's history.
    result = run.load(solve_in_parts(replace(run, journal=Journal()), graph, settings, start))
    schedule = run.stage("rotations", schedule_of, plain_graph, trips, result.tables)
    penalties = 0 if reference is None else penalties_of(scenario, run.load(schedule), reference)
    return run.load(check_schedule(run, scenario, trips, schedule, None, join=False, penalties=penalties))


def replan_for_real_units(
    run: Run, scenario: Scenario, horizon: Horizon, current: Schedule, pins: Pins, stretch: Stretch | None
) -> Plan:
    """The same where units stand at known places: a repair in which a change costs next to nothing.

    `horizon` is as operated. What came before its last event stays, and so does each unit's rotation number.
    The stretch's `rotations` are not looked at. The plan is invalid if `current` breaks rules outside the stretch.
    """
    operations = with_all_units(horizon.operations, current)
    horizon = replace(horizon, operations=operations)
    from_s = max([stretch.from_s if stretch else 0, *operations.stretches["at_s"], *operations.events["at_s"]])
    until_s = stretch.until_s if stretch else horizon.cycle_s + DAY
    if until_s <= from_s:
        raise NoPlanError(["The stretch lies before the last repair, so it has been carried out."])
    change = _CHANGE_IN_UNIT_DAYS * max(1, *(fleet.cost_per_day for fleet in scenario.fleet))
    terms = {"notice_minutes": 0, "hours": (until_s - from_s) / HOUR, "gap": scenario.solver.gap}
    settings = scenario.repair.model_copy(update={**terms, "price": changed(scenario.repair.price, change=change)})
    scenario = scenario.model_copy(update={"repair": settings})

    run = within_limit(run.labelled("stretch"), scenario, horizon.trips.height)
    graph = with_pins(repair_hypergraph(scenario, horizon, current.trips, "scenario"), pins)
    connections = check(scenario, horizon, current).connections
    stage = partial(recover, anew=True)
    schedule = run.load(run.search("repair", stage, scenario, horizon, graph, current, connections, from_s)).schedule
    return plan_of_verdict(scenario, horizon, schedule, check(scenario, horizon, schedule), bound=None, wanted_gap=0)


def _start(graph: Hypergraph, horizon: Horizon, current: Schedule) -> SolutionTables:
    return usable(graph, adopted(graph, horizon, current))


def _reference_of(table: pl.DataFrame) -> Reference:
    """The `References` as the solver reads them."""
    choices = []
    for trip_id, composition, facing in (
        table.drop_nulls("composition").select("trip_id", "composition", "facing").rows()
    ):
        units = composition.split("+")
        if facing:
            units = [unit + REVERSED * (way == "reversed") for unit, way in zip(units, facing.split("+"), strict=True)]
        choices.append((trip_id, "+".join(units)))
    return Reference(
        choices=pl.DataFrame(choices, {"trip_id": pl.String, "composition": pl.String}, orient="row"),
        connections=table.drop_nulls("next_trip").select(from_trip="trip_id", to_trip="next_trip"),
    )
