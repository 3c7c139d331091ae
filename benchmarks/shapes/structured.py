"""Shapes with a structure that a general solver exploits: independent parts, equal workers, a tight LP."""

import numpy as np
from numpy.random import Generator

import wfjax
from shapes.tables import Family, by_skills, distances, from_pairs, from_tables, nearby, spread, with_rules

STRUCTURED = Family()


def large_firm(random: Generator, workers: int, jobs: int, each: int) -> wfjax.Problem:
    """Whole jobs, each of which suits only a few people."""
    worker, job = nearby(random, workers, jobs, each, reach=10 * each)
    needs = random.integers(2, 19, jobs)
    hours = np.full(workers, round(1.2 * needs.sum() / workers))
    return from_pairs(hours, needs, worker, job, random.integers(10, 200, len(job)), crew=1)


@STRUCTURED.shape
def cover(random: Generator) -> wfjax.Problem:
    """The cheapest team that has every skill. Hours do not bind."""
    able = random.random((600, 200)) < 0.031
    problem = from_tables(np.full(600, 200), np.ones(200, int), able, 0, crew=1)
    return with_rules(problem, hire_cost=random.integers(40, 120, 600))


@STRUCTURED.shape
def salaried(random: Generator) -> wfjax.Problem:
    """Everybody is booked almost in full, with whole courses."""
    hours, needs = random.choice([12, 18, 24], 60, p=[0.35, 0.45, 0.2]), random.integers(2, 7, 400)
    needs = needs[np.cumsum(needs) <= hours.sum() - 30]
    grid = 60, len(needs)
    problem = from_tables(hours, needs, random.random(grid) < 0.3, random.integers(1, 20, grid), crew=1, max_jobs=7)
    return with_rules(problem, min_total_hours=hours - 1)


@STRUCTURED.shape
def seminars(random: Generator) -> wfjax.Problem:
    """Students rank six seminars each, which cost something to open."""
    rank = (random.random((70, 1200)) ** random.uniform(0.5, 2, (70, 1))).argsort(0).argsort(0) + 1
    problem = from_tables(np.full(70, 24), np.ones(1200, int), rank <= 6, rank**2, crew=1)
    return with_rules(problem, hire_cost=np.full(70, 80))


@STRUCTURED.shape
def sparse(random: Generator) -> wfjax.Problem:
    return large_firm(random, 1500, 5000, each=6)


@STRUCTURED.shape
def branches(random: Generator) -> wfjax.Problem:
    """Twenty branches that share nobody."""
    grid = 240, 600
    able = (np.arange(240)[:, None] // 12 == np.arange(600) // 30) & (random.random(grid) < 0.7)
    needs = np.concatenate([spread(random, 0.9 * 12 * 40, 30, sigma=0.4) for _ in range(20)])
    return from_tables(np.full(240, 40), needs, able, random.integers(20, 200, grid), min_hours=5, max_jobs=4)


@STRUCTURED.shape
def blocks(random: Generator) -> wfjax.Problem:
    """The shortest stint is long, so each worker takes two or three jobs."""
    hours, grid = random.integers(20, 35, 110) * 5, (110, 60)
    needs, able = spread(random, 0.92 * hours.sum(), 60), random.random(grid) < 0.25
    return from_tables(hours, needs, able, rates=random.integers(40, 120, grid), min_hours=50)


@STRUCTURED.shape
def pools(random: Generator) -> wfjax.Problem:
    """Agency staff in three grades. Those of one grade are all alike."""
    grade, level = np.repeat([0, 1, 2], 25), random.choice(3, 110, p=[0.5, 0.3, 0.2])
    hours, wages = np.array([24, 32, 40])[grade], np.array([610, 890, 1240])[grade]
    problem = from_tables(hours, random.integers(5, 22, 110), grade[:, None] >= level, 0, crew=1)
    return with_rules(problem, hire_cost=wages)


@STRUCTURED.shape
def depots(random: Generator) -> wfjax.Problem:
    """Which teams to open, where each serves many sites and is paid by distance."""
    needs, hours = random.integers(5, 36, 150), random.integers(150, 450, 50)
    rates = np.rint(5 + 60 * distances(random, 50, 150))
    problem = from_tables(hours, needs, np.ones((50, 150), bool), rates=rates)
    return with_rules(problem, hire_cost=np.rint(np.sqrt(hours) * random.uniform(100, 140, 50)))


@STRUCTURED.shape
def leads(random: Generator) -> wfjax.Problem:
    """At most twelve leads share all accounts, and each account stays whole."""
    needs, costs = random.integers(1, 20, 140), np.rint(100 * distances(random, 80, 140))
    hours = np.full(80, int(needs.sum() / 12 / 0.88))
    return from_tables(hours, needs, np.ones((80, 140), bool), costs, crew=1, max_workers=12)


@STRUCTURED.shape
def events(random: Generator) -> wfjax.Problem:
    """Crews of two to five for each event, from people who cost something to bring in."""
    crews, grid = random.integers(2, 6, 90), (140, 90)
    needs, able = crews * random.choice([4, 6, 8], 90), by_skills(random, 140, 90, 12, 3)
    problem = from_tables(random.choice([16, 24, 32], 140), needs, able, random.integers(5, 60, grid), max_jobs=5)
    return with_rules(problem, crews=crews, hire_cost=random.integers(60, 200, 140))


@STRUCTURED.shape
def trades(random: Generator) -> wfjax.Problem:
    """A firm with 600 people in trades that overlap, and a fee for each hand-over."""
    worker, job = nearby(random, 600, 900, each=8, reach=40)
    hours = random.choice([20, 32, 40], 600)
    needs, fees = spread(random, 0.8 * hours.sum(), 900, sigma=0.5), random.integers(20, 150, len(job))
    return from_pairs(hours, needs, worker, job, fees, min_hours=4, max_jobs=4)


@STRUCTURED.shape
def mentors(random: Generator) -> wfjax.Problem:
    """Two mentors for each project, the best match in all, and hours that differ by project."""
    hours, grid = random.choice([20, 30, 45], 50), (50, 110)
    needs, able = spread(random, 0.93 * hours.sum(), 110, 2, sigma=0.4), random.random(grid) < 0.4
    problem = from_tables(hours, needs, able, random.integers(1, 100, grid), crew=2, maximize=True)
    return with_rules(problem, min_total_hours=hours // 2)


@STRUCTURED.shape
def standby(random: Generator) -> wfjax.Problem:
    """Two people on standby for each system, and a retainer for each person."""
    able = random.random((250, 160)) < 0.06
    problem = from_tables(np.full(250, 99), np.full(160, 2), able, 0, crew=2, max_jobs=8)
    return with_rules(problem, hire_cost=random.integers(50, 100, 250))


@STRUCTURED.shape
def licences(random: Generator) -> wfjax.Problem:
    """Two licensed people for each site, with a retainer for each person and a small fee for each site."""
    grid = 150, 120
    problem = from_tables(np.full(150, 400), np.full(120, 6), random.random(grid) < 0.1, random.integers(0, 12, grid))
    return with_rules(problem, crews=np.full(120, 2), hire_cost=random.integers(80, 200, 150))


@STRUCTURED.shape
def teachers(random: Generator) -> wfjax.Problem:
    """Everybody is booked almost in full, on at most three courses that may be shared."""
    hours, grid = random.choice([16, 20, 24], 50), (50, 70)
    needs, able = spread(random, 0.97 * hours.sum(), 70, 2, sigma=0.5), random.random(grid) < 0.25
    problem = from_tables(hours, needs, able, random.integers(5, 60, grid), min_hours=4, max_jobs=3)
    return with_rules(problem, min_total_hours=hours - 2)


@STRUCTURED.shape
def wardens(random: Generator) -> wfjax.Problem:
    """Wardens on a retainer, who look after the houses within reach of their homes, one or two to a house."""
    distance = distances(random, 300, 450)
    able = distance <= np.maximum(np.sort(distance, 0)[3], 0.11)
    problem = from_tables(np.full(300, 14), np.full(450, 1), able, np.rint(30 * distance))
    return with_rules(problem, crews=random.choice([1, 1, 2], 450), hire_cost=random.integers(90, 160, 300))
