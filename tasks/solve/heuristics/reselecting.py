"""The neighbourhood for optional trips: those near a time are chosen anew by an integer program.

The relaxation spreads each train that a mission wants over many like candidates. So a dive learns late what it has
lost, and a rough draft is better improved piece by piece.
"""

from dataclasses import dataclass

import numpy as np

from ....schemas.hypergraph import Hypergraph
from ....schemas.solution import Watch
from ....schemas.values import DAY
from ...hypergraph.nodes import filtered_out
from ...kernels import NONE, Mask
from ...mip import Effort
from ...model import Instance, instance_of
from ..formulation import CONNECTIONS, DECISIONS, Columns, Kind, formulate
from ..formulation.encode import encode
from ..incumbent import Incumbent
from ..master import RestrictedMaster, generate
from ..master.simplex import Subprogram, is_fractional
from ..params import PARAMS
from .dive import dive
from .draft import Draft, draft_of
from .mission_dive import MissionStage
from .neighbourhoods import Attempt, touches
from .rapid_branching import Descent
from .rounding import promising

_NEIGHBOURHOOD = PARAMS.neighbourhood


def has_many_optional(graph: Hypergraph) -> bool:
    return graph.trips["optional"].sum() > _NEIGHBOURHOOD.few_optional


class Reselecting:
    """It works on an instance with some of the hypernodes. Its drafts are real ones, but its bounds prove nothing."""

    def __init__(self, root: RestrictedMaster, instance: Instance, effort: Effort, watch: Watch) -> None:
        self.watch = watch
        self.effort = effort
        self.instance = instance
        self.trips = len(self.instance.trips)
        self.first_size = min(_NEIGHBOURHOOD.selection_trips, self.trips // 3)
        self.idle = 0
        """Attempts since the last that gained."""
        self.master = RestrictedMaster(formulate(self.instance), crew=root.crew)
        silent = Incumbent(self.instance, 0, watch.branch())
        generate(self.master, _NEIGHBOURHOOD.shortlist_accuracy, silent, _NEIGHBOURHOOD.shortlist_rounds)
        offered = self.master.copy()
        is_promising = promising(offered)
        pool = offered.pool
        is_cheap = pool.reduced(offered.iterate.duals) < _NEIGHBOURHOOD.cheap * root.formulation.scale
        is_likely = (offered.values > _NEIGHBOURHOOD.liked) | is_cheap
        self.pool = pool[np.where(pool.of(Kind.NODE), is_likely, is_promising | pool.of(Kind.ARTIFICIAL))]

    def dived_draft(self, random: np.random.Generator) -> Draft | None:
        """A dive chooses the trains, and an integer program connects them. It may break rules in some places."""
        stage = MissionStage(Descent(PARAMS.dive.selecting, random, self.watch), self.master)
        chosen = dive(self.master, [stage], self.watch)
        if chosen is None:
            return None
        # What the dive has closed may be needed to mend what it has rounded.
        pool = self.pool.with_new(chosen.pool[chosen.taken > 0])
        taken = np.isin(pool.key, chosen.pool.key[chosen.taken > 0]) * 1.0
        program = Subprogram(self.master, pool, taken, ~pool.of(Kind.NODE))
        values = program.solve(DECISIONS + CONNECTIONS, self.effort, self.watch).values
        return None if values is None else draft_of(self.master.formulation, pool, values)

    def attempt(self, draft: Draft, size: int, random: np.random.Generator) -> Attempt:
        """Every irregular connection is free too, so that units can move anywhere."""
        pool, start = self._pool_with(draft)
        if start is None:
            return Attempt(None)
        freed = self._near(self._dear_trip(pool, start, random), size, random)
        is_held = pool.of(Kind.NODE, Kind.BUNDLE) & ~touches(self.master.formulation, pool, freed)
        return self._improved(draft, pool, start, is_held)

    def crossed(self, draft: Draft, other: Draft) -> Attempt:
        """Each trip in which the two drafts differ may take after either."""
        of_other = encode(self.master.formulation, other.appraisal)
        pool, start = self._pool_with(draft, of_other)
        if start is None:
            return Attempt(None)
        is_shared = np.isin(pool.key, of_other.key) == (start > 0.5)
        return self._improved(draft, pool, start, pool.of(Kind.NODE) & is_shared)

    def _pool_with(self, draft: Draft, more: Columns | None = None) -> tuple[Columns, np.ndarray | None]:
        """The pool with the draft's columns, and its values there."""
        used = encode(self.master.formulation, draft.appraisal)
        pool = self.pool.with_new(used)
        pool = pool if more is None else pool.with_new(more)
        everything = Subprogram(self.master, pool, np.zeros(len(pool)), np.ones(len(pool), bool))
        return pool, everything.completed(used, self.effort, self.watch)

    def _improved(self, draft: Draft, pool: Columns, start: np.ndarray, is_held: Mask) -> Attempt:
        formulation = self.master.formulation
        is_held = is_held | (pool.of(Kind.ARTIFICIAL) & (start == 0))
        program = Subprogram(self.master, pool, start * is_held, ~is_held)
        outcome = program.solve(DECISIONS, self.effort, self.watch, start)
        if outcome.values is not None and (is_fractional(outcome.values) & pool.of(*CONNECTIONS)).any():
            outcome = program.solve(DECISIONS + CONNECTIONS, self.effort, self.watch, start)
        if outcome.values is None:
            return Attempt(None)
        cost = float(pool.cost @ outcome.values) + formulation.instance.graph.offset
        is_better = cost < draft.cost - 1e-6
        found = draft_of(formulation, pool, outcome.values) if is_better else None
        return Attempt(found, cost - outcome.bound <= self.effort.gap + 1e-6)

    def next_size(self, size: int, attempt: Attempt, gain: float) -> int | None:
        """It grows when a neighbourhood holds nothing better, and shrinks when one is too hard."""
        self.idle = 0 if gain else self.idle + 1
        if self.idle >= _NEIGHBOURHOOD.selection_patience or (size >= self.trips and attempt.is_exhausted):
            return None
        factor = 0.8 if not attempt.is_exhausted else 1 if gain else 1.04
        return min(max(round(size * factor), _NEIGHBOURHOOD.few_optional // 3), self.trips)

    def _dear_trip(self, pool: Columns, values: np.ndarray, random: np.random.Generator) -> int:
        """One that is drawn by the reduced cost of what the draft does around it, and so above all by broken rules."""
        formulation = self.master.formulation
        entries = abs(pool.matrix)
        loss = entries @ (values * np.maximum(pool.reduced(self.master.iterate.duals), 0))
        loss[formulation.rows.capacities] = loss[formulation.rows.resources] = 0
        nodes = self.instance.nodes
        regret = np.full(self.trips, 1e-2 * formulation.scale)
        np.maximum.at(regret, nodes["trip"], formulation.fixed.matrix[:, : len(nodes)].astype(bool).T @ loss)
        return random.choice(self.trips, p=regret / regret.sum())

    def _near(self, trip: int, count: int, random: np.random.Generator) -> Mask:
        """The trips nearest in time to one: on all lines or first on its own, and on all days or on its own."""
        instance = self.master.formulation.instance
        trips = instance.trips
        period_s = DAY if random.random() < 0.7 else instance.frame.period_s
        apart_s = trips["departure_s"] - trips["departure_s"][trip]
        distance = np.abs((apart_s + period_s / 2) % period_s - period_s / 2)
        if random.random() < 0.5:
            ends = np.sort([trips["origin"], trips["destination"]], 0)
            line = np.unique(ends, axis=1, return_inverse=True)[1].ravel()
            # Lines come one after the other, in an order drawn by lot, within each half day's distance.
            turn = random.permutation(line.max() + 1)
            turn[line[trip]] = -1
            distance += (turn[line] + 2 * distance // DAY * len(line)) * period_s
        return distance <= np.sort(distance)[min(count, len(trips)) - 1]


@dataclass
class Rediving:
    """The widest neighbourhood: a dive chooses all trains anew, and the better draft takes the best of the other."""

    reselecting: Reselecting
    first_size: int = 0
    idle: int = 0

    def attempt(self, draft: Draft, size: int, random: np.random.Generator) -> Attempt:
        dived = self.reselecting.dived_draft(random)
        if dived is None:
            return Attempt(None)
        better, worse = sorted((draft, dived), key=lambda each: each.rank)
        return Attempt(self.reselecting.crossed(better, worse).draft or dived)

    def next_size(self, size: int, attempt: Attempt, gain: float) -> int | None:
        """Where dives break rules, more of them are of little use."""
        is_feasible = attempt.draft and attempt.draft.is_feasible
        self.idle = 0 if gain else self.idle + (1 if is_feasible else _NEIGHBOURHOOD.dive_patience // 2)
        return size if self.idle < _NEIGHBOURHOOD.dive_patience else None


def shortlist(root: RestrictedMaster, known: Draft | None) -> Instance:
    """A trip keeps its smallest compositions, the known draft's, and those that like trips have in the relaxation."""
    instance = root.formulation.instance
    trip = instance.nodes["trip"]
    trips = instance.trips[trip]
    size = instance.railway.groups["size"][instance.nodes["group"]]
    traits = [
        trips["origin"],
        trips["destination"],
        trips["departure_s"] // _NEIGHBOURHOOD.near_s,
        instance.nodes["group"],
    ]
    alike = np.unique(traits, axis=1, return_inverse=True)[1].ravel()
    smallest = np.full(len(instance.trips), size.max())
    np.minimum.at(smallest, trip, size)
    is_liked = np.bincount(alike, root.values[: len(trip)])[alike] > 2 * _NEIGHBOURHOOD.liked
    is_kept = is_liked | (size == smallest[trip])
    if known:
        used = known.appraisal.solution.node
        is_kept[used[used != NONE]] = True
    return instance_of(filtered_out(instance.graph, instance.frame.nodes.filter(~is_kept)))
