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
    least_share: float = 0.02  # of a pair, in a table's fractional plan; a lower one is noise
    boost: float = 1.5  # on that plan's hours, since its smallest stints will be left out
    hours_step: float = 0.25  # a stint that a row cuts short is a multiple of this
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
    core_factor: int = 4  # a table's favoured pairs, for each stint of a plan
    stretches: tuple[int, ...] = (1, 2, 4, 7, 14)  # days
    aimed_shares: tuple[float, float] = (0.9, 0.4)  # of those that begin at a broken row, and else at one that costs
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
    """Weights and fines are in a table's dearest prices."""

    longest_row: int = 10  # days; a longer hard row would multiply the states, and is counted along an axis
    most_states: int = 250  # of one worker on one day; past this, the rule that varies most is left to prices
    most_cells: float = 3e7  # arcs x lanes, which take a tenth of a second
    most_axes: int = 4
    needed_axes: int = 2  # prices keep a worker's hours and weekends badly, so these get a corridor if need be
    cached_cells: int = 500_000  # of one day's arcs, which then stay in the cache
    fine: float = 3  # for a unit by which a shared hard row is broken
    hard_fine: float = 100  # the same where workers respond to one another, so that none is broken anew
    toll_step: float = 0.1  # at first
    toll_factors: tuple[float, ...] = (0.5, 1, 1.5)  # on that step after a turn, after none, and if it goes on
    toll_ease: float = 0.3  # of a step, by which a toll falls where its row has room
    response_noise: float = 2e-3  # without it, all of a worker's shifts of one kind would go at the same toll
    paths_each: int = 3  # that a round offers for each worker
    spare_paths: int = 4  # that each keeps beside those in use
    master_share: float = 2  # of the work on the paths, that the master gets
    steps: tuple[int, int] = (200, 600)  # of the master in a round
    first_weight: float = 0.3  # of the master's prices against its mix
    least_weight: float = 0.03  # with a lower one the prices hardly move
    most_weight: float = 3
    weight_pull: float = 0.3  # towards the weight that would have suited the last round
    hard_stiffness: float = 4  # on the least weight, where shared rows must be met
    sure: float = 0.95  # a day with this share of one choice is in no doubt
    jitter: float = 0.05  # on that share, so that dives differ
    off_doubt: float = 0.1  # a day off says less than a shift, so it is fixed later


class _TableLp(NamedTuple):
    most_switched_stints: int = 500  # with more that can vary, their switches slow the LP and add little to it


class _Matching(NamedTuple):
    """Weights have a mean of 1."""

    most_cells: int = 10_000_000  # places x workers; a step goes through a part of them
    stride: float = 0.1  # of the staff: the places that join in one step of the first plan
    rise: float = 0.015  # of an open place's weight in a step; a faster one pushes out more than it places
    noise: float = 0.02  # makes equal matchings take turns
    snug: float = 0.2  # what it is worth that a place follows another without a gap
    short_gap: float = 0.1  # in mean shifts; a gap this long is worth half of that
    swap_steps: int = 8  # between two tries to swap a member of the staff
    leavers: int = 12  # of the least busy, whose loss is worked out
    luck: float = 3  # by up to which their load is multiplied, so that others get a turn
    hand_over: float = 0.1  # of a place's weight: the loss where somebody else has time for it
    tenure: int = 30  # steps for which a swap is not undone


MATCHING = _Matching()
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
