"""How the time limit is shared out. Every share is of the time that is left when its step begins."""

import threading
import time
from dataclasses import dataclass, replace

from ...schemas.solution import Watch


@dataclass(frozen=True)
class Budget:
    closing_s: float = 0.5
    closing_s_per_trip: float = 0.0007
    """What checking a plan and writing its pages take, with room for a slow machine."""
    selection_closing_trips: int = 2_000
    selection_trips_per_candidate: int = 2
    """The tables and diagrams of a selection take as long to write as a plain plan of so many trips."""
    least_s: float = 2.0
    """What a solver gets even if reading has used up the time limit."""
    season_s_per_day: float = 8
    """The least time limit of a season that sets none."""
    standard_weeks: float = 4
    """A standard week may take as long as this many weeks of the season."""
    full_round: float = 0.5
    """For a round of the method `full`."""
    first_alternative: float = 0.6
    further_alternatives: float = 0.5
    """The rest is for their pages."""
    before_sweep: float = 1 / 3
    """The least that a scenario's own plan gets beside a sweep."""
    shortfall_s: float = 30
    """The longest search for the plan that misses the fewest seats."""
    floors: float = 0.1
    """For the least number of units, and a season's bound."""
    start: float = 0.6
    """For annealing a plan that exists already, before the relaxation."""
    fewest_changes: float = 0.5
    """Under a limit on changes, for a first valid plan if the earlier one cannot be mended."""
    revision: float = 0.75
    """For the search under pins or prices on changes."""
    grouping: float = 0.7
    """For sorting the changes into groups."""
    root_bound: float = 0.8
    """For the bound without those pins and prices."""
    drafting: float = 0.85
    """For the dives, where services have to be placed afterwards."""
    branching: float = 0.7
    """A dive hurries so as to have its decisions by then. The rest is for rounding."""
    placing: float = 0.6
    joining: float = 0.4
    """For the services of the planner's own blocks, and for the solver's way to join them. The bound has the rest."""
    scoring_search_s: float = 60
    """The longest search for that joining or that bound, unless a time limit is set."""
    last_batches: int = 20
    """The rest of a dive at the late pace takes about as long as so many batches at another."""

    def solving_s(self, limit_s: float, trips: int, exact_handout_s: float) -> float:
        """How much of a time limit may pass before the checker and the pages need the rest."""
        return limit_s - min(self.closing_s + self.closing_s_per_trip * trips + exact_handout_s, limit_s / 2)

    def standard_week(self, standards_left: int, season_weeks: float) -> float:
        return self.standard_weeks / (self.standard_weeks * standards_left + season_weeks)

    def week(self, days: int, days_left: int) -> float:
        """One week more is held back, for a week that has to be planned again."""
        return days / (days_left + days)

    def dive_is_late(self, watch: Watch, began: float, batches: int) -> bool:
        """Whether a dive must hurry, since one that the time limit cuts off has no plan to show."""
        # The first batch takes as long as three.
        usual_s = (time.monotonic() - began) / (batches + 2)
        return watch.seconds_left < self.last_batches * usual_s

    def portion(self, watch: Watch, share: float) -> Watch:
        """A silent watch for a share of the time."""
        return replace(watch.branch(), deadline=time.monotonic() + share * watch.seconds_left)

    def until_plan(self, watch: Watch, share: float) -> Watch:
        """A silent watch that is over after a share of the time, or else once it has been told of a plan."""
        has_plan = threading.Event()
        portion = self.portion(watch, share)
        return replace(
            watch.branch(), on_solution=lambda _: has_plan.set(), enough=lambda: has_plan.is_set() and portion.over
        )


BUDGET = Budget()
