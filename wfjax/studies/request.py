"""From a caller's arguments to a study: its algorithms, and one more for each value of an option that is swept."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from wfjax.model.batch import each
from wfjax.model.errors import InputError, quote, raise_faults
from wfjax.model.fields import key_faults, text_faults
from wfjax.model.limits import MAX_CRITERIA
from wfjax.model.options import PAPER_ALGORITHMS, TUNABLE, Options, SearchOptions
from wfjax.model.problem import as_problem
from wfjax.studies.records import STUDY_RUNS, Contender, StudyRequest

_ALGORITHMS_FIX = 'give texts such as "aco" or "slow=aco:rho=0.9", or map labels to dicts of options'


def study_request(problems: Any, algorithms: Any, options: Mapping[str, Any]) -> StudyRequest:
    """`algorithms` lists texts such as `slow=aco:rho=0.9`, or maps labels to dicts of options."""
    if not isinstance(problems, list | tuple):
        raise InputError("problems: give a list of problems")
    raise_faults(key_faults("options", options, SearchOptions.__annotations__))
    common = {"runs": STUDY_RUNS} | {name: value for name, value in options.items() if value is not None}
    if algorithms is None:  # the paper's four differ in nothing but `dismiss`
        algorithms = ["aco"] if "dismiss" in common else PAPER_ALGORITHMS.keys()
    contenders: list[Contender] = []
    for label, own in _labelled(algorithms):
        raise_faults(key_faults(f"algorithms[{quote(label)}]", own, ("algorithm", *TUNABLE)))
        contenders += _swept(label, {**common, "algorithm": label, **own}, MAX_CRITERIA - len(contenders))
    return StudyRequest(problems=each("problems", problems, as_problem), algorithms=tuple(contenders))


def _labelled(algorithms: Any) -> Iterator[tuple[str, Mapping[str, Any]]]:
    if isinstance(algorithms, Mapping):
        for label, own in algorithms.items():
            raise_faults(text_faults("algorithms.label", label))
            if not isinstance(own, Mapping):
                example = '{"algorithm": "aco", "rho": 0.9}'
                raise InputError(
                    f"algorithms[{quote(label)}]: is a {type(own).__name__}; give options, as in {example}"
                )
            yield label, own
        return
    if not hasattr(algorithms, "__iter__") or isinstance(algorithms, bytes):
        raise InputError(f"algorithms: is a {type(algorithms).__name__}; {_ALGORITHMS_FIX}")
    for index, text in enumerate(algorithms.split(",") if isinstance(algorithms, str) else algorithms):
        if not isinstance(text, str):
            raise InputError(f"algorithms[{index}]: is a {type(text).__name__}; {_ALGORITHMS_FIX}")
        yield _parse(text)


def _parse(text: str) -> tuple[str, dict[str, Any]]:
    head, *settings = (part.strip() for part in text.split(":"))
    label, _, algorithm = head.rpartition("=")
    own: dict[str, Any] = {"algorithm": algorithm}
    for setting in settings:
        name, _, value = setting.partition("=")
        try:
            own[name.replace("-", "_")] = value == "true" if value in ("true", "false") else float(value)
        except ValueError:
            raise InputError(f"algorithms: cannot read {quote(setting)}; write it as in slow=aco:rho=0.9") from None
    return label or text.strip(), own


def _swept(label: str, given: Mapping[str, Any], room: int) -> Iterator[Contender]:
    """One for each combination of the values that are given as lists, labelled as in `aco:rho=0.9`."""
    values = {name: _values(name, given[name]) for name in TUNABLE if name in given}
    if math.prod(map(len, values.values())) > room:
        raise InputError(f"algorithms: there would be more than the limit of {MAX_CRITERIA:,}; sweep fewer values")
    varied = [name for name, several in values.items() if len(several) > 1]
    for combination in product(*values.values()):
        options = Options.from_dict({**given, **dict(zip(values, combination, strict=True))})
        settings = (f"{name}={str(options.parameters()[name]).lower()}" for name in varied)
        yield Contender(":".join([label, *settings]), options)


def _values(name: str, given: Any) -> list[Any]:
    given = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(given, list | tuple | range):
        return [given]
    if not given:
        raise InputError(f"{name}: is an empty list; give at least one value, or leave it out")
    values = list(given[: MAX_CRITERIA + 1])
    if repeated := [value for place, value in enumerate(values) if value in values[:place]]:
        raise InputError(f"{name}: {quote(repeated[0])} is given twice; give each value once")
    return values
