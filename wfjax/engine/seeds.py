"""A seed's first key: NumPy's `SeedSequence([seed, salt])`, written out so that it also takes traced seeds."""

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

Words = Any  # of 32 bits without a sign, in NumPy or in JAX

# The constants of Melissa O'Neill's seed_seq, as NumPy has them: a first value and a multiplier.
_POOL_HASH, _OUTPUT_HASH = (0x43B0D7E5, 0x931E8875), (0x8B51F9DD, 0x58F38DED)
_MIX_LEFT, _MIX_RIGHT = np.uint32(0xCA01F9DD), np.uint32(0x4973F715)
_POOL = 4


def seed_words(seeds: Sequence[int], salt: int = 0) -> NDArray[np.uint32]:
    high, low = (part.astype(np.uint32) for part in np.divmod(np.array(seeds, np.uint64), np.uint64(2**32)))
    salts = np.full_like(low, salt)
    is_long = high > 0  # a seed takes as many words as it needs
    return np.asarray(key_of(low, np.where(is_long, high, salts), salts * is_long))


def key_of(*entropy: Words) -> Words:
    scramble = _hash(*_POOL_HASH)
    pool = [scramble(entropy[index] if index < len(entropy) else entropy[0] ^ entropy[0]) for index in range(_POOL)]
    for source, target in permutations(range(_POOL), 2):
        mixed = _MIX_LEFT * pool[target] - _MIX_RIGHT * scramble(pool[source])
        pool[target] = mixed ^ mixed >> 16
    return _hash(*_OUTPUT_HASH)(pool[0])


def _hash(constant: int, multiplier: int) -> Callable[[Words], Words]:
    """Its constant moves on with each use."""

    def scramble(words: Words) -> Words:
        nonlocal constant
        words = words ^ np.uint32(constant)
        constant = constant * multiplier % 2**32
        words = words * np.uint32(constant)
        return words ^ words >> 16

    return scramble
