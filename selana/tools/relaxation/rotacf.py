"""`selana rotacf`"""

from collections.abc import Iterator

import numpy as np

from selana import (
    Array,
    Block,
    Correlation,
    Findings,
    Measurements,
    Questions,
    Samples,
    SelanaError,
    Selection,
    System,
    Tables,
    TrajectoryAnalysisModule,
    counted,
    option,
)
from selana.toolbox import cross, even_spacing


class Rotacf(TrajectoryAnalysisModule):
    """How fast bonds or planes lose their orientation.

    Each triplet of positions i, j, k gives the normal u = (j - i) x (k - j) of its plane. With -d, each pair gives
    the vector u = j - i. With -P 1, 2 or 3, the result is the Legendre polynomial of the angle through which u turns:

        C(t) = <P(cos angle(u(s), u(s + t)))>

    Without -P it is <u(s) . u(s + t)>, in which longer vectors weigh more. NMR relaxation calls for -P 2. The
    summary gives the integral of C(t), which is the correlation time if the curve has decayed by its end.

    A vector within one molecule of a .tpr follows the whole molecule, however long. Others go to the nearest image.
    """

    classic = True
    default_index = "index.ndx"

    sel: Selection = option("Triplets for planes, or with -d pairs for vectors", static=True)
    pairs: bool = option("Take pairs of positions, not triplets", flag="d")
    average: bool = option("Average over the vectors; else write a curve for each", True, flag="aver")
    correlation = Correlation()

    curve = Samples("rotacf.xvg", "Rotational correlation function", kind=Tables, always=True, flag="o")

    @property
    def size(self) -> int:
        return 2 if self.pairs else 3

    def ask(self, questions: Questions) -> None:
        questions.selections("sel", multiple_of=self.size)

    def prepare(self, system: System) -> None:
        even_spacing(system.times)
        self.unbroken = np.zeros((len(self.sel) // self.size, self.size - 1), bool)
        if self.whole_molecules and system.topology.has("molindex") and self.sel.kind in ("atom", "residue"):
            self.unbroken = np.diff(system.topology.molindex[self.sel.first_atoms].reshape(-1, self.size)) == 0

    def analyze_block(self, block: Block) -> Measurements:
        return {"curve": self._leg(block, 0) if self.pairs else cross(self._leg(block, 0), self._leg(block, 1))}

    def _leg(self, block: Block, number: int) -> Array:
        start, end = block.tuples(self.sel, self.size)[number : number + 2]
        unbroken = self.unbroken[:, number, None]
        return end - start if unbroken.all() else np.where(unbroken, end - start, block.displacement(start, end))

    def finish(self) -> Findings:
        legends = () if self.average else self.sel.set_labels(self.size)
        unit = "nm²" if self.pairs else "nm⁴"
        found = self.correlation.correlate(self.curve.times, self._vectors(), "vector", self.average, legends, unit)
        count = counted(len(self.sel) // self.size, "vector" if self.pairs else "plane")
        return {"curve": found.result, "summary": [f"{self.sel.name}: {count}", *found.summary]}

    def _vectors(self) -> Iterator[Array]:
        for items, vectors in self.curve.columns(values=1 << 21):
            if not (directed := vectors.any(axis=(0, 2))).all():
                label = self.sel.set_labels(self.size)[items][directed.argmin()]
                raise SelanaError(f"-sel: {label} has no direction, since its positions coincide or lie on a line.")
            yield vectors
