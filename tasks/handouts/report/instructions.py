"""A group of changes in a planner's words: "At Köln on Mon to Fri, the unit of 612 goes on as 519"."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import polars as pl

from ....schemas.values import DAY
from ..pages.calendar import DASH, clock
from ..pages.view import PlanView


class GroupInWords(NamedTuple):
    """Sentences, with no full stops."""

    changes: list[str]
    """On connections and compositions."""
    services: list[str]
    """On the services that are added or dropped with them."""


def in_words(view: PlanView, steps: pl.DataFrame) -> GroupInWords:
    """`steps` are the `ImprovementSteps` of one group."""
    trips = _named_trips(view)
    steps = steps.join(trips, "trip_id").sort("time_of_day_s", "name", "day", "kind", "next_trip", "service")
    heads = trips.select(next_trip="trip_id", next_name="name", next_origin="origin", next_s="time_of_day_s")
    connections = steps.filter(kind="connection").join(heads, "next_trip", maintain_order="left")
    return GroupInWords(
        changes=[*_connections(view, connections), *_compositions(view, steps.filter(kind="composition"))],
        services=_services(view, steps.drop_nulls("service")),
    )


def _named_trips(view: PlanView) -> pl.DataFrame:
    """A trip goes by its train's number, and by its time too where that number has several on a day."""
    trips = view.plan.schedule.trips.with_columns(time_of_day_s=pl.col("departure_s") - pl.col("day") * DAY)
    is_ambiguous = (pl.len().over("train", "day") > 1).any().over("train")
    names = [
        f"{train} ({clock(departure_s)})" if ambiguous else train
        for train, departure_s, ambiguous in trips.select("train", "departure_s", is_ambiguous.alias("twice")).rows()
    ]
    return trips.select("trip_id", "day", "origin", "destination", "arrival_s", "time_of_day_s", name=pl.Series(names))


def _connections(view: PlanView, connections: pl.DataFrame) -> list[str]:
    """A sentence for each station and set of days."""
    days_of: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    for row in connections.iter_rows(named=True):
        days_later = (row["arrival_s"] + row["length_s"] - row["next_s"]) // DAY - row["day"]
        onward = f"as {row['next_name']}"
        if row["next_origin"] != row["destination"]:
            onward += f" from {view.name_of(row['next_origin'])}"
        if days_later > 0:
            onward += " the next day" if days_later == 1 else f" after {days_later} days"
        days_of[row["destination"], row["name"], onward].append(row["day"])

    clauses: dict[tuple[str, str], list[str]] = defaultdict(list)
    for (station, train, onward), days in sorted(days_of.items(), key=lambda item: item[1][0]):
        together = clauses[station, _on_days(view, days)]
        together.append(f"that of {train} {onward}" if together else f"the unit of {train} goes on {onward}")
    return [f"At {view.name_of(station)}{on}, {_listed(parts, ',')}" for (station, on), parts in clauses.items()]


def _compositions(view: PlanView, steps: pl.DataFrame) -> list[str]:
    """A sentence for each change of units and set of days."""
    trains: dict[tuple[str, str], list[str]] = defaultdict(list)
    for train, was, now, days in steps.group_by("name", "was", "now", maintain_order=True).agg("day").rows():
        if was is None:
            units = now
        else:
            units = "the same units facing another way" if was == now else f"{now} in place of {was}"
        trains[units, _on_days(view, days)].append(train)
    return [
        (f"Trains {_listed(names)} run" if len(names) > 1 else f"Train {names[0]} runs") + f"{on} with {units}"
        for (units, on), names in trains.items()
    ]


def _services(view: PlanView, steps: pl.DataFrame) -> list[str]:
    by_service = steps.group_by("kind", "service", "depot", "name", maintain_order=True).agg("day")
    return [
        f"{'Add' if kind == 'service added' else 'Drop'} {service} at {view.name_of(depot)} after {train}"
        + _on_days(view, days)
        for kind, service, depot, train, days in by_service.sort("kind", maintain_order=True).rows()
    ]


def _on_days(view: PlanView, days: Iterable[int]) -> str:
    """` on Mon to Fri`, or ` every day`. In a cycle of one day it is nothing."""
    distinct = sorted(set(days))
    if len(distinct) == view.calendar.days:
        return " every day" if len(distinct) > 1 else ""
    return " on " + _listed([name.replace(DASH, " to ") for name in view.calendar.names(distinct)])


def _listed(parts: Sequence[str], before_and: str = "") -> str:
    *first, last = parts
    return f"{', '.join(first)}{before_and} and {last}" if first else last
