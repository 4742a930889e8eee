"""The `selana` command: choosing what to do, and ending with a message in place of a traceback."""

import contextlib
import ctypes
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from selana.cli import console
from selana.cli.finding import COMMANDS, overview, tool_names
from selana.errors import SelanaError, did_you_mean
from selana.resources import NOT_ON_WINDOWS, VERSION

LEADING_FLAGS = {"quiet", "noquiet", "backup", "nobackup", "debug", "copyright", "nocopyright", "h", "help"}


def start() -> NoReturn:
    if sys.platform == "win32":
        sys.exit(NOT_ON_WINDOWS)
    gc.set_threshold(200_000, 50, 100)  # collecting while Numba is imported takes a tenth of a second
    _keep_freed_memory()
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr, flush=True)
        os._exit(130)  # threads may be deep in a kernel; no output is half-written under its name
    except BrokenPipeError:
        os._exit(0)
    gc.freeze()  # so does collecting at exit
    sys.exit(status)


def _keep_freed_memory() -> None:
    """glibc would hand each block's arrays back to the system, and fault every page in again for the next block."""
    with contextlib.suppress(AttributeError, OSError):
        mallopt = ctypes.CDLL(None).mallopt
        trim_threshold, top_pad, mmap_threshold = -1, -2, -3
        mallopt(mmap_threshold, 32 << 20)
        mallopt(trim_threshold, 256 << 20)
        mallopt(top_pad, 64 << 20)


def main(arguments: Sequence[str]) -> int:
    words = list(arguments)
    leading: list[str] = []
    while words and words[0].startswith("-") and words[0].lstrip("-") in {*LEADING_FLAGS, "hidden", "nice"}:
        count = 2 if words[0].lstrip("-") == "nice" else 1
        leading, words = [*leading, *words[:count]], words[count:]
    flags = {word.lstrip("-") for word in [*leading, *words] if word.startswith("-")}
    with console.reporting(quiet="quiet" in flags):
        try:
            return _dispatch(words, leading)
        except BrokenPipeError:
            raise
        except Exception as error:
            if "debug" in flags:
                raise
            console.show_error(error)
            return 1


def _dispatch(words: list[str], leading: list[str]) -> int:
    if not words:
        print(overview())
        return 0
    name, rest = words[0], words[1:]
    if name in ("-version", "--version"):
        print(f"selana {VERSION}")
        return 0
    if name.startswith("-"):
        raise SelanaError(f"Name a tool before its flags, as in 'selana distance {name} ...'. 'selana -h' lists them.")
    if name in COMMANDS:
        module, _, function = COMMANDS[name].target.partition(":")
        return int(getattr(import_module(f"selana.cli.{module}"), function)([*rest, *leading]))
    from selana.cli.running import run_tool

    return run_tool(name, [*rest, *leading])


def show_help(arguments: Sequence[str]) -> int:
    words = [word for word in arguments if not word.startswith("-")]
    if not words or words[0] in ("commands", "tools", "help"):
        return _dispatch([], [])
    if words[0] in COMMANDS or words[0] in tool_names():
        return _dispatch(words, ["-h"])
    from selana.cli.help import OTHER_TOPICS, TOPICS, selection_help

    if words[0] == "selections":
        print(selection_help(words[1:]) + ("" if words[1:] else "\n\nRead one with 'selana help selections TOPIC'."))
        return 0
    try:
        print(selection_help(words))
    except SelanaError:
        known = ["selections", *tool_names(), *COMMANDS, *TOPICS, *OTHER_TOPICS]
        raise SelanaError(f"There is no help on '{words[0]}'.{did_you_mean(words[0], known)}") from None
    return 0
