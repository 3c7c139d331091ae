"""Shapes that the search is not tuned on. Once one is used for tuning, move it to another family."""

import numpy as np
from numpy.random import Generator

import wfjax
from shapes.tables import Family, by_skills, distances, from_pairs, from_tables, nearby, spread, with_rules

HELD_OUT = Family()


@HELD_OUT.shape
def regions(random: Generator) -> wfjax.Problem:
    """Eight regions, and ten dear people who can go anywhere."""
    region, grid = np.append(np.arange(120) // 15, np.full(10, -1))[:, None], (130, 280)
    able = ((region == np.arange(280) // 35) | (region < 0)) & (random.random(grid) < 0.6)
    fees = random.integers(30, 160, grid) + 90 * (region < 0)
    return from_tables(np.full(130, 38), spread(random, 120 * 38 * 0.95, 280), able, fees, min_hours=6, max_jobs=4)


@HELD_OUT.shape
def tutors(random: Generator) -> wfjax.Problem:
    """Each tutor is owed half of their hours, and takes at most two courses."""
    hours, grid = random.choice([12, 18, 24, 30], 120), (120, 50)
    needs, able = spread(random, 0.85 * hours.sum(), 50, 3, sigma=0.4), random.random(grid) < 0.2
    prices = random.integers(0, 80, grid), random.integers(20, 30, (120, 1))
    return with_rules(from_tables(hours, needs, able, *prices, min_hours=6, max_jobs=2), min_total_hours=hours // 2)


@HELD_OUT.shape
def benches(random: Generator) -> wfjax.Problem:
    """Whole repairs, for which the quicker workshop charges more."""
    durations = random.integers(2, 30, (25, 300))
    costs = 400 - 11 * durations + random.integers(-25, 25, (25, 300))
    problem = from_tables(np.full(25, 150), np.full(300, 15), random.random((25, 300)) < 0.7, costs, crew=1)
    return with_rules(problem, durations=durations)


@HELD_OUT.shape
def volunteers(random: Generator) -> wfjax.Problem:
    """The best match in all, with room for only 70 of 200 volunteers."""
    crews, grid = random.integers(1, 4, 100), (200, 100)
    needs, able = crews * random.integers(2, 7, 100), random.random(grid) < 0.15
    scores = random.integers(1, 10, grid)
    problem = from_tables(random.choice([8, 12, 16], 200), needs, able, scores, crew=1, max_workers=70, maximize=True)
    return with_rules(problem, crews=crews)


@HELD_OUT.shape
def auditors(random: Generator) -> wfjax.Problem:
    """Wages, travel and speeds, for audits that may be split."""
    needs, fees = spread(random, 45 * 150, 70), np.rint(100 + 900 * distances(random, 70, 70))
    durations = np.ceil(needs * random.uniform(0.7, 1.3, (70, 1))).astype(int)
    problem = from_tables(np.full(70, 150), needs, by_skills(random, 70, 70, 7, 3), fees, min_hours=16)
    return with_rules(problem, durations=durations, hire_cost=random.integers(3000, 6000, 70))


@HELD_OUT.shape
def shops(random: Generator) -> wfjax.Problem:
    """A hundred small shops that share nobody, with whole tasks and wages."""
    worker, job = np.nonzero(
        (np.arange(600)[:, None] // 6 == np.arange(1400) // 14) & (random.random((600, 1400)) < 0.9)
    )
    hours, needs = random.choice([24, 32, 40], 600), random.integers(3, 14, 1400)
    problem = from_pairs(hours, needs, worker, job, random.integers(0, 40, len(job)), crew=1)
    return with_rules(problem, hire_cost=hours * random.integers(12, 18, 600))


@HELD_OUT.shape
def routes(random: Generator) -> wfjax.Problem:
    """Rounds of visits along a coast, each for one or two carers."""
    worker, job = nearby(random, 400, 1500, each=12, reach=25)
    crews, hours = random.choice([1, 1, 2], 1500), random.choice([20, 30, 37.5], 400)
    needs = crews * random.choice([1.5, 3, 4.5, 6, 10.5], 1500)
    problem = from_pairs(hours, needs, worker, job, random.integers(500, 6000, len(job)) / 100, max_jobs=7)
    return with_rules(problem, crews=crews)


@HELD_OUT.shape
def temps(random: Generator) -> wfjax.Problem:
    """Four kinds of temporary staff, thirty of each, for a few large jobs."""
    kind, grid = np.repeat(np.arange(4), 30), (4, 25)
    hours, able = np.array([16, 24, 32, 40])[kind], random.random(grid) < 0.8
    able[3] = True
    prices = random.integers(40, 120, grid)[kind], random.integers(18, 30, grid)[kind]
    return from_tables(hours, spread(random, 0.7 * hours.sum(), 25), able[kind], *prices, min_hours=8, max_jobs=2)


@HELD_OUT.shape
def grants(random: Generator) -> wfjax.Problem:
    """The most funded hours, where nobody joins a grant for less than a month."""
    hours, grid = random.choice([800, 1200, 1600], 45), (45, 70)
    needs, able = spread(random, 0.9 * hours.sum(), 70, 10, sigma=0.5), random.random(grid) < 0.3
    rates = random.integers(30, 90, grid)
    return from_tables(hours, needs.clip(160), able, rates=rates, min_hours=160, max_jobs=3, maximize=True)


@HELD_OUT.shape
def lecturers(random: Generator) -> wfjax.Problem:
    """The best match of whole modules, where every lecturer's hours must be nearly met and some are quicker."""
    hours, grid = random.choice([20, 30, 40], 45), (45, 210)
    needs, able = spread(random, 0.96 * hours.sum(), 210, sigma=0.35), by_skills(random, 45, 210, 9, 3)
    durations = np.maximum(needs + random.integers(-1, 2, grid), 1)
    problem = from_tables(hours, needs, able, random.integers(1, 10, grid), crew=1, maximize=True)
    return with_rules(problem, durations=durations, min_total_hours=hours - 2)


@HELD_OUT.shape
def examiners(random: Generator) -> wfjax.Problem:
    """Pairs of examiners by the hour, each of whom is owed most of their hours."""
    hours, grid = random.choice([15, 25, 35], 70), (70, 180)
    needs, able = spread(random, 0.9 * hours.sum(), 180, sigma=0.4), random.random(grid) < 0.15
    problem = from_tables(hours, needs, able, rates=random.integers(20, 45, grid), crew=2, max_jobs=8)
    return with_rules(problem, min_total_hours=hours * 7 // 10)
