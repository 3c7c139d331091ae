"""First plans, which take no search."""

import numpy as np
import pytest
from support.problems import tiny

from wfjax.exact.ejection import make_room
from wfjax.model.instance import Stints
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance


@pytest.mark.parametrize("rules", [{"crew": 1}, {}, {"max_jobs": 1}], ids=str)
def test_a_job_that_fits_nowhere_pushes_others_along_a_chain(rules):
    skills = [{"x": 1, "y": 1}, {"y": 1, "z": 1}, {"z": 1}]
    instance = make_instance(as_problem(tiny([8] * 3, dict.fromkeys("xyz", 8), skills) | rules))
    y_and_z = Stints(np.array([1, 3]), np.full(2, 8.0))
    plan = instance.plan(make_room(instance, y_and_z, np.ones(3, bool), np.zeros(3)))
    assert [(row.worker, row.job, row.hours) for row in plan] == [("a", "x", 8), ("b", "y", 8), ("c", "z", 8)]
