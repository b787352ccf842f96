"""What an annealing holds beside its ledger, and its random numbers."""

from typing import NamedTuple

import numpy as np

from ....kernels import NONE, Mask, Records, inner_kernel, records, small_kernel
from ....model import Instance, Solution
from ....model.records import layout
from ....model.solution import LINK, NO_SERVICE

STATUS = layout(
    links=np.int64,  # of the solution; the ledger's further links are room for those of a move
    spares=np.int64,  # the last so many of them had neither tail nor head at first
    changes=np.int64,  # in the move at hand
    actions=np.int64,  # that its services are to undergo
    hot_links=np.int64,
    moves=np.int64,  # so far, which also stamps the intervals
    random=np.uint64,
    temperature=np.float64,
    cost=np.float64,  # as against the start
    overload=np.float64,  # at the present prices
    intervals=np.int64,  # on either side of a swap, whose services are placed anew
    swaps=bool,  # whether units may exchange their next trips
)

STOP = layout(
    unit=np.int64,
    is_served=bool,
    stays=bool,  # its counter is restored there in any case
    cost=np.float64,  # of a service on the link after it
    total=np.float64,  # of the cheapest path to that service
    before=np.int64,  # the service before it on that path
)
"""A unit of a stretch."""
ACTION = layout(unit=np.int64, serves=bool)
"""The unit is to get the service after its trip, or no longer."""
OFFER = layout(
    tail=np.int64,
    head=np.int64,
    length_s=np.int64,
    bare_cost=np.float64,
    bare_km=np.float64,
    extra_cost=np.float64,
    km_in=np.float64,
    km_out=np.float64,
    done_after_s=np.int64,
)
"""A link with no service, and what one would add."""
_LONGEST_STRETCH = 160
_MOST_ACTIONS = 64


class Walk(NamedTuple):
    """A link keeps its tail, and a swap exchanges heads."""

    status: Records
    """One record."""
    changed: np.ndarray
    """[change] The link that the one in that place of the room replaces."""
    is_movable: Mask
    """[link] Whether a move may change it. That holds for all links in the room."""
    movable: np.ndarray
    """Those links of the solution."""
    hot: np.ndarray
    """The links that are near a broken limit."""
    overrun_price: np.ndarray
    """[resource]"""
    overload_price: np.ndarray
    """[capacity]"""
    by_arrival: np.ndarray
    """[2, any] The links that have a tail, by their units: then by station and time, or else by time alone."""
    arrival_rank: np.ndarray
    """[2, link] Where each stands in those."""
    by_departure: np.ndarray
    """A unit of each head, by its group's units, station and time."""
    departure_rank: np.ndarray
    """[unit] Where it stands there."""
    first_head: np.ndarray
    """[link] A unit of the head that it had at the start, or NONE."""
    next_departure: np.ndarray
    """[link] The place there of the first head that its tail has time for."""
    stretch: Records
    """The stops whose services are being placed anew. What follows is room for that work too."""
    arrives: np.ndarray
    leaves: np.ndarray
    """[stop, resource] How far along the stretch a service ends, and where the interval after the one before begins."""
    passed: np.ndarray
    """[resource]"""
    placed_at: np.ndarray
    """[unit] The last move in which it was in a stretch."""
    actions: Records
    offers: Records
    """[link, service]"""


def with_room(instance: Instance, solution: Solution, spares: int) -> Solution:
    """The solution with links that lead nowhere: the spares, and then room for those of the largest move."""
    count = spares + most_changes(instance) + 1
    links = records(LINK, count, tail=NONE, head=NONE, tail_units=NONE, head_units=NONE)
    starts = np.full((count, *solution.starts.shape[1:]), NO_SERVICE)
    return Solution(
        solution.node, np.concatenate([solution.links, links], dtype=LINK), np.concatenate([solution.starts, starts])
    )


def most_changes(instance: Instance) -> int:
    return max(2 * instance.strand_nodes.shape[1], 4) + _MOST_ACTIONS


def walk_of(instance: Instance, solution: Solution, spares: int, seed: int, swaps: bool, may_move: Mask | bool) -> Walk:
    links = solution.links
    is_settled = (links["tail"] != NONE) & instance.tails.ports["is_settled"][links["tail"]]
    is_settled |= (links["head"] != NONE) & instance.heads.ports["is_settled"][links["head"]]
    is_movable = np.r_[may_move & ~is_settled, np.ones(spares, bool)]
    period_s = instance.frame.period_s if instance.graph.cyclic else 2**32
    flipped = instance.railway.groups["flipped"]

    def moments(ports: np.ndarray, margin_s: np.ndarray | int) -> tuple[np.ndarray, np.ndarray]:
        """Numbers that sort ports by their units, station and time, and by their units and time."""
        units = np.minimum(ports["group"], flipped[ports["group"]]).astype(np.int64)
        time_s = (ports["time_s"] + margin_s + period_s // 2 * (not instance.graph.cyclic)) % period_s
        return (
            units * len(instance.railway.stations) + ports["station"]
        ) * period_s + time_s, units * period_s + time_s

    arriving = np.flatnonzero(links["tail"] != NONE)
    tails = instance.tails.ports[links["tail"][arriving]]
    arrivals = moments(tails, tails["turn_s"])
    by_arrival = arriving[np.argsort(arrivals, axis=1, kind="stable")]
    arrival_rank = np.zeros((2, len(links) + spares), np.int64)
    np.put_along_axis(arrival_rank, by_arrival, np.arange(len(arriving))[None], axis=1)

    departing = np.flatnonzero(links["head"] != NONE)
    departures, _ = moments(instance.heads.ports[links["head"][departing]], 0)
    order = np.argsort(departures, kind="stable")
    by_departure = links["head_units"][departing[order], 0].astype(np.int64)
    departure_rank = np.zeros(len(instance.trip_wear), np.int64)
    departure_rank[by_departure] = np.arange(len(order))
    next_departure = np.zeros(len(links) + spares, np.int64)
    next_departure[arriving] = np.searchsorted(departures[order], arrivals[0])
    resources = len(instance.resources.kinds)
    rows = len(links) + spares + most_changes(instance) + 1
    offers = records(OFFER, rows * len(instance.resources.services), length_s=-1)
    return Walk(
        status=records(STATUS, 1, links=len(links) + spares, spares=spares, random=seed, intervals=1, swaps=swaps),
        changed=np.zeros(most_changes(instance), np.int64),
        is_movable=np.r_[is_movable, np.ones(rows - len(is_movable), bool)],
        movable=np.flatnonzero(is_movable),
        hot=np.zeros(len(links) + spares, np.int64),
        overrun_price=np.zeros(len(instance.resources.kinds)),
        overload_price=np.zeros(len(instance.capacities.kinds)),
        by_arrival=np.ascontiguousarray(by_arrival),
        arrival_rank=arrival_rank,
        by_departure=by_departure,
        departure_rank=departure_rank,
        first_head=np.r_[links["head_units"][:, 0], np.full(spares, NONE)],
        next_departure=next_departure,
        stretch=np.zeros(_LONGEST_STRETCH, STOP),
        arrives=np.zeros((_LONGEST_STRETCH, resources)),
        leaves=np.zeros((_LONGEST_STRETCH + 1, resources)),
        passed=np.zeros(resources),
        placed_at=np.zeros(len(instance.trip_wear), np.int64),
        actions=np.zeros(_MOST_ACTIONS, ACTION),
        offers=offers.reshape(rows, len(instance.resources.services)),
    )


@inner_kernel
def uniform(status: np.ndarray) -> float:
    """A random number from 0 to below 1, by SplitMix64. Each annealing has its own, so threads do not meet."""
    status[0].random += np.uint64(0x9E3779B97F4A7C15)
    bits = status[0].random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@small_kernel
def below(status: np.ndarray, count: int) -> int:
    """A random whole number from 0 to below `count`."""
    return int(uniform(status) * count)


@small_kernel
def some_steps(status: np.ndarray, most: int) -> int:
    """From 1 to `most` steps in either direction. Few are likelier than many."""
    steps = 1 + int(uniform(status) ** 3 * most)
    return steps if uniform(status) < 0.5 else -steps
