"""The numbers that steer the ants of `aco-exchange`, each with its reason. They were tuned on generated problems.

Heats and prices are on a board's scale of money, where 1 is about what a move puts at stake.
"""

from typing import NamedTuple


class _Pacing(NamedTuple):
    fixed_squads: int = 2  # under an iteration limit, where the plan must not depend on the number of cores
    rounds: int = 32  # in an iteration, which makes the host's part small; fewer where a round takes long
    longest_iteration: int = 4  # in those of a small problem, so that a stop is heard soon
    brief_seconds: float = 0.25  # under this limit iterations are half as long, to see the clock more often
    usual_iterations: tuple[int, int] = (20, 180)  # where no limit is given; that takes a few seconds
    round_seconds: float = 6e-4  # a first guess for a small problem; too low a one would end a brief search while hot


class _Anneals(NamedTuple):
    first_rounds: int = 96  # the first anneal is short, so that there is a plan early
    growth: int = 8  # so that all earlier anneals together cost little
    worth_another: int = 60  # a further anneal in between is worth its time only if the last one is so much longer
    resumed_at: float = 0.5  # of an anneal; from there, ants mend a good draft and do not melt it


class _Cooling(NamedTuple):
    hastiest: float = 0.45  # the share of the heat that is left in an anneal far too short to undo more
    most_rise: float = 0.3  # of a price at once, however urgent; a jump would freeze the ant
    early_share: float = 0.35  # of an anneal, in which no plan is needed yet
    urgency: float = 60  # how much harder prices push after a whole anneal without a plan
    desperate_rise: float = 3600  # of all prices over a whole anneal, from its middle on, if there has been no plan
    shortfall_prices: tuple[float, float] = (2, 30)  # at first in assignments, and at last in the dearest one


class _Fines(NamedTuple):
    first_price: float = 1.5  # for a stint of overload, above the LP's own price
    highest_price: float = 1000  # in dearest assignments, so that a plan comes at last
    overload_step: float = 0.08  # stints; it keeps a sliver of overload from looking free in fine units
    unqualified_stints: float = 0.6  # a missing qualification is fined like this much overload


class _Lists(NamedTuple):
    choices: tuple[int, int] = (32, 512)  # on a job's shortlist; few plans use a worker past the first 32
    staff_listed: int = 5  # where few workers are used, a list should still hold about so many of them
    pull: float = 4  # how much more often a pair that all ants use is suggested
    trail: float = 0.2  # the share of the strongest pheromone that makes a pair a favourite of the MILPs
    outlier: float = 30  # times a usual cost; a price that only says "never" must not set the temperature


class _Trades(NamedTuple):
    squad_lanes: tuple[int, int] = (128, 4096)  # seats that fill a CPU's cache, and that keep a GPU busy
    rho: float = 0.93  # the pheromone remembers about fifteen iterations
    appeal_ranks: int = 12  # a worker this far down a shortlist has a quarter of the first one's appeal
    heats: tuple[float, float] = (0.25, 0.1)  # the last is times the root of how much rival assignments differ
    small_warmth: float = 0.7  # with ten seats, ants meet the best plan while still warm, and freezing wastes time
    ample_rounds: int = 8  # for each seat, with which an anneal can undo the full heat
    longest_rounds: int = 2000  # for ten seats; it grows faster than the seats do
    rises: tuple[float, float] = (0.05, 0.03)  # of a price in a round, over a root of the size; and at most
    least_rises: tuple[float, float] = (12, 40)  # over a whole anneal, for few seats and for many
    at_fault: tuple[float, float] = (0.04, 0.25)  # a share of the seats early in an anneal, and a number at its end
    lowest_price: float = 0.3  # under this, overload piles up faster than a price can rise
    hire_fade: float = 0.5  # enough to empty a light worker, and too little to hide who is dear
    rivals: int = 8  # the top of each shortlist sets the scales of money
    least_scale: float = 0.05  # without any heat, the ants could not leave a plateau
    trail: float = 0.1  # what a pair that all ants use is worth to a new ant, in assignments
    much_split: float = 0.2  # the share of the LP's stints that are cut short, from which whole costs set the heat
    margin: float = 1.25  # of seats and slots over what the LP uses; empty ones take time too


class _Shares(NamedTuple):
    squad_lanes: tuple[int, int] = (256, 16384)  # shares, on a CPU and on a GPU
    largest_crew: int = 8  # a move compares its worker with each of the others
    rho: float = 0.93  # as for trades
    appeal_ranks: int = 2  # nearly all shares end with one of their first few workers
    idle_appeal: float = 0.02  # an unused worker is seldom worth a single share
    owner_appeal: float = 0.1  # a share that wishes to stay where it is wastes its move
    heats: tuple[float, float] = (0.3, 0.02)  # from where many shares move, to where hardly any does
    longest_rounds: int = 30  # for each share
    rises: tuple[float, float] = (0.008, 0.03)  # of a price in a pass; with hires, overload must soon cost more
    least_rise: float = 20  # over a whole anneal, so that even a short one ends without faults
    at_fault: tuple[float, float] = (4, 1)  # workers, early in an anneal and at its end
    most_at_fault: float = 0.2  # of the workers, however few they are
    lowest_price: float = 0.03  # far under that of trades, as a whole share of overload is seldom cheap
    hire_fades: tuple[float, float] = (0.5, 0.05)  # at the end, moves are judged by nearly the true cost
    many_lone: float = 0.3  # of the jobs; if so many can only move with a hire, half a hire is at stake
    lone_fade: float = 0.8  # and a worker can only be emptied by degrees
    hire_price: float = 2  # overload costs so many times a worker's hire for those hours, or it would replace hiring
    hire_at_stake: float = 0.1  # of a share's part of a hire, where the workers cost alike otherwise
    cost_at_stake: float = 0.01  # and of its own cost, where there are no hires either


class _Chains(NamedTuple):
    squad_lanes: tuple[int, int] = (160, 8192)  # nodes, on a CPU and on a GPU
    least_split: float = 0.25  # the share of the LP's stints that must be parts of jobs; else trades do better
    tight: float = 1.03  # the most hours for each one that is needed; with more, trades do better too
    rho: float = 0.99  # pheromone that followed the few ants closely would only suggest the arcs that they have
    reach: int = 8  # pairs for each node that are offered often; dear pairs still open good chains
    heats: tuple[float, float] = (0.3, 0.09)  # a chain opens and closes whole stints, so it freezes early
    warmths: tuple[float, float] = (9, 6)  # shared among the nodes and added, as a small ant does best while warm
    longest_rounds: float = 0.002  # times the cube of the nodes
    idle_shares: tuple[int, int] = (24, 2)  # in 256ths, of the offers that are for idle hours; fewer with none to spare
    idle_weight: float = 0.15  # of the costs of arcs without hours, which decide what later chains can do


class _Rows(NamedTuple):
    meetings: int = 32  # in a step; their matrices fill a CPU's cache
    gpu_lanes: int = 1024  # meetings of a squad
    items: int = 16  # that a meeting looks at: about two weeks of two rosters
    choices: int = 64  # sets of lots that it weighs
    longest_stretch: int = 6  # lots
    steps: int = 4  # between two reviews
    review_pairs: int = 40_000  # a review goes through all pairs, so there are that many steps for each so many
    most_haste: int = 8  # but at most this many times as many, or the weights would rise too seldom
    row_rooms: tuple[int, ...] = (16, 32, 64, 96, 128)  # few sizes, so that problems share compiled searches
    flag_rooms: tuple[int, ...] = (8, 16, 32)
    row_room_share: float = 0.6  # of the terms of all items, since many share their rows
    flag_room_share: float = 1.5  # the same for flags, of which both workers have their own
    flip_room: int = 16  # most flags that a meeting touches stay as they are
    lane_work: float = 4  # of a meeting with little room, in that of a seat
    room_work: float = 2500  # entries of its matrix that double that
    terms_work: float = 24  # and terms of a pair that do, past the first so many
    aims: tuple[int, ...] = (12, 12, 20, 20)  # of meetings: broken rows, passed rows, dear stints, and anywhere
    loose_shares: tuple[float, float] = (0.4, 0.05)  # of meetings with the pool: where no cover is exact, and where all
    wanted_share: float = 0.7  # the same for a meeting that is aimed at a job that lacks people
    ejection_share: float = 0.15  # of meetings in which a job may be pushed out to the pool
    suggested_share: float = 0.5  # of partners who come from the pheromone
    whole_share: float = 0.4  # of stints that can vary and go over whole
    appeal_ranks: int = 8  # a worker at this place on a shortlist has a quarter of the first one's appeal
    rho: float = 0.93
    usual_parts: int = 2  # into which a job is taken to be split
    hour_steps: int = 64  # in a usual stint
    band_steps: int = 8  # in a usual term of a band's sums
    rival_quantile: float = 0.25  # of the pairs' extra costs, which sets the scale of money
    heats: tuple[float, ...] = (0.01, 0.3, 0.15)  # the lowest, the highest in the highest stakes, and a new ant's
    start_heat: float = 0.12  # in the highest stakes, for the weights of ants that go on from a good plan
    climbs: tuple[float, float] = (0.07, 0.001)  # the share of meetings that go uphill, early and late in an anneal
    first_climbs: float = 0.3  # of that, until an ant's first plan
    least_climb: float = 0.1  # in heats; a smaller one does not count
    thermostat: float = 0.05  # how fast the heat follows the climbs
    stiffness: float = 8  # the least weight of a hard row's usual term, in heats; with less, too many break at once
    heaviest: float = 1000  # in dearest prices, so that a plan comes at last
    cover_discount: float = 30  # on that, for covers that a partial plan may leave, so that they yield first
    first_rise: float = 1.15  # of a broken row's weight in a round, until an ant's first plan
    creep: float = 0.002  # of all other weights until then, for each further haste; a large table always has a fault
    relief: float = 0.3  # the share of the weights that is left after that plan
    rise: float = 0.05  # in a later round
    least_rise: float = 40  # see `AnnealingSchedule`
    at_fault: tuple[float, float] = (0.015, 2)  # the share of the time that a row is broken early; and rows at the end
    hire_fades: tuple[float, float] = (0.5, 0.1)
    staff_luck: float = 0.3  # on the gains and losses of a change of staff
    leaver_parts: int = 4  # after a plan, one in so many of those above the fewest is let go
    staff_patience: int = 8  # iterations without a plan between two swaps of staff
    zone_workers: int = 100  # with fewer for each squad, its meetings would keep claiming the same workers
    divided_until: float = 0.93  # of an anneal
    anneal_rounds: tuple[int, int] = (2, 30)  # for each stint; a shorter one would only drive the weights up


PACING = _Pacing()
ANNEALS = _Anneals()
COOLING = _Cooling()
FINES = _Fines()
LISTS = _Lists()
TRADES = _Trades()
SHARES = _Shares()
CHAINS = _Chains()
ROWS = _Rows()
