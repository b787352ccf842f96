"""Solutions that have some trips' compositions and links from a new solution, and the rest from an old one."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from ...schemas.solution import Choices, SolutionTables, Watch
from ..kernels import NONE, Mask
from ..model import Appraisal, Instance, appraise
from ..model.solution import assemble
from ..model.unit_links import NO_SERVICE, UnitLinks, unit_links_of
from ..solve import PARAMS
from ..solve.heuristics.annealing import Annealing
from .sides import components

SAME_COST = 1e-4
_CONNECTION = ["tail", "head", "length_s"]


class Version(NamedTuple):
    """A solution unit by unit. It may lack trips and links."""

    node: np.ndarray
    """[trip] Its hypernode, or NONE."""
    units: UnitLinks

    @classmethod
    def of(cls, instance: Instance, tables: SolutionTables) -> Self:
        """The instance must have all of the tables' hypernodes."""
        chosen = instance.frame.node_index(tables.choices)
        node = np.full(len(instance.trips), NONE)
        node[instance.nodes["trip"][chosen]] = chosen
        return cls(node, unit_links_of(instance.frame, tables))


class Blend(NamedTuple):
    version: Version
    appraisal: Appraisal | None
    """None if it divides a train in a way that is not allowed."""

    @property
    def is_valid(self) -> bool:
        return bool(self.appraisal and self.appraisal.is_valid)

    @property
    def cost(self) -> float:
        return self.appraisal.cost if self.appraisal else math.inf

    @property
    def defects(self) -> tuple[float, int]:
        """How far it is from valid: first in what no service can mend, and then in limits."""
        appraisal = self.appraisal
        if appraisal is None:
            return math.inf, 0
        ledger = appraisal.ledger
        impossible = np.isinf(ledger.links["cost"]).sum()
        missed = (ledger.railway.pairs["is_kept"] & (ledger.pair_count == 0)).sum()
        lacking = (self.version.node == NONE).sum()
        return float(impossible + missed + lacking + (not appraisal.is_sound)), appraisal.breaches


@dataclass(frozen=True)
class Blender:
    """Its masks are by trip. A trip brings its composition and the links that leave it."""

    instance: Instance
    old: Version
    new: Version
    watch: Watch
    """Once it is over, nothing is mended."""

    @property
    def nothing(self) -> Mask:
        return np.zeros(len(self.instance.trips), bool)

    def differences(self, most: int) -> list[Mask]:
        """The least sets of trips that can be taken without leaving a unit over, the likely best first.

        Like changes on several days stay together, and so do all that change only ways and services.
        """
        trips = len(self.instance.trips)
        component = self._components
        is_changed = np.isin(component, component[np.r_[self._changed["tail"], self._recomposed]])
        ranked = np.unique(component[is_changed])
        gain = np.bincount(component, self._cost_by_trip(self.old) - self._cost_by_trip(self.new), 2 * trips)
        ranked = ranked[np.argsort(-gain[ranked], kind="stable")]
        found = [component == one for one in ranked[:most]]
        rerouted = np.isin(component, component[self._rerouted]) & ~is_changed
        return [mask for mask in (*found, np.isin(component, ranked[most:]), rerouted) if mask.any()]

    def changes_at(self, trips: Mask) -> int:
        """How many connections after these trips the new solution lacks, and how many of them have other units."""
        old, new = (self._links(version).select(_CONNECTION).unique() for version in (self.old, self.new))
        lacking = old.join(new, _CONNECTION, "anti")["tail"].to_numpy()
        counts = self.instance.frame.group_counts[self.instance.nodes["group"]]
        has_other_units = (counts[self.old.node] != counts[self.new.node]).any(1) & (self.old.node != NONE)
        return int(trips[lacking].sum() + (trips & has_other_units).sum())

    def blend(self, trips: Mask) -> Blend:
        width = self.instance.frame.width
        old_units = self.old.units.only(~trips[self.old.units.tail_unit // width])
        new_units = self.new.units.only(trips[self.new.units.tail_unit // width])
        version = Version(np.where(trips, self.new.node, self.old.node), UnitLinks.joined(old_units, new_units))
        solution = assemble(self.instance, *version)
        return Blend(version, solution and appraise(self.instance, solution))

    def mended(self, trips: Mask, even_if_valid: bool = False) -> Blend:
        """The blend, with its ways and services placed anew around these trips and any limit that it breaks."""
        blend = self.blend(trips)
        before = blend.appraisal
        if before is None or not before.is_sound or (before.is_valid and not even_if_valid) or self.watch.over:
            return blend
        annealing = Annealing(self.instance, before.solution, 0, False, self._links_around(before, trips))
        solution = annealing.cheapest(PARAMS.annealing.mending_moves, self.watch, PARAMS.annealing.mending)
        appraisal = appraise(self.instance, solution)
        if (appraisal.breaches, appraisal.cost + SAME_COST) >= (before.breaches, before.cost):
            return blend
        return Blend(Version(solution.node, _unit_links(appraisal)), appraisal)

    def tables(self, version: Version) -> SolutionTables:
        """Of its choices, links and steps, the columns that say what a planner would see changed."""
        frame = self.instance.frame
        graph = frame.graph
        units = version.units
        trip_ids = graph.trips["trip_id"]
        links = pl.DataFrame(
            {
                "from_trip": trip_ids.gather(units.tail_unit // frame.width),
                "to_trip": trip_ids.gather(units.head_unit // frame.width),
                "length_s": units.length_s,
            }
        )
        link, service = np.nonzero(units.starts != NO_SERVICE)
        steps = links[link].select(
            "from_trip",
            service=graph.services["service"].gather(service),
            origin=frame.stations["station_id"].gather(units.station[link]),
        )
        return SolutionTables(Choices.cast(frame.nodes[version.node[version.node != NONE]]), links, steps)

    @cached_property
    def _components(self) -> np.ndarray:
        """[trip] That of the side on which its units leave."""
        trips = len(self.instance.trips)
        links = pl.concat([self._links(self.old), self._links(self.new)])
        series = self.instance.trips["series"]
        changed = self._changed
        bundle = [pl.Series(end, series[changed[end].to_numpy()]) for end in ("tail", "head")]
        alike = changed.select(pl.first("tail").over(*map(pl.lit, bundle), "length_s"))["tail"]
        one = np.r_[links["tail"], self._recomposed, changed["tail"]]
        other = np.r_[trips + links["head"], trips + self._recomposed, alike]
        return components(trips, one, other)[:trips]

    @cached_property
    def _changed(self) -> pl.DataFrame:
        """The connections that only one of the two has, or has with other units."""
        old, new = (self._links(version).group_by(*_CONNECTION, "fleet").len() for version in (self.old, self.new))
        return pl.concat([old, new]).unique(keep="none").sort(_CONNECTION)

    @property
    def _recomposed(self) -> np.ndarray:
        return np.flatnonzero(self.old.node != self.new.node)

    @property
    def _rerouted(self) -> np.ndarray:
        """The trips with a link that differs in any way."""
        rows = np.concatenate([np.column_stack(version.units) for version in (self.old, self.new)])
        distinct, count = np.unique(rows, axis=0, return_counts=True)
        return distinct[count == 1, 0] // self.instance.frame.width

    def _links(self, version: Version) -> pl.DataFrame:
        frame = self.instance.frame
        tail, slot = np.divmod(version.units.tail_unit, frame.width)
        fleet = frame.group_fleet[self.instance.nodes["group"][version.node[tail]], slot]
        head = version.units.head_unit // frame.width
        return pl.DataFrame({"tail": tail, "head": head, "length_s": version.units.length_s, "fleet": fleet})

    def _cost_by_trip(self, version: Version) -> np.ndarray:
        """[trip] Roughly what it and the links after it cost. What cannot be run counts as very dear."""
        instance = self.instance
        solution = assemble(instance, *version)
        if solution is None:
            return np.zeros(len(instance.trips))
        links = appraise(instance, solution).solution.links
        links = links[links["tail"] != NONE]
        dearest = instance.graph.fleets["unit_cost"].to_numpy().max() * instance.frame.width * 10
        cost = np.bincount(
            instance.tails.ports["trip"][links["tail"]], links["cost"].clip(max=dearest), len(version.node)
        )
        return cost + np.where(version.node == NONE, dearest, instance.nodes["cost"][version.node])

    def _links_around(self, appraisal: Appraisal, trips: Mask) -> Mask:
        """[link] Those in or next to an interval that has these trips or overruns, and services at full stations."""
        ledger = appraisal.ledger
        units = ledger.units
        is_near = np.zeros(len(units), bool)
        for wear in ledger.wear.T:
            interval = wear["interval"]
            is_struck = (wear["overrun"] > 0) | np.repeat(trips, self.instance.frame.width)
            struck = np.flatnonzero(np.isin(interval, interval[is_struck]) & (interval != NONE))
            neighbours = np.r_[struck, units["previous"][struck], units["next"][struck]]
            is_near |= np.isin(interval, interval[neighbours[neighbours != NONE]])
        links = appraisal.solution.links
        kinds = self.instance.capacities.kinds
        overloaded = kinds["station"][np.searchsorted(kinds["first_cell"], appraisal.overloaded_cells, "right") - 1]
        is_served = (appraisal.solution.starts != NO_SERVICE).any((1, 2))
        may_move = trips[self.instance.tails.ports["trip"][links["tail"]]]
        may_move |= is_served & np.isin(links["station"], overloaded)
        may_move[units["link_after"][is_near]] = True
        return may_move


def _unit_links(appraisal: Appraisal) -> UnitLinks:
    """Those of a cyclic solution."""
    links = appraisal.solution.links
    link, place = np.nonzero(links["tail_units"] != NONE)
    tail_unit = links["tail_units"][link, place].astype(np.int64)
    head_unit = appraisal.ledger.units["next"][tail_unit].astype(np.int64)
    starts = appraisal.solution.starts[link, place]
    return UnitLinks(tail_unit, head_unit, links["length_s"][link], links["station"][link], starts)
