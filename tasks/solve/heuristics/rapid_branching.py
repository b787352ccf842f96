"""Rapid branching, the stages of a dive that use the first-order method.

A bonus draws the relaxation towards whole decisions, and the likeliest are fixed in batches.
"""

import time
from dataclasses import dataclass, field

import numpy as np

from ....schemas.solution import Watch
from ...kernels import NONE
from ..budget import BUDGET
from ..formulation import Kind
from ..master import RestrictedMaster
from ..master.presolve import dominated
from ..params import PARAMS, Pace

_DIVE = PARAMS.dive


@dataclass
class Descent:
    """What the stages of one dive share."""

    pace: Pace
    random: np.random.Generator
    watch: Watch
    retreats_made: int = 0
    batches: int = 0
    weight: float = 0
    """The most that the duals' step may be, in scales. It is set as the dive begins."""
    began: float = field(default_factory=time.monotonic)

    @property
    def may_retreat(self) -> bool:
        return self.retreats_made < self.pace.retreats


@dataclass
class KindStage:
    """Its decisions are the single columns of some kinds."""

    descent: Descent
    kinds: tuple[Kind, ...]
    first_step: int = 0
    """From which the pace counts."""

    def decision_of(self, master: RestrictedMaster) -> np.ndarray:
        """[column] The decision that it belongs to, or NONE. Each is named by one of its columns."""
        return np.where(master.pool.of(*self.kinds), np.arange(len(master.pool)), NONE)

    def doubtful(self, values: np.ndarray) -> np.ndarray:
        return np.flatnonzero((values > _DIVE.doubt) & (values < 1 - _DIVE.doubt))

    def urgency(self, decisions: np.ndarray) -> np.ndarray | float:
        """What is added to their values when they are ranked."""
        return 0

    def fix(self, master: RestrictedMaster, batch: np.ndarray, taken: bool) -> None:
        master.take(batch, taken)

    def begin(self, master: RestrictedMaster) -> None:
        first_weight = master.iterate.weight / master.formulation.scale
        self.descent.weight = self.descent.weight or max(first_weight, _DIVE.heaviest_weight)
        if Kind.NODE in self.kinds:
            master.take(np.flatnonzero(dominated(master.formulation, master.pool) & master.open), 0)

    def choose(self, master: RestrictedMaster, step: int) -> np.ndarray:
        """Decisions that are too large to exclude each other, and a few more that differ in their first row."""
        descent = self.descent
        if descent.pace is not _DIVE.late and BUDGET.dive_is_late(descent.watch, descent.began, descent.batches):
            descent.pace = _DIVE.late
            self.first_step = step
        descent.batches += 1
        pace = descent.pace
        values = self._values(master)
        doubtful = self.doubtful(values)
        rank = values[doubtful] + self.urgency(doubtful) + pace.noise * descent.random.random(len(doubtful))
        order = doubtful[np.argsort(-rank)]
        order = order[: max(1, int(pace.share * len(order)))]
        order = _one_for_each_row(master, order)
        guesses = pace.rush * (step - self.first_step)
        return order[(values[order] > _DIVE.sure) | (np.arange(len(order)) <= guesses)]

    def child(self, parent: RestrictedMaster, batch: np.ndarray, taken: bool, step: int) -> RestrictedMaster:
        """If the batch seems to do much harm, it gets more columns and more time."""
        pace = self.descent.pace
        trip_cost = min(parent.formulation.scale, abs(parent.cost) / len(parent.formulation.instance.trips))
        pull = min(pace.pull * pace.growth ** (step - self.first_step), _DIVE.strongest_pull) * trip_cost
        child = parent.copy()
        self.fix(child, batch, taken)
        for attempt in range(3 if self.descent.may_retreat else 1):
            child.calm(self.descent.weight)
            # The entry NONE finds the 0 at the end.
            bonus = pull * np.append(self._values(child), 0)[self.decision_of(child)] ** 2
            child.descend(pace.steps, bonus, PARAMS.master.mobility_in_dive)
            is_harmed = _is_far_worse(child, parent)
            if attempt == 0 and (step % 2 == 0 or is_harmed):
                child.reprice()
            if not is_harmed:
                break
        return child

    def retreats(self, child: RestrictedMaster, parent: RestrictedMaster, batch: np.ndarray) -> bool:
        is_taken_back = self.descent.may_retreat and _is_far_worse(child, parent)
        self.descent.retreats_made += is_taken_back
        return is_taken_back

    def end(self, master: RestrictedMaster) -> bool:
        self.fix(master, _one_for_each_row(master, np.flatnonzero(self._values(master) > 0.5)), True)
        if Kind.NODE in self.kinds:
            master.open &= ~master.pool.of(Kind.NODE)
        return True

    def _values(self, master: RestrictedMaster) -> np.ndarray:
        """[column] The value of the decision that it names, without what is taken."""
        decision = self.decision_of(master)
        return np.bincount(decision[decision != NONE], master.iterate.values[decision != NONE], len(decision))


class CompositionStage(KindStage):
    """Its decisions are the units of each trip, in any order and facing.

    The relaxation takes a like share of every facing, so no hypernode stands out even where the units are sure.
    """

    def decision_of(self, master: RestrictedMaster) -> np.ndarray:
        instance = master.formulation.instance
        counts = instance.frame.group_counts
        _, units = np.unique(counts, axis=0, return_inverse=True)
        key = instance.nodes["trip"].astype(np.int64) * len(counts) + units.ravel()[instance.nodes["group"]]
        _, first, alike = np.unique(key, return_index=True, return_inverse=True)
        return np.r_[first[alike], np.full(len(master.pool) - len(key), NONE)]

    def begin(self, master: RestrictedMaster) -> None:
        """Each composition has many hypernodes, so closing those that are not in use makes the pool far smaller."""
        super().begin(master)
        decision = self.decision_of(master)
        if _is_large(master):
            is_unliked = (decision != NONE) & (self._values(master)[decision] < _DIVE.unliked)
            master.take(np.flatnonzero(is_unliked & master.open), 0)

    def fix(self, master: RestrictedMaster, batch: np.ndarray, taken: bool) -> None:
        """Taking one closes the other columns that cover its trip."""
        is_in_batch = np.isin(self.decision_of(master), batch)
        if not taken:
            return master.take(np.flatnonzero(is_in_batch), 0)
        rows = master.formulation.rows
        trips = np.zeros(len(rows))
        trips[rows.cover.start + master.formulation.instance.nodes["trip"][batch]] = 1
        master.take(np.flatnonzero((master.pool.matrix.T @ trips > 0) & ~is_in_batch), 0)

    def end(self, master: RestrictedMaster) -> bool:
        self.fix(master, np.flatnonzero(self._values(master) > 0.5), True)
        return True


class BundleStage(KindStage):
    """Takes bundles until the simplex method can do the rest."""

    def doubtful(self, values: np.ndarray) -> np.ndarray:
        in_use = np.flatnonzero(values > _DIVE.doubt)
        return in_use if len(in_use) > _DIVE.most_bundles else in_use[:0]

    def end(self, master: RestrictedMaster) -> bool:
        return True


def rapid_stages(master: RestrictedMaster, descent: Descent) -> list[KindStage]:
    """The compositions, their order and facing, the splits and joins, and as many bundles as need be."""
    # The rows of sidings, stock and depots make the simplex method too slow to round bundles.
    bundle_stage = KindStage if master.has_station_rows and _is_large(master) else BundleStage
    stages = [
        KindStage(descent, (Kind.NODE,)),
        KindStage(descent, (Kind.SPLIT, Kind.JOIN)),
        bundle_stage(descent, (Kind.BUNDLE,)),
    ]
    if master.formulation.instance.graph.ordered:
        return [CompositionStage(descent, (Kind.NODE,)), *stages]
    return stages


def _is_large(master: RestrictedMaster) -> bool:
    """Whether many trips are still to be connected."""
    rows = master.formulation.rows
    trip = master.formulation.instance.tails.ports["trip"]
    return len(np.unique(trip[master.live[rows.tails]])) > PARAMS.master.few_trips


def _one_for_each_row(master: RestrictedMaster, columns: np.ndarray) -> np.ndarray:
    """Without those whose first row an earlier one has. Two decisions on one trip or port exclude each other."""
    matrix = master.pool.matrix
    _, first_of_row = np.unique(matrix.indices[matrix.indptr[columns]], return_index=True)
    return columns[np.sort(first_of_row)]


def _is_far_worse(child: RestrictedMaster, parent: RestrictedMaster) -> bool:
    """It breaks a rule, or has lost a good part of a unit. If it seems to have gained one, its duals have run off."""
    unit_cost = parent.formulation.instance.graph.days * parent.formulation.scale
    tolerable = max(_DIVE.harm_units * unit_cost, _DIVE.harm_share * abs(parent.cost))
    return child.artificial > parent.artificial + _DIVE.doubt or abs(child.estimate - parent.estimate) > tolerable
