"""wfjax beside HiGHS, SCIP and CP-SAT, on the same instances and cores, one after another.

usage: against_peers.py [PATTERN]   (of the instances' names; default: all)
Writes peers.md, peers.png and peers.json to out/benchmarks.
"""

import json
import math
import sys
from pathlib import Path
from statistics import fmean, median
from typing import Any

from common import INSTANCES, PEER_SECONDS, above, cost_at, known, peer_runs, scratch, table, warm_up
from matplotlib.figure import Figure

import wfjax

_OWN_SECONDS = {"n20": 1, "n60": 2, "n200": 5}
_STYLES = {"wfjax": ("#0072B2", "-"), "CP-SAT": ("#D55E00", "--"), "HiGHS": ("#009E73", "-."), "SCIP": ("#CC79A7", ":")}

Records = dict[str, dict[str, dict[str, Any]]]  # by instance and solver: its trail of (seconds, cost), bound and proof


def own_run(path: Path, seconds: float) -> dict[str, Any]:
    problem = wfjax.read_problem(path)
    warm_up(problem)
    *progress, result = wfjax.solve_stream(problem, time_limit=seconds)
    trail = [(event.seconds, event.best_cost) for event in progress if event.assignments]
    trail.append((result.search_seconds, result.cost))
    return {"trail": trail, "bound": result.lower_bound, "proved": result.status == "optimal"}


def measure(pattern: str) -> dict[str, Records]:
    sets: dict[str, Records] = {}
    for folder, seconds in _OWN_SECONDS.items():
        for path in sorted((INSTANCES / folder).glob(f"{pattern}.json")):
            runs = sets.setdefault(folder, {})[path.stem] = {"wfjax": own_run(path, seconds)} | peer_runs(path)
            print(path.stem, {name: cost_at(run) for name, run in runs.items()}, file=sys.stderr)
    return sets


def excesses(records: Records, solver: str, seconds: float = math.inf) -> list[float]:
    best = known(INSTANCES)
    return [above(cost_at(runs[solver], seconds), float(best[name]["best"])) for name, runs in records.items()]


def summary(folder: str, records: Records, solver: str) -> list[object]:
    found = [excess for excess in excesses(records, solver) if excess < math.inf]
    own = [(runs[solver], cost_at(runs[solver]), cost_at(runs["wfjax"])) for runs in records.values()]
    gaps = [100 * (1 - run["bound"] / cost) for run, cost, _ in own if cost]
    return [
        folder[1:],
        solver,
        f"{_OWN_SECONDS[folder] if solver == 'wfjax' else PEER_SECONDS} s",
        f"{len(found)} of {len(records)}",
        sum(excess <= 0 for excess in found),
        f"{fmean(found):+.2f}%" if found else "–",
        f"{fmean(gaps):.1f}%" if gaps else "–",
        sum(run["proved"] for run, _, _ in own),
        "" if solver == "wfjax" else sum(cost < (ours or math.inf) for _, cost, ours in own if cost),
    ]


def plot(sets: dict[str, Records]) -> Figure:
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    moments = [0.02 * 500 ** (step / 199) for step in range(200)]
    for axes, (folder, records) in zip(figure.subplots(1, len(sets), sharey=True), sets.items(), strict=True):
        absent = []
        for solver, (colour, dashes) in _STYLES.items():
            times = [t for t in moments if solver != "wfjax" or t <= _OWN_SECONDS[folder]]
            curve = [median(excesses(records, solver, t)) for t in times]
            axes.plot(times, curve, dashes, color=colour, label=solver, linewidth=2.4 if solver == "wfjax" else 1.6)
            absent += [solver] * (curve[-1] == math.inf)
        if absent:
            axes.text(
                0.97,
                0.97,
                f"no plan on half or more:\n{', '.join(absent)}",
                ha="right",
                va="top",
                transform=axes.transAxes,
            )
        axes.set_yscale("symlog", linthresh=1)
        axes.set(xscale="log", xlim=(0.02, 10), ylim=(-0.6, 400), xlabel="seconds", title=f"{folder[1:]} workers")
        axes.set_xticks([0.1, 1, 10], ["0.1", "1", "10"])
        axes.set_yticks([0, 1, 10, 100], ["0", "1%", "10%", "100%"])
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#EEEEEE")
    figure.axes[0].set_ylabel("median cost above the best known")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure


def main() -> None:
    sets = measure(sys.argv[1] if sys.argv[1:] else "*")
    scratch("peers.json").write_text(json.dumps(sets))
    header = "Workers", "Solver", "Limit", "Plans", "Best known", "Mean above", "Mean gap", "Proved", "Beats wfjax"
    rows = (summary(folder, records, solver) for folder, records in sets.items() for solver in _STYLES)
    scratch("peers.md").write_text(table(header, rows))
    plot(sets).savefig(scratch("peers.png"), dpi=110)


if __name__ == "__main__":
    main()
