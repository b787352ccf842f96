"""Has the solver plan a part of the board anew, in a thread of its own."""

import tempfile
import threading
import time
from collections.abc import Callable
from typing import Any

import polars as pl

from ...schemas.board import RefusedEditError
from ...schemas.errors import InputError, NoPlanError
from ...schemas.pins import Stretch
from ...storage.workspace import Workspace
from ...tasks.board.changes import in_the_rows_of
from ...tasks.board.conversion import roster_of, schedule_of_roster
from ...tasks.board.pins import pins_of, require_pins_kept
from ...tasks.board.real_units import for_the_same_units, with_others_pinned
from ...tasks.board.roster import Roster
from ...tasks.check import readable_plan
from ..replan import replan, replan_for_real_units
from ..runtime.job import with_overrides
from ..runtime.progress import StageProgress, StopSignal
from ..runtime.run import Run


class BackgroundReplanning:
    """One search. `on_plan` gets its roster, and returns what to tell the planner."""

    def __init__(
        self,
        roster: Roster,
        reference: pl.DataFrame | None,
        stretch: Stretch | None,
        time_limit_s: float,
        on_plan: Callable[[Roster], str],
    ) -> None:
        self.stop = StopSignal()
        self._reference = reference
        self._started = time.time()
        self._time_limit_s = time_limit_s
        self._stage = "starting"
        self._note = ""
        self._cost: float | None = None
        self._outcome: str | None = None
        self._reasons: tuple[str, ...] = ()
        self._thread = threading.Thread(target=self._run, args=(roster, stretch, on_plan), daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._outcome is None

    def progress(self) -> dict[str, Any]:
        """As plain data for the page."""
        return {
            "running": self.is_running,
            "stopping": self.stop.is_set(),
            "seconds": round(time.time() - self._started, 1),
            "limit": self._time_limit_s,
            "stage": self._stage,
            "note": self._note,
            "cost": self._cost,
            "outcome": self._outcome,
            "reasons": self._reasons,
        }

    def wait(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def _run(self, roster: Roster, stretch: Stretch | None, on_plan: Callable[[Roster], str]) -> None:
        try:
            self._outcome = on_plan(self._planned(roster, stretch))
        except Exception as error:
            # Nobody else would hear of an error in this thread, and the page would wait for ever.
            is_expected = isinstance(error, NoPlanError | InputError | RefusedEditError)
            self._reasons = tuple(str(error).splitlines()) if is_expected else (f"umlauf failed: {error!r}",)
            self._outcome = "There is no new plan, so the board is as it was."

    def _planned(self, roster: Roster, stretch: Stretch | None) -> Roster:
        horizon = roster.facts.horizon
        scenario = with_overrides(roster.facts.scenario, gap=None, time_limit_s=self._time_limit_s)
        with tempfile.TemporaryDirectory() as scratch:
            run = Run(Workspace(scratch), listener=self._hear, stop=self.stop)
            current = schedule_of_roster(roster)
            if any(row.stands_at for row in roster.rows.values()):
                pinned = with_others_pinned(roster, stretch.rotations) if stretch and stretch.rotations else roster
                plan = replan_for_real_units(run, scenario, horizon, current, pins_of(pinned), stretch)
                planned = for_the_same_units(roster_of(readable_plan(scenario, horizon, plan)), roster)
                require_pins_kept(roster, planned)
                return planned
            plan = replan(run, scenario, horizon, current, pins_of(roster), stretch, self._reference)
        return in_the_rows_of(roster_of(readable_plan(scenario, horizon, plan)), roster)

    def _hear(self, news: StageProgress | str) -> None:
        if isinstance(news, str):
            self._note = news
            return
        self._stage = news.title
        self._note = ""
        if news.cost is not None and news.label:
            # That is the cost of one independent part, which cannot be set beside the plan's.
            self._stage += f": best so far {news.cost:,.0f}"
        elif news.cost is not None:
            self._cost = news.cost
