"""The search for a plan with a proven gap. Its workers' results are taken in a fixed order, whichever is first."""

import itertools
import math

import numpy as np

from ...schemas.errors import NoPlanError
from ...schemas.solver import Solver
from ..mip import Effort
from ..model import Appraisal, Instance
from .budget import BUDGET
from .causes import proven_causes
from .exact import Prover, SizeTree
from .heuristics.annealing import anneal
from .heuristics.draft import Draft, dive_to_draft
from .heuristics.neighbourhoods import search_neighbourhoods
from .heuristics.replanning import Replanning
from .heuristics.reselecting import has_many_optional
from .heuristics.spare_units import with_a_unit_fewer
from .incumbent import Incumbent
from .master import RestrictedMaster, generate
from .master.generation import accuracy_for
from .params import PARAMS, Cooling
from .pricing import Certificate
from .selecting import Selecting


class Search:
    """Improves an incumbent, from the root of the master problem."""

    def __init__(self, root: RestrictedMaster, incumbent: Incumbent, settings: Solver, brief: bool) -> None:
        self.root = root
        self.instance = root.formulation.instance
        self.incumbent = incumbent
        self.watch = incumbent.watch
        self.settings = settings
        self.brief = brief
        self.random = np.random.default_rng(settings.seed)
        self.crew = root.crew
        self.certificate: Certificate | None = None
        """The best of the root."""
        self.draft: Draft | None = None
        self.served_draft: Draft | None = None
        """The last draft that was made a plan of."""
        self.cared_for: Draft | None = None
        """The last that got a careful annealing."""
        self.sizes: SizeTree | None = None
        self.dived_leaf: RestrictedMaster | None = None
        self.prover = Prover(root, incumbent, settings, self.random, self._mend)

    def run(self, start: Appraisal | None) -> None:
        """`start` is a solution that the incumbent has been offered."""
        if start and start.is_valid and not self.instance.has_services:
            self.draft = self.served_draft = Draft(start, start.cost, is_feasible=True)
        with self.crew.at_work():
            self.select_trips()
            self.relax()
            self.dive(self.root, is_first=True)
            self.serve_hastily()
            self.sharpen()
            self.make_plan()
            idle = 0
            for sweep in itertools.count():
                if self.is_done or idle == PARAMS.patience:
                    break
                before = self.incumbent.cost, self.incumbent.bound
                self.finish_exactly(sweep)
                self.count_units()
                self.improve(sweep)
                self.select_trips()
                has_gained = (self.incumbent.cost, self.incumbent.bound) != before
                idle = 0 if has_gained or self.prover.has_more else idle + 1
            self.complete_bound()
            self.save_units()

    @property
    def is_done(self) -> bool:
        incumbent = self.incumbent
        if self.brief and incumbent.best and self.draft and self.draft.is_feasible:
            return incumbent.is_done or self.draft.cost - incumbent.bound <= incumbent.gap * abs(self.draft.cost)
        return incumbent.is_done

    def relax(self) -> None:
        """Column generation. A relaxation that needs artificial variables has no plan, or else they are too cheap."""
        accuracy = accuracy_for(self.incumbent.gap / 5)
        self._generate(accuracy)
        if self.root.is_infeasible and not self.is_done:
            if self.incumbent.best is None and (causes := proven_causes(self.instance.graph, self.watch)):
                raise NoPlanError(causes)
            self.root.raise_artificials(PARAMS.master.artificial_rise)
            self._generate(accuracy)

    def sharpen(self) -> None:
        """Goes on with the relaxation, now that the bound counts to its last digits."""
        accuracy = accuracy_for(self.incumbent.gap / 20)
        if accuracy < accuracy_for(self.incumbent.gap / 5) and not self.is_done:
            self._generate(accuracy)

    def complete_bound(self) -> None:
        """The gap may have closed before the relaxation was solved. A few rounds more then prove a far smaller one."""
        accuracy = PARAMS.master.last_accuracy
        is_solved = abs(self.root.cost - self.incumbent.bound) <= accuracy * abs(self.root.cost)
        if self.incumbent.may_improve and not (self.brief or is_solved):
            tighter = self.incumbent.branch(accuracy)
            generate(self.root, accuracy, tighter, PARAMS.master.last_rounds)
            self.incumbent.prove(tighter.bound)

    def dive(self, master: RestrictedMaster, is_first: bool = False) -> None:
        """Careful dives side by side, at first with a brisk one. With no hypernodes to choose, that one will do."""
        if self.is_done:
            return
        has_choices = master.open[: len(self.instance.nodes)].any()
        careful_dives = max(self.crew.workers - is_first, 1) if has_choices else 0
        paces = [PARAMS.dive.brisk] * (is_first or not careful_dives) + [PARAMS.dive.careful] * careful_dives
        watch = BUDGET.portion(self.watch, BUDGET.drafting if self.instance.has_services else 1)
        dives = [
            self.crew.start(dive_to_draft, master, pace, self._effort, random, watch)
            for pace, random in zip(paces, self.random.spawn(len(paces)), strict=True)
        ]
        for draft_of_dive in dives:
            self.consider(draft_of_dive())
            # One draft gets its services while the other dives go on.
            if draft_of_dive is not dives[-1]:
                self.make_plan(workers=1)
            if self.is_done:
                watch.stop.set()
                break

    def consider(self, draft: Draft | None) -> None:
        if draft:
            self.incumbent.offer(draft.appraisal)
        if draft and (self.draft is None or draft.rank < self.draft.rank):
            self.draft = draft

    def make_plan(self, workers: int | None = None) -> None:
        """Serves the best draft in haste, and then with care."""
        self.serve_hastily(workers)
        draft = self.served_draft
        if draft is None or not _needs_annealing(draft, self.instance) or (self.is_done and self.incumbent.best):
            return
        gap = self.incumbent.cost - self.incumbent.bound
        least_gain = PARAMS.annealing.least_gain * gap if gap < math.inf else 0
        if draft is not self.cared_for and not (self.cared_for and 0 <= self.cared_for.cost - draft.cost < least_gain):
            self.cared_for = draft
            self._anneal(draft.appraisal, PARAMS.annealing.moves, PARAMS.annealing.careful, workers)

    def serve_hastily(self, workers: int | None = None) -> None:
        """Gives the best draft its services where they are due, and mends the limits that it breaks."""
        draft = self.draft
        if draft is None or draft is self.served_draft or (self.is_done and self.incumbent.best):
            return
        self.served_draft = draft
        if _needs_annealing(draft, self.instance):
            self._anneal(draft.appraisal, PARAMS.annealing.hasty_moves, PARAMS.annealing.hasty, workers)

    def improve(self, sweep: int) -> None:
        """Works on the larger part of the gap first: that between the draft and the bound, or what services add."""
        if self.draft is None:
            self.dive(self.root)
        elif self._draft_lags and not self.is_done:
            operator = Replanning(self.root, self.incumbent, self._effort)
            for draft in search_neighbourhoods(operator, self.draft, self.incumbent, self.random, self.crew):
                self.consider(draft)
                if self.is_done or not self._draft_lags or self._draft_could_close:
                    break
        self.make_plan()
        start = self.incumbent.best or self.incumbent.closest
        if start and not self.is_done and (self.instance.has_services or not self.incumbent.best):
            moves = min(PARAMS.annealing.moves * 2 ** (sweep + 1), PARAMS.annealing.most_moves)
            self._anneal(start, moves, PARAMS.annealing.reheating)

    def select_trips(self) -> None:
        """Where many trips are optional, they have a search of their own."""
        if not has_many_optional(self.instance.graph) or self.is_done:
            return
        selecting = Selecting(self.root, self.incumbent, self.random, self._generate)
        selecting.relax()
        if self.is_done or self.root.is_infeasible:
            return
        for draft in selecting.drafts(self.draft, self._effort, self.settings.filter):
            self.consider(draft)
            if not self.incumbent.best:
                self.make_plan()
        self.make_plan()

    def count_units(self) -> None:
        """Branches on the fleets' sizes if a unit of each weighs enough to matter, and dives where they are whole."""
        incumbent = self.incumbent
        one_of_each = self.instance.graph.fleets["unit_cost"].to_numpy().sum()
        if (
            self.is_done
            or not incumbent.best
            or one_of_each < PARAMS.exact.unit_share * (incumbent.cost - incumbent.bound)
        ):
            return
        self.sizes = self.sizes or SizeTree(self.root, accuracy_for(incumbent.gap / 10), incumbent)
        leaf = self.sizes.grow(PARAMS.exact.branchings)
        if leaf and leaf is not self.dived_leaf:
            self.dived_leaf = leaf
            self.dive(leaf)
            self.make_plan()

    def save_units(self) -> None:
        """Takes units out of the best plan for as long as that pays, even though the gap is closed."""
        incumbent = self.incumbent
        while incumbent.best and incumbent.may_improve and not self.brief:
            before = incumbent.cost
            to_beat = self.served_draft.cost if self.served_draft and self.instance.has_services else before
            draft = with_a_unit_fewer(self.root, incumbent.best, to_beat, self._effort, self.random, self.watch)
            if draft is None:
                break
            self.consider(draft)
            if _needs_annealing(draft, self.instance):
                self.served_draft = draft
                self._anneal(draft.appraisal, PARAMS.annealing.moves, PARAMS.annealing.careful)
            if incumbent.cost == before:
                break

    def finish_exactly(self, sweep: int) -> None:
        """An integer program on all that could be in a better plan, with more effort in each sweep."""
        if self.is_done:
            return
        self.certificate = self.certificate or self.root.certificate()
        self.consider(self.prover.run(self.certificate, sweep))

    def _mend(self, appraisal: Appraisal) -> None:
        self._anneal(appraisal, PARAMS.annealing.first_moves, PARAMS.annealing.cold, workers=1)

    def _anneal(self, start: Appraisal, moves: int, cooling: Cooling, workers: int | None = None) -> None:
        swaps = self.settings.maintenance == "cuts" or not self.instance.has_services
        seeds = self.random.integers(2**62, size=workers or self.crew.workers).tolist()

        def annealed(seed: int) -> Appraisal:
            return anneal(self.instance, start, moves, seed, self.watch, cooling, swaps)

        for appraisal in self.crew.each(annealed, seeds):
            self.incumbent.offer(appraisal)

    def _generate(self, accuracy: float, rounds: int = PARAMS.master.most_rounds) -> None:
        certificate = generate(self.root, accuracy, self.incumbent, rounds)
        if certificate and (self.certificate is None or certificate.bound > self.certificate.bound):
            self.certificate = certificate

    @property
    def _effort(self) -> Effort:
        """Of the integer programs in dives and neighbourhoods."""
        least = PARAMS.dive.gap_before_services if self.instance.has_services else PARAMS.dive.gap
        share = max(least, PARAMS.dive.share_of_gap * self.incumbent.gap)
        gap = share * abs(self.root.cost)
        return Effort(self.settings.backend, gap, PARAMS.dive.nodes, self.settings.seed)

    @property
    def _draft_lags(self) -> bool:
        """Whether a better draft has more to gain than better services have."""
        if not self.instance.has_services or self.served_draft is None or self.draft is None or not self.incumbent.best:
            return True
        return self.draft.cost - self.incumbent.bound > self.incumbent.cost - self.served_draft.cost

    @property
    def _draft_could_close(self) -> bool:
        """Whether the best draft would close the gap, if services added as much to it as to the last."""
        if self.draft is None or self.served_draft is None or not self.instance.has_services:
            return False
        expected = self.incumbent.cost - self.served_draft.cost + self.draft.cost
        return expected - self.incumbent.bound <= self.incumbent.gap * expected < math.inf


def _needs_annealing(draft: Draft, instance: Instance) -> bool:
    return instance.has_services or not draft.appraisal.is_valid
