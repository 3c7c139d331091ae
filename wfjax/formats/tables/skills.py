"""Who is qualified for what, where skills say so and not a price for each pair."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from wfjax.formats.cells.labels import caseless_key
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.lists import Listing
from wfjax.formats.tables.worker_rates import read_rates
from wfjax.model.errors import quote, raise_faults, suggest
from wfjax.model.limits import MAX_HINTS
from wfjax.model.validation import size_faults

Pair = tuple[str, str]  # a worker and a job
Skills = Mapping[str, Sequence[str]]  # by worker or by job

_WEAK_SEPARATOR = re.compile(r"[/+&]| and ")  # which may also be part of one skill, as in CI/CD


def qualify(draft: Draft, pairs: Iterable[Pair], origin: str) -> None:
    """At the worker's own rate, which holds for the jobs on which they have a duration too; or else for free."""
    draft.origins["skills"] = origin
    if not read_rates(draft):
        for worker, job in pairs:
            draft.prices["costs"][worker][job] = 0
        return
    timed = [(worker, job) for worker, durations in draft.prices["durations"].items() for job in durations]
    for some in pairs, timed:
        for worker, job in some:
            draft.prices["rates"][worker][job] = draft.rates.get(worker, 0)
    draft.origins["rates"] = draft.origins.pop("rate")


def apply_skills(draft: Draft, offered: Skills, sheet: Sheet, jobs: Listing) -> None:
    """A worker is qualified for each job whose skills they all have. `sheet` is where theirs stand."""
    offered, needs = _matched(offered, sheet, jobs, is_strict=not draft.keeps_words)
    draft.origins["skills"] = sheet.title
    if draft.keeps_words:
        for side, by_id in ("worker", offered), ("job", needs):
            for name, skills in by_id.items():
                draft.fields[side][name]["skills"] = skills
    elif draft.has_price_table or "costs" in draft.origins or "rates" in draft.origins:
        for table in draft.prices.values():
            for worker, prices in table.items():
                own = set(offered.get(worker, ()))
                table[worker] = {job: price for job, price in prices.items() if own.issuperset(needs.get(job, ()))}
    else:
        raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(len(draft.workers), len(draft.jobs)))
        qualify(draft, _skilled_pairs(offered, needs), sheet.title)


def parts_of(skill: str) -> list[str]:
    return [part.strip() for part in _WEAK_SEPARATOR.split(skill) if part.strip()]


def _matched(offered: Skills, sheet: Sheet, jobs: Listing, *, is_strict: bool) -> tuple[Skills, Skills]:
    """Both sides in one spelling. Where the jobs name no skills, each needs the one that is its own id."""
    needs = jobs.skills or {job: [job] for job in jobs.rows if is_strict}
    needed = {caseless_key(skill) for skills in needs.values() for skill in skills}
    spelling: dict[str, str] = {}

    def held(skills: Sequence[str]) -> list[str]:
        words = [
            word for skill in skills for word in [skill, *([] if caseless_key(skill) in needed else parts_of(skill))]
        ]
        kept = (word for word in words if is_strict or word in skills or caseless_key(word) in needed)
        return list(dict.fromkeys(spelling.setdefault(caseless_key(word), word) for word in kept))

    offered = {worker: held(skills) for worker, skills in offered.items()}
    matched, missing, column = {}, set[str](), _skill_column(jobs)
    for job, skills in needs.items():
        asked = [part for skill in skills for part in _as_offered(skill, spelling, jobs, job)]
        matched[job] = list(dict.fromkeys(spelling.get(caseless_key(skill), skill) for skill in asked))
        needed.update(map(caseless_key, asked))
        for skill in (skill for skill in asked if caseless_key(skill) not in spelling and skill not in missing):
            missing.add(skill)
            hint = suggest(skill, spelling.values()) if len(missing) <= MAX_HINTS else ""
            text = f"no worker has the skill {quote(skill)}{hint or '; give it to a worker, or delete it here'}"
            (jobs.sheet.fault if is_strict else jobs.sheet.note)(jobs.rows[job], column, text)
    _note_near_misses(sheet, spelling.keys() - needed, needed)
    return offered, matched


def _skill_column(jobs: Listing) -> int:
    return next((jobs.at[name] for name in ("skills", "role", "id") if name in jobs.at), 0)


def _as_offered(skill: str, known: Collection[str], jobs: Listing, job: str) -> list[str]:
    if caseless_key(skill) in known or len(parts := parts_of(skill)) < 2:
        return [skill]
    if not all(caseless_key(part) in known for part in parts):
        return [skill]
    note = f"{quote(skill)} was read as {len(parts)} skills, of which a worker needs all"
    jobs.sheet.note(jobs.rows[job], _skill_column(jobs), note)
    return parts


def _skilled_pairs(offered: Skills, needs: Skills) -> Iterator[Pair]:
    holders: dict[str, set[str]] = defaultdict(set)
    for worker, skills in offered.items():
        for skill in skills:
            holders[skill].add(worker)
    for job, skills in needs.items():
        for worker in set.intersection(*(holders[skill] for skill in skills)) if skills else offered:
            yield worker, job


def _note_near_misses(sheet: Sheet, unneeded: set[str], needed: set[str]) -> None:
    single = (skill for skill in sorted(unneeded) if needed.isdisjoint(parts_of(skill)))
    for skill, _ in zip(single, range(MAX_HINTS), strict=False):
        # Numbered ones, such as the wards of a hospital, are all near one another.
        if not skill[-1].isdigit() and (hint := suggest(skill, needed)):
            sheet.note(None, 0, f"no job needs the skill {quote(skill)}{hint}")
