"""`selana compile`: filling the cache of kernels for all tools."""

import sys
from collections.abc import Sequence

from tqdm import tqdm

from selana.cli.finding import HELP_FLAGS
from selana.cli.main import LEADING_FLAGS
from selana.errors import SelanaError, counted, note
from selana.numerics.jit.ahead import compile_known
from selana.numerics.jit.cache import Entry
from selana.numerics.jit.known import call_of, known_lines
from selana.numerics.threads import thread_count

HELP = """\
selana compile [-nt N]

Compiles the numerical kernels of all tools, on N cores or on all, so that no later job has to wait for them.
Run it once in a container or a shared installation, on the kind of processor that the jobs will have.
The kernels are kept inside the installation. NUMBA_CACHE_DIR names another folder."""


def compile_kernels(arguments: Sequence[str]) -> int:
    words = [word for word in arguments if word.lstrip("-") not in LEADING_FLAGS - {"h", "help"}]
    if HELP_FLAGS & {*words}:
        print(HELP)
        return 0
    if words and not (len(words) == 2 and words[0] == "-nt" and words[1].isdecimal()):
        raise SelanaError(f"'selana compile' takes only -nt and a number of cores, not '{' '.join(words)}'.")
    lines = known_lines()
    if not Entry(call_of(lines[0])[0].__wrapped__, None, None).writable_folder():
        raise SelanaError("No folder for the kernels can be written. Name one in the variable NUMBA_CACHE_DIR.")
    done = compile_known((int(words[1]) if words else 0) or thread_count())
    for _ in tqdm(done, total=len(lines), unit=" kernels", leave=False, disable=not sys.stderr.isatty()):
        pass
    note(f"{counted(len(lines), 'kernel')} are compiled and cached.")
    return 0
