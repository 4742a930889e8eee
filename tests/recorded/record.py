"""Record what GROMACS answers to the cases in cases/*.toml. Needs `gmx`; the tests do not.

Usage: python -m tests.recorded.record [SUITE ...]

A case is a table with these keys:

    system    peptide, water or bilayer: its files are in the working folder
    run       the arguments after `gmx` or `selana`
    stdin     what is piped in
    files     further inputs, as a table of name and text
    before    a shell line that makes further inputs with `gmx`; they are recorded too
    printed   patterns over GROMACS's terminal output; each captured number must stand in ours
    skip      files that are not recorded
    rtol, atol, outliers, unsigned, period    see `Tolerance` in likeness.py
"""

import json
import lzma
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from tests.support import lay_out

HERE = Path(__file__).parent


def cases_of(suite):
    return tomllib.loads((HERE / "cases" / f"{suite}.toml").read_text())


def answers_of(suite):
    return json.loads(lzma.decompress((HERE / "answers" / f"{suite}.json.xz").read_bytes()))


def suites():
    return sorted(path.stem for path in (HERE / "cases").glob("*.toml"))


def set_up(case, folder):
    lay_out(case["system"], folder)
    for name, text in case.get("files", {}).items():
        (folder / name).write_text(text)


def shell(line, folder, stdin=""):
    done = subprocess.run(["bash", "-ec", line], cwd=folder, input=stdin.encode(), capture_output=True)
    output = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode:
        sys.exit(f"{line}\n{output[-2000:]}")
    return output


def new_files(folder, known):
    """As text, without the comments in which GROMACS names the machine and the date."""
    found = {}
    for path in sorted(folder.iterdir()):
        if path.name not in known and not path.name.startswith("#"):
            found[path.name] = text = path.read_bytes().decode("latin-1")
            if path.suffix in (".xvg", ".xpm"):
                found[path.name] = re.sub(r'^(#.*|/\* (?!XPM|.-axis|[\w-]+: +").*\*/)\n', "", text, flags=re.MULTILINE)
    return found


def record(case, folder):
    set_up(case, folder)
    known = {path.name for path in folder.iterdir()} | set(case.get("skip", ()))
    shell(case.get("before", ""), folder)
    inputs = new_files(folder, known)
    report = shell(f"gmx -quiet {case['run']}", folder, case.get("stdin", ""))
    printed = [
        number
        for pattern in case.get("printed", ())
        for match in list(re.finditer(pattern, report, re.MULTILINE)) or sys.exit(f"{pattern!r} finds nothing")
        for number in match.groups()
    ]
    return {"inputs": inputs, "outputs": new_files(folder, known | set(inputs)), "printed": printed}


if __name__ == "__main__":
    for suite in sys.argv[1:] or suites():
        answers = {}
        for name, case in cases_of(suite).items():
            with tempfile.TemporaryDirectory() as scratch:
                answers[name] = record(case, Path(scratch))
        (HERE / "answers" / f"{suite}.json.xz").write_bytes(lzma.compress(json.dumps(answers).encode()))
