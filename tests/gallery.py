"""`make gallery`: runs the modules of docs/gallery.md, and keeps their pictures."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.support import ROOT, WITH_SELANA
from tests.test_docs import blocks

page = ROOT / "docs" / "gallery.md"
with tempfile.TemporaryDirectory() as folder:
    for block in blocks(page, "python"):
        Path(folder, block.split()[1]).write_text(block)
    subprocess.run(["bash", "-ec", "".join(blocks(page, "sh"))], cwd=folder, env=WITH_SELANA, check=True)
    page.with_suffix("").mkdir(exist_ok=True)
    for picture in Path(folder).glob("*.png"):
        shutil.copy(picture, page.with_suffix(""))
