"""Runs blocks on a Dask cluster, and hands them back in order. Dask redoes those of a worker that is lost."""

import asyncio
import logging
import threading
import time
import uuid
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

from gridrel._version import __version__
from gridrel.language import tr
from gridrel.methods.simulate.blocks import Block, Simulator
from gridrel.methods.simulate.plan import Plan
from gridrel.methods.simulate.sums import Sums
from gridrel.problems import InputError, quote, refusal

CONNECT_S = 10.0
WITHOUT_WORKERS_S = 60.0
_LOOK_EVERY_S = 1.0
_TASKS_AHEAD = 3  # for each of the workers' threads
_MOST_BLOCKS_IN_A_TASK = 16  # a block takes hardly longer than Dask needs to pass a task on

_own = threading.local()


def _same(plan: Plan) -> Plan:
    """As a task's result, and unlike scattered data, the plan outlives the workers that hold it."""
    return plan


def _simulate(
    plan: Plan, run_id: str, version: str, seed: int, blocks: list[Block], is_compiled: bool
) -> list[Sums] | str:
    """On a worker. If its gridrel is not the client's, the answer is its version."""
    if version != __version__:
        return __version__
    if getattr(_own, "run_id", None) != run_id:
        _own.simulator, _own.run_id = Simulator(_writable(plan), is_compiled), run_id
    return [_own.simulator.simulate(seed, block) for block in blocks]


def _writable(value: Any) -> Any:
    """Arrays may come off the wire read-only, for which Numba would compile anew."""
    if isinstance(value, tuple):
        return type(value)(*map(_writable, value))
    return value.copy() if hasattr(value, "flags") else value


async def _greet(address: str) -> None:
    """Dask's own time limit leaves out the handshake, so a client would wait for ever on a port that stays silent."""
    from distributed import Security
    from distributed.comm import connect

    greeting = connect(address, timeout=CONNECT_S, **Security().get_connection_args("client"))
    await (await asyncio.wait_for(greeting, CONNECT_S)).close()


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise refusal(tr("Dask is not installed."), tr("Install it: pip install 'gridrel[dask]'.")) from None
    log = logging.getLogger("distributed")  # it logs tracebacks of what is reported here in a line
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        try:
            with ThreadPoolExecutor(1) as apart:  # in a notebook, this thread has an event loop running
                apart.submit(asyncio.run, _greet(address)).result()
            client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except Exception as error:  # a bad address, a closed port and a foreign server all raise their own kinds
            raise refusal(
                tr("No Dask scheduler answers at {address}.", address=quote(address)),
                tr("Check that it runs, and write its address as tcp://HOST:PORT."),
                value=address,
            ) from error
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=CONNECT_S)
    finally:
        log.setLevel(level)


def _thread_count(client: Any) -> int:
    return sum(client.sync(client.scheduler.ncores, callback_timeout=WITHOUT_WORKERS_S).values())


def _wait_for(client: Any, task: Any) -> Any:
    last_seen = time.monotonic()
    while True:
        with suppress(TimeoutError):
            return task.result(timeout=_LOOK_EVERY_S)
        if _thread_count(client):
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > WITHOUT_WORKERS_S:
            raise refusal(tr("The Dask scheduler has no workers."), tr("Start some with 'dask worker ADDRESS'."))


def run_on_cluster(
    plan: Plan, seed: int, blocks: Iterator[Block], is_compiled: bool, address: str
) -> Generator[Sums, None, None]:
    with _connected(address) as client:
        try:
            yield from _run(client, plan, seed, blocks, is_compiled)
        except InputError:
            raise
        except (Exception, CancelledError) as error:  # whatever a worker raises comes here
            raise refusal(
                tr("The Dask cluster failed: {reason}", reason=quote(f"{type(error).__name__}: {error}")),
                tr("Check that the scheduler runs, and that every worker has this version of gridrel."),
            ) from error


def _run(client: Any, plan: Plan, seed: int, blocks: Iterator[Block], is_compiled: bool) -> Iterator[Sums]:
    run_id = uuid.uuid4().hex
    # Inside `partial`, Dask does not search the named tuples for tasks.
    shared_plan = client.submit(partial(_same, plan), key=f"gridrel-plan-{run_id}")
    running: deque[Any] = deque()
    submitted = 0
    while True:
        threads = max(1, _thread_count(client))
        while len(running) < _TASKS_AHEAD * threads:
            size = min(1 + submitted // threads // _TASKS_AHEAD, _MOST_BLOCKS_IN_A_TASK)
            if not (batch := list(islice(blocks, size))):
                break
            job = partial(
                _simulate, run_id=run_id, version=__version__, seed=seed, blocks=batch, is_compiled=is_compiled
            )
            running.append(client.submit(job, shared_plan, key=f"gridrel-years-{run_id}-{submitted}"))
            submitted += 1
        if not running:
            return
        answer = _wait_for(client, running.popleft())
        if isinstance(answer, str):
            message = tr("A Dask worker has gridrel {theirs}, and this is {ours}.", theirs=answer, ours=__version__)
            raise refusal(message, tr("Install the same version everywhere."))
        yield from answer
