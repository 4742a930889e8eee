"""A selana module that measures many frames at once. Run it with:  selana run module.py -example -sel protein -o"""

from selana import Block, Measurements, Selection, Series, TrajectoryAnalysisModule, option
from selana.toolbox import radius_of_gyration, rmsd


class Module(TrajectoryAnalysisModule):
    """The deviation from the structure file, and the radius of gyration.

    This text is the module's help: see it with -h.
    """

    sel: Selection = option("Atoms to measure", static=True)

    shape = Series("shape.xvg", "Shape", label="Length", unit="nm", legends=["RMSD", "Radius"], flag="o")

    def analyze_block(self, block: Block) -> Measurements:
        # block[selection] has the shape (frames, positions, 3). What is returned has the frames first too.
        xyz, masses = block[self.sel], self.sel.masses
        return {"shape": [rmsd(xyz, self.sel.reference, masses), radius_of_gyration(xyz, masses)]}
