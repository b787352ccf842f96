"""The units of a dated plan that have names and stand somewhere, as the plan's tables say."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from math import ceil

import polars as pl

from ..check.facts.units import seconds
from .conversion import rotations_in
from .pins import with_turns_pinned
from .roster import Roster, UnitRow, WayStep


def with_real_units(roster: Roster, rotations: pl.DataFrame, tables: Mapping[str, pl.DataFrame]) -> Roster:
    """The rows with their units' names and first stations, and a row for each unit that has nothing to do."""
    if roster.facts.horizon.cyclic:
        return roster
    units = tables.get("units", pl.DataFrame())
    names = {}
    for table in (units, rotations):
        if "unit" in table.columns:
            names |= dict(table.select("rotation", pl.col("unit").cast(pl.String)).drop_nulls().iter_rows())
    rows = {row.rotation: row for row in roster.rows.values()}
    for rotation, fleet in units.select("rotation", "fleet").iter_rows() if units.height else ():
        row = rows.get(rotation) or UnitRow(len(rows) + 1, f"{fleet} {rotation}", fleet, rotation, None)
        rows[rotation] = row._replace(stands_at=_first_station(roster, row, tables.get("positions")))
    return roster.with_rows(*(row._replace(name=names.get(row.rotation, row.name)) for row in rows.values()))


def with_leads_laid(before: Roster, edited: Roster) -> Roster:
    """Each real unit whose first trip now departs elsewhere or at another time runs empty to that, just in time."""
    for row in list(edited.rows.values()):
        old = before.rows.get(row.number)
        if row.stands_at and old and _first_trip(old) != _first_trip(row):
            edited = edited.with_rows(row._replace(lead=_lead(edited, row, had_trips=bool(old.duties))))
    return edited


def with_others_pinned(roster: Roster, rotations: Collection[int]) -> Roster:
    """The roster in which all turns are pinned, but for those of these rotations."""
    others = [rows[0] for number, rows in rotations_in(roster).items() if number not in rotations]
    tails = [tail for row in others for duty in row.duties for tail in roster.crew(duty.trip_id)]
    return with_turns_pinned(roster, tails, pinned=True)


def for_the_same_units(planned: Roster, old: Roster) -> Roster:
    """The old roster, in which each unit does what the planned one has for its rotation."""
    units = {row.rotation: row for row in old.rows.values()}
    units |= {rotation: rows[0] for rotation, rows in rotations_in(old).items()}
    idle = old.with_rows(*(row._replace(duties=(), lead=()) for row in old.rows.values()))
    rows = (units[row.rotation]._replace(duties=row.duties, lead=row.lead) for row in planned.rows.values())
    return replace(idle.with_rows(*rows), partners=planned.partners)


def _first_station(roster: Roster, row: UnitRow, positions: pl.DataFrame | None) -> str | None:
    if row.lead:
        return row.lead[0].origin
    if row.duties:
        return roster.trip(row.duties[0].trip_id).origin
    stations = [] if positions is None else positions.filter(rotation=row.rotation)["station"].to_list()
    return stations[-1] if stations else None


def _first_trip(row: UnitRow) -> str | None:
    return row.duties[0].trip_id if row.duties else None


def _lead(roster: Roster, row: UnitRow, had_trips: bool) -> tuple[WayStep, ...]:
    led_to_old_trip = had_trips and row.lead and not row.lead[-1].service
    lead = row.lead[:-1] if led_to_old_trip else row.lead
    station = lead[-1].destination if lead else row.stands_at
    if not row.duties or not station:
        return lead
    trip = roster.trip(row.duties[0].trip_id)
    run = roster.facts.empty_run(station, trip.origin, (row.fleet,))
    if station == trip.origin or run is None:
        return lead
    is_coupled = len(roster.aboard[trip.trip_id]) > 1
    join_s = ceil(seconds(roster.facts.scenario.coupling.join_minutes)) if is_coupled else 0
    free_s = lead[-1].after_s + lead[-1].duration_s if lead else 0
    start_s = max(trip.departure_s - join_s - run.duration_s, free_s)
    return (*lead, WayStep("", station, trip.origin, start_s, run.duration_s, run.km))
