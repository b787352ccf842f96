"""An exact draft, an annealing for its counters, and the explicit program where that is not enough."""

import itertools
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....schemas.hypergraph import Hypergraph
from ....schemas.solution import Result, SolutionTables, Watch
from ....schemas.solver import Solver
from ...mip import Effort
from ...model import Appraisal, instance_of, tables_of
from ..exact.candidates import CandidateArcs, all_useful
from ..exact.finish import dearest_useful
from ..exact.separation import Separation
from ..formulation import Formulation, formulate
from ..heuristics.annealing import anneal
from ..incumbent import Incumbent
from ..params import PARAMS
from ..pricing import Certificate, TooManyColumnsError
from .relaxation import ExactMaster
from .restoring import Restorer
from .swaps import swaps_around

_MENDING = PARAMS.mending


def mend(
    graph: Hypergraph, planned: SolutionTables, change: float, gap: float | None, settings: Solver, watch: Watch
) -> Result | None:
    """The best solution that it finds, or None. The deadline ends its improvement, but never the search for a first.

    Args:
        planned: The links and services of the plan in force. What gains nothing stays as it has them.
        change: The price of a change.
        gap: With None the search is quick. Else it goes on until that gap is proven, or it finds nothing more.
    """
    formulation = replace(formulate(instance_of(graph)), scale=max(change, 1.0))
    search = _Search(formulation, planned, gap, settings, watch)
    search.run()
    incumbent = search.incumbent
    if incumbent.best is None:
        return None
    restored = search.restorer.restored(incumbent.best)
    result = incumbent.result(is_finished=not watch.over)
    return replace(result, tables=tables_of(formulation.instance, restored), cost=restored.cost)


class _Search:
    def __init__(
        self, formulation: Formulation, planned: SolutionTables, gap: float | None, settings: Solver, watch: Watch
    ) -> None:
        self.formulation = formulation
        self.instance = formulation.instance
        self.is_thorough = gap is not None
        self.restorer = Restorer(self.instance, planned)
        self.random = np.random.default_rng(settings.seed)
        self.effort = Effort(settings.backend, _MENDING.gap * formulation.scale, _MENDING.nodes, settings.seed)

        def is_late() -> bool:
            return self.incumbent.best is not None and watch.over

        self.watch = replace(watch, deadline=math.inf, enough=is_late)
        self.incumbent = Incumbent(self.instance, gap or 0, self.watch, bound=0)

    def run(self) -> None:
        master = ExactMaster(self.formulation, self.effort, self.watch)
        certificate = master.generate()
        if certificate is None:
            return
        self.incumbent.prove(certificate.bound)
        draft = master.draft()
        if draft:
            first = self.restorer.aligned(draft.appraisal)
            self.incumbent.offer(first)
            if not first.is_valid:
                self._anneal(first, _MENDING.moves)
            self._regain(first)
        if self.is_thorough or len(self.instance.trips) <= _MENDING.few_trips or self.incumbent.best is None:
            self._close_gap(certificate, draft and draft.appraisal)

    def _regain(self, draft: Appraisal) -> None:
        """Goes on while the counters or the limits cost far more than changes do: a trip, its seats or a unit."""
        incumbent = self.incumbent
        idle = 0
        while not incumbent.is_done and incumbent.cost - draft.cost > _MENDING.great_loss * self._price_of_unit:
            if idle == (_MENDING.patience if incumbent.best else _MENDING.most_tries):
                return
            before = incumbent.cost
            self._swap(draft)
            idle = 0 if incumbent.cost < before - self.formulation.scale else idle + 1

    def _close_gap(self, certificate: Certificate, draft: Appraisal | None) -> None:
        """The explicit program on all that can matter, if that is little enough. Else ever longer local searches."""
        incumbent = self.incumbent
        idle = 0
        for sweep in itertools.count():
            before = incumbent.cost, incumbent.bound
            if incumbent.is_done:
                return
            dearest = dearest_useful(certificate, incumbent, self.formulation.scale)
            is_small = len(self.instance.trips) <= _MENDING.few_trips * (sweep + 1) or incumbent.best is None
            if is_small and (candidates := all_useful(self.formulation, certificate, dearest)):
                nodes = PARAMS.exact.first_nodes * 4 ** min(sweep, 8)
                self._solve(candidates, replace(self.effort, gap=0, nodes=nodes))
            if not self.is_thorough or incumbent.is_done:
                return
            if draft and incumbent.best:
                self._anneal(
                    self.restorer.aligned(draft), min(PARAMS.annealing.moves * 2**sweep, PARAMS.annealing.most_moves)
                )
                self._swap(draft)
            idle = 0 if (incumbent.cost, incumbent.bound) != before else idle + 1
            if idle == PARAMS.patience:
                return

    def _swap(self, draft: Appraisal) -> None:
        incumbent = self.incumbent
        before = incumbent.cost
        candidates = swaps_around(self.formulation, incumbent.best or incumbent.closest or draft, draft, self.random)
        self._solve(candidates, replace(self.effort, is_hasty=True))
        if incumbent.best and incumbent.cost < before:
            self._anneal(incumbent.best, _MENDING.moves)

    def _solve(self, candidates: CandidateArcs, effort: Effort) -> None:
        with suppress(TooManyColumnsError):
            separation = Separation(self.formulation, candidates, self.incumbent, self._fit)
            separation.follow_counters()
            separation.run(PARAMS.exact.moment_rounds, effort)

    def _fit(self, appraisal: Appraisal) -> None:
        self._anneal(appraisal, _MENDING.moves)

    def _anneal(self, start: Appraisal, moves: int) -> None:
        seed = int(self.random.integers(2**62))
        self.incumbent.offer(anneal(self.instance, start, moves, seed, self.watch, PARAMS.annealing.mending))

    @property
    def _price_of_unit(self) -> float:
        return float(self.instance.graph.fleets["unit_cost"].to_numpy().max())
