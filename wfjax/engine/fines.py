"""What ants pay a worker's price on, and how a hire cost looks to them."""

import jax.numpy as jnp
from jax import Array

from wfjax.engine.tuning import FINES

NO_FLOOR = 2**30  # a span that no room reaches


def overload(room: Array, stint: Array) -> Array:
    return jnp.where(room < 0, jnp.maximum(stint * FINES.overload_step - 1, 0) - room, 0)


def burden(room: Array, span: Array | None, stint: Array) -> Array:
    """For hours over a worker's own, or under their floor. `span` is the room that they have at their floor."""
    return overload(room if span is None else jnp.minimum(room, span - jnp.maximum(room, 0)), stint)


def unqualified_fine(dearest: Array, price: Array | float, stint: Array) -> Array:
    return dearest + price * stint * FINES.unqualified_stints


def felt_hire(room: Array, hours: Array, hire_fade: Array | float) -> Array:
    """The share of a hire cost that a move is judged by: 0 for an idle worker, and 1 for a full one.

    The true cost does not change until the last job leaves. So the share `hire_fade` of it fades
    as the worker empties, and work drifts from the light workers to the heavy ones.
    """
    idle = jnp.maximum(room, 0) / jnp.maximum(hours, 1)
    return jnp.where(room < hours, 1 - hire_fade * idle * idle, 0)
