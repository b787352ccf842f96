"""Builds the program, solves it until no counter overruns unseen, and reads off what it has placed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....schemas.solution import Watch
from ...check.reading.plan import PlanUnderCheck
from ...check.reading.records import PlannedActivity
from ...mip import Effort, Program, optimise
from ...solve import BUDGET
from ..chains import BlockStep
from . import limits
from .formations import FormationOptions, add_formations, add_handovers
from .intervals import CounterLine, add_cover, add_cuts, counter_lines, overruns
from .parties import Party, parties_of
from .pieces import Pieces
from .program import SoftProgram, ones
from .records import ListedSteps, Placement, UnitKey, UnitPlace, Visit, WayOption, tail_of
from .regularity import add_regularity
from .visits import ServiceMenu
from .ways import LAST_RESORT, WayFinder, activity_of


class PlacingEffort(NamedTuple):
    """How much choice the program has, and how long it is pursued."""

    depots: int
    """The cheapest so many are tried for each connection."""
    starts: int
    """About so many times are tried for a service in a wait, beside its ends."""
    exact_rounds: int
    """After so many rounds of cuts, they are hasty."""
    gap: float
    """As a share of what the units cost."""


SMALL_PLAN = 300
"""Up to so many connections get the thorough effort."""
THOROUGH = PlacingEffort(depots=20, starts=24, exact_rounds=30, gap=0)
QUICK = PlacingEffort(depots=3, starts=4, exact_rounds=2, gap=2e-4)
MOST_NODES = 2_000
MOST_CHOICES = 10_000
"""With more ways and visits, the program is solved in pieces."""
FAULT_IN_DEAREST_OPTIONS = 200
"""A fault costs as much as so many of the dearest way or visit."""
ROUND_SHARE = 0.6
"""Of the time that is left, for a round after which more may be needed."""


def as_listed(plan: PlanUnderCheck, trip_steps: Mapping[UnitKey, BlockStep], listed: ListedSteps) -> Placement | None:
    """Just what the blocks list. None if that lacks a time, a station, or a place in a train that matters."""
    facts = plan.facts
    if any(None in (step.start_s, step.origin, step.destination) for steps in listed.values() for step in steps):
        return None
    places = {}
    for unit, step in trip_steps.items() if facts.minds_order else ():
        if step.position is None or (facts.minds_facing and step.reversed is None):
            return None
        places[unit] = UnitPlace(step.position, step.reversed if facts.minds_facing else None)
    between = {}
    for party in parties_of(plan, listed):
        units = tuple(sorted(passage.rotation.fleet for passage in party.passages))
        for unit in map(tail_of, party.passages):
            between[unit] = [activity_of(step, facts, units) for step in listed.get(unit, ())]
    return Placement(between, places)


def place(
    plan: PlanUnderCheck, trip_steps: Mapping[UnitKey, BlockStep], listed: ListedSteps, watch: Watch
) -> Placement:
    """The placement with the fewest faults, and then the least cost. The plan has only trips so far.

    A kind of service is placed only if the blocks list none of it.
    """
    facts = plan.facts
    parties = parties_of(plan, listed)
    effort = THOROUGH if len(parties) <= SMALL_PLAN else QUICK
    menu = ServiceMenu(facts, {step.service or "" for steps in listed.values() for step in steps})
    finder = WayFinder(plan, menu, effort.depots)
    ways = [finder.ways(party) for party in parties]
    all_ways = [way for options in ways for way in options]
    if len(all_ways) == len(parties) and not facts.minds_order:
        return Placement(_between(all_ways, []))
    visits = [visit for way in all_ways for visit in menu.visits(way, effort.starts)]

    dearest = max((option.cost for option in (*all_ways, *visits)), default=0) + 7 * facts.scenario.costs.irregular
    program = SoftProgram(FAULT_IN_DEAREST_OPTIONS * (dearest + 1))
    ways_after, visits_after = _add_choices(program, all_ways, visits)
    limits.add_depot_places(program, plan, menu.hours, all_ways, visits)
    if facts.minds_waits:
        limits.add_sidings(program, plan, all_ways, visits)
        limits.add_stock(program, plan, all_ways)
    lines = list(counter_lines(plan, ways_after, visits_after))

    unit_cost = (
        sum(facts.fleets[fleet].cost_per_day * units for fleet, units in plan.units.items()) * facts.horizon.days
    )
    solver = facts.scenario.solver
    settings = Effort(solver.backend, gap=effort.gap * unit_cost, nodes=MOST_NODES, seed=solver.seed)
    pieces = Pieces(parties, ways, visits) if len(all_ways) + len(visits) > MOST_CHOICES else None
    if pieces and facts.minds_order:
        portion = BUDGET.portion(watch, ROUND_SHARE)
        values, finished = _solve(program, lines, pieces.near_relaxation, settings, effort.exact_rounds, portion)
        formations = _add_order_and_regularity(program, plan, trip_steps, parties, ways)
        if values is not None:
            values = pieces.with_formations(program.build(), values, formations, settings, watch)
        finished &= not watch.over
    else:
        formations = _add_order_and_regularity(program, plan, trip_steps, parties, ways)
        method = pieces.near_relaxation if pieces else _optimise_whole
        values, finished = _solve(program, lines, method, settings, effort.exact_rounds, watch)
    if values is None:
        return replace(_plain(ways, formations), finished=False)
    chosen = [option for options in formations.values() for option in options if values[option.column] > 0.5]
    return Placement(
        _between([way for way in all_ways if values[way.column] > 0.5], [v for v in visits if values[v.column] > 0.5]),
        places={unit: unit_place for option in chosen for unit, unit_place in option.places.items()},
        finished=finished,
    )


def _add_choices(
    program: SoftProgram, ways: Sequence[WayOption], visits: Sequence[Visit]
) -> tuple[dict[UnitKey, list[WayOption]], dict[UnitKey, list[Visit]]]:
    """Each unit takes one way, and gets one visit at most on it. Returns both by the unit on the trip before."""
    ways_after = defaultdict(list)
    for way in ways:
        way.column = program.choice(way.cost + way.faults * program.fault_price)
        for unit in way.listed_services:
            ways_after[unit].append(way)
    for options in ways_after.values():
        program.require(ones(way.column for way in options), 1, 1)

    visits_after = defaultdict(list)
    on_way = defaultdict(list)
    for visit in visits:
        visit.column = program.choice(visit.cost + LAST_RESORT * len(visit.services))
        visits_after[visit.unit].append(visit)
        on_way[visit.way].append(visit)
    for way in ways:
        if way.work_s is None:
            continue
        for unit in way.listed_services:
            program.require(
                [*ones(each.column for each in on_way[way] if each.unit == unit), (way.column, -1)], upper=0
            )
        # The way was timed and priced for a unit whose services take all of its time.
        longest = [each for each in on_way[way] if sum(s.activity.duration_s for s in each.services) == way.work_s]
        program.require([*ones(each.column for each in longest), (way.column, -1)], lower=0)
    return ways_after, visits_after


def _add_order_and_regularity(
    program: SoftProgram,
    plan: PlanUnderCheck,
    trip_steps: Mapping[UnitKey, BlockStep],
    parties: Sequence[Party],
    ways: Sequence[Sequence[WayOption]],
) -> FormationOptions:
    formations = add_formations(program, plan, trip_steps, parties)
    for party, options in zip(parties, ways, strict=True) if formations else ():
        add_handovers(program, formations, party, options, plan.facts.minds_facing)
    add_regularity(program, plan, parties, ways, formations)
    return formations


def _optimise_whole(program: Program, effort: Effort, watch: Watch) -> np.ndarray | None:
    return optimise(program, effort, watch).values


def _solve(
    program: SoftProgram,
    lines: Sequence[CounterLine],
    method: Callable[[Program, Effort, Watch], np.ndarray | None],
    settings: Effort,
    exact_rounds: int,
    watch: Watch,
) -> tuple[np.ndarray | None, bool]:
    """The last solution that was found, and whether time has cut nothing short."""
    # Services that keep the km often keep the hours too, so the many rows for those wait until they are needed.
    waiting = [line for line in lines if line.is_second]
    for line in lines:
        if not line.is_second:
            add_cover(program, line)
    values = None
    made: set[object] = set()
    may_need_more = any(any(line.detours) or line.is_second for line in lines)
    finished = True
    rounds = 0
    while not watch.over:
        portion = BUDGET.portion(watch, ROUND_SHARE) if may_need_more else watch
        found = method(program.build(), settings, portion)
        finished &= not portion.over
        if found is None and values is not None:
            break
        if found is not None:
            values = found
            rounds += 1
            added = sum(add_cuts(program, line, values, made, is_hasty=rounds > exact_rounds) for line in lines)
            if any(overruns(line, values) for line in waiting):
                added += len(waiting)
                while waiting:
                    add_cover(program, waiting.pop())
            if not added:
                return values, finished
        elif finished:
            break
    return values, False


def _plain(ways: Sequence[Sequence[WayOption]], formations: FormationOptions) -> Placement:
    """What is left if there was no time to choose: the first way of each party and formation of each trip."""
    places = {unit: unit_place for options in formations.values() for unit, unit_place in options[0].places.items()}
    return Placement(_between([options[0] for options in ways], []), places)


def _between(ways: Iterable[WayOption], visits: Iterable[Visit]) -> dict[UnitKey, list[PlannedActivity]]:
    placed = {visit.unit: visit.services for visit in visits}
    between = {}
    for way in ways:
        for unit, listed in way.listed_services.items():
            # A service with n runs before it comes ahead of the run with the index n.
            steps = [*listed, *placed.get(unit, ()), *enumerate(way.runs)]
            between[unit] = [activity for _, activity in sorted(steps, key=lambda step: step[0])]
    return between
