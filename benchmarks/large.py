"""2,000 workers and jobs, beside 1e8 proposals of the same kind of search in C."""

import re
from collections.abc import Iterator
from statistics import median

from common import baseline, flat_file, output_of, peak_mib, table, warm_up

import wfjax


def compare(seed: int) -> list[object]:
    problem = wfjax.generate(2000, priced=True, seed=seed)
    warm_up(problem)
    problem = wfjax.generate(2000, priced=True, seed=seed)  # anew, so that nothing is left from the warm-up
    *progress, result = wfjax.solve_stream(problem, time_limit=10)
    first, memory = next(event.seconds for event in progress if event.assignments), peak_mib()
    line = output_of(baseline("anneal"), flat_file(problem), "1e8", 1, 15, 0.4, 1)
    cost, seconds = map(float, re.search(r"best (\S+) seconds (\S+)", line).groups())
    theirs = f"{cost:.0f} in {seconds:.0f} s" if cost > 0 else f"none in {seconds:.0f} s"
    ours = f"{result.cost} in {result.search_seconds:.1f} s"
    return [seed, ours, theirs, result.lower_bound, f"{first:.1f} s", f"{memory:.0f} MiB"]


def step_times() -> Iterator[list[object]]:
    """Public names cannot show a step, as an iteration has fewer of them on a larger problem."""
    from wfjax.runtime import exchange_tiles

    searches, tile = [], exchange_tiles.ExchangeSearch.tile
    exchange_tiles.ExchangeSearch.tile = lambda search, *more: searches.append(search) or tile(search, *more)
    problems = [wfjax.generate(workers, priced=True, seed=1) for workers in (200, 2000)]
    for problem in problems * 3:  # in turn, as the machine's speed drifts
        wfjax.solve(problem, iterations=40, exact=False)
    seconds = [median(search.pacing.round_seconds for search in searches[size::2]) for size in (0, 1)]
    for problem, own in zip(problems, seconds, strict=True):
        yield [len(problem.workers), f"{1000 * own:.2f} ms", f"{own / seconds[0]:.1f}"]


if __name__ == "__main__":
    table(("Seed", "wfjax", "C", "Lower bound", "First plan", "Peak memory"), map(compare, (1, 2, 3)))
    table(("Workers", "A round of steps", "Ratio"), step_times())
