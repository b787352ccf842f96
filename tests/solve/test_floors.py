"""The least number of units, and the cost that no plan can avoid."""

from dataclasses import replace

import pytest
from support.made_up import case, load, write_case
from support.oracle import optimum
from support.seeds import seeds
from support.tiny_railways import TinyRailway

from umlauf import api
from umlauf.flows.runtime.figures import plan_figures
from umlauf.schemas.solution import Watch
from umlauf.schemas.solver import Solver
from umlauf.tasks.check import check
from umlauf.tasks.rules import build_hypergraph
from umlauf.tasks.solve import PARAMS, floors_of

TWICE_OUT = "1 Aue 06:00 Berg 07:00 km=50\n2 Aue 10:00 Berg 11:00 km=50\n"
AND_BACK = "3 Berg 14:00 Aue 15:00 km=50\n4 Berg 18:00 Aue 19:00 km=50"


def floors(scenario, horizon):
    return floors_of(build_hypergraph(scenario, horizon), Solver(), Watch())


@pytest.mark.parametrize(("runs", "units"), [("Aue Berg 50 600", 2), ("Aue Berg 50 60", 1)])
def test_empty_runs_count_however_dear_they_are_if_there_is_time(tmp_path, runs, units):
    fleet = '[[fleet]]\nname = "A"\ncost_per_day = 1\ncost_per_km = 3'
    found = floors(*case(tmp_path, TWICE_OUT + AND_BACK, fleet, runs=runs))
    assert (found.least_units, found.unavoidable_cost) == (units, 4 * 50 * 3)


@pytest.mark.parametrize("seed", seeds(quick=4, slow=16, first=1000))
def test_the_best_plan_is_not_below_them(tmp_path, seed):
    scenario, horizon = load(TinyRailway(seed, services=False).write(tmp_path))
    best = optimum(scenario, horizon)
    if best is None:
        pytest.skip("this railway has no plan")
    found = floors(scenario, horizon)
    assert 0 < found.least_units <= sum(check(scenario, horizon, best.schedule).units.values())
    assert found.unavoidable_cost <= best.cost


@pytest.mark.parametrize("seed", seeds(quick=4, slow=16, first=1000))
def test_the_busiest_day_needs_no_more_units_than_the_cycle(tmp_path, monkeypatch, seed):
    scenario, horizon = load(TinyRailway(seed, services=False).write(tmp_path))
    best = optimum(scenario, horizon)
    if best is None:
        pytest.skip("this railway has no plan")
    of_cycle = floors(scenario, horizon).least_units
    monkeypatch.setattr("umlauf.tasks.solve.floors.PARAMS", replace(PARAMS, many_trips=0))
    assert 0 < floors(scenario, horizon).least_units <= of_cycle


def test_a_day_alone_does_not_see_the_way_back_overnight(tmp_path, monkeypatch):
    slow_way_back = case(tmp_path, "1 Aue 06:00 Berg 07:00 km=50", runs="Aue Berg 50 1500", days=7)
    assert floors(*slow_way_back).least_units == 2
    monkeypatch.setattr("umlauf.tasks.solve.floors.PARAMS", replace(PARAMS, many_trips=0))
    assert floors(*slow_way_back).least_units == 1


@pytest.mark.parametrize(("cost_per_day", "told"), [(5000, "1; no plan has fewer"), (1, "2; no plan has fewer than 1")])
def test_the_summary_the_terminal_and_the_report_tell_them(tmp_path, cost_per_day, told):
    fleet = f'[[fleet]]\nname = "A"\ncost_per_day = {cost_per_day}\ncost_per_km = 3\n[solver]\ngap = 0'
    path = write_case(tmp_path, TWICE_OUT + AND_BACK, fleet, runs="Aue Berg 50 60")
    plan = api.plan(path, out=tmp_path / "plan", workspace=tmp_path / "workspace")
    summary = api.read_plan(tmp_path / "plan").summary
    assert (summary.least_units, summary.unavoidable_cost) == (1, 600)
    assert plan_figures(plan)["Units"] == told
    assert "running the trips costs 600 in any plan" in plan_figures(plan)["Gap"]
    assert told.partition("; ")[2] in (tmp_path / "plan" / "report.html").read_text("utf-8")
