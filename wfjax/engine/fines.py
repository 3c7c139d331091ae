"""What ants pay a worker's price on, and how a hire cost looks to them."""

import jax.numpy as jnp
from jax import Array

NO_FLOOR = 2**30  # a span that no room reaches
_OVERLOAD_STEP = 0.08  # stints
_UNQUALIFIED_STINTS = 0.6  # a missing qualification is fined like this much overload


def overload(room: Array, stint: Array) -> Array:
    """The step keeps a sliver of overload from looking free in fine units."""
    return jnp.where(room < 0, jnp.maximum(stint * _OVERLOAD_STEP - 1, 0) - room, 0)


def burden(room: Array, span: Array | None, stint: Array) -> Array:
    """For hours over a worker's own, or under their floor. `span` is the room that they have at their floor."""
    return overload(room if span is None else jnp.minimum(room, span - jnp.maximum(room, 0)), stint)


def unqualified_fine(dearest: Array, price: Array | float, stint: Array) -> Array:
    return dearest + price * stint * _UNQUALIFIED_STINTS


def felt_hire(room: Array, hours: Array, lure: Array | float) -> Array:
    """The share of a hire cost that a move is judged by: 0 for an idle worker, and 1 for a full one.

    The true cost does not change until the last job leaves. With a `lure` between 0 and 1, that share of it fades
    as the worker empties, so work drifts from the light workers to the heavy ones.
    """
    idle = jnp.maximum(room, 0) / jnp.maximum(hours, 1)
    return jnp.where(room < hours, 1 - lure * idle * idle, 0)
