"""Reads a Netzgrafik-Editor export into a `Timetable`, with its trainruns unrolled over the hours of operation."""

from collections import Counter
from collections.abc import Mapping

import polars as pl

from ....schemas.horizon import Aliases, Calls
from ....schemas.sources import Source
from ....schemas.timetable import Hops, Timetable
from ....schemas.values import HOUR, KM_DECIMALS, MINUTE
from ..findings import Findings
from ..headways import operating_hours, unroll
from ..hops import least_hops
from ..source_tables import service_weekdays, source_trips, unplaced_stations
from ..tabular.distance_table import read_distances
from .export import NetgraphNode, load_netgraph
from .itineraries import Itinerary, itineraries_of
from .patterns import patterns_of

ENDS = ["origin", "destination"]
RUNNING_S = pl.col("arrival_s") - pl.col("departure_s")


def read_netgraph(source: Source, findings: Findings) -> Timetable:
    file = source.source.name
    graph = load_netgraph(source.source, source.encoding, findings)
    itineraries = list(itineraries_of(graph, file, findings))
    if not itineraries:
        findings.refuse(file, "", "it has no trainruns", "Draw some in the Netzgrafik-Editor.")
    findings.stop_at_faults()

    # Of nodes with the same id, the last one counts.
    nodes = list({node.id: node for node in graph.nodes}.values())
    station_ids = _station_ids(nodes)
    station_names = [node.full_name or station_ids[node.id] for node in nodes]
    aliases = _aliases(nodes, station_ids)
    sections = _with_km(_section_table(itineraries, station_ids), source, aliases, findings)

    patterns = patterns_of(graph, itineraries, station_ids, operating_hours(source), file, findings)
    trips = unroll(patterns, file)
    if trips.is_empty():
        findings.refuse(file, "timetable.hours", "no train leaves within these hours", "Widen them.")
    findings.stop_at_faults()
    # The periods of a time category may overlap.
    trips = trips.unique(["itinerary", "departure_s"], keep="first", maintain_order=True)
    lengths = sections.group_by("itinerary").agg(pl.col("km").sum().round(KM_DECIMALS))
    trips = trips.join(lengths, on="itinerary", maintain_order="left")
    trips = trips.with_columns(source_id="train", route_name=pl.lit(""))

    calls = trips.select("itinerary", "source_id").join(_calls(sections), on="itinerary", maintain_order="left_right")
    return Timetable(
        file=file,
        trips=source_trips(trips, file),
        stations=unplaced_stations(list(station_ids.values()), station_names),
        aliases=aliases,
        hops=least_hops(Hops.cast(sections.with_columns(seconds=RUNNING_S))),
        repairs=findings.repairs(),
        weekdays=service_weekdays(trips["service_id"]),
        calls=Calls.cast(calls),
        unrolled=True,
    )


def _station_ids(nodes: list[NetgraphNode]) -> dict[int, str]:
    """The station of each node: its short name, with the node's id added if that name is blank or shared."""
    name_counts = Counter(node.betriebspunkt_name for node in nodes)
    station_ids = {}
    for node in nodes:
        name = node.betriebspunkt_name
        station_ids[node.id] = name if name and name_counts[name] == 1 else f"{name}#{node.id}"
    return station_ids


def _aliases(nodes: list[NetgraphNode], station_ids: Mapping[int, str]) -> pl.DataFrame:
    rows = set()
    for node in nodes:
        station_id = station_ids[node.id]
        names = (station_id, node.betriebspunkt_name, node.full_name)
        rows.update((name, station_id) for name in names if name)
    return pl.DataFrame(sorted(rows), Aliases.create_empty().schema, orient="row")


def _section_table(itineraries: list[Itinerary], station_ids: Mapping[int, str]) -> pl.DataFrame:
    """A row for each section of each itinerary, in order. Times count from the itinerary's departure."""
    rows = []
    for index, itinerary in enumerate(itineraries):
        for section in itinerary.sections:
            origin = station_ids[section.from_node]
            destination = station_ids[section.to_node]
            departure_s = round((section.departure_minute - itinerary.departure_minute) * MINUTE)
            arrival_s = round((section.arrival_minute - itinerary.departure_minute) * MINUTE)
            rows.append((index, origin, destination, departure_s, arrival_s, section.stops_at_end))
    return pl.DataFrame(rows, ["itinerary", *ENDS, "departure_s", "arrival_s", "stops_at_end"], orient="row")


def _with_km(sections: pl.DataFrame, source: Source, aliases: pl.DataFrame, findings: Findings) -> pl.DataFrame:
    """Adds `km` from the table of distances, or else as far as the hop's quickest train gets at `speed_kmh`."""
    # The quickest in either direction, so that all trains on a hop have the same km.
    quickest_s = RUNNING_S.min().over(pl.min_horizontal(ENDS), pl.max_horizontal(ENDS))
    estimated_km = (quickest_s / HOUR * source.speed_kmh).round(KM_DECIMALS)
    if source.distances is None:
        return sections.with_columns(km=estimated_km)
    distances = read_distances(source.distances, aliases, source.encoding, findings)
    sections = sections.join(distances, on=ENDS, how="left", maintain_order="left")
    _note_unmatched_distances(sections, distances, source.distances.name, findings)
    return sections.with_columns(pl.col("km").fill_null(estimated_km))


def _note_unmatched_distances(sections: pl.DataFrame, distances: pl.DataFrame, file: str, findings: Findings) -> None:
    """Notes the hops that the table of distances lacks, and its rows that are no hop."""
    hops = least_hops(sections.with_columns(seconds=0))
    unlisted = hops.filter(pl.col("km").is_null())
    for origin, destination in unlisted.select(ENDS).iter_rows():
        findings.assume(file, f"{origin} to {destination}", "it is not listed: its km follow from timetable.speed_kmh")
    # The table has each pair both ways, and the hops have it once, with the lesser id first.
    unused = distances.filter(pl.col("origin") < pl.col("destination")).join(hops, on=ENDS, how="anti")
    for origin, destination in unused.select(ENDS).iter_rows():
        findings.repair(file, f"{origin} to {destination}", "no section joins these two directly: ignored")


def _calls(sections: pl.DataFrame) -> pl.DataFrame:
    """The calls of each itinerary: at its origin, and at the end of each section where it stops."""
    first_sections = sections.unique("itinerary", keep="first")
    first_calls = first_sections.select("itinerary", station_id="origin", arrival_s=0, departure_s=0, km=0.0)
    next_departure = pl.col("departure_s").shift(-1).over("itinerary")
    section_ends = sections.select(
        "itinerary",
        station_id="destination",
        arrival_s="arrival_s",
        departure_s=next_departure.fill_null(pl.col("arrival_s")),
        km=pl.col("km").cum_sum().over("itinerary").round(KM_DECIMALS),
    )
    later_calls = section_ends.filter(sections["stops_at_end"])
    calls = pl.concat([first_calls, later_calls], how="vertical_relaxed").sort("itinerary", maintain_order=True)
    return calls.with_columns(sequence=pl.int_range(pl.len()).over("itinerary"))
