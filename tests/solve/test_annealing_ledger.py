"""What the annealing keeps up to date move by move, against a fresh appraisal."""

import numpy as np
import pytest
from support.made_up import load
from support.seeds import seeds
from support.solving import solved
from support.star_railway import star_railway

from umlauf.schemas.solution import Watch
from umlauf.tasks.kernels import NONE
from umlauf.tasks.model import appraise, instance_of, solution_of
from umlauf.tasks.rules import build_hypergraph
from umlauf.tasks.solve.heuristics.annealing.cooling import Annealing
from umlauf.tasks.solve.params import Cooling


@pytest.mark.parametrize("seed", seeds(quick=2, slow=4))
def test_cost_loads_and_counters_do_not_drift(tmp_path, seed):
    scenario, horizon = load(star_railway(seed, duties=3, days=2, max_units=1 + seed % 2).write(tmp_path))
    instance = instance_of(build_hypergraph(scenario, horizon))
    result, _ = solved(scenario, horizon, gap=0.5)
    start = appraise(instance, solution_of(instance, result.tables))
    annealing = Annealing(instance, start.solution, seed)
    costs = set()
    for change in annealing.cool(moves=300, watch=Watch(), cooling=Cooling(heat=200, first_weight=0.1)):
        fresh = appraise(instance, annealing.solution())
        assert fresh.is_valid
        assert fresh.cost == pytest.approx(start.cost + change)
        assert annealing.ledger.load == pytest.approx(fresh.ledger.load, abs=1e-9)
        runs = fresh.ledger.units["fleet"] != NONE
        for name in ("inward", "outward", "overrun"):
            assert np.allclose(annealing.ledger.wear[name][runs], fresh.ledger.wear[name][runs])
        costs.add(round(fresh.cost, 2))
    assert len(costs) > 1
