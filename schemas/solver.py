"""The section of a scenario that steers the solver."""

from typing import Literal

from pydantic import Field

from .values import Section

Backend = Literal["highs", "cbc", "gurobi"]


class Solver(Section):
    """`[solver]`: when to stop, and what to solve with."""

    gap: float = Field(default=0.005, ge=0, le=1)
    """Stop at this proven gap."""
    time_limit_s: float = Field(default=600, gt=0)
    """Stop after this many seconds with the best plan so far."""
    seed: int = Field(default=0, ge=0)
    """The same input, seed, gap and threads give the same plan, unless the time limit cuts in."""
    threads: int | None = Field(default=None, ge=1, le=256)
    """How many threads the solver uses. By default one for each of the machine's cores."""
    backend: Backend = "highs"
    """The solver for integer programs. Gurobi needs its own licence."""
    filter: bool = True
    """Whether a coarse model drops the compositions that it proves useless, and a large selection has a shortlist."""
    maintenance: Literal["cuts", "flow"] = "cuts"
    """How services are planned: by swaps and cuts, or by the resource flow alone, which suits only small cases."""
