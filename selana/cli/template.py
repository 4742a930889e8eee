"""`selana template NAME`"""

import keyword
import re
from pathlib import Path

from selana.cli.finding import HELP_FLAGS
from selana.errors import SelanaError, did_you_mean
from selana.formats.output import replacing
from selana.resources import shipped

KINDS = {
    "frame": ("module.py", "a module that measures one frame at a time"),
    "block": ("block.py", "a module that measures many frames at once, which is faster"),
    "ordered": ("ordered.py", "a module that takes the frames in order, and keeps state"),
    "step": ("step.py", "a step of a treatment"),
    "plugin": ("module.py", "a folder that pip installs as a new tool, with its test"),
}
USAGE = "Usage: selana template NAME [-kind KIND]\n\nWrites a small working start to NAME.py, for you to change.\n\n"


def write_template(words: list[str]) -> int:
    if HELP_FLAGS & set(words):
        print(USAGE + "\n".join(f"  {kind:9}{meaning}" for kind, (_, meaning) in KINDS.items()))
        return 0
    at = words.index("-kind") if "-kind" in words else len(words)
    kind, names = "".join(words[at + 1 : at + 2]) if words[at:] else "frame", [*words[:at], *words[at + 2 :]]
    if kind not in KINDS:
        raise SelanaError(f"-kind takes one of {', '.join(KINDS)}.{did_you_mean(kind, KINDS)}")
    if len(names := [word for word in names if not word.startswith("-")]) != 1:
        raise SelanaError("Give one name for the module, as in 'selana template contacts'.")
    path = Path(names[0].removesuffix(".py") + ".py")
    if not re.fullmatch(r"[A-Za-z][\w-]*", path.stem):
        raise SelanaError(f"'{path.stem}' cannot name a module. Use letters, digits and _, starting with a letter.")
    text = shipped(f"templates/{KINDS[kind][0]}").read_text()
    name = "".join(word[:1].upper() + word[1:] for word in re.split("[_-]", path.stem))
    name += "Module" * (keyword.iskeyword(name) or name in re.findall(r"\w+", text.partition("\nclass ")[0]))
    files = _plugin(path.with_suffix(""), text) if kind == "plugin" else {path: text.replace("module.py", str(path))}
    for taken in (each for each in files if each.exists()):
        raise SelanaError(f"{taken} exists already, and is left as it is.")
    for each, content in files.items():
        _write(each, re.sub(r"\bModule\b", name, content), kind == "plugin")
    first_line = next(iter(files.values())).partition("\n")[0]
    print(f"Wrote {', '.join(map(str, files))}. Try it:\n  {first_line.partition(':  ')[2].removesuffix(3 * chr(34))}")
    return 0


def _plugin(folder: Path, module: str) -> dict[Path, str]:
    imported = f"selana_{folder.name.replace('-', '_')}"

    def filled(name: str) -> str:
        text = shipped(f"templates/plugin/{name}.txt").read_text()
        return text.replace("IMPORT", imported).replace("COMMAND", folder.name)

    return {
        folder / f"{imported}.py": module.replace(
            "selana run module.py", f"pip install ./{folder} && selana {folder.name}"
        ),
        folder / "pyproject.toml": filled("pyproject.toml"),
        folder / f"test_{imported}.py": filled("test.py"),
    }


def _write(path: Path, text: str, make_folder: bool) -> None:
    try:
        if make_folder:
            path.parent.mkdir(exist_ok=True)
    except OSError as error:
        raise SelanaError(f"Cannot make the folder {path.parent}: {error.strerror}.") from None
    with replacing(path) as file:
        file.write(text.encode())
