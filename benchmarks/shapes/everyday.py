"""Problems in the shapes that planners bring, which are not the paper's."""

import numpy as np
from numpy.random import Generator

import wfjax
from shapes.tables import Family, by_skills, distances, from_tables, spread, with_rules

EVERYDAY = Family()


def _matching(random: Generator, size: int) -> wfjax.Problem:
    """One task each, from a table of costs."""
    ones = np.ones(size, int)
    return from_tables(ones, ones, np.ones((size, size), bool), random.integers(1, 1000, (size, size)))


def _consultancy(random: Generator, workers: int, jobs: int, **limits: int) -> wfjax.Problem:
    """Skills and one rate a head, so that very many plans tie."""
    hours = random.choice([20, 30, 37.5, 40], workers, p=[0.15, 0.15, 0.3, 0.4])
    rates = random.choice([55, 70, 85, 110, 140], (workers, 1))
    needs = spread(random, 0.82 * hours.sum(), jobs, 2)
    return from_tables(hours, needs, by_skills(random, workers, jobs, max(jobs // 5, 2), 3), rates=rates, **limits)


@EVERYDAY.shape
def matching50(random: Generator) -> wfjax.Problem:
    return _matching(random, 50)


@EVERYDAY.shape
def matching400(random: Generator) -> wfjax.Problem:
    return _matching(random, 400)


@EVERYDAY.shape
def hourly(random: Generator) -> wfjax.Problem:
    """Rates by the hour and no other rule: a linear program."""
    hours, grid = random.choice([80, 120, 160], 100), (100, 60)
    needs = spread(random, 0.9 * hours.sum(), 60)
    return from_tables(hours, needs, random.random(grid) < 0.3, rates=random.integers(40, 160, grid))


@EVERYDAY.shape
def reviews(random: Generator) -> wfjax.Problem:
    """Reviewers take up to six papers each, by how far these lie from their field."""
    grid = 120, 600
    return from_tables(
        np.full(120, 6), np.ones(600, int), random.random(grid) < 0.2, random.integers(0, 100, grid) / 100
    )


@EVERYDAY.shape
def consultancy30(random: Generator) -> wfjax.Problem:
    return _consultancy(random, 30, 20, min_hours=8, max_jobs=3)


@EVERYDAY.shape
def consultancy300(random: Generator) -> wfjax.Problem:
    return _consultancy(random, 300, 150, min_hours=8, max_jobs=3)


@EVERYDAY.shape
def consultancy1500(random: Generator) -> wfjax.Problem:
    return _consultancy(random, 1500, 600, min_hours=4, max_jobs=4, max_workers=1350)


@EVERYDAY.shape
def backlog(random: Generator) -> wfjax.Problem:
    """A small team and a long list of small tasks."""
    needs, grid = random.choice([1, 2, 3, 5, 8], 400), (10, 400)
    return from_tables(
        np.full(10, int(needs.sum() / 9.3)), needs, random.random(grid) < 0.7, random.integers(5, 50, grid)
    )


@EVERYDAY.shape
def tickets(random: Generator) -> wfjax.Problem:
    needs, grid = random.choice([0.25, 0.5, 1, 2, 4], 2000), (40, 2000)
    return from_tables(
        np.full(40, int(needs.sum() / 37)), needs, random.random(grid) < 0.4, random.integers(1, 30, grid)
    )


@EVERYDAY.shape
def crews(random: Generator) -> wfjax.Problem:
    """Many hands for a few large jobs, one job each."""
    hours, grid = random.choice([16, 24, 32, 40], 500), (500, 12)
    needs, able = spread(random, 0.7 * hours.sum(), 12, 8), random.random(grid) < 0.4
    prices = random.integers(20, 200, grid), random.integers(18, 35, (500, 1))
    return from_tables(hours, needs, able, *prices, min_hours=8, max_jobs=1)


@EVERYDAY.shape
def assistants(random: Generator) -> wfjax.Problem:
    """Teaching assistants rank courses from 1 to 5, and work in blocks of 10 hours."""
    hours, grid = random.choice([10, 20], 90), (90, 45)
    needs, able = spread(random, 0.92 * hours.sum(), 45, 10), random.random(grid) < 0.25
    return from_tables(hours, needs, able, random.integers(1, 6, grid), min_hours=10, max_jobs=2)


@EVERYDAY.shape
def fewest(random: Generator) -> wfjax.Problem:
    """Every assignment costs 1, so the plan with the fewest hand-overs wins."""
    hours = random.integers(25, 45, 40)
    return from_tables(hours, spread(random, 0.95 * hours.sum(), 50), random.random((40, 50)) < 0.4, 1)


@EVERYDAY.shape
def contractors(random: Generator) -> wfjax.Problem:
    """Salaried staff are free, and dear contractors take the rest."""
    hours, is_outside = np.repeat([38, 60], [45, 25]), np.arange(70)[:, None] >= 45
    able, needs = by_skills(random, 70, 80, 10, 3), spread(random, 45 * 38 * 1.2, 80)
    prices = is_outside * random.integers(100, 600, (70, 80)), is_outside * random.integers(60, 130, (70, 1))
    return from_tables(hours, needs, able, *prices, min_hours=4, max_jobs=5)


@EVERYDAY.shape
def travel(random: Generator) -> wfjax.Problem:
    """A call-out fee by distance, plus the worker's rate."""
    fees = np.round(30 + 400 * distances(random, 120, 200), 2)
    hours = random.choice([30, 40], 120)
    needs, able = spread(random, 0.8 * hours.sum(), 200), by_skills(random, 120, 200, 6, 3)
    return from_tables(hours, needs, able, fees, random.integers(28, 46, (120, 1)), min_hours=2, max_jobs=6)


@EVERYDAY.shape
def uneven(random: Generator) -> wfjax.Problem:
    """Hours and costs that span three orders of magnitude."""
    hours, grid = np.rint(random.lognormal(4, 1.0, 80)).astype(int) + 4, (80, 100)
    needs, able = spread(random, 0.75 * hours.sum(), 100, sigma=1.4), random.random(grid) < 0.5
    return from_tables(hours, needs, able, np.round(random.lognormal(5, 1.3, grid), 2), min_hours=2, max_jobs=8)


@EVERYDAY.shape
def whole(random: Generator) -> wfjax.Problem:
    """No task is split, and hours are tight."""
    needs, grid = random.integers(2, 20, 200), (30, 200)
    hours, able = np.full(30, int(needs.sum() / 29)), random.random(grid) < 0.6
    return from_tables(hours, needs, able, random.integers(10, 100, grid), crew=1)


@EVERYDAY.shape
def speeds(random: Generator) -> wfjax.Problem:
    """Dearer workers are faster, and each is better at some jobs."""
    rates, needs, grid = random.integers(30, 90, (60, 1)), spread(random, 60 * 40 * 0.95, 90), (60, 90)
    durations = np.ceil(needs * (55 / rates) ** 0.7 * random.uniform(0.8, 1.5, grid)).astype(int)
    problem = from_tables(np.full(60, 40), needs, random.random(grid) < 0.35, rates=rates, min_hours=4, max_jobs=4)
    return with_rules(problem, durations=durations)


@EVERYDAY.shape
def wages(random: Generator) -> wfjax.Problem:
    """A worker costs one wage, whatever they do."""
    hours = random.choice([20, 30, 40], 150)
    wage, needs = hours * random.integers(22, 40, 150), spread(random, 0.55 * hours.sum(), 120)
    return with_rules(
        from_tables(hours, needs, by_skills(random, 150, 120, 20, 3), 0, min_hours=4, max_jobs=4), hire_cost=wage
    )


@EVERYDAY.shape
def headcount(random: Generator) -> wfjax.Problem:
    """The fewest people for tasks that cannot be split."""
    needs = random.integers(6, 26, 150)
    problem = from_tables(np.full(90, 40), needs, by_skills(random, 90, 150, 8, 4), 0, crew=1)
    return with_rules(problem, hire_cost=np.ones(90, int))


@EVERYDAY.shape
def referees(random: Generator) -> wfjax.Problem:
    """Three referees a paper, the best match in all, and everyone takes a share."""
    most, grid = random.choice([4, 6, 10], 200), (200, 350)
    able, scores = random.random(grid) < 0.3, random.integers(0, 100, grid)
    problem = from_tables(np.full(200, 10), np.full(350, 3), able, scores, crew=3, maximize=True)
    return with_rules(problem, max_jobs=most, min_total_hours=np.full(200, 2))


@EVERYDAY.shape
def contracts(random: Generator) -> wfjax.Problem:
    """Staff are owed hours, and each has a limit on jobs of their own."""
    hours = random.choice([24, 32, 40], 80)
    floors, most = hours * (random.random(80) < 0.6) * 3 // 4, random.integers(2, 5, 80)
    needs, able = spread(random, 0.8 * hours.sum(), 70), by_skills(random, 80, 70, 10, 4)
    prices = random.integers(20, 120, (80, 70)), random.integers(25, 60, (80, 1))
    return with_rules(from_tables(hours, needs, able, *prices, min_hours=6), min_total_hours=floors, max_jobs=most)


@EVERYDAY.shape
def billing(random: Generator) -> wfjax.Problem:
    """The most billing from consultants' hours."""
    hours, grid = random.choice([120, 160], 40), (40, 30)
    rates = random.integers(80, 160, (40, 1)) + random.integers(0, 60, grid)
    needs, able = spread(random, 0.85 * hours.sum(), 30, 4), random.random(grid) < 0.5
    return from_tables(hours, needs, able, rates=rates, min_hours=40, max_jobs=2, maximize=True)


@EVERYDAY.shape
def fieldwork(random: Generator) -> wfjax.Problem:
    """Every rule at once: call-out fees, wages, speeds, and jobs for one, for two or for any number."""
    fees = np.rint(20 + 300 * distances(random, 100, 160)).astype(int)
    crews = random.choice([0, 1, 2], 160)
    needs = np.where(crews, random.integers(2, 9, 160) * 2, random.integers(10, 50, 160))
    durations = np.ceil(needs * random.uniform(0.8, 1.3, (100, 1)) / 2).astype(int) * 2
    hires, floors = random.integers(200, 700, 100), 20 * (np.arange(100) < 15)
    able, rates = by_skills(random, 100, 160, 5, 3), random.integers(25, 45, (100, 1))
    problem = from_tables(np.full(100, 40), needs, able, fees, rates, min_hours=2, max_jobs=5)
    return with_rules(problem, crews=crews, durations=durations, hire_cost=hires, min_total_hours=floors)
