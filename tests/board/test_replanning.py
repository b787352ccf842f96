import polars as pl
import pytest
from support.boards import write_crossing
from support.commands import umlauf, until

from umlauf import api
from umlauf.flows.board import opened_board, replanning
from umlauf.flows.runtime.job import read_job
from umlauf.flows.runtime.progress import StageProgress
from umlauf.schemas.board import MoveTrip, ParkTrip, PinTrip, RefusedEditError
from umlauf.schemas.errors import NoPlanError
from umlauf.schemas.pins import Stretch
from umlauf.storage.plans import read_plan
from umlauf.tasks.board.pins import holds_all_pins
from umlauf.tasks.board.views import events_view

DAY = 86_400


def replanned(session, stretch=None):
    session.replan(session.revision, stretch, 60)
    session.replanning.wait()
    return session.replanning.progress()


def spoil(session, *days):
    """On these days, 2 and 4 change units, which then run empty to their homes."""
    for day in days:
        session.edit(session.revision, MoveTrip(trip=f"2/d{day}", row=1, to=2), all_days=False)


@pytest.mark.usefixtures("compiled_kernels")
@pytest.mark.parametrize("cyclic", [True, False])
def test_the_solver_mends_a_stretch_and_leaves_the_rest(tmp_path, cyclic):
    scenario, plan = write_crossing(tmp_path, cyclic=cyclic)
    with opened_board(read_job(scenario), plan) as session:
        spoil(session, 1, 4)
        session.edit(session.revision, ParkTrip(trip="3/d1"), all_days=False)
        assert replanned(session, Stretch(DAY, 2 * DAY))["reasons"] == ()
        # Friday's two empty runs of 70 km are left.
        assert (session.judged.faults, session.judged.findings.costs["empty_km"]) == ([], 140)
        assert [row.name for row in session.judged.roster.rows.values()] == ["unit 1", "unit 2"]
        assert replanned(session)["outcome"].startswith("The solver's plan is on the board")
        assert session.judged.cost == session.at_opening.cost
        assert replanned(session)["outcome"].startswith("The solver found nothing cheaper")


@pytest.mark.usefixtures("compiled_kernels")
def test_pins_hold_for_the_solver_and_go_with_the_saved_plan(tmp_path):
    scenario, plan = write_crossing(tmp_path)
    with opened_board(read_job(scenario), plan) as session:
        spoil(session, 1)
        session.edit(session.revision, PinTrip(trip="2/d1", row=2, what="connection", pinned=True), all_days=False)
        replanned(session)
        assert session.judged.findings.costs["empty_km"] > 0
        session.save(session.revision, tmp_path / "new")
    with opened_board(read_job(scenario), tmp_path / "new") as again:
        assert again.judged.roster.pinned_turns == session.judged.roster.pinned_turns != set()
    options = ("--out", tmp_path / "out", "--workspace", tmp_path / "workspace", "--direct")
    assert umlauf("plan", scenario, "--pins", tmp_path / "new" / "pins.csv", *options).returncode == 0
    assert read_plan(tmp_path / "out").tables["connections"].filter(from_trip="2/d1", to_trip="3/d2").height == 1


def test_a_search_shows_its_cost_bars_edits_and_can_be_stopped(tmp_path, monkeypatch):
    def endless(run, *_):
        run.listener(StageProgress("solve", "", "running", 1, cost=123))
        run.stop.wait(60)
        raise NoPlanError(["It was stopped."])

    monkeypatch.setattr(replanning, "replan", endless)
    scenario, plan = write_crossing(tmp_path)
    with opened_board(read_job(scenario), plan) as session:
        session.replan(0, None, 60)
        until(lambda: session.replanning.progress()["cost"] == 123)
        with pytest.raises(RefusedEditError, match="The solver is at work"):
            spoil(session, 0)
        session.replanning.stop.set()
        session.replanning.wait()
        assert session.replanning.progress()["reasons"] == ("It was stopped.",)
        spoil(session, 0)


@pytest.mark.usefixtures("compiled_kernels")
def test_a_repaired_plan_opens_with_its_names_and_events_and_saves_as_it_is(tmp_path):
    scenario, plan = write_crossing(tmp_path, cyclic=False, names=pl.Series(["Anna", "Berta"]))
    (tmp_path / "events.csv").write_text("kind,train,date,minutes\ncancelled,2,2027-03-02,\ndelayed,4,2027-03-02,20\n")
    options = ("--at", "2027-03-02T08:00", "--events", tmp_path / "events.csv", "--out", tmp_path / "repair")
    result = umlauf("repair", scenario, plan, *options, "--workspace", tmp_path / "workspace", "--direct")
    assert result.returncode == 0, result.stderr
    with opened_board(read_job(scenario), tmp_path / "repair") as session:
        assert [row["name"] for row in session.state()["rows"]] == ["Anna", "Berta"]
        assert [event["kind"] for event in events_view(session.opened.plan.tables)] == ["cancelled", "delayed"]
        assert (session.judged.faults, session.judged.cost) == ([], pytest.approx(session.opened.plan.summary.cost))
        session.save(0, tmp_path / "new")
    assert umlauf("check", scenario, tmp_path / "new").returncode == 0


@pytest.mark.usefixtures("compiled_kernels")
@pytest.mark.parametrize(("stretch", "empty_km"), [(Stretch(4 * DAY, 5 * DAY), 140), (None, 0)])
def test_a_repaired_plan_is_planned_anew_for_the_same_units(tmp_path, stretch, empty_km):
    scenario, plan = write_crossing(tmp_path, cyclic=False, names=pl.Series(["Anna", "Berta"]))
    (tmp_path / "events.csv").write_text("kind,train,date,minutes\ndelayed,4,2027-03-01,5\n")
    api.repair(scenario, plan, "2027-03-01T05:00", tmp_path / "events.csv", out=tmp_path / "repair")
    with opened_board(read_job(scenario), tmp_path / "repair") as session:
        spoil(session, 1, 4)
        assert session.judged.findings.costs["empty_km"] == 280
        assert replanned(session, stretch)["reasons"] == ()
        assert (session.judged.faults, session.judged.findings.costs["empty_km"]) == ([], empty_km)
        assert [row["name"] for row in session.state()["rows"]] == ["Anna", "Berta"]


@pytest.mark.usefixtures("compiled_kernels")
def test_real_units_keep_their_pins(tmp_path):
    scenario, plan = write_crossing(tmp_path, cyclic=False, names=pl.Series(["Anna", "Berta"]))
    (tmp_path / "events.csv").write_text("kind,train,date,minutes\ndelayed,4,2027-03-01,5\n")
    api.repair(scenario, plan, "2027-03-01T05:00", tmp_path / "events.csv", out=tmp_path / "repair")
    with opened_board(read_job(scenario), tmp_path / "repair") as session:
        spoil(session, 1, 4)
        session.edit(session.revision, PinTrip(trip="2/d1", row=2, what="connection", pinned=True), all_days=False)
        assert replanned(session)["reasons"] == ()
        assert holds_all_pins(session.judged.roster)
        assert 0 < session.judged.findings.costs["empty_km"] < 280
