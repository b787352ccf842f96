"""The kinds of value that several sections of a scenario share."""

import math
from enum import Enum
from typing import Annotated, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

# All times are in seconds.
MINUTE = 60
HOUR = 3_600
DAY = 86_400

KM_DECIMALS = 3
"""Km are kept to the metre, so that the noise of sums does not show in a plan."""

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


class Section(BaseModel):
    """A table of the scenario file. It never changes, and it refuses keys that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class Refers(Enum):
    """Marks a name with what it stands for. Wherever a scenario holds such a name, it is checked on loading."""

    STATION = "station"
    FLEET = "fleet"
    COMPOSITION = "composition"
    SEAT_CLASS = "seat class"
    ROUTE = "route"
    TRAIN = "train"


def _number_as_text(value: object) -> object:
    """Lets a planner write a train number without quotation marks."""
    # Not isinstance, which would take `true` for a number.
    return str(value) if type(value) is int else value


def _in_title_case(value: object) -> object:
    return value.strip().title() if isinstance(value, str) else value


Name = Annotated[str, BeforeValidator(_number_as_text), StringConstraints(strip_whitespace=True, min_length=1)]
StationName = Annotated[Name, Refers.STATION]
"""A station's id or name, or that of a stop that it stands for."""
FleetName = Annotated[Name, Refers.FLEET]
CompositionName = Annotated[Name, Refers.COMPOSITION]
"""The names of fleets, joined by `+`."""
RouteGlob = Annotated[Name, Refers.ROUTE]
TrainGlob = Annotated[Name, Refers.TRAIN]
Weekdays = tuple[Annotated[Weekday, BeforeValidator(_in_title_case)], ...]
# The upper limits catch slips, and keep costs and seconds in a range that a solver can work with.
Money = Annotated[float, Field(ge=0, le=1e9)]
Minutes = Annotated[float, Field(ge=0, le=100_000)]
Metres = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=0)]
Seats = Count | dict[Annotated[Name, Refers.SEAT_CLASS], Count]
"""In all, or by class."""
Clock = Annotated[str, StringConstraints(strip_whitespace=True, pattern=r"^\d{1,2}:[0-5]\d(:[0-5]\d)?$")]
"""A time such as `06:05` or `25:10:30`."""


def clock_seconds(clock: str) -> int:
    """Seconds since midnight of a `Clock`, which may pass 24:00."""
    hours, minutes, *seconds = map(int, clock.split(":"))
    return hours * HOUR + minutes * MINUTE + sum(seconds)


def clock_of(seconds: int) -> str:
    """The `Clock` of so many seconds since midnight: `25:10:00`."""
    return f"{seconds // HOUR:02}:{seconds // MINUTE % 60:02}:{seconds % MINUTE:02}"


def whole_seconds(minutes: float) -> int:
    """These minutes in seconds, rounded up."""
    # Binary fractions make 498.00000000000006 seconds of 8.3 minutes, which must not become 499.
    return math.ceil(minutes * MINUTE - 1e-6)


REVERSED = ";r"
"""In the hypergraph's name of a composition, it follows each unit that faces backwards."""


def fleets_of(composition: str) -> tuple[str, ...]:
    """The fleets in a composition's name, as they are written."""
    return tuple(fleet.strip().removesuffix(REVERSED) for fleet in composition.split("+"))
