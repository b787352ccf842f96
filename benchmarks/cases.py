"""Every case of the benchmarks, each defined once. The groups follow the sections of docs/performance.md."""

import datetime as dt
from dataclasses import replace

import variants
from bench import BenchmarkCase
from variants import edited, setting

_ICE = "cases/ice-week"
_ICE_FEED = "scenarios/ice-week.toml"
_EASTER = "scenarios/ice-easter.toml"
_REGION = "cases/region-selection/scenario.toml"

# Plans

SINGLE = BenchmarkCase("single", f"{_ICE}/single.toml", gap=0.001)
MIXED = BenchmarkCase("mixed", f"{_ICE}/mixed.toml", gap=0.01)
COUNTRY = BenchmarkCase("country", "scenarios/ter-week.toml", gap=0.005)
PLANS = [SINGLE, MIXED, BenchmarkCase("limits", variants.with_buffers_and_fleet_limits(MIXED), gap=0.015), COUNTRY]
VALLEY = BenchmarkCase("valley", variants.valley, refereed=False)

# Maintenance

SMALL_MAINTENANCE = [
    BenchmarkCase(name, f"cases/small/{name}/scenario.toml", gap=0, time_limit_s=120)
    for name in ("maintenance-1", "maintenance-2", "coupled-maintenance-1", "coupled-maintenance-2")
]
EVERY_8000_KM = BenchmarkCase("8000-km", f"{_ICE}/maintenance.toml", gap=0.005, time_limit_s=170)
EVERY_4000_KM = BenchmarkCase("4000-km", f"{_ICE}/tight-maintenance.toml", gap=0.005, time_limit_s=170)
MIXED_MAINTENANCE = BenchmarkCase("mixed-maintenance", f"{_ICE}/mixed-maintenance.toml", gap=0.02, time_limit_s=600)
CUTS_AND_FLOW = [
    BenchmarkCase(
        f"{trips}-trips-{method}",
        variants.busiest_lines(f"{_ICE}/tight-maintenance.toml", trips, setting("solver", maintenance=method)),
        gap=0.01,
        time_limit_s=60,
    )
    for trips in (200, 300, 400)
    for method in ("cuts", "flow")
]
MAINTENANCE = [*SMALL_MAINTENANCE, EVERY_8000_KM, EVERY_4000_KM, MIXED_MAINTENANCE, *CUTS_AND_FLOW]

# Station rules. The referee knows neither portions nor the order of units in a feed.

_NO_RULES = BenchmarkCase("no-station-rules", _ICE_FEED, gap=0.01, time_limit_s=300)
_PLATFORM_STAY = replace(_NO_RULES, name="platform-stay", scenario=edited(_ICE_FEED, variants.platform_stay))
STATIONS = [
    _NO_RULES,
    replace(_NO_RULES, name="facing", scenario=edited(_ICE_FEED, variants.facing), refereed=False),
    _PLATFORM_STAY,
    replace(_NO_RULES, name="sidings", scenario=variants.with_short_sidings(_PLATFORM_STAY)),
    replace(_NO_RULES, name="portions", scenario=edited(_ICE_FEED, variants.portions), refereed=False),
]

# Seasons

EASTER = BenchmarkCase("easter", _EASTER, "season")
EASTER_WEEKS = [
    BenchmarkCase(f"week-of-{monday}", edited(_EASTER, setting("timetable", start=monday)))
    for monday in (dt.date(2017, 4, day) for day in (3, 10, 17, 24))
]
"""Each of its weeks as a cycle."""
_METHODS = ("propagate", "full", "separate")
_AROUND_EASTER_SUNDAY = edited(_EASTER, variants.season_of(dt.date(2017, 4, 10), dt.date(2017, 4, 23)))
ICE_BY_METHOD = {
    method: BenchmarkCase(f"ice-{method}", _AROUND_EASTER_SUNDAY, "season", options=("--method", method))
    for method in _METHODS
}
VALLEY_BY_METHOD = {
    method: BenchmarkCase(f"valley-{method}", variants.valley, "season", options=("--method", method), refereed=False)
    for method in _METHODS
}
EASTER_STATIONS = [
    BenchmarkCase(f"easter-{name}", edited(_EASTER, variants.no_maintenance, *edits), "season", refereed=refereed)
    for name, edits, refereed in (
        ("no-rules", [], True),
        ("facing", [variants.facing], False),
        ("sidings", [variants.platform_stay, variants.sidings(6000)], True),
        ("portions", [variants.portions], False),
    )
]
YEAR = BenchmarkCase("year", edited(_EASTER, variants.season_of(dt.date(2016, 12, 11), dt.date(2017, 12, 9))), "season")
SEASONS = [EASTER, *EASTER_WEEKS, *ICE_BY_METHOD.values(), *VALLEY_BY_METHOD.values(), *EASTER_STATIONS, YEAR]

# Selection


def without_filter(case: BenchmarkCase) -> BenchmarkCase:
    assert isinstance(case.scenario, str)
    return replace(case, name=f"{case.name}-no-filter", scenario=edited(case.scenario, setting("solver", filter=False)))


REGION_IN_A_MINUTE = BenchmarkCase("region-60s", _REGION, "select", time_limit_s=60)
SELECTIONS = [
    *(
        BenchmarkCase(name, f"cases/small/{name}/scenario.toml", "select", gap=0, time_limit_s=60)
        for name in ("selection-1", "selection-2")
    ),
    REGION_IN_A_MINUTE,
    BenchmarkCase("region-2%", _REGION, "select", gap=0.02, time_limit_s=300),
]

# Services and station rules together

SMALL_WHOLE = [
    replace(case, name=f"{case.name}-{fit}", scenario=f"cases/small-whole/{case.name}-{fit}/scenario.toml")
    for case in SMALL_MAINTENANCE
    for fit in ("snug", "tight")
]
ICE_WHOLE = BenchmarkCase("whole", f"{_ICE}/whole.toml", gap=0.015, time_limit_s=600)
WHOLE = [
    ICE_WHOLE,
    *SMALL_WHOLE,
    BenchmarkCase("easter-whole", "scenarios/ice-easter-whole.toml", "season"),
]

# What the solver is tuned for. The time limits end the runs that do not get there.

TARGETS = [
    SINGLE,
    replace(MIXED, name="mixed-0.5%", gap=0.005, time_limit_s=120),
    replace(MIXED_MAINTENANCE, name="mixed-maintenance-0.8%", gap=0.008, time_limit_s=120),
    EVERY_4000_KM,
    ICE_WHOLE,
    replace(COUNTRY, name="country-0.1%", gap=0.001, time_limit_s=300),
    BenchmarkCase("region-1%", _REGION, "select", gap=0.01, time_limit_s=60),
    BenchmarkCase("large-selection", "cases/large-selection/scenario.toml", "select", gap=0.02, time_limit_s=220),
    YEAR,
    VALLEY,
]
TRIP_TABLES = {case.scenario for case in (SINGLE, MIXED, EVERY_4000_KM, MIXED_MAINTENANCE)}
"""The scenarios that an outside solver can be expected to read."""

GROUPS = {
    "plans": [*PLANS, VALLEY],
    "maintenance": MAINTENANCE,
    "stations": STATIONS,
    "seasons": SEASONS,
    "selection": [*SELECTIONS, *map(without_filter, SELECTIONS)],
    "all-rules": WHOLE,
    "targets": TARGETS,
}


def names(cases: list[BenchmarkCase]) -> list[str]:
    return [case.name for case in cases]


def named(cases: list[BenchmarkCase], wanted: list[str]) -> list[BenchmarkCase]:
    return [case for case in cases if case.name in wanted]
