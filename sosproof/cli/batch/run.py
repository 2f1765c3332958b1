"""A whole batch: recall what is done, run the rest, and keep the reports current."""

import contextlib
import os
import time
from collections.abc import Callable, Generator, Sequence
from pathlib import Path

from sosproof.cli.batch.pool import Outcomes
from sosproof.cli.batch.store import Record, Store
from sosproof.cli.batch.task import BatchTask, Completion, TaskFailure
from sosproof.options import Options
from sosverify.errors import InputError
from sosverify.readers.source import read_argument

_REPORTING_SHARE = 0.05  # of the time, at most, goes to rewriting the reports


def run_batch(
    problems: Sequence[Path],
    store: Store,
    options: Options,
    memory_limit: int,
    run: Callable[[Sequence[BatchTask]], Outcomes],
) -> Generator[Record | None, None, None]:
    """Each problem's record as it becomes known, and None now and then while waiting."""
    records: dict[Path, Record] = {}
    tasks: dict[Path, BatchTask] = {}
    store.create()
    for path in problems:
        try:
            source = read_argument(os.path.join(".", "-") if str(path) == "-" else str(path))
        except InputError as error:
            store.forget(path)
            records[path] = store.save(
                path, None, Completion(TaskFailure(str(error), is_bad_input=True))
            )
            continue
        task = BatchTask(source, options, memory_limit)
        if record := store.recall(path, task.fingerprint()):
            records[path] = record
        else:
            tasks[path] = task
    try:
        yield from list(records.values())
        if not tasks:
            return
        paths, reported, due = list(tasks), -1, 0.0
        with contextlib.closing(run(list(tasks.values()))) as outcomes:
            for finished in outcomes:
                record = None
                if finished is not None:
                    path = paths[finished[0]]
                    store.forget(path)
                    record = store.save(path, tasks[path].fingerprint(), finished[1])
                    records[path] = record
                if len(records) > reported and (now := time.monotonic()) >= due:
                    store.report(problems, records)
                    reported, due = len(records), now + (time.monotonic() - now) / _REPORTING_SHARE
                yield record
    finally:
        store.report(problems, records)
