"""2,000 workers and jobs, beside 1e8 proposals of the same kind of search in C."""

import re
from collections.abc import Iterator

from common import baseline, flat_file, output_of, peak_mib, table

import wfjax


def compare(seed: int) -> list[object]:
    problem = wfjax.generate(2000, priced=True, seed=seed)
    wfjax.solve(problem, time_limit=0.1)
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
    from wfjax.solver import exchange_tiles

    searches, tile, first = [], exchange_tiles.ExchangeSearch.tile, 0.0
    exchange_tiles.ExchangeSearch.tile = lambda search, *more: searches.append(search) or tile(search, *more)
    for workers in 200, 2000:
        wfjax.solve(wfjax.generate(workers, priced=True, seed=1), time_limit=5)
        seconds = searches[-1].round_seconds
        first = first or seconds
        yield [workers, searches[-1].ants, f"{1000 * seconds:.2f} ms", f"{seconds / first:.1f}"]


if __name__ == "__main__":
    table(("Seed", "wfjax", "C", "Lower bound", "First plan", "Peak memory"), map(compare, (1, 2, 3)))
    table(("Workers", "Ants on a core", "A round of steps", "Ratio"), step_times())
