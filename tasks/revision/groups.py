"""The changes from an earlier solution to a new one, in groups that can each be adopted alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from ...schemas.hypergraph import Hypergraph
from ...schemas.improvements import Improvements, ImprovementSteps
from ...schemas.solution import SolutionTables, Watch
from ..hypergraph.trips import PAIR_KEY
from ..kernels import Mask
from ..model import instance_of, tables_of
from .adoption import usable
from .blending import SAME_COST, Blend, Blender, Version
from .steps import steps_between

MOST_GROUPS = 60
"""Each takes a few trials. The smallest of any further changes make one group together."""
_MOST_POLISHED = 100
"""A group of more trips brings most of its services along, and would take long to anneal."""


@dataclass(frozen=True)
class Revised:
    """A solution, with the ways in which it differs from an earlier one."""

    tables: SolutionTables
    cost: float
    groups: pl.DataFrame
    """`Improvements`."""
    steps: pl.DataFrame
    """`ImprovementSteps`."""


class _Group(NamedTuple):
    trips: Mask
    """The trips that get their composition and the links after them from the new solution."""
    alone: Blend
    """The valid solution with only these changes."""


class _Row(NamedTuple):
    """Three solutions for a group."""

    before: Blend | None
    """None for the group that mends the earlier solution."""
    alone: Blend
    together: Blend
    """With all groups up to it."""


def revised(
    graph: Hypergraph,
    earlier: SolutionTables,
    found: SolutionTables,
    price: float,
    earlier_cost: float | None,
    watch: Watch,
) -> Revised:
    """The valid solution `found`, less the changes that save no more than their `price`, and its groups of changes.

    If the earlier solution breaks a rule, the first group mends it, and the others are adopted on top of that one.
    `earlier_cost` is the checker's, if it has one. Once the watch is over, more changes end up in one group.
    """
    instance = instance_of(graph)
    old = Version.of(instance, usable(graph, earlier))
    new = _without_idle_changes(Blender(instance, old, Version.of(instance, found), watch), price)
    blender = Blender(instance, old, new.version, watch)

    rows: list[_Row] = []
    base = blender.blend(blender.nothing)
    if not base.is_valid:
        base = _completed(blender, blender.nothing, blender.differences(MOST_GROUPS)).alone
        rows.append(_Row(None, base, base))
        blender = Blender(instance, base.version, new.version, watch)
    elif base.appraisal:
        earlier_cost = base.cost
    groups = sorted(_independent_groups(blender), key=lambda group: group.alone.cost)
    adopted_so_far = blender.nothing
    for group in groups:
        adopted_so_far = adopted_so_far | group.trips
        is_first = group is groups[0]
        together = new if group is groups[-1] else group.alone if is_first else blender.mended(adopted_so_far)
        rows.append(_Row(base, group.alone, together))
    rows = rows[: _groups_that_pay(rows, price * np.cumsum([blender.changes_at(group.trips) for group in groups]))]
    new = rows[-1].together if rows else new
    assert new.appraisal
    return Revised(tables_of(instance, new.appraisal), new.cost, *_tables(blender, earlier, earlier_cost, base, rows))


def _groups_that_pay(rows: Sequence[_Row], charges: np.ndarray) -> int:
    """With their services placed anew, the first groups may do as well as all. `charges` are for the last rows."""
    charges = np.r_[np.zeros(len(rows) - len(charges)), charges]
    costs = np.array([row.together.cost if row.together.is_valid else np.inf for row in rows]) + charges
    return int(np.argmax(costs <= costs.min() + SAME_COST)) + 1 if rows else 0


def _without_idle_changes(blender: Blender, price: float) -> Blend:
    """A search changes much that makes no difference to it."""
    differences = blender.differences(MOST_GROUPS)
    taken = ~blender.nothing
    best = blender.blend(taken)
    for trips in reversed(differences):
        undone = blender.blend(taken & ~trips)
        if undone.is_valid and undone.cost <= best.cost + price * blender.changes_at(trips) + SAME_COST:
            taken = taken & ~trips
            best = undone
    return best


def _independent_groups(blender: Blender) -> list[_Group]:
    """The differences that are valid alone. The others make one group, with as many of those as that needs."""
    trials = [_Group(trips, _alone(blender, trips)) for trips in blender.differences(MOST_GROUPS)]
    groups = [group for group in trials if group.alone.is_valid]
    dependent = [group.trips for group in trials if not group.alone.is_valid]
    if not dependent:
        return groups
    rest = _completed(blender, np.any(dependent, axis=0), [group.trips for group in groups])
    return [*(group for group in groups if not (group.trips & rest.trips).any()), rest]


def _alone(blender: Blender, trips: Mask) -> Blend:
    """A swap often pays only by a service that it makes needless, and that lies on another link."""
    is_swap = blender.changes_at(trips) > 0 and trips.sum() <= _MOST_POLISHED
    return blender.mended(trips, even_if_valid=is_swap and blender.instance.has_services)


def _completed(blender: Blender, trips: Mask, others: Sequence[Mask]) -> _Group:
    """These changes with those of the others that mend what they break; at worst with all."""
    best = blender.mended(trips)
    for more in others:
        if best.is_valid:
            break
        trial = blender.mended(trips | more)
        if trial.defects < best.defects:
            trips = trips | more
            best = trial
    everything = ~blender.nothing
    return _Group(trips, best) if best.is_valid else _Group(everything, blender.blend(everything))


def _tables(
    blender: Blender,
    earlier: SolutionTables,
    earlier_cost: float | None,
    base: Blend,
    rows: Sequence[_Row],
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`Improvements` and `ImprovementSteps`."""
    connections = earlier.links.select(PAIR_KEY).unique()
    base_tables = blender.tables(base.version)
    reference_cost = base.cost if earlier_cost is None else earlier_cost

    def lacking(tables: SolutionTables) -> int:
        return connections.join(tables.links, PAIR_KEY, "anti").height

    def described() -> Iterator[tuple[dict, pl.DataFrame]]:
        for number, (before, alone, together) in enumerate(rows, 1):
            tables = blender.tables(alone.version)
            cost_before = before.cost if before else earlier_cost
            group = {
                "group": number,
                "mends": before is None,
                "changes": lacking(tables) - (lacking(base_tables) if before else 0),
                "saving": None if cost_before is None else round(cost_before - alone.cost, 2),
                "total_changes": lacking(blender.tables(together.version)),
                "total_saving": round(reference_cost - together.cost, 2) if together.is_valid else None,
            }
            yield group, steps_between(base_tables if before else earlier, tables).with_columns(group=number)

    found = list(described())
    groups = pl.DataFrame([group for group, _ in found], Improvements.create_empty().schema)
    return groups, pl.concat([ImprovementSteps.create_empty(), *(ImprovementSteps.cast(steps) for _, steps in found)])
