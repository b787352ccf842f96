"""The last stage of a dive. It goes from vertex to vertex by the simplex method, where ties leave no fractions."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....schemas.solution import Watch
from ...kernels import NONE, Mask, least_of_each
from ...mip import Effort
from ..formulation import CONNECTIONS, DECISIONS, Columns, Kind
from ..formulation.connections import bundle_members, connection_columns
from ..master import RestrictedMaster
from ..master.simplex import Subprogram, is_fractional
from ..params import PARAMS

_IN_USE = 1e-2
_NO_ARTIFICIAL = 1e-6
_FALLBACKS = 2


@dataclass
class VertexStage:
    """Takes the whole bundles and the largest other decisions, and leaves the rest to an integer program.

    A careless step costs a whole unit. So each fleet is held to the units that it has begun, while that can be done.
    """

    effort: Effort
    watch: Watch
    repairs: int = 0
    retreats_made: int = 0
    most_units: np.ndarray | float = math.inf
    """The fleets' own limits."""
    begun_units: np.ndarray | float = math.inf

    def begin(self, master: RestrictedMaster) -> None:
        self.most_units = master.upper[master.fleet_rows]
        self.begun_units = np.maximum(np.ceil(master.units - PARAMS.dive.unit_noise), master.lower[master.fleet_rows])
        # The rows of services run through most connections, and the simplex method is slow with such rows.
        needs_visits = master.formulation.instance.has_services and not _visits_come_free(master, self.effort.gap)
        self.effort = replace(self.effort, is_dense=needs_visits)
        if not needs_visits and master.values[master.pool.of(Kind.SERVICE)].sum() > _IN_USE:
            master.settle_services()
            master.solve_again(PARAMS.dive.rounds_without_visits, self.watch)
        chosen = promising(master)
        added = master.add(_as_singles(master, master.pool.of(Kind.BUNDLE) & chosen))
        master.settle_wear()
        master.keep_only(np.r_[chosen, np.ones(added, bool)])
        self._solve(master)

    def choose(self, master: RestrictedMaster, step: int) -> np.ndarray:
        self._give_way(master)
        pool = master.pool
        values = master.values
        undecided = is_fractional(values) & pool.of(*DECISIONS)
        if not undecided.any() or math.isinf(master.estimate):
            return np.zeros(0, int)
        kind = Kind(pool.kind[undecided].min())
        if kind == Kind.BUNDLE:
            master.take(np.flatnonzero(pool.of(kind) & master.open & ~undecided & (values > 0.5)))
            if _worth_of_bundles(master, undecided) <= self.effort.gap:
                master.take(np.flatnonzero(pool.of(kind) & master.open), 0)
                self._solve(master)
                return self.choose(master, step)
        return _far_apart(master, np.flatnonzero(undecided & pool.of(kind)))

    def child(self, parent: RestrictedMaster, batch: np.ndarray, taken: bool, step: int) -> RestrictedMaster:
        """Bundles that do harm are ruled out at once, since that costs no more than their days' irregularity."""
        child = parent.copy()
        child.take(batch, taken)
        self._find_vertex(child)
        if len(batch) > 1 and parent.pool.kind[batch[0]] == Kind.BUNDLE and not child.has_failed:
            is_harmful = _is_harmful(child, parent, batch)
            if is_harmful.any():
                child = parent.copy()
                child.take(batch, ~is_harmful)
                self._find_vertex(child)
        self._mend(child)
        return child

    def retreats(self, child: RestrictedMaster, parent: RestrictedMaster, batch: np.ndarray) -> bool:
        """If the batch leaves no solution, or costs far more than giving up its bundles would."""
        tolerable = _tolerable_loss(parent, len(batch))
        may_retreat = self.retreats_made < PARAMS.dive.vertex_retreats
        is_taken_back = math.isinf(child.estimate) or (may_retreat and child.estimate > parent.estimate + tolerable)
        self.retreats_made += is_taken_back
        return is_taken_back

    def end(self, master: RestrictedMaster) -> bool:
        if math.isinf(master.estimate):
            return False
        if not (is_fractional(master.values) & master.pool.of(*CONNECTIONS)).any():
            return True
        master.limit_units(master.lower[master.fleet_rows], self.most_units)
        whole = (Kind.SPLIT, Kind.JOIN, Kind.BUNDLE, *CONNECTIONS)
        values = Subprogram.of(master).solve(whole, self.effort, self.watch).values
        if values is not None:
            master.jump_to(values)
        return values is not None

    def _hold_units(self, master: RestrictedMaster) -> bool:
        """Limits the fleets that have begun another unit, and says whether there are any.

        A fleet's row runs through all connections and slows the simplex method, so it gets no limit sooner.
        """
        most = master.upper[master.fleet_rows]
        has_grown = (master.units > self.begun_units + PARAMS.dive.unit_noise) & (most > self.begun_units)
        master.limit_units(master.lower[master.fleet_rows], np.where(has_grown, self.begun_units, most))
        return bool(has_grown.any())

    def _give_way(self, master: RestrictedMaster) -> None:
        """Gives the fleets their own limits back, if there is no solution without more units."""
        is_held = (master.upper[master.fleet_rows] < self.most_units).any()
        if is_held and (master.has_failed or master.artificial > _NO_ARTIFICIAL):
            master.limit_units(master.lower[master.fleet_rows], self.most_units)
            master.has_failed = False
            self.begun_units = math.inf
            self._solve(master)

    def _solve(self, master: RestrictedMaster) -> None:
        self._find_vertex(master)
        self._mend(master)

    def _find_vertex(self, master: RestrictedMaster) -> None:
        outcome = Subprogram.of(master).solve((), self.effort, self.watch)
        if outcome.values is None:
            master.has_failed = True
        else:
            master.jump_to(outcome.values, outcome.duals)

    def _mend(self, master: RestrictedMaster) -> None:
        """Holds the units, and where the pool then needs artificial variables, prices the columns that it lacks."""
        while not master.has_failed and (self._hold_units(master) or self._finds_columns(master)):
            self._find_vertex(master)

    def _finds_columns(self, master: RestrictedMaster) -> bool:
        if master.artificial < _NO_ARTIFICIAL or self.repairs >= PARAMS.dive.repairs:
            return False
        self.repairs += 1
        return master.reprice(hasty=True, prune=False) > 0


def promising(master: RestrictedMaster) -> Mask:
    """The columns in use, with each port's best connections to fall back on and all columns that are not priced."""
    master.reprice(PARAMS.master.warm_threshold * master.formulation.scale, hasty=True)
    pool = master.pool
    reduced = pool.reduced(master.iterate.duals)
    is_priced = np.arange(len(pool)) >= master.staples
    chosen = (master.iterate.values > _IN_USE) | ~is_priced | pool.of(Kind.SERVICE)
    for kind in (Kind.ENTER, Kind.DIRECT):
        columns = np.flatnonzero(pool.of(kind) & master.open & is_priced)
        chosen[columns[least_of_each(pool.tail[columns], reduced[columns], _FALLBACKS)]] = True
    return chosen & master.open & ~pool.of(Kind.SHORTCUT)


def _visits_come_free(master: RestrictedMaster, tolerance: float) -> bool:
    """Whether units wait at the depots often enough in any case, on a railway so large that rounding keeps it so."""
    if master.has_station_rows or len(master.formulation.instance.trips) <= PARAMS.master.few_trips:
        return False
    rows = np.r_[master.formulation.rows.offers, master.formulation.rows.visits]
    services = master.pool.matrix @ (master.values * master.pool.of(Kind.SERVICE))
    return float(-master.iterate.duals[rows] @ services[rows]) <= tolerance


def _as_singles(master: RestrictedMaster, chosen: Mask) -> Columns:
    """The connections of some bundles, each by itself. With these at hand, giving up a bundle costs little."""
    bundles = master.pool[chosen]
    *_, arcs = bundle_members(master.formulation, bundles.tail, bundles.head, bundles.length_s, bundles.ways)
    return connection_columns(master.formulation, Kind.DIRECT, arcs)


def _worth_of_bundles(master: RestrictedMaster, bundles: Mask) -> float:
    """What it would cost to make the connections of these bundles as irregular ones."""
    formulation = master.formulation
    connections = (master.pool.matrix @ (master.values * bundles))[formulation.rows.tails].sum()
    return connections * formulation.instance.graph.prices.irregular


def _tolerable_loss(master: RestrictedMaster, decisions: int) -> float:
    formulation = master.formulation
    return formulation.scale / 2 + decisions * formulation.days * formulation.instance.graph.prices.irregular


def _is_harmful(child: RestrictedMaster, parent: RestrictedMaster, bundles: np.ndarray) -> Mask:
    """Which of the bundles that the child has taken make the waits and runs at one of their stations much dearer."""
    pool = parent.pool
    formulation = parent.formulation
    tail_station = formulation.instance.tails.ports["station"]
    head_station = formulation.heads["station"]
    stations = len(formulation.instance.railway.stations)
    change = pool.cost * (child.values - parent.values)
    leads_on = pool.of(Kind.BUNDLE, Kind.WAIT, *CONNECTIONS) & (pool.head != NONE)
    loss = np.bincount(head_station[pool.head[leads_on]], change[leads_on], stations)
    return np.maximum(loss[tail_station[pool.tail[bundles]]], loss[head_station[pool.head[bundles]]]) > _tolerable_loss(
        parent, 1
    )


def _far_apart(master: RestrictedMaster, candidates: np.ndarray) -> np.ndarray:
    """The largest candidate at each station. Two at one station might each fit alone, but need a unit more together."""
    instance = master.formulation.instance
    pool = master.pool
    # The noise breaks ties.
    size = master.values[candidates] + 1e-9 * np.arange(len(candidates)) / len(candidates)
    kind = pool.kind[candidates[0]]
    head = pool.head[candidates] if kind == Kind.BUNDLE else pool.tail[candidates]
    after = instance.tails.ports["station"][pool.tail[candidates]]
    before = instance.heads.ports["station"][head]
    ends = {Kind.SPLIT: [after], Kind.JOIN: [before]}.get(Kind(kind), [after, before])
    largest = np.zeros(len(instance.railway.stations))
    for station in ends:
        np.maximum.at(largest, station, size)
    is_chosen = (size == largest[ends[0]]) & (size == largest[ends[-1]]) & (size >= min(0.5, size.max()) - 1e-6)
    return candidates[is_chosen][np.argsort(-size[is_chosen])]
