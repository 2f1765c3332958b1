"""Tasks on this machine. Each has its own process, and a thread that waits for it."""

import queue
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from sosproof.cli.batch.task import BatchTask, Completion, run_task
from sosproof.result import Result
from sosproof.runtime.parallel import machine_cores

# A task's position and its outcome, as they finish; None whenever there is nothing to tell.
Outcomes = Generator[tuple[int, Completion] | None, None, None]
TICK_SECONDS = 0.25  # often enough for the clock beside the progress bar


def run_locally(tasks: Sequence[BatchTask], jobs: int | None) -> Outcomes:
    """The cores are shared out among the tasks that run at one time."""
    jobs = max(1, min(jobs or machine_cores(), len(tasks)))
    tasks = [replace(task, cores=max(1, machine_cores() // jobs)) for task in tasks]
    pool, stop = ThreadPoolExecutor(jobs), threading.Event()
    finished: queue.SimpleQueue[Future[Completion]] = queue.SimpleQueue()
    pending: dict[Future[Completion], int] = {}

    def end() -> None:
        pool.shutdown(wait=False, cancel_futures=True)
        stop.set()
        pool.shutdown()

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
    except KeyboardInterrupt:
        end()
        for future, number in pending.items():
            answer = None if future.cancelled() else future.result().answer
            if isinstance(answer, Result) and answer.certificate is not None:
                yield number, future.result()
        raise
    finally:
        end()
