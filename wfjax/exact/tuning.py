"""The numbers that steer the exact side, each with its reason. None of them can make a bound false."""

from typing import NamedTuple


class _Climb(NamedTuple):
    steps: tuple[int, int] = (100, 300)  # in fewer, the prices do not settle; more add little
    step_pairs: int = 8_000_000  # that all steps together should look at, which is about a quarter of a second
    reaches: tuple[float, float] = (0.3, 0.002)  # of the first step and the last, as shares of a price
    momentum: float = 0.8  # without it, prices zigzag between two responses
    steepest: float = 3  # times a limit; a larger excess says no more about its price
    usage_weight: float = 0.02  # of the last step in the mean response, so about fifty steps count
    core: int = 14  # pairs of each worker and job that a large climb sees; the others almost never pay
    core_pairs: int = 30_000  # but so many in all take no time
    renewal: float = 0.4  # the point of a climb at which the prices so far widen its core


class _Auction(NamedTuple):
    """A stake is what a usual pair of the core adds to the bound."""

    least_agreement: float = 0.75  # the chance that two loads of a climb share a pair; with less, the ants do better
    core: int = 4  # pairs for each share; the best plans lie within about three
    first_penalty: float = 0.1  # in stakes; so low that the first loads are nearly the climb's
    growth: float = 1.012  # of the penalty in a step; a faster one freezes the loads before they have settled
    few_faults: float = 1.5  # with fewer the penalty sinks, or the prices could never catch up with it
    price_step: float = 0.6  # in penalties; with less an open job waits long, and with more the prices are lost
    decay: float = 0.05  # of such a step, by which the price of a worker's limit sinks while it is kept
    relief: float = 5  # the penalty is divided by this after each plan, so that the workers move again
    jitter: float = 0.08  # in stakes, on each pair's cost; without it, every round ends at the same plan
    round_steps: int = 400  # nearly all plans come sooner
    sample_faults: int = 3  # loads that break so few limits are worth merging with a plan
    sample_steps: int = 12  # between two samples, so that they differ


class _Lp(NamedTuple):
    core: int = 8  # pairs of each job and of each worker at first, which hold most of the solution
    entering: int = 3  # and in each later round
    pivots_each: int = 12  # for each worker and job; an LP that needs more is slower than the climb
    fewest_pivots: int = 5000  # which take no time


class _Guide(NamedTuple):
    worker_weight: float = 0.3  # of a worker's own regret beside the pair's, as several jobs share it
    telling_share: float = 1 / 3  # of a pair's longest stint; on a stint of no length, every rate would look alike
    usage_worth: float = 0.1  # of the usual regret; many pairs have none, and their usage tells them apart


class _Rounding(NamedTuple):
    enough_choices: int = 64  # a job with many more first tries a sample of them
    awkward: float = 1.5  # how much dearer a stint looks if it wastes hours or leaves its job unfinished
    extra_workers: float = 1.05  # times `max_workers`; a fractional plan with more is no use to round
    least_share: float = 0.02
    boost: float = 1.5
    hours_step: float = 0.25
    chain_workers: int = 300  # that the search for one ejection chain looks at; nearly all chains are short
    failed_chains: int = 10  # after so many, the plan is too tight for chains to complete it


class _Staffs(NamedTuple):
    laden: int = 5  # jobs that a usual worker can take; with fewer, moves of single jobs can change the staff
    lone_jobs: float = 0.08  # a first plan has hardly any, or far more; from here on, weights beat prices
    pair_stake: float = 0.45  # of the hires; where the choice of pairs is worth more, prices do better
    hiring_chance: float = 0.2  # where the staff can only pass an open place on; they often find room by that
    tenure: int = 6  # steps of the search with weights in which somebody who was let go is not hired again
    first_staffs: int = 12  # drawn from the climb's usage, which is too even to name one
    choices: int = 4  # of the staff, for each job, where the prices of a similar staff are known
    neighbours: int = 24  # of each staff; the others never reach the head of the queue
    trust: float = 0.5  # in the gain that prices promise; they overlook how the other workers fill up
    trial_prices: tuple[float, ...] = (0, 0.5, 1, 2)  # for a newcomer's hours, as multiples of a likely one


class _Neighbourhoods(NamedTuple):
    core: int = 8  # favoured pairs for each job and for each worker
    first_size: int = 60  # in pairs that the plan does not use; HiGHS settles that in milliseconds
    sizes: tuple[int, int] = (20, 3000)  # a smaller MILP has no choice, and a larger one is slow even at its root
    growth: float = 1.15  # after an easy MILP
    shrinkage: float = 0.75  # after a hard one, so that about two in three are easy
    easy_pivots: int = 1500  # many small MILPs gain more than a few hard ones
    most_nodes: int = 30  # nearly all gains come at the root
    call_pivots: int = 150  # what a call of HiGHS costs beside its simplex iterations
    pivots_a_second: int = 20_000  # about, with cuts and heuristics
    memory: float = 0.9  # of a kind's record, from one of its MILPs to the next
    least_share: float = 0.15  # of the best kind's work, so that a kind can recover
    fewest_samples: int = 6  # fewer plans have too little to choose from
    largest_plan: int = 1500  # in pairs; past this, even the root of a MILP over all workers may take long
    core_factor: int = 4
    stretches: tuple[int, ...] = (1, 2, 4, 7, 14)
    aimed_shares: tuple[float, float] = (0.9, 0.4)
    own_pull: float = 5  # how much likelier a walk is to follow a pair that is in use


class _Ties(NamedTuple):
    nudge: float = 1e-5  # of a usual price: above HiGHS's tolerance, and below any difference that a user would state
    table_nudge: float = 1e-3  # of a table's lowest price, for each pair; the cost is checked again afterwards
    largest_table: int = 2000  # stints; with more, one MILP over them all takes longer than a last pass should
    rounds: int = 60  # most passes end in a few, and one over thousands of stints in about thirty
    overrun: float = 0.03  # of a solve's time, by which the pass may go past its limit
    most_steps: int = 20_000  # without a time limit; each takes under a millisecond
    least_difference: float = 0.05  # of two loads, for which a stint is cut in two
    part_hours: float = 0.25  # such a part is a multiple of this, which a person can book


class _Days(NamedTuple):
    longest_row: int = 10
    most_states: int = 250
    most_cells: float = 3e7
    most_axes: int = 4
    corridor: int = 6
    fine: float = 3
    paths_each: int = 3
    spare_paths: int = 4
    master_share: float = 2
    steps: tuple[int, int] = (200, 600)
    weights: tuple[float, float] = (0.3, 0.03)
    hard_stiffness: float = 4
    cooling: float = 0.85
    sure: float = 0.95
    jitter: float = 0.05
    off_doubt: float = 0.1
    needed_axes: int = 2
    cached_cells: int = 500_000


class _TableLp(NamedTuple):
    most_switched_stints: int = 500


TABLE_LP = _TableLp()
CLIMB = _Climb()
DAYS = _Days()
AUCTION = _Auction()
LP = _Lp()
GUIDE = _Guide()
ROUNDING = _Rounding()
STAFFS = _Staffs()
NEIGHBOURHOODS = _Neighbourhoods()
TIES = _Ties()
