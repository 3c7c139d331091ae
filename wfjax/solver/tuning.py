"""The numbers that share a solve's time and cores among the sources, each with its reason."""

from typing import NamedTuple


class _TimeShares(NamedTuple):
    """Of the time that is left when a source begins."""

    lp: float = 0.4  # it often settles the problem, and guides all that follows
    late_table_test: float = 0.4  # of the colony's work without a plan, before an LP asks whether a table has one
    quick_lp: float = 0.04  # of a table's LP by the simplex method, which is easy or else far too slow
    explaining: float = 0.5  # of the search for the few limits that clash, once there is known to be no plan
    table_rounding: float = 0.4  # it seldom needs a tenth, and half a plan is of little use
    matchings: float = 0.8  # where they apply, no other search comes near them
    climb: float = 0.12  # of each climb of prices; later steps add little
    long_climb: float = 0.25  # for one whose fewest steps need more
    own_search: float = 0.4  # of the auction, or the search with weights; while they gain, no other does as well
    staffs: float = 0.25  # the colony can only polish the staff that it is given
    bundles: float = 0.25  # nearly always done far sooner
    tiny_proof: float = 0.5  # the colony can find such a plan in the rest
    late_test: float = 0.3  # of a search without a plan, after which one may well not exist
    last_timing: float = 0.2  # at most
    colony_before_proof: float = 0.3  # with `prove`, HiGHS makes better use of the time


class _Effort(NamedTuple):
    """Without a time limit, work is counted, so that no plan depends on the machine's speed."""

    full_iterations: int = 200  # a colony with fewer is in a hurry, and the exact side does less in proportion
    brief_iterations: int = 20  # with fewer, a tighter relaxation would take longer than the search
    most_pivots: int = 12_000  # of one run's small MILPs, which is about as long as its colony
    first_pivots: int = 3_000  # of those before the colony, which pay only where they settle the problem
    near_patience: int = 5_000  # pivots without a gain, for a plan near the bound, where MILPs do well
    far_patience: int = 1_000  # and for any other
    proof_nodes: int = 200  # most proofs that are in reach need fewer
    core_nodes: int = 1  # of a table's core, whose plans come from its root
    obstacle_pivots: int = 20_000  # of the LP that looks for a reason why there is no plan
    quick_pivots: int = 4000  # a table's LP that needs more is left to a first-order method
    first_order_entries: float = 5e8  # of its matrix, that such a method may go through; they take a few seconds
    matching_steps: int = 10_000  # each takes about half a millisecond
    matching_patience: int = 50  # steps for each job without a gain, with or without a clock
    climb_seconds: float = 0.5  # that the cells of the knapsacks may add up to
    auction_seconds: float = 1  # and those of the auction, which has plans to show for them
    auction_patience: int = 4  # rounds without a gain, with or without a clock
    staff_patience: int = 100  # staffs without a gain
    most_staffs: int = 400  # which take about as long as a colony
    weighted_steps: int = 5000  # and so do these


class _Sizes(NamedTuple):
    """In pairs, unless they say otherwise."""

    tiny: int = 40  # HiGHS proves this sooner than a colony could start
    quick_lp: int = 400  # its LP with every row takes a few milliseconds
    largest_lp: int = 100_000  # of the LP that looks for a reason why there is no plan
    lp_rows_a_second: int = 12_000  # with more workers and jobs, it stops before its prices are of any use
    quick_table_lp: int = 100_000  # entries of its matrix, up to which the simplex method is tried
    largest_table_lp: int = 3_000_000  # and a first-order method
    table_lp_a_second: int = 25_000  # beside the colony; with more, its bound is not worth a core
    small_table: int = 1000  # with an easy LP, HiGHS often settles it before a colony has compiled
    large: int = 300_000  # past this, prices come too late for a first plan, and a proof is out of reach
    bundles: int = 12_000  # that are listed in full; their LP takes a tenth of a second
    bundles_a_second: int = 150_000
    beam_widths: tuple[int, ...] = (100, 800, 5000)  # each looks for a better plan than the last
    knapsack_cells: float = 3e8  # that a climb fills in about a second


class _Cores(NamedTuple):
    near_shares: tuple[float, float] = (0.8, 0.2)  # of the cores for small MILPs, after a gain of theirs and long after
    far_shares: tuple[float, float] = (0.5, 0.03)  # the same far from the bound, where the colony does better
    patience: float = 0.25  # core seconds of MILPs without a gain, in which their share falls to about a third
    telling_gain: float = 0.05  # of the gap, with which MILPs win back all their share far from the bound
    stints_a_second: int = 200  # of a table's plan; with more, the ants are still gaining fast when the time ends
    most_broken: int = 30  # rows of a draft; with more, the ants mend it far sooner than small MILPs
    ants_alone: float = 2.0  # seconds in a crowd, in which the ants' first anneal is the quickest way to a plan
    most_credit: float = 0.2  # core seconds that can be saved up
    spell: float = 0.08  # seconds of MILPs in a row, so that they soon see a better plan of the colony's
    longest_milp: float = 0.8  # seconds; one that is not done by then seldom gains


class _Proof(NamedTuple):
    reach: float = 30  # a gap times the pairs that a better plan could use; under this, HiGHS usually closes it
    first_budget: float = 0.3  # of the time that is left; a round that ends before its root does is lost
    core: float = 2  # the pairs of a table's core, for each that its LP uses
    core_share: float = 0.5  # of the time, for the MILP on that core
    promise: float = 0.15  # a proof's budget doubles if it has closed this share of its gap with the last one
    rest: float = 2  # after a round, in the time that it took
    least_seconds: float = 1  # as a child process takes time to start
    most_pairs: tuple[int, int] = (3000, 1000)  # in reach; and without a clock where they are tied to hires
    counted_gap: float = 0.03  # without a clock, a proof from further off would take longer than all else together
    counted_pairs: int = 100  # unless the problem is this small
    pairs_a_second: int = 4000  # with more, HiGHS does not finish the root
    latest_start: float = 0.15  # of the colony's time; at this point the first round begins, quiet or not
    quiet: float = 0.25  # seconds since the last better plan; until then, more pairs are about to be ruled out


class _Loading(NamedTuple):
    seconds: float = 2.5  # loading JAX can hold up every thread, so it does not begin this close to a deadline
    near_seconds: float = 6  # where the MILPs do well, it is not worth slowing them for a colony that comes so late


class _Balance(NamedTuple):
    first_shares: tuple[float, float] = (0.2, 0.35)  # of the time, for the plan without balance; a budget rests on it
    descent_share: float = 0.55  # of what is left; the rest finds the cheapest plan with that peak
    step_share: float = 0.35  # of the descent's time, for its LP, a probe or a tiny MILP
    probes: int = 8  # each halves the range of peaks, on a log scale
    probe_iterations: int = 40  # a probe only needs any plan
    nodes: int = 500  # of the MILP for the peak, whose LP is weak
    worth_another: float = 0.2  # of the time limit, left over once the cost is proved but the peak is not
    milp_pairs: tuple[int, int] = (60, 1000)  # up to which HiGHS goes before the probes, and after them


class _NearDives(NamedTuple):
    patience: int = 8  # dives without a gain, after which one from the root has its turn
    first_share: float = 0.4  # of the days, that are set free
    largest_share: float = 0.8
    growth: float = 1.15  # of that share, where its LP shows no gain
    shrinkage: float = 1.07  # where it shows one that the dive then loses
    rounds: int = 6  # before a dive
    start_rounds: int = 20  # before the first dive near the user's start, whose prices are still unknown
    margin: int = 4  # days that are set free on each side of those that such a start leaves short
    least_gain: float = 0.1  # of the gap, that the LP must show
    leeway: float = 0.5  # in dearest prices, by which a rough LP may lie above the best plan before its dive ends


class _Rosters(NamedTuple):
    days_a_second: int = 600  # workers x days; with more, no dive ends in time
    counted_seconds: float = 10  # without a clock
    entries_a_second: float = 3e8
    patience: int = 3  # dives without a gain, without a clock
    corridors: tuple[int, ...] = (3, 6, 12, 24)  # in shifts; the next is tried if somebody has no roster in one
    root_rounds: int = 40  # before a dive
    few_rounds: int = 8  # before a hasty one for an early plan, and between two from the slow prices
    settled_gap: float = 0.002  # between the master and its bound, at which more rounds would add nothing
    dive_cost: float = 30  # of a careful dive with its mending, in rounds of the root
    rounds_each: int = 3  # after each fixing of a careful dive; with fewer, the mix lags behind
    fixed_shares: tuple[float, float] = (0.15, 0.35)  # of the days in doubt, in a careful dive and in a hasty one
    ample_dives: float = 4  # with time for so many, slower ways take turns with the usual one
    few_broken: int = 30  # rows, which small MILPs can mend soon
    mending_rounds: int = 6  # of the root, whose time they may take
    mending_cost: float = 0.1  # of a broken row, in dearest prices
    mending_patience: int = 8  # small MILPs without a gain
    toll_rounds: int = 60  # in which the workers at fault respond anew; they seldom need half as many
    responding: int = 16  # workers who respond to the same prices; more would all rush for the same places
    response_gain: float = 0.003  # of the cost; after a pass over all workers with less, another is no use


ROSTERS = _Rosters()
NEAR_DIVES = _NearDives()
NEAR_GAP = 0.015  # within this of the bound, the LP is nearly whole, and MILPs do well
TIMED_STINTS_A_SECOND = 5000  # by the LP of a table, with the checks of its plan
CLOSING_CHECKS = 3  # the time that it takes to check a result and hand it over, in checks of its plan

SHARES = _TimeShares()
EFFORT = _Effort()
SIZES = _Sizes()
CORES = _Cores()
PROOF = _Proof()
LOADING = _Loading()
BALANCE = _Balance()
