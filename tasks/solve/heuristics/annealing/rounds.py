"""One round of the annealing, at a fixed temperature and fixed prices."""

import numpy as np

from ....kernels import NONE, by_reference, inner_kernel, kernel
from ....model.capacity import TOLERANCE
from ....model.ledger import Ledger
from .moves import add_service, reroute, shift_service, swap, swap_bundle
from .placing import place_anew
from .state import Walk, below, uniform
from .trial import try_move

_HOT = 0.3
"""The share of the moves that start near a broken limit, while there is one."""
_HOPING = 0.3
"""The share of the plain swaps that are looked at in case they complete a bundle."""
_PLACING = 0.7
"""The share of the swaps and reroutings that have the services around them placed anew."""
_SWAPS, _BUNDLES, _REROUTES, _ADDS = 0.64, 0.69, 0.81, 0.86
"""The shares of the kinds of move, added up. The rest shifts services."""


@kernel
def make_moves(ledger: Ledger, walk: Walk, count: int) -> int:
    """Tries so many moves. Returns how many links are then near a broken limit."""
    ledger = by_reference(ledger)
    walk = by_reference(walk)
    status = walk.status[0]
    is_overloaded = np.zeros(len(ledger.railway.stations), np.bool_)
    _find_hot_links(ledger, walk, is_overloaded)
    has_services = ledger.starts.shape[2] > 0
    for _ in range(count if len(walk.movable) else 0):
        is_hot = status.hot_links > 0 and uniform(walk.status) < _HOT
        if is_hot:
            index = walk.hot[below(walk.status, status.hot_links)]
        else:
            index = walk.movable[below(walk.status, len(walk.movable))]
        if not walk.is_movable[index]:
            continue
        least_luck = 0.0 if status.swaps else _BUNDLES
        luck = least_luck + uniform(walk.status) * ((1 if has_services else _REROUTES) - least_luck)
        status.changes = 0
        status.actions = 0
        if luck < _SWAPS:
            has_come_about = swap(ledger, walk, index)
        elif luck < _BUNDLES:
            has_come_about = swap_bundle(ledger, walk, index)
        elif luck < _REROUTES:
            has_come_about = reroute(ledger, walk, index)
        elif luck < _ADDS:
            has_come_about = add_service(ledger, walk, index)
        else:
            has_come_about = shift_service(ledger, walk, index)
        if not has_come_about:
            continue
        # Metropolis' rule
        allowed = -status.temperature * np.log(1 - uniform(walk.status))
        is_swap = luck < _BUNDLES
        hopes = is_swap and (luck > _SWAPS or uniform(walk.status) < _HOPING or _goes_back(ledger, walk))
        if has_services and luck < _REROUTES and uniform(walk.status) < _PLACING:
            service = below(walk.status, ledger.starts.shape[2])
            intervals = status.intervals if is_swap else 2 * status.intervals
            if not place_anew(ledger, walk, service, intervals, allowed, hopes and luck > _SWAPS):
                continue
        try_move(ledger, walk, allowed, is_swap, hopes)
    _find_hot_links(ledger, walk, is_overloaded)
    return status.hot_links


@inner_kernel
def _goes_back(ledger: Ledger, walk: Walk) -> bool:
    """Whether the move gives its first link the head that it had at the start."""
    return ledger.links[walk.status[0].links].head_units[0] == walk.first_head[walk.changed[0]]


@inner_kernel
def _find_hot_links(ledger: Ledger, walk: Walk, is_overloaded: np.ndarray) -> None:
    """Notes what the overloads cost, and the links that lie in an overrun interval or at an overloaded station."""
    status = walk.status[0]
    status.overload = 0.0
    for station in range(len(is_overloaded)):
        is_overloaded[station] = False
    lacks_units = False
    for number, capacity in enumerate(ledger.capacities.kinds):
        excess = 0.0
        for cell in range(capacity.first_cell, capacity.first_cell + capacity.cells):
            excess += max(ledger.load[cell] - ledger.capacities.limit[cell] - TOLERANCE, 0.0)
        status.overload += walk.overload_price[number] * excess
        if excess > 0 and capacity.station == NONE:
            lacks_units = True
        elif excess > 0:
            is_overloaded[capacity.station] = True
    status.hot_links = 0
    for index in range(status.links):
        link = ledger.links[index]
        is_hot = lacks_units or is_overloaded[link.station]
        is_hot |= link.tail != NONE and is_overloaded[ledger.tails[link.tail].station]
        is_hot |= link.head != NONE and is_overloaded[ledger.heads[link.head].station]
        for place in range(ledger.starts.shape[1]):
            for unit in (link.tail_units[place], link.head_units[place]):
                for resource in range(ledger.wear.shape[1] if unit != NONE else 0):
                    is_hot |= ledger.wear[unit, resource].overrun > 0
        walk.hot[status.hot_links] = index
        status.hot_links += is_hot
