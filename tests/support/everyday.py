"""Small problems in the shapes that planners bring. Most have too many pairs to be settled as tiny ones."""

import numpy as np

from support.problems import from_tables

WORKERS, JOBS = 8, 9
GRID, BY_WORKER = (WORKERS, JOBS), (WORKERS, 1)


def _needs(random, hours, load, unit=1, sigma=0.6, jobs=JOBS):
    share = random.lognormal(0, sigma, jobs)
    return np.maximum(np.rint(share / share.sum() * load * hours.sum() / unit), 1).astype(int) * unit


def _able(random, share=0.75, shape=GRID):
    return random.random(shape) < share


def matching(random, load):
    return from_tables([1] * 9, [1] * round(10 * load), True, random.integers(1, 1000, (9, round(10 * load))))


def hourly(random, load):
    hours = random.choice([80, 120, 160], WORKERS)
    return from_tables(hours, _needs(random, hours, load), _able(random), rates=random.integers(40, 160, GRID))


def consultancy(random, load):
    hours, rates = random.choice([20, 30, 37.5, 40], WORKERS), random.choice([55, 70, 85, 110], BY_WORKER)
    limits = {"min_hours": 8, "max_jobs": 3, "max_workers": WORKERS - 1}
    return from_tables(hours, _needs(random, hours, 0.9 * load, 2), _able(random), rates=rates, **limits)


def tickets(random, load):
    needs, shape = random.choice([0.25, 0.5, 1, 2, 4], 20), (3, 20)
    hours = [round(needs.sum() / load / 3)] * 3
    return from_tables(hours, needs, _able(random, 0.9, shape), random.integers(1, 30, shape))


def crews(random, load):
    hours, shape = random.choice([16, 24, 32, 40], 10), (10, 5)
    prices = random.integers(20, 200, shape), random.integers(18, 35, (10, 1))
    needs = _needs(random, hours, 0.85 * load, 8, jobs=5)
    return from_tables(hours, needs, _able(random, 0.9, shape), *prices, min_hours=8, max_jobs=1)


def assistants(random, load):
    hours = random.choice([10, 20], WORKERS)
    needs = _needs(random, hours, 0.9 * load, 10, jobs=7)
    return from_tables(hours, needs, True, random.integers(1, 6, (WORKERS, 7)), min_hours=10, max_jobs=2)


def reviews(random, load):
    shape = 5, round(15 * load)
    return from_tables([3] * 5, [1] * shape[1], _able(random, shape=shape), random.integers(0, 100, shape) / 100)


def fewest(random, load):
    hours = random.integers(25, 45, 6)
    return from_tables(hours, _needs(random, hours, load, jobs=8), _able(random, 0.9, (6, 8)), 1)


def contractors(random, load):
    hours, is_outside = np.array([38] * 5 + [60] * 3), np.arange(WORKERS)[:, None] >= 5
    prices = is_outside * random.integers(100, 600, GRID), is_outside * random.integers(60, 130, BY_WORKER)
    return from_tables(hours, _needs(random, hours, load), _able(random), *prices, min_hours=4, max_jobs=5)


def travel(random, load):
    hours, fees = random.choice([30, 40], WORKERS), np.round(30 + 400 * random.random(GRID), 2)
    rates = random.integers(28, 46, BY_WORKER)
    return from_tables(hours, _needs(random, hours, load), _able(random), fees, rates, min_hours=2, max_jobs=5)


def uneven(random, load):
    hours, fees = np.rint(random.lognormal(4, 1, WORKERS)).astype(int) + 4, random.lognormal(5, 1.3, GRID).round(2)
    return from_tables(hours, _needs(random, hours, load, sigma=1.4), _able(random), fees, min_hours=2, max_jobs=5)


SHAPES = matching, hourly, consultancy, tickets, crews, assistants, reviews, fewest, contractors, travel, uneven


def everyday(shape, seed, load=0.85):
    """`load` is about the share of all hours that the jobs need."""
    return shape(np.random.default_rng([seed, SHAPES.index(shape)]), load)
