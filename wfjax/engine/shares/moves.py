"""One step of an ant: every share wishes for another worker, and the best compatible shifts and swaps happen."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, barrier, power_of_two
from wfjax.engine.bits import halves, high_half, index_bits, low_bits, low_half
from wfjax.engine.chance import GOLDEN, branch, exponential, mix, ticket
from wfjax.engine.contest import bidder, bids, grant, tagged
from wfjax.engine.shares.state import ALWAYS_USED, Board, Standing, has_mate

_CELLS_EACH = 4  # in the table of wishes, for each share
_ANYWHERE = 0xFFFF  # in place of a worker
_LISTS_WISH, _TAKES_MATCH = 0b1, 0b110  # a share's own random choices, in the low bits of its word
_NOBODY = -1


class Wishes(NamedTuple):
    target: Array  # [shares] of workers
    word: Array  # [shares] of random bits, of which the high 16 are used up


class _Moves(NamedTuple):
    """Each share's better move: to `target` alone, or in exchange for the share `partner`. All are [shares]."""

    change: Array  # less the annealing allowance
    target: Array
    partner: Array  # or `_NOBODY`
    owner_gains: Array  # hours
    target_gains: Array
    opens: Array  # whether it takes one more seat


def step(
    board: Board, owner: Array, workers: Standing, wishes: Wishes, heat: Array, hire_fade: Array
) -> tuple[Array, Standing]:
    target, word = wishes
    partner = _partners(owner, target, word)
    moves = _weigh(board, owner, workers, target, partner, heat * exponential(branch(word, 1)), hire_fade)

    bid = bids(tagged(moves.change, 0, 0))
    if board.seats is not None:  # one at a time, so that two moves cannot take the last seat
        has_seat = jnp.count_nonzero(_takes_seat(workers)) < board.seats
        first_opener = jnp.where(moves.opens, bid, 0).min()
        bid = barrier(jnp.where(moves.opens & ~(has_seat & (bid == first_opener)), 0, bid))
    granted = grant(grant(jnp.zeros_like(workers.room), owner, bid), target, bid)
    return _apply(owner, workers, moves, granted, bidder(granted, bid))


def _takes_seat(workers: Standing) -> Array:
    assert workers.idle_room is not None
    return ~workers.is_idle & (workers.idle_room < ALWAYS_USED)


def _partners(owner: Array, target: Array, word: Array) -> Array:
    """For each share, one that its target may hold: at best one that wishes for the opposite way.

    Shares sign a hashed table under their way, or under their owner alone. The highest ticket in a cell stays.
    """
    cells, bits = power_of_two(_CELLS_EACH * len(owner)), index_bits(len(owner))

    def cell(source: Array, sink: Array | int) -> Array:
        way = halves(source, sink).astype(jnp.uint32) * GOLDEN
        return (way >> 32 - index_bits(cells)).astype(jnp.int32)

    tickets = ticket(mix(word), jnp.arange(len(owner)), bits)
    signed = barrier(cell(owner, jnp.where(word & _LISTS_WISH != 0, target, _ANYWHERE)))
    empty = jnp.zeros(cells, jnp.int32).at[signed]
    table = barrier(empty.max(barrier(tickets), mode="promise_in_bounds", wrap_negative_indices=False))
    match, anyone = at(table, cell(target, owner)), at(table, cell(target, _ANYWHERE))
    return barrier(low_bits(jnp.where((match > 0) & (word & _TAKES_MATCH != 0), match, anyone), bits))


def _weigh(
    board: Board, owner: Array, workers: Standing, target: Array, partner: Array, allowance: Array, hire_fade: Array
) -> _Moves:
    here = jnp.arange(len(owner))
    giver, taker = workers.of(owner), workers.of(target)
    held, sent = board.cell(owner, board.job), board.cell(target, board.job)
    held_fee, held_need = barrier((board.fee(held, giver.price), at(board.need, held)))
    sent_fee, sent_need = barrier((board.fee(sent, taker.price), at(board.need, sent)))
    returned = barrier(board.cell(owner, partner if board.mates is None else at(board.job, partner)))
    swap_fees = barrier(board.fee(returned, giver.price) - at(held_fee, partner))
    owner_gains, target_gains = barrier((at(board.need, returned) - held_need, sent_need - at(held_need, partner)))
    may_shift = (here < board.shares) & (target != owner) & ~has_mate(board, owner, here, target)
    may_swap = barrier((at(owner, partner) == target) & ~has_mate(board, owner, partner, owner))

    def charges(giver: Standing, taker: Standing) -> Array:
        return giver.charge(board.stint, hire_fade) + taker.charge(board.stint, hire_fade)

    relieved = giver.given(-held_need, -1)
    shift = charges(relieved, taker.given(sent_need, 1))
    swap = swap_fees + charges(giver.given(owner_gains, 0), taker.given(target_gains, 0))
    # On any device this must be computed once. Copies could round differently, and settle a tie both ways.
    is_swap = lax.optimization_barrier(may_swap & (swap < shift))
    change = jnp.where(is_swap, swap, shift) + (sent_fee - held_fee) - charges(giver, taker) - allowance
    return barrier(
        _Moves(
            change=jnp.where(may_shift, change, 0),
            target=target,
            partner=jnp.where(is_swap, partner, _NOBODY),
            owner_gains=jnp.where(is_swap, owner_gains, -held_need),
            target_gains=jnp.where(is_swap, target_gains, sent_need),
            opens=jnp.zeros_like(is_swap) if board.seats is None else taker.is_idle & ~relieved.is_idle,
        )
    )


def _apply(owner: Array, workers: Standing, moves: _Moves, granted: Array, mover: Array) -> tuple[Array, Standing]:
    """`granted` is the best bid that each worker sees, and `mover` its share. It wins if both its workers agree."""
    source, target, partner = barrier((at(owner, mover), at(moves.target, mover), at(moves.partner, mover)))
    is_source = source == jnp.arange(len(granted))
    other = jnp.where(is_source, target, source)
    wins = barrier((granted < 0) & (at(granted, other) == granted))
    hours = jnp.where(is_source, at(moves.owner_gains, mover), at(moves.target_gains, mover))
    jobs = jnp.where(partner == _NOBODY, jnp.where(is_source, -1, 1), 0)
    # The share that leaves each worker and where it goes, in one word, so that one gather fetches both.
    departure = barrier(halves(jnp.where(wins, jnp.where(is_source, mover, partner), _NOBODY), other))
    departure = at(departure, owner)
    moved = jnp.where(high_half(departure) == jnp.arange(len(owner)), low_half(departure), owner)
    return barrier((moved, workers.given(hours * wins, jobs * wins)))
