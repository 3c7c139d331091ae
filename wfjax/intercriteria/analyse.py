"""InterCriteria Analysis (Atanassov, Mavrov and Atanassova, 2014), in ICrAData's variants and methods."""

import dataclasses
from collections.abc import Callable

import numpy as np

from wfjax.intercriteria.counts import SORTING_OBJECTS, Counts, count
from wfjax.intercriteria.records import Analysis, CriteriaPair, IcraRequest
from wfjax.intercriteria.scale import label_of
from wfjax.model.errors import InputError, quote
from wfjax.model.limits import MAX_ICRA_WORK
from wfjax.model.numbers import Floats, Indices

_TIE_SHARES = {"mu-biased": (1, 0), "unbiased": (0, 0), "nu-biased": (0, 1), "balanced": (0.5, 0.5)}  # of mu and nu
_Combine = Callable[[Floats, int], Floats]
_OVER_TABLES: dict[str, tuple[_Combine, _Combine]] = {"max-min": (np.max, np.min), "min-max": (np.min, np.max)}
_ENOUGH_OBJECTS = 10  # with fewer, unrelated criteria pass for consonant in over 5% of pairs
_VERDICT_DIGITS = 12  # so that rounding cannot tip a degree over alpha or beta


def analyse(request: IcraRequest, checkpoint: Callable[[], None] = lambda: None) -> Analysis:
    """`checkpoint` is called between resamples, and may raise to end them."""
    _check_work(request)
    tables = np.array([table.values for table in request.tables], float)  # [tables, objects, criteria]
    fewest_objects = _fewest_shared_objects(request, tables)
    mu, nu = _degrees(request, tables)
    names = request.tables[0].criteria
    if request.method == "criteria-pair":
        names = tuple(f"table {number + 1}" for number in range(len(mu)))
    upper = np.triu_indices(len(mu), 1)
    pairs = [_pair(names[a], names[b], float(mu[a, b]), float(nu[a, b]), request) for a, b in zip(*upper, strict=True)]
    if request.resamples:
        figures = _resample(request, tables, mu[upper] - nu[upper], checkpoint).T.tolist()
        pairs = [_with_resamples(pair, *own) for pair, own in zip(pairs, figures, strict=True)]
    return Analysis(
        criteria=names,
        mu=tuple(map(tuple, mu.tolist())),
        nu=tuple(map(tuple, nu.tolist())),
        pairs=tuple(pairs),
        variant=request.variant,
        method=request.method,
        alpha=request.alpha,
        beta=request.beta,
        objects=tables.shape[1],
        resamples=request.resamples,
        warning=_warning(fewest_objects),
    )


def _fewest_shared_objects(request: IcraRequest, tables: Floats) -> int:
    """Of any two criteria, in any table. Under 2 there is nothing to order."""
    halves = tables.reshape(1 + request.paired, -1, *tables.shape[1:])
    present = (~np.isnan(halves.sum(0))).astype(float)
    shared = (present.transpose(0, 2, 1) @ present).min(0)  # [criteria, criteria]
    for a, b in np.argwhere(np.triu(shared < 2, 1))[:1]:
        names = request.tables[0].criteria
        raise InputError(f"table: {quote(names[a])} and {quote(names[b])} share under 2 objects; fill in or drop one")
    return int(shared.min())


def _warning(objects: int) -> str:
    if objects >= _ENOUGH_OBJECTS:
        return ""
    return f"Warning: with as few as {objects} objects, these labels may well be chance; use {_ENOUGH_OBJECTS} or more."


def _pair(a: str, b: str, mu: float, nu: float, request: IcraRequest) -> CriteriaPair:
    pi = max(0.0, round(1 - mu - nu, 15))
    verdict = _verdict(round(mu, _VERDICT_DIGITS), round(nu, _VERDICT_DIGITS), request)
    return CriteriaPair(a, b, mu, nu, pi, label_of(mu), verdict)


def _with_resamples(
    pair: CriteriaPair, mu_low: float, mu_high: float, nu_low: float, nu_high: float, p_value: float
) -> CriteriaPair:
    return dataclasses.replace(pair, mu_low=mu_low, mu_high=mu_high, nu_low=nu_low, nu_high=nu_high, p_value=p_value)


def _verdict(mu: float, nu: float, request: IcraRequest) -> str:
    if mu > request.alpha and nu < request.beta:
        return "positive consonance"
    return "negative consonance" if mu < request.beta and nu > request.alpha else "dissonance"


def _degrees(request: IcraRequest, tables: Floats, drawn: Indices | None = None) -> Floats:
    """Mu and nu, over all objects or over those that a bootstrap has `drawn`."""
    each = []
    for parts in zip(*np.split(tables, 1 + request.paired), strict=True):
        counts = count(*(part if drawn is None else part[drawn] for part in parts))
        if drawn is not None:  # an object that is drawn twice is not paired with itself
            times, present = np.bincount(drawn, minlength=len(parts[0])), ~np.isnan(sum(parts))
            twins = (present.T * (times * (times - 1) / 2)) @ present
            counts = counts._replace(tied=counts.tied - twins, pairs=counts.pairs - twins)
        each.append(_variant(counts, request.variant))
    mu, nu = np.stack(each, 1)
    if request.method == "criteria-pair":
        a, b = np.triu_indices(mu.shape[1], 1)
        return _variant(count(mu[:, a, b].T, nu[:, a, b].T), request.variant)
    of_mu, of_nu = _OVER_TABLES.get(request.method, (np.mean, np.mean))
    return np.stack([of_mu(mu, 0), of_nu(nu, 0)])


def _variant(counts: Counts, variant: str) -> Floats:
    same, opposite, tied, pairs = counts
    with np.errstate(invalid="ignore", divide="ignore"):
        if variant == "weighted":
            degrees = np.where(same + opposite > 0, np.stack([same, opposite]) / (same + opposite), 0.5)
        else:
            for_mu, for_nu = _TIE_SHARES[variant]
            degrees = np.where(pairs > 0, np.stack([same + for_mu * tied, opposite + for_nu * tied]) / pairs, np.nan)
    np.fill_diagonal(degrees[0], 1)
    np.fill_diagonal(degrees[1], 0)
    return degrees


def _resample(request: IcraRequest, tables: Floats, observed: Floats, checkpoint: Callable[[], None]) -> Floats:
    """Per pair: the percentile intervals of mu and nu, and how often shuffled criteria give as large a |mu - nu|."""
    random, (_, objects, criteria) = np.random.default_rng(request.seed), tables.shape
    draws, as_large = np.zeros((request.resamples, 2, len(observed))), np.zeros(len(observed))
    for draw in draws:
        checkpoint()
        degrees = _degrees(request, tables, random.integers(objects, size=(objects,)))
        upper = np.triu_indices(degrees.shape[1], 1)
        draw[:] = degrees[:, *upper]
        # The criteria-pair method compares tables, so there each table is shuffled by itself.
        apart = len(tables) // (1 + request.paired) if request.method == "criteria-pair" else 1
        order = np.tile(random.random((apart, objects, criteria)).argsort(1), (len(tables) // apart, 1, 1))
        mu, nu = _degrees(request, np.take_along_axis(tables, order, 1))[:, *upper]
        as_large += ~(np.abs(mu - nu) < np.abs(observed) - 1e-12)
    unknown = np.isnan(draws).all(0)
    draws[:, unknown] = 0
    low, high = np.nanquantile(draws, [0.025, 0.975], axis=0)
    high[unknown] = 1
    return np.stack([low[0], high[0], low[1], high[1], (as_large + 1) / (len(draws) + 1)])


def _check_work(request: IcraRequest) -> None:
    """Refuse at once what would take more than some minutes. The unit is about a nanosecond."""
    objects, criteria = len(request.tables[0].objects), len(request.tables[0].criteria)

    def comparing(rows: int, columns: int) -> float:
        return rows**2 * columns * (5 + columns / 20)

    sorts = objects >= SORTING_OBJECTS and not request.paired
    work = len(request.tables) * (criteria**2 * (150 * objects + 2e5) if sorts else comparing(objects, criteria))
    if request.method == "criteria-pair":
        work += comparing(criteria**2 // 2, len(request.tables))
    if work * (1 + 2 * request.resamples) > MAX_ICRA_WORK or request.resamples * criteria**2 > 5e7:
        fix = "fewer resamples" if request.resamples else "fewer criteria or objects"
        raise InputError(f"table: {objects:,} objects x {criteria:,} criteria is past the limit on work; use {fix}")
