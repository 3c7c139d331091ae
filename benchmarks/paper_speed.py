"""The paper's protocol beside the same method in C."""

import re
import time
from statistics import fmean, median

from common import INSTANCES, baseline, flat_file, output_of, peak_mib, table, timed

import wfjax

_PATHS = sorted((INSTANCES / "n20").glob("*.json"))


def against_c(algorithm: str, quarters: int) -> list[object]:
    program, problems = baseline("paper_aco"), list(map(wfjax.read_problem, _PATHS))
    compiling = wfjax.solve(problems[0], algorithm=algorithm, runs=30).compile_seconds
    ours = our_cpu = theirs = solved = solved_in_c = 0
    ratios = []
    for problem in problems:
        line = output_of(program, flat_file(problem), 30, quarters)
        count, mean, seconds = map(float, re.match(r"solved (\d+).* mean (\S+) .* seconds (\S+)", line).groups())
        cpu_before = time.process_time()
        result = wfjax.solve(problem, algorithm=algorithm, runs=30)
        our_cpu += time.process_time() - cpu_before
        costs = [run.cost for run in result.runs if run.cost is not None]
        ours, theirs = ours + result.search_seconds, theirs + seconds
        solved, solved_in_c = solved + len(costs), solved_in_c + count
        ratios += [fmean(costs) / mean] if costs and count else []
    times = f"{ours / len(problems):.2f} s", f"{theirs / len(problems):.2f} s"
    speeds = f"{theirs / ours:.1f}", f"{theirs / our_cpu:.1f}"
    quality = f"{solved} / {solved_in_c:.0f}", f"{fmean(ratios):.3f}"
    return [algorithm, *times, *speeds, *quality, f"{compiling:.1f} s"]


def many_runs(algorithm: str) -> list[object]:
    problem = wfjax.read_problem(_PATHS[0])
    few = median(timed(lambda: wfjax.solve(problem, algorithm=algorithm, runs=30)) for _ in range(5))
    many = timed(lambda: wfjax.solve(problem, algorithm=algorithm, runs=1000))
    return [algorithm, f"{few:.2f} s", f"{many:.1f} s", f"{many / few:.0f}", f"{peak_mib():.0f} MiB"]


if __name__ == "__main__":
    header = ["Algorithm", "wfjax", "C", "Times as fast", "Per core"]
    header += ["Runs with a plan, wfjax / C", "Cost over C's", "Compiling"]
    table(header, (against_c(*case) for case in (("aco", 0), ("aco-half", 2))))
    table(("Algorithm", "30 runs", "1,000 runs", "Ratio", "Peak memory"), map(many_runs, ("aco", "aco-half")))
