"""The engine's steps against a plain, slow reading of sections 3.2 and 3.3."""

from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from support.problems import TWENTY

from wfjax.engine.paper import colony, construction, iteration, repair
from wfjax.engine.paper.encoding import encode
from wfjax.engine.paper.state import Params
from wfjax.model.reduction import make_instance

COST = np.array([[worker.costs.get(job.id, np.inf) for job in TWENTY.jobs] for worker in TWENTY.workers])
HOURS, DEMAND = (np.array([entry.hours for entry in entries]) for entries in (TWENTY.workers, TWENTY.jobs))
PHEROMONE = np.random.default_rng(0).uniform(0.1, 1, (20, 20, 1)).astype(np.float32)
grow = jax.jit(construction.grow)


def open_nodes(z, a, b):
    """Eq. 8 and 10 for every node (worker, job, hours) that the constraints allow."""
    weights = {}
    for i, j in np.argwhere(np.isfinite(COST) & (z == 0)):
        need, left, held = DEMAND[j] - z[:, j].sum(), HOURS[i] - z[i].sum(), np.count_nonzero(z[i])
        if need > 0 and held < TWENTY.max_jobs and (held or z.any(1).sum() < TWENTY.max_workers):
            for hours in range(TWENTY.min_hours, int(min(left, max(need, TWENTY.min_hours))) + 1):
                weights[i, j, hours] = PHEROMONE[i, j, 0] ** a * (min(hours, need) / COST[i, j]) ** b
    return weights


def build(**parameters):
    """The setting, the finished ants, and each ant's nodes in order."""
    encoded, params = encode(make_instance(TWENTY)), colony.complete(Params(**parameters))
    state = replace(colony.first_state(encoded.board, 1, np.uint32(5), 20), pheromone=PHEROMONE[..., 0])
    setting = construction.setting_of(
        *jax.tree.map(lambda part: jnp.asarray(part)[..., None], (encoded.board, params, state))
    )
    ants = construction.begin(setting)
    while ants.growing:
        ants = grow(setting, ants)
    return setting, ants, lambda of: paths(of, encoded.unit)


def paths(ants, unit):
    steps = zip(np.asarray(ants.path).T, np.asarray(ants.path_hours).T, strict=True)
    return [[(n >> 16, n & 0xFFFF, round(h * unit)) for n, h in zip(*own, strict=True) if h] for own in steps]


def grid(nodes):
    z = np.zeros(COST.shape)
    for i, j, hours in nodes:
        z[i, j] = hours
    return z


@pytest.mark.parametrize(("a", "b"), [(1, 1), (2, 0.5)])
def test_each_ant_takes_the_heaviest_node_until_none_is_left(a, b):
    *_, ants, nodes_of = build(a=a, b=b)
    for nodes in nodes_of(ants):
        i, j, hours = nodes[0]
        assert np.isfinite(COST[i, j])
        assert TWENTY.min_hours <= hours <= min(HOURS[i], DEMAND[j])
        for step in range(1, len(nodes)):
            weights = open_nodes(grid(nodes[:step]), a, b)
            assert weights[nodes[step]] == pytest.approx(max(weights.values()), rel=1e-4)
        assert not open_nodes(grid(nodes), a, b)


def test_pheromone_follows_equations_9_and_11():
    setting, ants, nodes_of = build(rho=0.3)
    expected, plans = 0.3 * PHEROMONE[..., 0].astype(float), 0
    for z in map(grid, nodes_of(ants)):
        if (z.sum(0) >= DEMAND).all():
            expected[z > 0] += 0.7 / COST[z > 0].sum()
            plans += 1
    updated = iteration.update_pheromone(setting, PHEROMONE, ants, iteration.plan_costs(setting.board, ants)[:, None])
    assert plans
    np.testing.assert_allclose(updated[..., 0], expected, rtol=1e-5)


@pytest.mark.parametrize("percent", [10, 25, 50, 100])
def test_only_stuck_ants_dismiss_their_share_of_workers(percent):
    setting, ants, nodes_of = build(dismiss=percent / 100)
    after = repair.dismiss(setting, ants)
    for before, kept in zip(map(grid, nodes_of(ants)), map(grid, nodes_of(after)), strict=True):
        stuck, used, stays = (before.sum(0) < DEMAND).any(), before.any(1).sum(), kept.any(1)
        assert used - stays.sum() == stuck * np.ceil(used * percent / 100)
        assert (kept[stays] == before[stays]).all()
