"""Public instances with published values: wfjax, its colony alone, and the peers, one after another.

usage: public.py FOLDER [PATTERN [SECONDS]]
With SECONDS, wfjax runs alone, for that long.
The folder holds Problem JSON, and a best.csv with the columns name, best and proved.
"""

import math
import sys
from pathlib import Path
from statistics import fmean

from common import PEER_SECONDS, PEERS, above, cost_at, known, peer_runs, scratch, shown, table, warm_up

import wfjax

Outcome = tuple[float, bool]  # percent above the published value, and whether it is proved


def measure(path: Path, best: float, seconds: float | None) -> list[Outcome]:
    problem = wfjax.read_problem(path)
    warm_up(problem)
    sides = (True,) if seconds else (True, False)
    results = (wfjax.solve(problem, time_limit=seconds or PEER_SECONDS, exact=exact) for exact in sides)
    outcomes = [(above(result.cost, best), result.status == "optimal") for result in results]
    peers = () if seconds else peer_runs(path).values()
    return outcomes + [(above(cost_at(run), best), run["proved"]) for run in peers]


def cell(excess: float, is_proved: bool = False) -> str:
    return "–" if excess == math.inf else f"{round(excess, 2) + 0.0:.2f}" + "\\*" * is_proved


def main(folder: Path, pattern: str = "*", seconds: str = "") -> None:
    published, measured = known(folder), list[list[Outcome]]()

    def row(path: Path) -> list[str]:
        entry = published[path.stem]
        measured.append(measure(path, float(entry["best"]), float(seconds) if seconds else None))
        return [
            f"`{path.stem}`",
            shown(float(entry["best"]), entry["proved"] == "1"),
            *(cell(*one) for one in measured[-1]),
        ]

    header = "Instance", "Published", "wfjax", *(() if seconds else ("Colony alone", *PEERS))
    scratch("public.md").write_text(table(header, map(row, sorted(folder.glob(f"{pattern}.json")))))
    for name, outcomes in zip(header[2:], zip(*measured, strict=True), strict=True):
        found = [excess for excess, _ in outcomes if excess < math.inf]
        summary = f", on average {fmean(found):.2f}% above, at worst {max(found):.2f}%" if found else ""
        print(f"{name}: {len(found)} plans{summary}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:4])
