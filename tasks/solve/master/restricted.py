"""The restricted master problem: a pool of columns, with values and duals that get better round by round."""

import copy
from dataclasses import replace
from typing import Self

import numpy as np

from ....schemas.solution import Watch
from ...kernels import NONE, Mask
from ...mip import Program
from ..crew import Crew
from ..formulation import Columns, Formulation, Kind
from ..formulation.skeleton import shortcuts
from ..params import PARAMS
from ..pricing import Certificate, Pricer, certify, settle
from .first_order import Iterate, descend
from .presolve import presolve, submatrix

_SHUT = -1e6
"""The dual, in scales, that keeps pricing away from a port that needs no more connections."""


class RestrictedMaster:
    """The pool starts with the formulation's fixed columns.

    A dive narrows the problem: `taken` has the values that are fixed, and only the `open` columns may add to them.
    """

    def __init__(self, formulation: Formulation, duals: np.ndarray | None = None, crew: Crew | None = None) -> None:
        """`duals` are those of a like formulation with the same rows."""
        self.formulation = formulation
        self.crew = crew or Crew()
        self.pricer = Pricer(formulation, crew=self.crew)
        self.lower = formulation.rows.lower
        self.upper = formulation.rows.upper
        fixed = formulation.fixed
        self.pool = Columns.stack([fixed, shortcuts(formulation, fixed[fixed.of(Kind.WAIT)])])
        self.taken = np.zeros(len(self.pool))
        self.open = np.ones(len(self.pool), bool)
        self.live = np.ones(len(self.lower), bool)
        """[row] Whether it is not finished yet."""
        self.is_near = False
        """Whether the value of the relaxation is known to a few per cent."""
        self.has_failed = False
        """Whether what is fixed leaves no solution at all."""
        self.staples = len(self.pool)
        """So many columns at the start of the pool never leave it."""

        threshold = PARAMS.master.first_threshold if duals is None else PARAMS.master.warm_threshold
        if duals is None:
            no_shortfall = np.zeros(len(formulation.instance.tails.ports))
            duals = certify(formulation, _first_duals(formulation), no_shortfall, self.lower, self.upper).duals
        self.iterate = Iterate(np.zeros(len(self.pool)), duals, PARAMS.master.first_weight * formulation.scale)
        self.add(self.pricer.best(self._settled(duals), threshold * formulation.scale, hasty=True).columns)
        trip = formulation.instance.nodes["trip"]
        self.take(np.flatnonzero((np.bincount(trip)[trip] == 1) & ~formulation.instance.trips["is_optional"][trip]))

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.taken = self.taken.copy()
        twin.open = self.open.copy()
        return twin

    @property
    def values(self) -> np.ndarray:
        return self.taken + self.iterate.values

    @property
    def cost(self) -> float:
        return float(self.pool.cost @ self.values) + self.formulation.instance.graph.offset

    @property
    def missed(self) -> np.ndarray:
        """[row] What its entries would have to add to be within its limits."""
        activity = self.pool.matrix @ self.values
        return activity.clip(self.lower, self.upper) - activity

    @property
    def estimate(self) -> float:
        """The cost, with what the rows still miss at their duals."""
        return np.inf if self.has_failed else self.cost + float(self.iterate.duals @ self.missed)

    @property
    def artificial(self) -> float:
        """The sum of the artificial variables."""
        return float(self.values[self.pool.of(Kind.ARTIFICIAL)].sum())

    @property
    def is_infeasible(self) -> bool:
        return self.artificial > PARAMS.dive.doubt

    @property
    def fleet_rows(self) -> np.ndarray:
        return self.formulation.rows.cell_row[: self.formulation.instance.graph.fleets.height]

    @property
    def has_station_rows(self) -> bool:
        """Those of sidings, stock or depots."""
        return self.formulation.rows.capacities.stop > self.fleet_rows.max() + 1

    @property
    def units(self) -> np.ndarray:
        """[fleet] How many units it uses, which need not be whole."""
        return (self.pool.matrix @ self.values)[self.fleet_rows]

    def limit_units(self, least: np.ndarray, most: np.ndarray | float) -> None:
        """Sets the limits of the fleets' rows. Infinite ones stand for none."""
        self.lower = self.lower.copy()
        self.upper = self.upper.copy()
        self.lower[self.fleet_rows] = least
        self.upper[self.fleet_rows] = most

    def settle_wear(self) -> None:
        """Takes what the units use of their counters for given, so that the resources' rows only ask for services.

        That is no relaxation any more. It serves the simplex method, which is slow with rows through all columns.
        """
        pool = self.pool
        is_resource = np.zeros(len(self.lower), bool)
        is_resource[self.formulation.rows.resources] = True
        wears = is_resource[pool.matrix.indices] & ~np.repeat(
            pool.of(Kind.SERVICE, Kind.ARTIFICIAL), np.diff(pool.matrix.indptr)
        )
        matrix = pool.matrix.copy()
        matrix.data[wears] = 0
        matrix.eliminate_zeros()
        self.upper = self.upper - (pool.matrix - matrix) @ self.values
        self.pool = replace(pool, matrix=matrix)

    def settle_services(self) -> None:
        """Pays for the services as they are, and rules out all visits to depots. Nor is that a relaxation."""
        services = np.flatnonzero(self.pool.of(Kind.SERVICE))
        self.take(services, self.values[services])
        rows = self.formulation.rows
        self.lower = self.lower.copy()
        self.upper = self.upper.copy()
        self.upper[np.r_[rows.resources, rows.offers]] = np.inf
        self.lower[rows.visits] = self.upper[rows.visits] = (self.pool.matrix @ self.taken)[rows.visits]
        duals = self.iterate.duals.copy()
        duals[rows.visits] = -self.formulation.scale
        self.iterate = replace(self.iterate, duals=duals)

    def raise_artificials(self, factor: float) -> None:
        self.pool = replace(self.pool, cost=self.pool.cost * np.where(self.pool.of(Kind.ARTIFICIAL), factor, 1))

    def add(self, columns: Columns) -> int:
        """Returns how many of them are new."""
        return self._renew(np.ones(len(self.pool), bool), columns)

    def keep_only(self, chosen: Mask) -> None:
        """Drops the other columns, even those in use, unless they are taken. The fixed ones only close."""
        self.open &= chosen
        self.iterate = replace(self.iterate, values=self.iterate.values * chosen)
        self._renew(chosen, self.pool[np.zeros(0, int)])

    def jump_to(self, values: np.ndarray, duals: np.ndarray | None = None) -> None:
        """Goes on from a solution that was found in another way. A row whose dual is NaN is finished."""
        if duals is not None:
            self.live = ~np.isnan(duals)
        known = self.iterate.duals if duals is None else np.where(self.live, duals, self.iterate.duals)
        self.iterate = Iterate(values - self.taken, known, self.iterate.weight)

    def take(self, columns: np.ndarray, value: np.ndarray | float = 1) -> None:
        """Fixes the values of some columns."""
        self.taken[columns] = value
        self.open[columns] = False
        self.iterate = replace(self.iterate, values=self.iterate.values * self.open)

    def release(self, columns: np.ndarray) -> None:
        self.taken[columns] = 0
        self.open[columns] = True

    def descend(
        self,
        steps: int = PARAMS.master.steps,
        bonus: np.ndarray | float = 0,
        mobility: float = PARAMS.master.mobility,
        skips_dead: bool = False,
    ) -> None:
        """Improves the values and the duals on the pool, with `bonus` taken off the costs."""
        pool = self.pool
        iterate = self.iterate
        scale = self.formulation.scale
        of_taken = pool.matrix @ self.taken
        lower = self.lower - of_taken
        upper = self.upper - of_taken
        self.open, self.live = presolve(pool.matrix, lower, upper, self.open, self._priced_rows)

        activity = pool.matrix @ iterate.values
        room = np.minimum(activity - lower, upper - activity)
        is_idle = np.isinf(room) | ((room > PARAMS.master.idle_room) & (iterate.duals == 0))
        rows = self.live & ~is_idle
        columns = np.flatnonzero(self.open & ~self._is_set_aside(skips_dead))
        program = Program(
            cost=(pool.cost - bonus)[columns],
            matrix=submatrix(pool.matrix, columns, rows),
            row_lower=lower[rows],
            row_upper=upper[rows],
            upper=(pool.upper - self.taken)[columns],
            integer=np.zeros(len(columns), bool),
        )
        start = Iterate(iterate.values[columns], iterate.duals[rows], iterate.weight)
        end = descend(program, start, steps, scale, self.crew.share, mobility)

        values = np.zeros(len(pool))
        values[columns] = end.values
        duals = np.where(is_idle, 0, iterate.duals)
        duals[rows] = end.duals
        self.iterate = Iterate(values, duals, end.weight)
        if not self.is_near:
            self.calm(PARAMS.master.far_weight)

    def solve_again(self, rounds: int, watch: Watch) -> None:
        """Column generation in a dive, where nothing is proven."""
        for _ in range(rounds):
            if not watch.over:
                self.descend()
                self.reprice()

    def calm(self, weight: float) -> None:
        """Holds the duals' step to so many scales."""
        self.iterate = replace(self.iterate, weight=min(self.iterate.weight, weight * self.formulation.scale))

    def price(self) -> Certificate | None:
        """Swaps the dearest columns for better ones. While the duals are far off, it is hasty and proves nothing."""
        params = PARAMS.master
        scale = self.formulation.scale
        was_near = self.is_near
        certificate, columns = self._price(hasty=not was_near)
        self.is_near = self.cost - certificate.bound < params.near_share * abs(self.cost) + scale
        self._renew(self._worth_keeping(params.keep_near if was_near and self.is_near else params.keep_far), columns)
        return certificate if was_near else None

    def certificate(self) -> Certificate:
        return self._price(hasty=False)[0]

    def reprice(self, below: float = 0, hasty: bool = False, prune: bool = True) -> int:
        """Prices among the ports that a dive has left open, and returns how many columns are new."""
        duals = self.iterate.duals.copy()
        ports = self.formulation.rows.ports
        duals[ports][~self.live[ports]] = _SHUT * self.formulation.scale
        priced = self.pricer.among(self.live).best(self._settled(duals), below, hasty)
        return self._renew(
            self.open & self._worth_keeping(PARAMS.master.keep_in_dive if prune else np.inf), priced.columns
        )

    @property
    def _priced_rows(self) -> Mask:
        """The equations that a column which is not made yet may raise."""
        rows = self.formulation.rows
        is_priced = np.zeros(len(rows), bool)
        is_priced[rows.ports] = True
        return is_priced

    def _is_set_aside(self, skips_dead: bool) -> Mask:
        """The columns that are not likely to leave 0 in the next steps."""
        pool = self.pool
        reduced = pool.reduced(self.iterate.duals)
        is_dead = skips_dead & (self.iterate.values == 0) & (reduced > PARAMS.master.dead * self.formulation.scale)
        return np.where(pool.of(Kind.ARTIFICIAL), reduced > PARAMS.master.remote_share * pool.cost, is_dead)

    def _price(self, hasty: bool) -> tuple[Certificate, Columns]:
        duals = self._settled(self.iterate.duals)
        priced = self.pricer.best(duals, hasty=hasty)
        return certify(self.formulation, duals, priced.shortfall, self.lower, self.upper), priced.columns

    def _settled(self, duals: np.ndarray) -> np.ndarray:
        return settle(self.formulation, duals, self.lower, self.upper)

    def _worth_keeping(self, threshold: float) -> Mask:
        """The cheap columns, and the entries with no empty run: without those, wild duals leave a port nothing."""
        pool = self.pool
        stays = pool.of(Kind.ENTER)
        origin = self.formulation.instance.tails.ports["station"][pool.tail[stays]]
        stays[stays] = origin == self.formulation.heads["station"][pool.head[stays]]
        return stays | (pool.reduced(self.iterate.duals) < threshold * self.formulation.scale)

    def _renew(self, keep: Mask, fresh: Columns) -> int:
        keep = keep | (self.values > 0)
        keep[: self.staples] = True
        self.pool = (self.pool if keep.all() else self.pool[keep]).with_new(fresh)
        more = len(self.pool) - keep.sum()
        self.taken = np.r_[self.taken[keep], np.zeros(more)]
        self.open = np.r_[self.open[keep], np.ones(more, bool)]
        self.iterate = replace(self.iterate, values=np.r_[self.iterate.values[keep], np.zeros(more)])
        return more


def _first_duals(formulation: Formulation) -> np.ndarray:
    """An interval costs at least its share of a service. Left to itself, the dual of so long a row is slow to rise."""
    resources = formulation.instance.resources
    restores = resources.restores  # [fleet, service, resource]
    share = resources.services["cost"][:, None] / restores.sum(2, keepdims=True).clip(min=1)
    price = np.where(restores, share, np.inf).min(1, initial=np.inf)
    row = formulation.rows.resource_row
    is_priced = (row != NONE) & np.isfinite(price)
    duals = np.zeros(len(formulation.rows))
    duals[row[is_priced]] = -price[is_priced]
    return duals
