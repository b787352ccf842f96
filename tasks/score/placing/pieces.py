"""A program that is too large to be solved whole. Its services are chosen first, and the formations fitted to them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ....schemas.solution import Watch
from ...mip import Effort, Program, optimise
from .formations import FormationOptions
from .parties import Party
from .records import Visit, WayOption

PIECE = 120
"""The connections whose formations are chosen together."""
PIECE_NODES = 20
SWEEPS = 2
_WHOLE = 1e-4


class Pieces:
    """Solves narrowed copies of the program, in which most choices are ruled out."""

    def __init__(self, parties: Sequence[Party], ways: Sequence[Sequence[WayOption]], visits: Iterable[Visit]) -> None:
        """`ways` has those of each party."""
        self._parties = parties
        self._ways = ways
        self._visits_on = defaultdict(list)
        for visit in visits:
            self._visits_on[visit.way].append(visit.column)

    def near_relaxation(self, program: Program, effort: Effort, watch: Watch) -> np.ndarray | None:
        """Without formations the relaxation is nearly whole. Only the parties that it leaves in doubt stay open."""
        # Turning serves the facing, and ways that differ in nothing else make the barrier method three times as slow.
        is_unturned = np.ones(len(program.cost), bool)
        turned = [way for options in self._ways for way in options[1:] if way.connection.turned]
        is_unturned[self._columns(turned)] = False
        relaxed = replace(program, integer=np.zeros_like(program.integer))
        values = _optimise_among(relaxed, is_unturned, None, replace(effort, is_dense=True), watch)
        if values is None:
            return None
        is_free = (values > _WHOLE) | ~program.integer
        for options in self._ways:
            columns = self._columns(options)
            is_free[columns] |= (np.abs(values[columns] - values[columns].round()) > _WHOLE).any()
        return _optimise_among(program, is_free, None, effort, watch)

    def with_formations(
        self, program: Program, served: np.ndarray, formations: FormationOptions, effort: Effort, watch: Watch
    ) -> np.ndarray | None:
        """Goes along the rotations, piece by piece. A way may be turned, but its services stay at their depot.

        `served` are the values of the program before it had formations.
        """
        open_columns = []
        for party, options in zip(self._parties, self._ways, strict=True):
            visited = {_visit_of(way) for way in options if served[way.column] > 0.5}
            trips = party.passages[0].tail.trip_id, party.passages[0].head.trip_id
            columns = self._columns(way for way in options if _visit_of(way) in visited)
            open_columns.append(columns + [option.column for trip in trips for option in formations[trip]])
        is_held = np.zeros(len(program.cost), bool)
        is_held[np.concatenate([*open_columns, *map(self._columns, self._ways)])] = True
        is_chosen = np.zeros(len(program.cost), bool)
        is_chosen[[*np.flatnonzero(served > 0.5), *(options[0].column for options in formations.values())]] = True

        effort = replace(effort, nodes=PIECE_NODES, is_hasty=True)
        best = None
        for piece in self._along_rotations():
            is_free = is_chosen | ~is_held
            is_free[np.concatenate([open_columns[party] for party in piece])] = True
            found = None if watch.over else _optimise_among(program, is_free, best, effort, watch)
            if found is not None and (best is None or program.cost @ found <= program.cost @ best):
                best = found
                is_chosen = best > 0.5
        return best

    def _columns(self, ways: Iterable[WayOption]) -> list[int]:
        """Those of some ways and of the visits on them."""
        return [column for way in ways for column in (way.column, *self._visits_on[way])]

    def _along_rotations(self) -> list[np.ndarray]:
        """The parties of each piece. Each sweep is cut in other places."""
        steps = [(p.rotation.number, p.tail.step, n) for n, party in enumerate(self._parties) for p in party.passages]
        order = np.array([number for *_, number in sorted(steps)])
        sweeps = (np.roll(order, sweep * PIECE // SWEEPS) for sweep in range(SWEEPS))
        return [piece for sweep in sweeps for piece in np.array_split(sweep, -(-len(order) // PIECE))]


def _visit_of(way: WayOption) -> tuple[str, float] | None:
    return None if way.work_s is None else (way.station, way.work_s)


def _optimise_among(
    program: Program, is_free: np.ndarray, start: np.ndarray | None, effort: Effort, watch: Watch
) -> np.ndarray | None:
    """A solution in which the other columns are 0."""
    free = np.flatnonzero(is_free)
    columns = {name: getattr(program, name)[free] for name in ("cost", "upper", "integer")}
    narrowed = replace(program, matrix=program.matrix[:, free], **columns)
    found = optimise(narrowed, effort, watch, None if start is None else start[free]).values
    if found is None:
        return None
    values = np.zeros(len(is_free))
    values[free] = found
    return values
