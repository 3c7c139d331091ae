"""Generators of problems, by the name of their shape."""

import numpy as np

import wfjax
from shapes.calendars import CALENDARS
from shapes.everyday import EVERYDAY
from shapes.held_out import HELD_OUT
from shapes.structured import STRUCTURED

FAMILIES = {"everyday": EVERYDAY, "structured": STRUCTURED, "held-out": HELD_OUT, "calendars": CALENDARS}
SHAPES = EVERYDAY | STRUCTURED | HELD_OUT | CALENDARS


def make(name: str, seed: int) -> wfjax.Problem:
    return SHAPES[name](np.random.default_rng([seed, *name.encode()]))
