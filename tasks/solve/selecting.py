"""The search among many optional trips. Dives and neighbourhoods improve a draft while the bound rises."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..mip import Effort
from .heuristics.draft import Draft
from .heuristics.neighbourhoods import search_neighbourhoods
from .heuristics.reselecting import Rediving, Reselecting, shortlist
from .incumbent import Incumbent
from .master import RestrictedMaster
from .params import PARAMS

_NEIGHBOURHOOD = PARAMS.neighbourhood


@dataclass
class Selecting:
    root: RestrictedMaster
    incumbent: Incumbent
    random: np.random.Generator
    generate: Callable[[float, int], None]
    """Column generation on the root, to an accuracy, in so many rounds at most."""
    bound_turns: int = 0

    def relax(self) -> None:
        self.generate(self._accuracy, _NEIGHBOURHOOD.selection_rounds)

    def drafts(self, known: Draft | None, effort: Effort, is_filtered: bool) -> Iterator[Draft | None]:
        """Ever better ones, from the known draft or a dive's."""
        root = self.root
        whole = root.formulation.instance
        instance = shortlist(root, known) if is_filtered else whole
        gap = _NEIGHBOURHOOD.selection_gap * abs(root.cost)
        effort = replace(effort, gap=gap, nodes=_NEIGHBOURHOOD.selection_nodes, is_hasty=True)
        reselecting = Reselecting(root, instance, effort, self.incumbent.watch)

        starts = root.crew.each(reselecting.dived_draft, self.random.spawn(root.crew.workers))
        starts.append(known and known.moved(whole, instance))
        best = min(filter(None, starts), key=lambda draft: draft.rank, default=None)
        if best is None:
            return
        yield best.moved(instance, whole)
        for operator in [Rediving(reselecting), reselecting] if best.is_feasible else [reselecting]:
            found = search_neighbourhoods(operator, best, self.incumbent, self.random, root.crew, self._raise_bound)
            for better in found:
                best = better
                yield best.moved(instance, whole)

    def _raise_bound(self) -> bool:
        """The values are good enough by now, so the steps are weighted to calm the duals. False once it is done."""
        root = self.root
        is_solved = root.cost - self.incumbent.bound <= 2 * self._accuracy * abs(root.cost)
        if is_solved or self.bound_turns == _NEIGHBOURHOOD.bound_turns:
            return False
        self.bound_turns += 1
        root.is_near = True
        for _ in range(_NEIGHBOURHOOD.bound_rounds):
            root.calm(_NEIGHBOURHOOD.calm_weight)
            self.generate(self._accuracy, 1)
        return True

    @property
    def _accuracy(self) -> float:
        return max(self.incumbent.gap / 30, 2 * PARAMS.master.finest_accuracy)
