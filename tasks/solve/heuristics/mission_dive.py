"""The stage of a dive that chooses trains, beginning with the peaks.

A dive loses most with its last decisions, which have no freedom left to balance the stations. In a peak, each of those
costs a unit. So the last ones should lie where units stand idle.
"""

import numpy as np

from ...kernels import NONE
from ..formulation import Kind
from ..master import RestrictedMaster
from ..params import PARAMS
from .rapid_branching import Descent, KindStage

_DIVE = PARAMS.dive


class MissionStage(KindStage):
    """Settles the missions' mixes along with the hypernodes, so that the last trains still fit them."""

    def __init__(self, descent: Descent, master: RestrictedMaster) -> None:
        super().__init__(descent, (Kind.NODE,))
        weight = descent.random.uniform(*_DIVE.peak_weights)
        self._urgency = weight * _by_column(master, _share_of_peak(master))

    def decision_of(self, master: RestrictedMaster) -> np.ndarray:
        return np.where(master.pool.of(Kind.NODE) | _is_mix(master), np.arange(len(master.pool)), NONE)

    def urgency(self, decisions: np.ndarray) -> np.ndarray:
        return self._urgency[decisions]

    def choose(self, master: RestrictedMaster, step: int) -> np.ndarray:
        """The last few decisions may be taken back. If they still do not fit, going on would only spread the harm."""
        descent = self.descent
        if descent.pace is _DIVE.selecting and len(self.doubtful(self._values(master))) <= _DIVE.last_trains:
            descent.pace = _DIVE.selecting_last
        has_given_up = descent.pace is _DIVE.selecting_last and master.artificial > _DIVE.hopeless
        return np.zeros(0, int) if has_given_up else super().choose(master, step)

    def end(self, master: RestrictedMaster) -> bool:
        master.release(np.flatnonzero(_is_mix(master)))
        return KindStage(self.descent, self.kinds).end(master)


def _is_mix(master: RestrictedMaster) -> np.ndarray:
    return master.pool.of(Kind.SLACK) & (np.diff(master.pool.matrix.indptr) > 1)


def _share_of_peak(master: RestrictedMaster) -> np.ndarray:
    """[hypernode] The most units that the relaxation has on trips while it runs, as a share of the most at any time."""
    instance = master.formulation.instance
    nodes = instance.nodes
    units = master.values[: len(nodes)] * instance.railway.groups["size"][nodes["group"]]
    start_s = instance.trips["departure_s"][nodes["trip"]]
    times_s = np.r_[start_s, start_s + nodes["busy_s"]]
    _, moment = np.unique(times_s, return_inverse=True)
    busy = np.cumsum(np.bincount(moment, np.r_[units, -units]))
    # Every other range is that from a hypernode's start to its end.
    most = np.maximum.reduceat(busy, moment.reshape(2, -1).T.ravel())[::2]
    return most / max(busy.max(), 1)


def _by_column(master: RestrictedMaster, of_nodes: np.ndarray) -> np.ndarray:
    """[fixed column] A hypernode has its own value, and a mix the mean of those in its quotas."""
    formulation = master.formulation
    in_quota = formulation.fixed.matrix[formulation.rows.quotas].astype(bool).astype(float)  # [quota, column]
    terms = in_quota[:, : len(of_nodes)]
    of_quotas = terms @ of_nodes / terms.sum(1).clip(min=1)
    of_columns = in_quota.T @ of_quotas / in_quota.sum(0).clip(min=1)
    return np.r_[of_nodes, of_columns[len(of_nodes) :]]
