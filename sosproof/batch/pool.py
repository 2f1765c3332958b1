"""Tasks on this machine. Each has its own process, and a thread that waits for it."""

import os
import queue
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from sosproof.batch.task import Outcome, Task, run_task

# A task's position and its outcome, as they finish; None whenever there is nothing to tell.
Outcomes = Generator[tuple[int, Outcome] | None, None, None]
TICK_SECONDS = 0.25


def run_locally(tasks: Sequence[Task], jobs: int | None) -> Outcomes:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool, stop = ThreadPoolExecutor(jobs or cores or 1), threading.Event()
    finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
    try:
        pending = {pool.submit(run_task, task, stop): i for i, task in enumerate(tasks)}
        for future in pending:
            future.add_done_callback(finished.put)
        while pending:
            try:
                future = finished.get(timeout=TICK_SECONDS)
            except queue.Empty:
                yield None
            else:
                yield pending.pop(future), future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        stop.set()
        pool.shutdown()
