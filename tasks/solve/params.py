"""The tuning numbers of the search. None of them bears on what is valid or proven, only on how soon it is found.

Costs are given as shares of a formulation's `scale`: what a unit's day or a trip typically costs.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class MasterParams:
    """Of column generation, and of the first-order method that solves its restricted master problem."""

    steps: int = 400
    """Between two rounds of pricing. Fewer let pricing chase noise, and more are wasted on a pool that will change."""
    most_rounds: int = 80
    columns_each: int = 2
    """New columns of a kind for each port in a round. One is too few to break ties."""
    first_threshold: float = 1.0
    """The first pool has the columns below this reduced cost, at duals that know nothing yet."""
    warm_threshold: float = 0.25
    """The same at the duals of a like model."""
    keep_far: float = 0.5
    keep_near: float = 0.05
    keep_in_dive: float = 0.015
    """A column stays in the pool below this reduced cost: while the duals are far off, when near, and in a dive."""
    near_share: float = 0.03
    """The duals are near once their bound is within this share of the pool's cost."""
    first_weight: float = 2.0
    far_weight: float = 3.0
    """Duals that chase columns which are not made yet overshoot, so their step is held to this until they are near."""
    feasibility_first: float = 4.0
    """The step settles where the duals' error costs this many times as much as that of the values."""
    mobility: float = 0.04
    mobility_in_dive: float = 0.25
    """The share of a step that a column at 0 takes. In a dive, such columns must soon stand in for those that close."""
    idle_room: float = 1.5
    """A limit with no dual and this much room is set aside for a round."""
    remote_share: float = 0.8
    """An artificial variable is set aside while its reduced cost is this share of its price."""
    dead: float = 0.03
    """So is any column at 0 with this reduced cost, if so asked. The next round looks at it again."""
    settled_share: float = 0.005
    """Column generation asks for it once its bound is this near. Before that, and in a dive, the duals move too far."""
    entries_each_thread: int = 250_000
    """With fewer, the threads of a step spend more time on reading each other's results than they save."""
    pairs_each_thread: int = 1_000_000
    """The same for pricing, in pairs of a port and a station."""
    shortcut_strides: tuple[int, ...] = (6, 36, 216)
    """So many stops of a timeline are passed at once. Each is the last one times six, so few are needed in a row."""
    most_missed: float = 2e-3
    """Values that miss their rows by more can be near the bound by chance, and a dive from them goes astray."""
    coarsest_accuracy: float = 5e-4
    finest_accuracy: float = 1e-4
    """Beyond this the first-order method crawls."""
    last_accuracy: float = 3e-4
    last_rounds: int = 12
    """These two are for the bound of a plan that is within its gap already."""
    hasty_bundles: int = 32
    """While the duals are far off, almost any bundle looks good. A port then looks at no more than these."""
    service_starts_each: int = 8
    """New starting times for each kind of service, fleet and depot in a round: about one for each day of a week."""
    artificial_rise: float = 20
    """By this factor artificial variables get dearer if the relaxation uses them though it need not."""
    counting_rounds: int = 20
    """For the least number of units. What they have proven by then stands."""
    few_trips: int = 300
    coarse_step_s: int = 3600
    """With more trips, the sidings have a row only so often. A night's wait then has ten entries, not forty."""
    most_rebate: float = 0.9
    """The share of a unit's cost that a least number of units may take off it. Time must never be free."""


@dataclass(frozen=True)
class Pace:
    """How fast a dive goes."""

    share: float
    """Of the decisions in doubt, the most that are fixed at once."""
    steps: int
    """Of the first-order method after each batch."""
    pull: float
    """The bonus on a decision at 1, as a share of what a trip costs. It goes with the square of the value."""
    growth: float
    """Of the pull, from batch to batch."""
    retreats: int
    """How often a batch may be taken back."""
    rush: float = 0
    """How many more decisions each batch guesses at than the one before."""
    noise: float = 0.1
    """On the values by which decisions are ranked, so that two dives differ."""


@dataclass(frozen=True)
class DiveParams:
    hasty: Pace = Pace(1, 150, 0.05, 1.5, 0, rush=0.7)
    """For a first plan."""
    brisk: Pace = Pace(0.4, 200, 0.03, 1.1, 15)
    careful: Pace = Pace(0.15, 200, 0.02, 1.02, 60)
    late: Pace = Pace(1, 120, 0.1, 1.5, 0, rush=5)
    """For the rest of a dive that the time limit would cut off."""
    selecting: Pace = Pace(0.04, 400, 0.15, 1.0, 0, noise=0.2)
    """Where trains are optional, a dive learns late what it has lost, so it takes few at a time."""
    selecting_last: Pace = Pace(0.04, 400, 0.15, 1.0, 25, noise=0.2)
    peak_weights: tuple[float, float] = (0.5, 2.5)
    """Between these, each such dive draws how much sooner it decides the trains of a peak."""
    last_trains: int = 100
    """That is its pace once so few decisions are in doubt."""
    hopeless: float = 0.6
    """It gives up at that pace once the artificial variables add up to this."""
    doubt: float = 0.05
    """A value within this of a whole number is taken for it."""
    unliked: float = 0.02
    """A large dive with order or facing begins by closing the compositions that have less than this."""
    sure: float = 0.6
    """Two decisions above this cannot exclude each other, even with the noise of the first-order method."""
    unit_noise: float = 0.1
    """A fleet that is no more than this above a whole number of units has not begun another."""
    strongest_pull: float = 0.5
    heaviest_weight: float = 4.0
    """A batch may leave the pool without a solution. With a longer step than this, or than at the root, the duals
    would then run off for good."""
    most_bundles: int = 3000
    """With more than this many in use, the simplex method takes minutes."""
    harm_units: float = 0.3
    harm_share: float = 1e-3
    """A batch is taken back if it loses so much of a unit, and this share of the cost."""
    spare_share: float = 0.3
    least_saving: float = 0.2
    """A dive tries for a unit fewer if the relaxation does without the first share of one, and saves the second."""
    rounds_without_visits: int = 4
    """Of column generation, once the visits to depots are left to the annealing."""
    repairs: int = 12
    """How often the simplex method gets new columns in place of artificial ones."""
    vertex_retreats: int = 40
    nodes: int = 50
    gap: float = 1e-5
    """These two are for the integer program that ends a dive. The gap is a share of the cost."""
    share_of_gap: float = 0.1
    """So much of the gap that was asked for may be lost in rounding, if that is more."""
    gap_before_services: float = 3e-4
    """Placing the services changes the cost by more than this."""


@dataclass(frozen=True)
class NeighbourhoodParams:
    first_trips: int = 100
    most_decisions: int = 150
    """With no more than this many in doubt, an integer program does better than a dive."""
    rounds: int = 6
    """Of column generation in a neighbourhood. It starts from the root's duals, so few are enough."""
    least_gain: float = 0.02
    """A size of neighbourhood pays while it closes this share of the gap."""
    few_optional: int = 100
    """Optional trips that need no search of their own."""
    selection_trips: int = 150
    selection_nodes: int = 10
    selection_gap: float = 2e-4
    """Many quick integer programs gain more than a few thorough ones."""
    selection_rounds: int = 10
    """Of column generation before the first selection. The values settle long before the bound does."""
    shortlist_rounds: int = 20
    shortlist_accuracy: float = 1e-3
    cheap: float = 0.04
    """A hypernode of the shortlist with less reduced cost is offered to the integer programs, even if it is unused."""
    dive_patience: int = 3
    """Turns in a row in which each worker's new dive may be no better."""
    selection_patience: int = 24
    """Neighbourhoods in a row that may hold nothing better."""
    bound_rounds: int = 3
    """Of column generation beside each neighbourhood, which takes about as long."""
    bound_turns: int = 200
    """After so many of those, both workers search."""
    calm_weight: float = 0.12
    """The duals' step once the values are good enough and only the bound counts."""
    liked: float = 0.01
    """A hypernode with more than this in the relaxation is on the shortlist."""
    near_s: int = 3 * 3600
    """Trips of a line within this time of each other share their shortlist."""


@dataclass(frozen=True)
class Cooling:
    """How an annealing begins. All end alike."""

    heat: float = 1
    """As a multiple of the usual temperatures."""
    first_weight: float = 1
    """The share of the services' cost that counts."""
    first_price: float = 4
    """Of a whole interval's overrun. Below the weight, it would pay to do without services."""
    intervals: int = 2
    """On either side of a swap, so many get their services anew. To save one service, many must move a little."""


@dataclass(frozen=True)
class AnnealingParams:
    """Costs here are shares of a *small gain*: a service, an irregular connection or a hundredth of a unit."""

    hasty: Cooling = Cooling(first_weight=0.2, first_price=3)
    careful: Cooling = Cooling(first_weight=0.1, first_price=1, intervals=4)
    """These two give a draft its services."""
    reheating: Cooling = Cooling(first_weight=0.3, first_price=5, intervals=4)
    """Improves the best plan."""
    mending: Cooling = Cooling()
    """Fits a plan that has its services already."""
    cold: Cooling = Cooling(heat=0)
    sparing: Cooling = Cooling(first_price=20)
    """Under a limit on changes. A swap that is cheap only while it breaks a limit would use up a change."""
    hasty_moves: int = 120
    """For each link, until a first plan has its services."""
    first_moves: int = 300
    """The same for mending a solution."""
    moves: int = 1500
    """The same for a better plan. Each later try is twice as long."""
    most_moves: int = 64_000
    round_moves: int = 10
    """For each link, between two changes of the temperature and the prices."""
    least_gain: float = 0.1
    """Another draft is served with care only if it is cheaper by this share of the gap."""
    least_links: int = 50
    """A smaller solution gets as many moves as one of this size: it has few links, but they are hard to move."""
    first_heat: float = 0.08
    last_heat: float = 0.03
    cold_rounds: int = 2
    """At the end, with no heat at all."""
    last_price: float = 100.0
    weighing: float = 0.9
    """After this share of an annealing, the services count in full."""
    before_swaps: float = 0.02
    """The share of an annealing in which only services move, so that a draft's links are not given up for nothing."""
    overload_price: float = 0.3
    """Of a unit too many for an hour, as a share of the price of an overrun."""
    repair_rounds: int = 40
    """While limits are still broken after that, the prices double in each of so many rounds."""
    standard_moves: int = 300
    """For each link, to fit standard rotations to the counters and the limits of a season's week."""
    mending_moves: int = 200
    """For each link around a limit that a group of changes breaks."""
    first_price_step: float = 4
    least_price_step: float = 1.4
    """Under a limit on changes, their price falls from that of a unit by these factors: at first, and near the end."""
    least_price: float = 1e-3
    """As a share of a unit. Below this, a change saves too little to be worth an annealing."""
    spare_units: int = 16
    """That an open instance may gain in one annealing."""


@dataclass(frozen=True)
class ExactParams:
    first_columns: int = 10_000
    """The most that the exact finish is given at its first try. Each later try may have twice as many."""
    most_columns: int = 320_000
    first_nodes: int = 500
    explicit_columns: int = 60_000
    """The most connections with services in a program that follows single units."""
    cut_rounds: int = 2
    """Cuts alone close a gap slowly, so after these rounds the resource flow takes over."""
    cut_nodes: int = 1
    """In those rounds. Any solution shows paths to cut, and the resource flow proves more with the nodes."""
    first_work: int = 50_000_000
    """The nodes of the first search on the resource flow, times the columns of its program."""
    moment_rounds: int = 10
    """In which overloaded moments get their rows, before the other methods have their turn again."""
    widest_near: int = 5
    near_nodes: int = 20
    near_links: int = 400
    """So many connections are open to change in a program near the best plan."""
    branchings: int = 12
    """On the fleets' sizes, in one go."""
    bound_columns: int = 3000
    bound_branchings: int = 4
    """These two are for a bound that is proven without a search."""
    unit_doubt: float = 0.04
    """A number of units within this of a whole one is taken for it."""
    unit_share: float = 0.1
    """Branching pays only if a unit of each fleet makes up this share of the gap."""


@dataclass(frozen=True)
class MendingParams:
    """Of a repair. Costs here are in changes."""

    first_threshold: float = 0.3
    """The first pool has the columns that cost less than this, without the time of their units."""
    threshold: float = 0.01
    """Later columns may have so much reduced cost, which breaks the ties between the duals sooner."""
    accuracy: float = 0.05
    most_rounds: int = 60
    artificial_rise: float = 100
    rounding_threshold: float = 3
    rounding_loss: float = 10
    """A draft is made of the columns under that reduced cost, and of all if it then loses more than this."""
    gap: float = 0.5
    nodes: int = 50
    """These two are for the integer programs of drafts and neighbourhoods."""
    moves: int = 300
    """Of an annealing, for each link."""
    great_loss: float = 0.9
    """In units that the plan lacks. Counters that cost the draft so much are worth the explicit program."""
    seed_trips: int = 24
    neighbours: int = 3
    """A neighbourhood has the swaps of so many trips, with so many before each and after it."""
    patience: int = 2
    most_tries: int = 8
    """Neighbourhoods in a row that gain nothing: with a plan at hand, and with none."""
    few_trips: int = 40
    """With no more, the explicit program gets all connections that can matter."""


@dataclass(frozen=True)
class SearchParams:
    master: MasterParams = MasterParams()
    dive: DiveParams = DiveParams()
    neighbourhood: NeighbourhoodParams = NeighbourhoodParams()
    annealing: AnnealingParams = AnnealingParams()
    exact: ExactParams = ExactParams()
    mending: MendingParams = MendingParams()
    most_workers: int = 4
    """More searches side by side find little more. Further threads speed up the kernels of these."""
    coarse_accuracy: float = 0.02
    """Of the merged model, whose bound the real one soon passes."""
    patience: int = 3
    """With services, the search ends after so many sweeps in a row, each longer than the last, that found nothing."""
    many_trips: int = 10_000
    """With more, the least units are proven on the busiest day alone, and a first plan is rounded in haste."""
    peak_weeks: int = 4
    """So many weeks of a season get a relaxation of their own for its bound."""
    alternative_heats: tuple[float, ...] = (1, 2, 4, 12, 36, 108)
    """Of the annealings that look for alternatives, as multiples of the usual heat."""
    least_difference: float = 0.05
    """The share of its connections that an alternative does not have in common with any other plan."""


PARAMS = SearchParams()
