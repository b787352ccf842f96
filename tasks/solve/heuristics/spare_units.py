"""Tries to run a plan's trains with a unit fewer. On a large railway, a small gap can hide a whole one."""

import numpy as np

from ....schemas.solution import Watch
from ...kernels import NONE
from ...mip import Effort
from ...model import Appraisal
from ..formulation import Kind
from ..formulation.encode import encode
from ..master import RestrictedMaster
from ..params import PARAMS
from .draft import Draft, dive_to_draft

_DIVE = PARAMS.dive


def with_a_unit_fewer(
    root: RestrictedMaster, plan: Appraisal, to_beat: float, effort: Effort, random: np.random.Generator, watch: Watch
) -> Draft | None:
    """A draft with the plan's compositions. None if their relaxation has no unit to spare, or gains little by it."""
    formulation = root.formulation
    unit_cost = formulation.instance.graph.fleets["unit_cost"].to_numpy()
    units = plan.ledger.load[: len(unit_cost)].round()
    master = root.copy()
    master.add(encode(formulation, plan))
    master.open &= ~master.pool.of(Kind.NODE)
    master.take(plan.solution.node[plan.solution.node != NONE])
    if root.open[root.pool.of(Kind.NODE)].any() or not root.is_near:
        master.solve_again(PARAMS.neighbourhood.rounds, watch)

    spare = units - master.units
    fleet = np.argmax(spare * unit_cost)
    if spare[fleet] < _DIVE.spare_share:
        return None
    units[fleet] -= 1
    master.limit_units(master.lower[master.fleet_rows], units)
    master.solve_again(PARAMS.neighbourhood.rounds, watch)
    if master.is_infeasible or master.estimate > to_beat - _DIVE.least_saving * unit_cost[fleet]:
        return None
    return dive_to_draft(master, _DIVE.brisk, effort, random, watch)
