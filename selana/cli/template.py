"""`selana template NAME`"""

import re
from pathlib import Path

from selana.errors import SelanaError
from selana.formats.output import replacing
from selana.resources import shipped


def write_template(words: list[str]) -> int:
    names = [word for word in words if not word.startswith("-")]
    if {"-h", "--help"} & set(words):
        print("Usage: selana template NAME\n\nWrites a small working module to NAME.py, for you to change.")
        return 0
    if len(names) != 1:
        raise SelanaError("Give one name for the module, as in 'selana template contacts'.")
    path = Path(names[0].removesuffix(".py") + ".py")
    if not re.fullmatch(r"[A-Za-z][\w-]*", path.stem):
        raise SelanaError(f"'{path.stem}' cannot name a module. Use letters, digits and _, starting with a letter.")
    if path.exists():
        raise SelanaError(f"{path} exists already, and is left as it is.")
    text = shipped("templates/module.py").read_text()
    name = "".join(word[:1].upper() + word[1:] for word in re.split("[_-]", path.stem))
    name += "Module" * (name in ("None", "True", "False") or name in re.findall(r"\w+", text.partition("class ")[0]))
    with replacing(path) as file:
        file.write(text.replace("class Module(", f"class {name}(").replace("module.py", path.name).encode())
    print(f"Wrote {path}. Try it:\n  selana run {path} -example -sel 'resname NA' -oav -oh")
    return 0
