"""Tasks on a Dask cluster."""

import contextlib
import logging
import queue
from collections.abc import Sequence
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from sosproof.cli.batch.pool import TICK_SECONDS, Outcomes
from sosproof.cli.batch.task import BatchTask, Completion, TaskFailure, run_task
from sosverify import console
from sosverify.errors import InputError, excerpt

_CONNECTING_SECONDS = 10  # a scheduler that is starting needs a few; a wrong address never answers
_MOST_SUBMITTED = 10_000  # at one time, since the scheduler holds the text of each


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install sosproof with its extra 'dask', or dask[distributed]"
        ) from None
    if not address.strip():  # Dask would take this as the wish for a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    for name in ("distributed", "distributed.client"):  # they log tracebacks of what we report
        logging.getLogger(name).setLevel(logging.CRITICAL)
    client: Any = distributed.Client
    try:
        return client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = excerpt(str(error), 200)
        raise InputError(f"cannot reach a scheduler at '{excerpt(address)}': {cause}") from None


def run_on_cluster(tasks: Sequence[BatchTask], jobs: int | None, address: str) -> Outcomes:
    """If a Dask worker dies, the scheduler gives its tasks to another."""
    client, waiting = _connect(address), enumerate(tasks)
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    pending: dict[Any, int] = {}
    lost = InputError("the scheduler was lost or cancelled the work; run again to resume")
    try:
        if not client.nthreads():
            console.print_warnings(["the scheduler has no workers yet; waiting for one"])
        while True:
            for number, task in islice(waiting, (jobs or _MOST_SUBMITTED) - len(pending)):
                if client.status != "running":
                    raise lost
                future = client.submit(run_task, task, pure=False)
                pending[future] = number
                future.add_done_callback(finished.put)
            if not pending:
                return
            try:
                future = finished.get(timeout=TICK_SECONDS)
            except queue.Empty:
                if client.status != "running":
                    raise lost from None
                yield None
                continue
            try:
                outcome = future.result()
            except CancelledError:
                raise lost from None
            except Exception as error:
                cause = f"{type(error).__name__}: {excerpt(str(error), 300)}"
                outcome = Completion(
                    TaskFailure(f"the Dask worker failed: {cause}"), is_final=False
                )
            yield pending.pop(future), outcome
    finally:
        with contextlib.suppress(Exception):
            client.close(timeout=2)
