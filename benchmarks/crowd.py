"""Many impatient clients at once, with rosters, batches and small problems."""

import asyncio
import random
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import aclosing, suppress
from typing import NamedTuple

import numpy as np
import psutil
from servers import Row, serving, usage
from shapes import make

import wfjax
from wfjax_client import AsyncClient, Client, DeadlineError

CLIENTS, SECONDS = 32, 600
_CANCELLED_SHARE, _SAMPLES, _POOL = 0.2, 5, 12
_TIMEOUTS = {"small": 3, "roster": 20, "batch": 20}  # seconds
_SHARES = {"small": 0.6, "roster": 0.25, "batch": 0.15}
_ROSTERS = "cafe", "oncall", "ward", "teams"
_BATCH = 5  # problems


class Call(NamedTuple):
    kind: str
    problems: list[wfjax.Problem]


def some_calls() -> dict[str, list[Call]]:
    def small(seed: int) -> wfjax.Problem:
        size = int(np.random.default_rng(seed).integers(10, 61))
        return wfjax.generate(size, load=0.8, seed=seed, crew=1 if seed % 3 == 0 else None)

    return {
        "small": [Call("small", [small(seed)]) for seed in range(4 * _POOL)],
        "roster": [Call("roster", [make(_ROSTERS[seed % len(_ROSTERS)], seed)]) for seed in range(_POOL)],
        "batch": [Call("batch", [small(100 * seed + index) for index in range(_BATCH)]) for seed in range(1, _POOL)],
    }


async def has_plans(client: AsyncClient, call: Call) -> bool:
    """Or a proof that there is none. Each call asks for more search than its timeout allows."""
    timeout = _TIMEOUTS[call.kind]
    try:
        if call.kind == "batch":
            results = await client.solve_many(call.problems, timeout=timeout)
        else:
            async with aclosing(client.solve_stream(call.problems[0], time_limit=60, timeout=timeout)) as events:
                results = [event async for event in events][-1:]
    except DeadlineError:
        return False
    return all(result.status != "unknown" for result in results)


async def crowd_at(
    address: str, server: psutil.Process, calls: dict[str, list[Call]], seconds: float
) -> tuple[Counter, list[Call], list[tuple]]:
    counts, failed, samples = Counter(), [], []
    ends = time.monotonic() + seconds

    async def call_again_and_again(client: AsyncClient, chance: random.Random) -> None:
        await asyncio.sleep(chance.uniform(0, min(_TIMEOUTS.values())))
        while time.monotonic() < ends:
            call = chance.choice(calls[chance.choices(list(_SHARES), list(_SHARES.values()))[0]])
            if chance.random() < _CANCELLED_SHARE:
                counts["cancelled"] += 1
                with suppress(TimeoutError):
                    await asyncio.wait_for(has_plans(client, call), chance.uniform(0, _TIMEOUTS[call.kind] / 2))
            else:
                counts[call.kind] += 1
                failed.extend([] if await has_plans(client, call) else [call])

    async def sample() -> None:
        for _ in range(_SAMPLES):
            await asyncio.sleep(seconds / _SAMPLES)
            samples.append(usage(server))

    async with AsyncClient(address) as client:
        await asyncio.gather(sample(), *(call_again_and_again(client, random.Random(n)) for n in range(CLIENTS)))
        alone = {id(call): await has_plans(client, call) for call in {id(call): call for call in failed}.values()}
    return counts, [call for call in failed if alone[id(call)]], samples


def crowd(folder: str, address: str, seconds: float = SECONDS) -> Iterator[Row]:
    calls = some_calls()
    with serving(folder, address) as server:
        with Client(address) as client:  # as on a server that has met these sizes before
            for problem in (problem for own in calls.values() for call in own for problem in call.problems):
                client.solve(problem, iterations=1, exact=False)
        counts, lost, samples = asyncio.run(crowd_at(address, server, calls, seconds))
        time.sleep(2)
        children = len(server.children(True))
    yield (
        f"{CLIENTS} clients for {seconds:g} s: calls",
        ", ".join(f"{count:,} {kind}" for kind, count in counts.items()),
    )
    kinds = "".join(f", {count} {kind}" for kind, count in Counter(call.kind for call in lost).items())
    yield "Those without a plan that get one alone", f"{len(lost)}{kinds}"
    yield "Memory in MiB, after each fifth", ", ".join(str(sample[0]) for sample in samples)
    yield "Child processes at the end", str(children)
