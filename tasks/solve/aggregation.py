"""Aggregate and filter: a coarse model with the fleets merged gives a bound, a first plan, and hypernodes to drop."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from ...schemas.hypergraph import Hypergraph
from ...schemas.solution import Result, Watch
from ...schemas.solver import Solver
from ..hypergraph.nodes import NODE_KEY, filtered_out
from ..mip import Effort
from ..model import appraise, instance_of, solution_of, tables_of
from .causes import obvious_causes
from .coarse import coarsen, fleet_groups, without_limits, without_regularity
from .crew import Crew
from .formulation import CONNECTIONS, formulate
from .heuristics.annealing import anneal
from .heuristics.dive import dive
from .heuristics.draft import Draft, dive_to_draft
from .heuristics.rapid_branching import Descent, rapid_stages
from .heuristics.reselecting import has_many_optional
from .incumbent import Incumbent
from .master import RestrictedMaster, generate
from .params import PARAMS
from .pricing import Certificate

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Filtered:
    """The hypergraph has lost only hypernodes that no plan as cheap as the first one has."""

    graph: Hypergraph
    first: Result | None = None
    bound: float | None = None
    dropped: int = 0
    duals: pl.DataFrame | None = None
    """Of a rough model that has the rows of the real one, which may start from them."""


def aggregate_and_filter(graph: Hypergraph, settings: Solver, watch: Watch) -> Filtered:
    """The first plan is a guess. The bound, and so the filter, is proven for the whole problem."""
    if not settings.filter or _gains_nothing(graph) or obvious_causes(graph):
        return Filtered(graph)
    with Crew(settings.threads).at_work() as crew:
        return _filtered(graph, settings, crew, watch)


def _filtered(graph: Hypergraph, settings: Solver, crew: Crew, watch: Watch) -> Filtered:
    coarse = coarsen(graph, fleet_groups(graph, only_alike=True))
    merges = coarse.nodes.height > coarse.graph.nodes.height or graph.resources.height > 0
    # With nothing to merge and no services, the rough model keeps all rules, and the real one can start from its duals.
    master, certificate = _roughly_solved(coarse.graph if merges else without_regularity(graph), crew, watch)
    if certificate is None:
        return Filtered(graph)
    nodes = coarse.nodes if merges else coarse.nodes.with_columns(merged="composition", beyond=0)
    node = master.formulation.instance.frame.node_index(nodes.select("trip_id", composition="merged"))
    least_cost = (
        certificate.bound + master.formulation.fixed.reduced(certificate.duals)[node] + nodes["beyond"].to_numpy()
    )
    duals = None if merges else pl.DataFrame({"dual": master.iterate.duals})
    guess = (
        _unmerged(graph, nodes.with_columns(share=master.values[node]), crew, watch) if _has_choice(graph) else master
    )
    first = guess and _first_plan(graph, guess, certificate.bound, settings, watch)
    if not first:
        return Filtered(graph, bound=certificate.bound, duals=duals)
    tolerance = _ROUNDING * (abs(first.cost) + master.formulation.scale)
    useless = nodes.filter(least_cost > max(first.cost + tolerance, least_cost.min()))
    return Filtered(filtered_out(graph, useless), first, first.bound, useless.height, None if useless.height else duals)


def _gains_nothing(graph: Hypergraph) -> bool:
    """Whether a rough plan would take as long as a good one, for its services or for its missions."""
    # A rough plan would not keep to an earlier one either.
    if graph.settled.links.height or graph.most_missed is not None:
        return True
    return has_many_optional(graph) or (not _has_choice(graph) and graph.resources.height > 0)


def _has_choice(graph: Hypergraph) -> bool:
    return graph.nodes.height > graph.trips.height or graph.trips["optional"].any()


def _roughly_solved(graph: Hypergraph, crew: Crew, watch: Watch) -> tuple[RestrictedMaster, Certificate | None]:
    instance = instance_of(graph)
    master = RestrictedMaster(formulate(instance), crew=crew)
    return master, generate(master, PARAMS.coarse_accuracy, Incumbent(instance, 0, watch.branch()))


def _unmerged(graph: Hypergraph, nodes: pl.DataFrame, crew: Crew, watch: Watch) -> RestrictedMaster | None:
    """The master problem with the real fleets, where a trip has only compositions that the coarse model gave it."""
    liked = nodes.filter(pl.col("share") >= pl.max("share").over("trip_id") / 2)
    liked = liked.filter(~pl.col("optional") | (pl.col("share") > PARAMS.dive.doubt))
    if liked.is_empty():
        return None
    narrowed = filtered_out(graph, nodes.join(liked, NODE_KEY, "anti"))
    return _roughly_solved(without_limits(without_regularity(narrowed)), crew, watch)[0]


def _first_plan(
    graph: Hypergraph, master: RestrictedMaster, bound: float, settings: Solver, watch: Watch
) -> Result | None:
    """The first draft of a rough model that makes a valid plan of the real one."""
    rough = master.formulation.instance
    instance = instance_of(graph)
    incumbent = Incumbent(instance, 0, watch, bound)
    # Haste pays only where an empty run can mend a rash choice, and no mission hangs on it.
    is_forgiving = graph.runs.height and not graph.quotas["monotone"].any()
    for pace in (PARAMS.dive.hasty, PARAMS.dive.brisk) if is_forgiving else (PARAMS.dive.brisk,):
        draft = _dive_with_reserve(master, Descent(pace, np.random.default_rng(settings.seed), watch), settings)
        solution = draft and solution_of(instance, tables_of(rough, draft.appraisal))
        appraisal = solution and appraise(instance, solution)
        if appraisal and not appraisal.is_valid:
            appraisal = anneal(instance, appraisal, PARAMS.annealing.first_moves, settings.seed, watch)
        incumbent.offer(appraisal)
        if incumbent.best:
            return incumbent.result(is_finished=False)
    return None


def _dive_with_reserve(master: RestrictedMaster, descent: Descent, settings: Solver) -> Draft | None:
    """A unit of each limited fleet is held back until the rounding, if it can be: haste wastes parts of units."""
    least = master.lower[master.fleet_rows]
    most = master.upper[master.fleet_rows]
    held = master.copy()
    held.limit_units(least, np.maximum(most - 1, 0))
    if np.isfinite(most).any():
        held.descend()
        held.reprice()
    start = master if held.artificial > master.artificial + 0.5 else held
    settled = dive(start, rapid_stages(master, descent), descent.watch)
    if settled is None:
        return None
    settled.limit_units(least, most)
    if descent.pace is PARAMS.dive.hasty and len(master.formulation.instance.trips) > PARAMS.many_trips:
        _take_sure_connections(settled)
    effort = Effort(settings.backend, PARAMS.coarse_accuracy * abs(master.cost), nodes=1, seed=settings.seed)
    return dive_to_draft(settled, descent.pace, effort, descent.random, descent.watch)


def _take_sure_connections(master: RestrictedMaster) -> None:
    """The simplex method would spend most of its time on finding them again."""
    master.descend()
    is_sure = np.abs(master.iterate.values - 1) < PARAMS.dive.doubt
    master.take(np.flatnonzero(is_sure & master.pool.of(*CONNECTIONS)))
