"""A study's headline: who is ahead and by how much, what holds on its problems, and what holds beyond them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from wfjax.studies.records import WITHIN, Comparison, Significance

_NAMED_RIVALS = 3


def conclusion(comparisons: Sequence[Comparison], tests: Sequence[Significance], *, maximizes: bool) -> str:
    if not comparisons:
        return "There are too few algorithms with results to compare: it takes two on the same problem."
    if not any(one.plans_a or one.plans_b for one in comparisons):
        return "No run found a plan, so no algorithm is ahead. Try more iterations, or the algorithm aco-exchange."
    leader = comparisons[0].a
    duels = [one for one in comparisons if one.a == leader]
    problems = max(one.problems for one in duels)
    scope = f"these {problems} problems" if problems > 1 else "this problem"
    is_level = not any(one.problems_won or one.problems_lost for one in comparisons)
    if is_level:
        sentences = [f"On {scope} no algorithm is ahead: their runs found equally good plans."]
    else:
        sentences = [_opening(duels, scope), *(_duel(one, maximizes) for one in duels[:_NAMED_RIVALS])]
    if len(duels) > _NAMED_RIVALS and not is_level:
        sentences.append(f"The table of comparisons has the other {len(duels) - _NAMED_RIVALS}.")
    sentences += _quickness(tests)
    sentences += _beyond(duels, problems)
    return " ".join(sentences)


def gain_text(comparison: Comparison, maximizes: bool) -> str:
    """As in "7.1% cheaper (95% interval 5.0% to 9.2%)"."""
    gain, low, high = comparison.gain or 0, comparison.gain_low, comparison.gain_high
    more, less = ("better", "worse") if maximizes else ("cheaper", "dearer")
    text = f"{percent(abs(gain))} {more if gain >= 0 else less}"
    if low is None or high is None:
        return text
    low, high = (low, high) if gain >= 0 else (-high, -low)
    return f"{text} (95% interval {percent(low)} to {percent(high)})"


def percent(share: float) -> str:
    return f"{share:.2%}" if abs(share) < 0.01 else f"{share:.1%}"


def _opening(duels: Sequence[Comparison], scope: str) -> str:
    ahead = f"On {scope}, {duels[0].a} is ahead"
    if all(one.holds_here for one in duels):
        return f"{ahead}, by more than chance would explain."
    if any(one.holds_here for one in duels):
        return f"{ahead}, though not clearly of all the others."
    return f"{ahead}, but there are too few runs to tell that from chance."


def _duel(one: Comparison, maximizes: bool) -> str:
    facts = [] if one.gain is None else [f"its plans are {gain_text(one, maximizes)}"]
    if (one.plans_a, one.plans_b) != (one.runs_a, one.runs_b):
        facts.append(f"it has a plan in {one.plans_a} of {one.runs_a} runs against {one.plans_b} of {one.runs_b}")
    figures = ", and ".join(facts)
    if one.holds_here:
        return f"{one.a} {_claim(one, maximizes)} {one.b}: {figures}."
    if one.runs_needed is None:
        return f"Against {one.b}, {figures}; the runs are too alike for more of them to help."
    return (
        f"Against {one.b}, {figures}; about {one.runs_needed:,} runs on each problem would settle a lead of that size."
    )


def _claim(one: Comparison, maximizes: bool) -> str:
    is_surely_cheaper = one.gain_low is not None and one.gain_low > 0
    if not is_surely_cheaper and one.plans_a * one.runs_b > one.plans_b * one.runs_a:
        return "finds a plan more often than"
    if one.gain is not None and one.gain > 0:
        return "finds better plans than" if maximizes else "finds cheaper plans than"
    return "does better in most runs than"


def _quickness(tests: Sequence[Significance]) -> Iterator[str]:
    beaten = defaultdict(list)
    for test in tests:
        if (test.test, test.measure) == (WITHIN, "iterations") and test.better:
            beaten[test.better].append(test.a if test.better == test.b else test.b)
    for winner, losers in sorted(beaten.items(), key=lambda entry: -len(entry[1]))[:1]:
        yield f"{winner} reaches its best plan in fewer iterations than {_listed(losers)}."


def _beyond(duels: Sequence[Comparison], problems: int) -> Iterator[str]:
    clear = [one for one in duels if one.holds_here]
    if not clear:
        return
    if problems < clear[0].problems_needed:
        so_few = "one is too few" if problems == 1 else f"{problems} are too few"
        yield f"To say that of other problems, {so_few}: it takes at least {clear[0].problems_needed}."
        return
    if holding := [_tally(one) for one in clear if one.holds_beyond]:
        yield f"On other problems of this kind, expect it to beat {_listed(holding)} too."
    if open_ := [_tally(one) for one in clear if not one.holds_beyond]:
        yield f"It would take more problems to show that it beats {_listed(open_)} on others too."


def _tally(one: Comparison) -> str:
    return f"{one.b} (ahead on {one.problems_won} problems and behind on {one.problems_lost})"


def _listed(names: Sequence[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
