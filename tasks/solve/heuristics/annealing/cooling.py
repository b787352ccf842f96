"""The schedule of the annealing: the temperature falls, while services and broken limits weigh more and more."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .....schemas.solution import Watch
from ....kernels import NONE, Mask
from ....model import Appraisal, Instance, Solution, appraise
from ....model.appraisal import filled_ledger
from ....model.capacity import STOCK, UNITS
from ....model.solution import NO_SERVICE, UnitLinks, assemble
from ...params import PARAMS, Cooling
from .rounds import make_moves
from .state import walk_of, with_room

_ANNEALING = PARAMS.annealing
_HOUR_S = 3600
_SAME_COST = 1e-6


def anneal(
    instance: Instance,
    start: Appraisal,
    moves: int,
    seed: int,
    watch: Watch,
    cooling: Cooling = _ANNEALING.hasty,
    swaps: bool = True,
) -> Appraisal:
    """The cheapest valid solution in so many moves for each link, or else the last. One that is not sound stays."""
    if not start.is_sound:
        return start
    return appraise(instance, Annealing(instance, start.solution, seed, swaps).cheapest(moves, watch, cooling))


def rehearse(instance: Instance) -> None:
    """Calls the kernels of an annealing with no moves, so that they are compiled before there is a solution."""
    _, first_node = np.unique(instance.nodes["trip"], return_index=True)
    none = np.zeros(0, int)
    no_links = UnitLinks(none, none, none, none, np.zeros((0, len(instance.resources.services)), int))
    if solution := assemble(instance, first_node, no_links):
        annealing = Annealing(instance, solution, seed=0)
        make_moves(annealing.ledger, annealing.walk, 0)


class Annealing:
    """Holds the solution at hand, which may break limits and need not be the best one."""

    def __init__(
        self, instance: Instance, solution: Solution, seed: int, swaps: bool = True, may_move: Mask | bool = True
    ) -> None:
        """The solution must be sound. Without `swaps`, only its ways and services change. `may_move` is by link."""
        self.instance = instance
        self.node = solution.node
        spares = 0 if instance.graph.cyclic else _ANNEALING.spare_units
        # The ledger has services of its own, since their costs change as it cools.
        resources = instance.resources._replace(services=instance.resources.services.copy())
        self.ledger, _, _ = filled_ledger(replace(instance, resources=resources), with_room(instance, solution, spares))
        self.walk = walk_of(instance, solution, spares, seed, swaps, may_move)
        self.swaps = swaps
        self.links = len(solution.links) + spares
        self.small_gain = _small_gain(instance)

    def cheapest(self, moves: int, watch: Watch, cooling: Cooling) -> Solution:
        """The cheapest valid solution that it passes as it cools, or else the last."""
        least = np.inf
        best = None
        for cost in self.cool(moves, watch, cooling):
            # Of two that cost the same, the colder one has the earlier services.
            if cost < least + _SAME_COST:
                least = cost
                best = self.solution()
        return best or self.solution()

    def cool(self, moves: int, watch: Watch, cooling: Cooling) -> Iterator[float]:
        """Makes so many moves for each link. After each round that ends within all limits, yields the cost so far.

        When the time is up, it goes straight on to mending the limits that are still broken.
        """
        is_valid = False
        self.walk.status["intervals"] = cooling.intervals
        for progress in np.linspace(0, 1, max(moves // _ANNEALING.round_moves, 2)):
            if watch.over:
                break
            temperature = cooling.heat * _between(_ANNEALING.first_heat, _ANNEALING.last_heat, progress)
            price = _between(cooling.first_price, _ANNEALING.last_price, progress)
            self._weigh_services(_between(cooling.first_weight, 1, min(progress / _ANNEALING.weighing, 1)))
            self.walk.status["swaps"] = self.swaps and progress > _ANNEALING.before_swaps
            if is_valid := self._round(temperature, price):
                yield self._cost
        self._weigh_services(1)
        for repair in range(_ANNEALING.repair_rounds):
            if is_valid:
                break
            is_valid = self._round(_ANNEALING.last_heat, _ANNEALING.last_price * 2 ** min(repair, 20))
        # What the heat has left in a valid solution is taken out at none.
        for _ in range(_ANNEALING.cold_rounds if is_valid else 0):
            if self._round(0, _ANNEALING.last_price * 2**20):
                yield self._cost

    def solution(self) -> Solution:
        links = self.ledger.links[: self.links]
        is_used = (links["tail"] != NONE) | (links["head"] != NONE)
        return Solution(self.node, links[is_used], self.ledger.starts[: self.links][is_used])

    @property
    def _cost(self) -> float:
        """As against the start, with the services at their real cost."""
        rebate = self.instance.resources.services["cost"] - self.ledger.resources.services["cost"]
        return float(self.walk.status["cost"][0] + self._services_of_links().sum(0) @ rebate)

    def _services_of_links(self) -> np.ndarray:
        """[link, service] How many of its units get it."""
        return (self.ledger.starts[: self.links] != NO_SERVICE).sum(1)

    def _weigh_services(self, weight: float) -> None:
        """Has the moves count only this share of what services cost.

        Of the swaps that would save a service, the cheap ones are then made first. A broken bundle seldom heals.
        """
        services = self.ledger.resources.services
        weighed = weight * self.instance.resources.services["cost"]
        change = self._services_of_links() @ (weighed - services["cost"])
        self.ledger.links["cost"][: self.links] += change
        self.walk.status["cost"] += change.sum()
        services["cost"] = weighed

    def _round(self, heat: float, price: float) -> bool:
        """Both are shares of a small gain. Returns whether the round ends within all limits."""
        kinds = self.instance.capacities.kinds
        hours = np.where(np.isin(kinds["measure"], (UNITS, STOCK)), 24, kinds["step_s"] / _HOUR_S)
        resources = self.instance.resources
        restoring_cost = np.where(resources.restores.any(0), resources.services["cost"][:, None], np.inf)
        self.walk.status["temperature"] = heat * self.small_gain
        self.walk.overrun_price[:] = price * np.maximum(restoring_cost.min(0, initial=1e9), self.small_gain)
        self.walk.overload_price[:] = price * _ANNEALING.overload_price * self.small_gain * hours
        links = max(len(self.walk.movable), _ANNEALING.least_links)
        return make_moves(self.ledger, self.walk, _ANNEALING.round_moves * links) == 0


def _between(first: float, last: float, progress: float) -> float:
    """It changes by the same factor in each step."""
    return first * (last / first) ** progress


def _small_gain(instance: Instance) -> float:
    services_cost = instance.resources.services["cost"]
    cheapest_service = services_cost.min() if services_cost.size else 0
    unit_cost = instance.graph.fleets["unit_cost"].to_numpy().min()
    return float(max(cheapest_service, instance.graph.prices.irregular, unit_cost / 100, 1e-3))
