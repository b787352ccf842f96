"""The plan on a board, and all that its page can do with it."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from ...schemas.board import Edit, RefusedEditError
from ...schemas.pins import Stretch
from ...storage.edit_journal import EditJournal, opened_journal
from ...tasks.board.edits import EditedRoster, apply_edit
from ...tasks.board.pins import holds_all_pins
from ...tasks.board.roster import Roster
from ...tasks.board.views import JudgedRoster, price_view, rows_view
from ...tasks.board.views.judged import Json
from ...tasks.board.views.panels import LEAST_SHOWN
from ..runtime.job import Job
from .history import EditHistory
from .opening import OpenedPlan, open_plan
from .replanning import BackgroundReplanning
from .saving import next_free_folder, save_roster

_KEPT_TRIALS = 6
_STOPPING_S = 10
"""How long a board that is closed waits for the solver's best plan so far."""


class StaleRevisionError(Exception):
    """The page has not seen the latest edit, as when it was made in another tab."""


class BoardSession:
    """Requests come from several threads. They read `judged`, which is replaced whole, and take turns to change it."""

    def __init__(self, opened: OpenedPlan, journal: EditJournal) -> None:
        self.opened = opened
        self.history = EditHistory(opened.roster, journal)
        self.at_opening = self._judged(opened.roster)
        self.judged = self._judged(self.history.roster) if self.history.current else self.at_opening
        self.revision = 0
        self.replanning: BackgroundReplanning | None = None
        self.saved_to: Path | None = None
        """The folder that this board wrote last."""
        self._lock = threading.RLock()
        # A move is mostly made just after it has been priced.
        self._tried = lru_cache(_KEPT_TRIALS)(self._try)
        self._shown = deque[JudgedRoster](maxlen=_KEPT_TRIALS)
        """The last states, for undo and redo."""

    def state(self) -> Json:
        """All that an edit can change."""
        with self._lock:
            judged = self.judged
            steps = self.history.steps
            return {
                "revision": self.revision,
                "rows": rows_view(judged),
                "faults": [
                    {"rule": rule, "text": text, "places": [place._asdict() for place in places]}
                    for rule, text, places in judged.faults
                ],
                "now": _figures(judged),
                "opened": _figures(self.at_opening),
                "steps": [{"title": step.title, "cost": step.cost_change, "savedAs": step.saved_as} for step in steps],
                "step": self.history.current,
                "saveAs": str(next_free_folder(self.opened.folder)),
                "replanning": bool(self.replanning and self.replanning.is_running),
            }

    def price(self, edit: Edit, all_days: bool) -> Json:
        """What the edit would do. It is not made."""
        before = self.judged
        edited, after = self._tried(before.roster, edit, all_days)
        return {"title": edited.title, "days": edited.days, **price_view(before, after)}

    def edit(self, revision: int, edit: Edit, all_days: bool) -> Json:
        """Makes the edit, and returns its price."""
        with self._changing(revision):
            edited, after = self._tried(self.judged.roster, edit, all_days)
            return {"days": edited.days, **self._add_step(edited.title, after)}

    def go_to(self, revision: int, step: int) -> None:
        """Undoes or redoes up to that step of the history."""
        with self._changing(revision):
            self.history.go_to(step)
            known = (each for each in (self.at_opening, *self._shown) if each.roster is self.history.roster)
            self._show(next(known, None) or self._judged(self.history.roster))

    def save(self, revision: int, out: Path) -> Json:
        with self._changing(revision):
            plan = save_roster(self.opened, self.judged.roster, out)
            self.saved_to = out
            self.history.mark_saved(str(out))
            return {"folder": str(out), "status": plan.summary.status}

    def replan(self, revision: int, stretch: Stretch | None, time_limit_s: float) -> None:
        """Starts the solver. Until it ends, the plan can be looked at but not changed."""
        with self._changing(revision):
            roster = self.judged.roster
            self.replanning = BackgroundReplanning(roster, self.opened.reference, stretch, time_limit_s, self._adopt)

    def close(self) -> None:
        if self.replanning:
            self.replanning.stop.set()
            self.replanning.wait(_STOPPING_S)

    def _adopt(self, planned: Roster) -> str:
        with self._lock:
            before = self.judged
            after = self._judged(planned)
            # Where the board breaks a rule or a pin, a dearer plan that keeps them all is the better one.
            if not before.faults and holds_all_pins(before.roster) and after.cost >= before.cost - LEAST_SHOWN:
                return "The solver found nothing cheaper, so the board is as it was."
            self._add_step("Planned anew by the solver", after)
            return "The solver's plan is on the board. Undo takes it back."

    @contextmanager
    def _changing(self, revision: int) -> Iterator[None]:
        with self._lock:
            if revision != self.revision:
                raise StaleRevisionError
            if self.replanning and self.replanning.is_running:
                raise RefusedEditError("The solver is at work. Stop it first.")
            yield

    def _add_step(self, title: str, judged: JudgedRoster) -> Json:
        price = price_view(self.judged, judged)
        self.history.add(title, judged.roster, price["cost"])
        self._show(judged)
        return {"title": title, **price}

    def _show(self, judged: JudgedRoster) -> None:
        self._shown.append(self.judged)
        self.judged = judged
        self.revision += 1

    def _try(self, roster: Roster, edit: Edit, all_days: bool) -> tuple[EditedRoster, JudgedRoster]:
        edited = apply_edit(roster, edit, all_days)
        return edited, self._judged(edited.roster)

    def _judged(self, roster: Roster) -> JudgedRoster:
        return JudgedRoster.of(roster, self.opened.judge)


@contextmanager
def opened_board(job: Job, folder: Path) -> Iterator[BoardSession]:
    """The plan in a folder, with any edits that an earlier board made of it."""
    opened = open_plan(job, folder)
    with opened_journal(folder) as journal:
        session = BoardSession(opened, journal)
        try:
            yield session
        finally:
            session.close()


def _figures(judged: JudgedRoster) -> Json:
    return {"cost": judged.cost, "costs": judged.findings.costs, "units": judged.findings.plan.units}
