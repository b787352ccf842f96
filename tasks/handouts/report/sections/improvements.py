"""The section on the changes from the earlier plan: what each group saves, and how the savings add up."""

from typing import NamedTuple

import polars as pl

from ...pages.view import PlanView
from ..charts import LEFT, RIGHT, TOP, Chart, Scale
from ..instructions import GroupInWords, in_words
from ..section import ReportSection

HEIGHT = 170


class SavingPoint(NamedTuple):
    """The plan with the groups up to this one."""

    group: int
    changes: int
    saving: float


class ImprovementsContent(NamedTuple):
    groups: list[tuple[dict, GroupInWords]]
    """Each row of `Improvements`, with its words."""
    chart: Chart | None
    points: list[SavingPoint]
    line: str


def improvements_section(view: PlanView) -> ReportSection | None:
    """For a plan that was made with `--like`."""
    # Not `view.table`: that nothing has changed is worth saying.
    groups = view.plan.tables.get("improvements")
    steps = view.plan.tables.get("improvement_steps")
    if groups is None or steps is None:
        return None
    described = [(row, in_words(view, steps.filter(group=row["group"]))) for row in groups.iter_rows(named=True)]
    valid = groups.drop_nulls("total_saving").select("group", "total_changes", "total_saving")
    points = _frontier([SavingPoint(*row) for row in valid.iter_rows()])
    # An earlier plan that breaks rules is no point on the curve.
    corners = [(0, 0.0)] * (not groups["mends"].any()) + [(point.changes, point.saving) for point in points]
    chart = _chart(pl.DataFrame(corners, ["changes", "saving"], orient="row")) if len(corners) > 1 else None
    content = ImprovementsContent(described, chart, points, chart.line(corners) if chart else "")
    return ReportSection("Changes from the earlier plan", "improvements.html", content)


def _frontier(points: list[SavingPoint]) -> list[SavingPoint]:
    """Without the plans that another beats with no more changes."""
    best: list[SavingPoint] = []
    for point in sorted(points, key=lambda point: (point.changes, -point.saving)):
        if not best or point.saving > best[-1].saving:
            best.append(point)
    return best


def _chart(corners: pl.DataFrame) -> Chart:
    savings = [0, *corners["saving"]]
    margin = max((max(savings) - min(savings)) * 0.1, 1)
    x = Scale(0, max(*corners["changes"], 1) * 1.04, LEFT, RIGHT)
    y = Scale(min(savings) - margin * (min(savings) < 0), max(savings) + margin, TOP + HEIGHT, TOP)
    return Chart(x, y, x.ticks(about=10), y.ticks())
