"""Places the services around a move's links anew, by a shortest path from service to service.

A swap seldom pays with the services where they were. So a *stretch* of the unit's rotation, over a few intervals on
either side, gets the cheapest services that it can have. That is only a proposal: it knows no capacity, and the trial
judges it.
"""

from typing import Any

import numpy as np

from ....kernels import NONE, inner_kernel, small_kernel, widened
from ....model.evaluate import evaluate, is_reversed
from ....model.ledger import Ledger, follow_units
from ....model.records import NO_VISIT, Way
from ....model.solution import NO_SERVICE
from .services import give_service, is_useful, place_of
from .state import Walk, uniform
from .trial import price_of_intervals, propose, room_after_routing

_NOISE = 0.02
"""Of a service's cost, on each offer. Many placings cost the same, and each should get its turn."""
_LONGEST = 1.4
"""No interval is looked at that uses more of its limit than this."""


@inner_kernel
def place_anew(ledger: Ledger, walk: Walk, service: int, intervals: int, allowed: float, hopes: bool) -> bool:
    """Adds the best changes in one kind of service to a move. False if it would still add more than is allowed."""
    status = walk.status[0]
    moved = status.changes
    status.moves += 1
    for change in range(moved):
        allowed += price_of_intervals(ledger, walk, walk.changed[change])
        for place in range(ledger.starts.shape[1]):
            ledger.starts[status.links + change, place, service] = NO_SERVICE
    # Few moves save more than one service beside those on their own links.
    hoped = -np.log(1 - uniform(walk.status)) * ledger.resources.services[service].cost
    room = room_after_routing(ledger, walk, allowed + hoped, hopes)
    if room < 0:
        return False

    room -= hoped
    status.actions = 0
    for change in range(moved):
        follow_units(ledger, status.links + change)
    for change in range(moved):
        link = ledger.links[status.links + change]
        for place in range(ledger.railway.groups[link.group].size):
            unit = link.tail_units[place] if link.tail != NONE else link.head_units[place]
            is_new = unit != NONE and walk.placed_at[unit] != status.moves
            if is_new and is_useful(ledger, ledger.units[unit].fleet, service):
                room -= _place_stretch(ledger, walk, _gather(ledger, walk, unit, service, intervals), service)
    for change in range(moved):
        follow_units(ledger, walk.changed[change])
    if room < 0 or status.changes + status.actions > len(walk.changed):
        return False

    for action in walk.actions[: status.actions]:
        copy = propose(ledger, walk, ledger.units[action.unit].link_after)
        place = place_of(ledger, action.unit)
        if action.serves:
            give_service(ledger, copy, place, service)
        else:
            ledger.starts[copy, place, service] = NO_SERVICE
    return True


@inner_kernel
def _gather(ledger: Ledger, walk: Walk, unit: int, service: int, intervals: int) -> int:
    """Writes the units of the stretch around a unit to `walk.stretch`, and returns how many they are.

    The service before the first and that after the last stay. With 0, the rotation has no such two.
    """
    units = ledger.units
    resource = 0
    while not ledger.resources.restores[units[unit].fleet, service, resource]:
        resource += 1
    reach = len(walk.stretch) // 2
    last = NONE
    passed = 0
    ahead = unit
    for _ in range(reach):
        if units[ahead].next == NONE or ledger.wear[ahead, resource].is_restored:
            last = ahead
            passed += 1
        if units[ahead].next == NONE or units[ahead].next == unit or passed == intervals:
            break
        ahead = units[ahead].next

    first = NONE
    passed = 0
    behind = unit
    for _ in range(reach if last != NONE else 0):
        previous = units[behind].previous
        if previous == NONE or ledger.wear[previous, resource].is_restored:
            first = behind
            passed += 1
        is_end = previous == NONE or passed == intervals
        if is_end or previous == last:
            break
        behind = previous

    count = 0
    while first != NONE:
        walk.stretch[count].unit = first
        walk.placed_at[first] = walk.status[0].moves
        count += 1
        first = NONE if first == last else units[first].next
    return count


@inner_kernel
def _place_stretch(ledger: Ledger, walk: Walk, count: int, service: int) -> float:
    """Notes the actions that give the stretch its cheapest services. Returns what they change in the cost."""
    if not count:
        return 0.0
    status = walk.status[0]
    stretch = walk.stretch
    restores = ledger.resources.restores[ledger.units[stretch[0].unit].fleet, service]
    present = _lay_offers(ledger, walk, count, service, restores)

    # The path comes to each link with a service from the cheapest one before it, or from the start of the stretch.
    for link in range(count):
        stretch[link].total = np.inf
        for before in range(link - 1 if stretch[link].cost < np.inf else -2, -2, -1):
            if before >= 0 and stretch[before].total == np.inf:
                continue
            total = stretch[link].cost + (stretch[before].total if before >= 0 else 0.0)
            worst = 0.0
            for resource in range(len(restores)):
                if restores[resource]:
                    used = walk.arrives[link, resource] - walk.leaves[before + 1, resource]
                    worst = max(worst, used)
                    total += walk.overrun_price[resource] * max(used - 1, 0.0)
            if total < stretch[link].total:
                stretch[link].total = total
                stretch[link].before = before
            if worst > _LONGEST or (before >= 0 and stretch[before].stays):
                break

    served = count - 1
    for link in range(count - 1, -1, -1):
        serves = link == served
        served = stretch[link].before if serves else served
        if serves != stretch[link].is_served and not stretch[link].stays and status.actions < len(walk.actions):
            walk.actions[status.actions].unit = stretch[link].unit
            walk.actions[status.actions].serves = serves
            status.actions += 1
    return stretch[count - 1].total - present


@small_kernel
def _lay_offers(ledger: Ledger, walk: Walk, count: int, service: int, restores: np.ndarray) -> float:
    """Fills in what a service would cost on each link of the stretch, and how far along each counter it lies.

    Returns what the present services and overruns cost, but for the overruns that the move has counted already.
    """
    status = walk.status[0]
    resources = ledger.resources
    kind = resources.services[service]
    previous = ledger.units[walk.stretch[0].unit].previous
    present = 0.0
    for resource in range(len(restores)):
        walk.leaves[0, resource] = 0.0
        walk.passed[resource] = 0.0 if previous == NONE else ledger.wear[previous, resource].outward
    for number in range(count):
        stop = walk.stretch[number]
        index = ledger.units[stop.unit].link_after
        link = ledger.links[index]
        stop.is_served = index != NONE and ledger.starts[index, place_of(ledger, stop.unit), service] != NO_SERVICE
        is_restored = False
        for resource in range(len(restores)):
            is_restored |= restores[resource] and ledger.wear[stop.unit, resource].is_restored
        offer = _offer(ledger, walk, index if index != NONE else len(ledger.links) - 1, service)
        is_fixed = index != NONE and not walk.is_movable[index]
        # A larger service stays, and so does one without which the link could not be made.
        stop.stays = (
            number == count - 1
            or (is_restored and not stop.is_served)
            or (stop.is_served and (is_fixed or offer.bare_cost == np.inf))
        )
        goes_anyway = link.work_s != NO_VISIT and not stop.is_served and resources.is_done_at[service, link.station]
        stop.cost = kind.cost * (1 + _NOISE * (uniform(walk.status) - 0.5))
        if stop.stays:
            stop.cost = 0.0
        elif is_fixed:
            stop.cost = np.inf
        elif stop.is_served:
            stop.cost += max(link.cost - offer.bare_cost - kind.cost, 0.0) * (
                ledger.railway.groups[link.group].size == 1
            )
            present += stop.cost
        elif not (goes_anyway and link.due_s - link.ready_s >= kind.length_s):
            stop.cost += offer.extra_cost

        for resource in range(len(restores)):
            if not restores[resource]:
                continue
            rate = resources.kinds[resource]
            wear = ledger.wear[stop.unit, resource]
            if wear.interval != NONE and ledger.wear[wear.interval, resource].stamp != status.moves:
                ledger.wear[wear.interval, resource].stamp = status.moves
                present += walk.overrun_price[resource] * wear.overrun
            inward, outward, passing = (
                wear.inward,
                wear.outward,
                rate.per_km * offer.bare_km + rate.per_s * link.length_s,
            )
            if not (stop.is_served or stop.stays):
                passing = wear.inward
                inward = rate.per_km * offer.km_in + rate.per_s * offer.done_after_s
                outward = rate.per_km * offer.km_out + rate.per_s * (link.length_s - offer.done_after_s)
            walk.arrives[number, resource] = walk.passed[resource] + wear.of_trip + inward
            walk.passed[resource] += wear.of_trip + passing
            walk.leaves[number + 1, resource] = walk.passed[resource] - outward
    return present


@small_kernel
def _offer(ledger: Ledger, walk: Walk, index: int, service: int) -> Any:
    """What a link is like with no service, and with this one at the best depot. It is kept until the link changes."""
    link = ledger.links[index]
    offer = walk.offers[index, service]
    if offer.tail != link.tail or offer.head != link.head or offer.length_s != link.length_s:
        offer.tail, offer.head, offer.length_s = link.tail, link.head, link.length_s
        _make_offer(ledger, link, offer, service)
    return offer


@inner_kernel
def _make_offer(ledger: Ledger, link: Any, offer: Any, service: int) -> None:
    offer.bare_cost = offer.extra_cost = np.inf
    offer.bare_km = 0.0
    if link.tail == NONE or link.head == NONE:
        return
    railway = ledger.railway
    tail = ledger.tails[link.tail]
    head = ledger.heads[link.head]
    length_s = ledger.resources.services[service].length_s
    depots = ledger.resources.depots
    served_cost = np.inf
    for number in range(-2, len(depots) if link.length_s >= length_s else 0):
        station = widened(depots[number] if number >= 0 else head.station if number == -1 else tail.station)
        if number >= 0 and not ledger.resources.is_done_at[service, station]:
            continue
        turned = (
            railway.groups[tail.group].flipped if is_reversed(railway, tail, head, station, False) else tail.group
        ) != head.group
        result = evaluate(
            railway, tail, head, link.length_s, Way(station, length_s if number >= 0 else NO_VISIT, turned)
        )
        if number < 0 and result.cost < offer.bare_cost:
            offer.bare_cost = result.cost
            offer.bare_km = result.km_in + result.km_out
        elif number >= 0 and result.cost < served_cost:
            served_cost = result.cost
            offer.km_in, offer.km_out = result.km_in, result.km_out
            offer.done_after_s = result.ready_s + length_s - tail.time_s
    if served_cost < np.inf:
        offer.extra_cost = served_cost - min(offer.bare_cost, served_cost)
