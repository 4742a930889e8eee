"""Where the package's own files are, and where it may keep things for a user."""

import os
from pathlib import Path

VERSION = "0.1.0"
PACKAGE = Path(__file__).parent
NOT_ON_WINDOWS = "selana does not run on Windows itself. Use WSL: run 'wsl --install', and install selana inside it."


def shipped(name: str) -> Path:
    """A file or folder that lies inside the installed package, and beside it in a checkout."""
    return PACKAGE / name if (PACKAGE / name).exists() else PACKAGE.parent / name


def cache_folder() -> Path | None:
    """The user's folder for files that can be made again; None if there is no writable one."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "selana"
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None
