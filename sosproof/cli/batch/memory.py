"""The memory of a process and its descendants, and sizes as people write them.

It is measured rather than capped by `setrlimit`, which counts each process alone, counts address
space that is never used, and makes native libraries fail in obscure ways.
"""

import contextlib
import re
import subprocess
from collections.abc import Iterator
from mmap import PAGESIZE
from pathlib import Path

from sosverify.errors import InputError, excerpt

_SIZE = re.compile(r"(\d{1,9}(?:\.\d{1,9})?) ?(?:([MGT])(?:i?B)?)?", re.IGNORECASE)
_UNITS = {"M": 2**20, "G": 2**30, "T": 2**40}
_PROC = Path("/proc")


def read_size(text: str) -> int:
    """In bytes. A bare number is in MiB."""
    match = _SIZE.fullmatch(text.strip())
    if not match or not float(match[1]):
        raise InputError(
            f"the memory limit must be a size such as 500M or 4G, not '{excerpt(text)}'"
        )
    return int(float(match[1]) * _UNITS[(match[2] or "M").upper()])


def _processes() -> Iterator[tuple[int, int, int]]:
    """Each one's number, its parent's, and its resident bytes."""
    if (_PROC / "self/stat").exists():
        for entry in _PROC.iterdir():
            if entry.name.isdigit():
                with contextlib.suppress(OSError, IndexError):  # it has just ended
                    fields = (entry / "stat").read_bytes().rpartition(b")")[2].split()
                    yield int(entry.name), int(fields[1]), int(fields[21]) * PAGESIZE
        return
    with contextlib.suppress(OSError, ValueError):
        listing = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,rss="], capture_output=True)
        for line in listing.stdout.splitlines():
            pid, parent, kilobytes = map(int, line.split())
            yield pid, parent, kilobytes * 1024


def family(root: int) -> dict[int, int]:
    """The resident bytes of a process and of each of its descendants."""
    children: dict[int, list[int]] = {}
    sizes = {}
    for pid, parent, size in _processes():
        children.setdefault(parent, []).append(pid)
        sizes[pid] = size
    members = [root]
    for pid in members:
        members += children.pop(pid, [])
    return {pid: sizes[pid] for pid in members if pid in sizes}


def _share(pid: int, resident: int) -> int:
    """With each shared page divided among its users, where the system can tell."""
    try:
        match = re.search(rb"^Pss: +(\d+)", (_PROC / f"{pid}/smaps_rollup").read_bytes(), re.M)
    except OSError:
        return resident
    return int(match[1]) * 1024 if match else resident


def exceeds(root: int, limit: int) -> bool:
    sizes = family(root)
    return sum(sizes.values()) > limit and sum(map(_share, sizes, sizes.values())) > limit
