"""The network of a timetable's hops, and the shortest paths through it."""

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...schemas.horizon import Runs
from ...schemas.values import KM_DECIMALS, MINUTE

ORIGINS_AT_ONCE = 256
"""Dijkstra's result is a dense matrix of origins by all stations, so it is asked for in batches."""
ROUNDING_NOISE = 1e-9
"""Taken off before minutes are rounded up, so that 20.000000001 stays 20."""


def least_hops(hops: pl.DataFrame) -> pl.DataFrame:
    """A row for each pair of stations, whichever way it is run, with its least `km` and `seconds`."""
    ends = ("origin", "destination")
    return (
        hops.filter(pl.col("origin") != pl.col("destination"))
        .group_by(origin=pl.min_horizontal(ends), destination=pl.max_horizontal(ends))
        .agg(pl.col("km", "seconds").min())
        .sort(ends)
    )


def quickest_runs(runs: pl.DataFrame) -> pl.DataFrame:
    """Of these `Runs`, the quickest from each station to each other."""
    ends = ["origin", "destination"]
    moving = runs.filter(pl.col("origin") != pl.col("destination"))
    return moving.sort(*ends, "seconds", "km").unique(ends, keep="first", maintain_order=True)


def shortest_runs(hops: pl.DataFrame, ends: set[str], speed_kmh: float) -> pl.DataFrame:
    """The `Runs` between any two of the stations `ends`: the quickest if all hops have times, and else the shortest."""
    if hops["seconds"].has_nulls():
        paths = _shortest_paths(hops, hops["km"], ends)
        km = np.round(paths["length"].to_numpy(), KM_DECIMALS)
        minutes = km / speed_kmh * 60
    else:
        # One search gives both time and km, since a second weighs more than twice the km of any path.
        second_weight = 2 * float(hops["km"].sum()) + 2
        paths = _shortest_paths(hops, hops["seconds"] * second_weight + hops["km"], ends)
        length = paths["length"].to_numpy()
        seconds = (length + 0.5) // second_weight  # the half guards against a sum that was rounded down
        km = np.round(np.maximum(length - seconds * second_weight, 0), KM_DECIMALS)
        minutes = seconds / MINUTE
    whole_minutes = np.ceil(minutes - ROUNDING_NOISE)
    return Runs.cast(paths.with_columns(km=km, seconds=whole_minutes * MINUTE))


def _shortest_paths(hops: pl.DataFrame, weights: pl.Series, ends: set[str]) -> pl.DataFrame:
    """`origin`, `destination` and `length` for each two of `ends` that are connected. `weights` is by hop."""
    stations = pl.concat([hops["origin"], hops["destination"]]).unique().sort()
    tails = stations.search_sorted(hops["origin"]).to_numpy().astype(np.int32)
    heads = stations.search_sorted(hops["destination"]).to_numpy().astype(np.int32)
    graph = csr_array((weights.to_numpy(), (tails, heads)), shape=(len(stations), len(stations)))
    end_nodes = stations.is_in(list(ends)).arg_true().to_numpy()

    batches = [pl.DataFrame(schema={"origin": pl.String, "destination": pl.String, "length": pl.Float64})]
    for first in range(0, len(end_nodes), ORIGINS_AT_ONCE):
        origins = end_nodes[first : first + ORIGINS_AT_ONCE]
        lengths = dijkstra(graph, directed=False, indices=origins)[:, end_nodes]  # [origin, end node]
        rows, columns = np.nonzero(np.isfinite(lengths) & (origins[:, None] != end_nodes))
        batch = {
            "origin": stations.gather(origins[rows]),
            "destination": stations.gather(end_nodes[columns]),
            "length": lengths[rows, columns],
        }
        batches.append(pl.DataFrame(batch))
    return pl.concat(batches, rechunk=True)
