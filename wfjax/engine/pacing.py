"""Which kind of ant searches an instance, how many there are, and how their work is cut into iterations."""

import math

import numpy as np

from wfjax.engine.anneals import Anneals, Stage
from wfjax.engine.chains.encoding import ChainEncoding, suits_chains
from wfjax.engine.exchange.encoding import TradeEncoding
from wfjax.engine.rows.encoding import RowEncoding
from wfjax.engine.shares.encoding import ShareEncoding, suits_shares
from wfjax.engine.shortlists import Advice
from wfjax.engine.skeleton import Encoding
from wfjax.engine.tuning import PACING
from wfjax.model.instance import Instance, Stints
from wfjax.model.limits import MAX_ITERATIONS
from wfjax.model.options import Options
from wfjax.model.reduction import with_whole_jobs
from wfjax.model.rows.instance import TableInstance


def encode(instance: Instance, options: Options, advice: Advice, start: Stints | None) -> Encoding:
    """`start` is the user's. Without one, new ants are built from the LP's solution."""
    if isinstance(instance, TableInstance):
        return RowEncoding(instance, options, advice, start)
    whole_jobs = with_whole_jobs(instance) if instance.chooses_staff else instance
    if suits_shares(whole_jobs, options):
        return ShareEncoding(whole_jobs, options, advice, start)
    if suits_chains(instance, options, advice):
        return ChainEncoding(instance, options, advice, start)
    return TradeEncoding(instance, options, advice, start)


class Pacing:
    """For runs that have this many `threads` each."""

    def __init__(self, instance: Instance, options: Options, encoding: Encoding, threads: int, *, is_cpu: bool) -> None:
        squads = max(threads, 1) if options.time_limit else PACING.fixed_squads if is_cpu else 1
        self.squads = max(count for count in range(1, squads + 1) if (options.ants or count) % count == 0)
        cpu_ants, gpu_ants = (max(lanes // encoding.lanes, 1) for lanes in encoding.kind.squad_lanes)
        self.ants = options.ants // self.squads if options.ants else cpu_ants if is_cpu else gpu_ants

        ant_work = encoding.lanes * encoding.lane_work / encoding.kind.squad_lanes[0]
        work = ant_work * (self.ants if is_cpu else math.ceil(self.ants / gpu_ants))
        is_brief = (options.time_limit or math.inf) < PACING.brief_seconds
        self.rounds = int(np.clip(PACING.longest_iteration * PACING.rounds / work, 1, PACING.rounds // (1 + is_brief)))
        self.round_seconds = PACING.round_seconds * work
        # At each turn of a loop whose length it does not know, a GPU waits for the host.
        self.fixed_rounds = None if is_cpu else self.rounds

        # A larger problem gets more iterations, until they take long.
        fewest, most = PACING.usual_iterations
        length = np.clip(ant_work * cpu_ants, 1, PACING.longest_iteration)
        usual = min(fewest + instance.seats + len(encoding.lists.job_list), int(most / math.sqrt(length)))
        self.iterations = options.iterations or (MAX_ITERATIONS if options.time_limit else usual)

    def next_stage(self, anneals: Anneals, iteration: int, seconds_left: float) -> Stage:
        in_time = seconds_left / self.round_seconds
        rounds = int(np.clip(in_time / (1 if iteration else 4), 1, self.rounds))  # the first one tells the speed
        return anneals.advance(self.fixed_rounds or rounds, min(in_time, (self.iterations - iteration) * self.rounds))

    def note_time(self, stage: Stage, iteration: int, seconds: float) -> None:
        """Of the iteration with this index. The first one is slow, and tells nothing."""
        if stage.rounds == self.rounds and iteration:
            self.round_seconds += max(1 / iteration, 0.05) * (seconds / self.rounds - self.round_seconds)
