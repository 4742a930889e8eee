"""How much of the machine this process may use: a container or a batch system often grants only a part."""

import contextlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path("/")  # only Linux has the files below it; elsewhere nothing is limited


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups("cpu"):
        words = _text(group / "cpu.max").split() or [
            _text(group / f"cpu.cfs_{each}_us") for each in ("quota", "period")
        ]
        if len(words) == 2 and all(word.strip().isdecimal() for word in words):  # not "max" or -1
            cores = min(cores, math.ceil(int(words[0]) / int(words[1])))
    return max(cores, 1)


def free_memory() -> float:
    """In bytes, counting the cache of files as free; inf where that is not known."""
    free = 1024 * _number(_text(ROOT / "proc/meminfo"), "MemAvailable:", math.inf)
    for group in _groups("memory"):
        limit = _text(group / "memory.max") or _text(group / "memory.limit_in_bytes")
        if limit.strip().isdecimal():
            use = _text(group / "memory.stat")
            free = min(free, int(limit) - _number(use, "anon", 0) - _number(use, "total_rss", 0))
    return free


def _groups(controller: str) -> Iterator[Path]:
    """The folders of the process's control groups, of both versions, with those above them, whose limits hold too."""
    for controllers, path in re.findall(r"^\d+:(.*?):/(.*)$", _text(ROOT / "proc/self/cgroup"), re.MULTILINE):
        if not controllers or controller in controllers.split(","):
            top = ROOT / "sys/fs/cgroup" / (controller if controllers else "")
            yield from (top / each for each in (Path(path), *Path(path).parents))


def _text(path: Path) -> str:
    with contextlib.suppress(OSError):
        return path.read_text()
    return ""


def _number(text: str, name: str, otherwise: float) -> float:
    found = re.search(rf"^{name}\s+(\d+)", text, re.MULTILINE)
    return int(found[1]) if found else otherwise
