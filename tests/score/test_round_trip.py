"""A plan's own sheet comes back at the same cost; and what is taken out of it is placed as well as it can be."""

import pytest
from support.made_up import load
from support.oracle import optimum
from support.own_blocks import faults_of, plan_of, scored, sheet_of
from support.random_plans import random_plan
from support.seeds import seeds
from support.solving import solved
from support.star_railway import star_railway
from support.tiny_railways import TinyRailway

from umlauf.tasks.check import check
from umlauf.tasks.model import schedule_of
from umlauf.tasks.rules import build_hypergraph
from umlauf.tasks.score.placing import pieces, search


@pytest.mark.parametrize("seed", seeds(quick=12, slow=48))
def test_the_sheet_of_any_plan_comes_back(tmp_path, seed):
    """These have all rules at once, in cycles, seasons and selections. What broke a rule may come back mended."""
    _, scenario, horizon, schedule = random_plan(tmp_path, seed)
    verdict = check(scenario, horizon, schedule)
    plan = plan_of(scenario, horizon, schedule)
    again = scored(scenario, horizon, sheet_of(plan).write_csv())
    assert again.summary.units == plan.summary.units
    if not verdict.faults:
        assert faults_of(again) == []
        assert again.summary.costs == pytest.approx(plan.summary.costs)

    # A scored plan comes back as it is, valid or not.
    third = scored(scenario, horizon, sheet_of(again).write_csv())
    assert sorted(faults_of(third)) == sorted(faults_of(again))
    assert third.summary.costs == pytest.approx(again.summary.costs)


@pytest.mark.parametrize("seed", seeds(quick=6, slow=24))
def test_the_trips_of_the_best_plan_are_enough_to_find_it_again(tmp_path, seed):
    scenario, horizon = load(TinyRailway(seed).write(tmp_path))
    best = optimum(scenario, horizon)
    if best is None:
        # No blocks can be valid then. Here each train is a block.
        blocks = "\n".join(["block,train", *(f"{train},{train}" for train in horizon.trips["train"].unique().sort())])
        assert faults_of(scored(scenario, horizon, blocks))
        return
    plan = scored(scenario, horizon, only_trips(plan_of(scenario, horizon, best.schedule)))
    assert faults_of(plan) == []
    assert plan.summary.cost == pytest.approx(best.cost)


@pytest.mark.parametrize("seed", seeds(quick=1, slow=3))
def test_a_program_that_is_solved_in_pieces_keeps_all_rules(tmp_path, monkeypatch, seed):
    scenario, horizon = load(star_railway(seed, duties=3, days=2, max_units=1 + seed % 2).write(tmp_path))
    result, _ = solved(scenario, horizon, gap=0.5)
    schedule = schedule_of(build_hypergraph(scenario, horizon), horizon, result.tables)
    blocks = only_trips(plan_of(scenario, horizon, schedule))
    whole = scored(scenario, horizon, blocks)
    monkeypatch.setattr(search, "MOST_CHOICES", 0)
    monkeypatch.setattr(pieces, "PIECE", 12)
    in_pieces = scored(scenario, horizon, blocks)
    assert faults_of(in_pieces) == faults_of(whole) == []
    assert whole.summary.cost - 1e-6 <= in_pieces.summary.cost <= 1.05 * whole.summary.cost


def only_trips(plan):
    sheet = sheet_of(plan)
    sheet = sheet.with_columns(sheet["Activity"].replace({"empty": "idle", "service": "idle"}))
    return sheet.select("Block", "Days", "Activity", "Train", "Departure", "Fleet", "Next block").write_csv()
