"""`selana potential`"""

import numpy as np

from selana import Array, Block, Findings, Measurements, Output, Questions, SelanaError, System, option, warn
from selana.numerics.periodic.cell import Cell
from selana.numerics.periodic.slices import slice_sums
from selana.numerics.units import VOLT_NM
from selana.toolbox import running_integral
from selana.tools.interfaces.profile import Profile
from selana.tools.interfaces.slicing import Weights, box_lengths


class Potential(Profile):
    """The charge density across the box, and the electric field and potential that follow from it.

    Charges are summed in slices, each frame by its own box, and integrated twice by the trapezium rule:

        E(z) = ∫ rho(z') dz' / ε0        psi(z) = -∫ E(z') dz'

    Both are zero in the first slice. The units are e/nm³, V/nm and V, and the rows lie at the lower edges of the
    slices. The integrals need thin slices: raise -sl until the result settles. -correct takes the mean off the charge
    density and then off the field, in the slices that hold any charge.

    With -center, the slices follow the centre of mass of another group, which is asked for last. -symm makes the
    charge and the potential even and the field odd, about that centre or else about the middle of the box.

    -spherical uses shells around the centre of mass of the first group, or of that of -center. They are as thick as
    the slices of the first frame, and reach to half the box. The field is that of the charge Q(r) inside:

        E(r) = Q(r) / (4π ε0 r²)
    """

    default_index = "index.ndx"

    slices: int = option("Number of slices; 0 makes them about 0.1 nm thick", 10, least=0, flag="sl")
    discard_first: int = option("Leave out this many slices at the start", 0, least=0, flag="cb")
    discard_last: int = option("Leave out this many slices at the end", 0, least=0, flag="ce")
    shift: float = option("Move all positions by this much along the axis", 0.0, unit="nm", flag="tz")
    spherical: bool = option("Use spherical shells")
    correct: bool = option("Take each group to be neutral, and remove the drift that noise causes")

    potential = Output("potential.xvg", "Electrostatic potential", always=True, flag="o")
    charge_density = Output("charge.xvg", "Charge density", always=True, flag="oc")
    field = Output("field.xvg", "Electric field", always=True, flag="of")

    def check(self) -> None:
        super().check()
        self.exclude("symmetrize correct shift", "spherical", "It is for flat slices.")
        if self.symmetrize and self.discard_first != self.discard_last:
            raise SelanaError("-symm needs the mirror image of each slice, so -cb and -ce must be equal.")

    def ask(self, questions: Questions) -> None:
        whole = self.whole_molecules
        self.ask_groups(questions)
        if self.spherical and not self.center:
            self.center_selection, self.whole_molecules = self.sel[0], whole
        if self.center or self.spherical:
            questions.selections("center_selection", compact=self.spherical)

    def prepare(self, system: System) -> None:
        self.prepare_slices(system, system.topology.charges.take)
        if self.spherical:
            box = system.first_frame.unturned_box
            self.thickness = float(box[self.dimension, self.dimension]) / self.slices
            self.slices = int(Cell(box).safe_radius[0] / self.thickness + 1e-4)
        else:
            self.prepare_layers(system)
        if self.slices - self.discard_first - self.discard_last < 2:
            raise SelanaError("Fewer than two slices are left to integrate over. Raise -sl, or lower -cb and -ce.")
        if self.symmetrize and not self.center:
            warn("Without -center, -symm mirrors about the middle of the box.")
        for each in self.weights:
            if self.correct and not each.selection.dynamic and abs(charge := each.static.sum()) > 0.01:
                warn(f"-correct takes '{each.selection.name}' to be neutral, but its charge is {charge:.2f} e.")

    def origins(self, block: Block, lengths: Array) -> Array:
        return super().origins(block, lengths) - self.shift

    def analyze_block(self, block: Block) -> Measurements:
        if not self.spherical:
            return super().analyze_block(block)
        box_lengths(block, self.dimension)
        masses = self.centre_weights(block)[..., None]
        centres = np.sum(block[self.centre_masses.selection] * masses, axis=1) / masses.sum(axis=-2)
        return {"densities": [self._in_shells(block, each, centres) / self._shell_volumes for each in self.weights]}

    def _in_shells(self, block: Block, charges: Weights, centres: Array) -> Array:
        radii = block.distance(centres[:, None], block[charges.selection])
        reach = self.slices * self.thickness
        radii[radii >= reach * (1 - 1e-6)] = np.nan
        return slice_sums(radii[..., None], charges(block), 0, np.zeros(1), np.array([reach]), self.slices)

    @property
    def _shell_volumes(self) -> Array:
        return np.asarray(4 / 3 * np.pi * np.diff((np.arange(self.slices + 1) * self.thickness) ** 3))

    def finish(self) -> Findings:
        kept = slice(self.discard_first, self.slices - self.discard_last)
        x, charge, field = self._radial(kept) if self.spherical else self._planar(kept)
        potential = -running_integral(field, x[1] - x[0])
        if self.symmetrize:
            charge, potential = (charge + charge[::-1]) / 2, (potential + potential[::-1]) / 2
            field = (field - field[::-1]) / 2
        tables = {
            "potential": self.table(x, potential, "Potential", "V"),
            "charge_density": self.table(x, charge, "Charge density", "e/nm³"),
            "field": self.table(x, field, "Electric field", "V/nm"),
        }
        if self.spherical:
            for table in tables.values():
                table.xlabel = "r"
        lines = [
            f"  {each.name}: from {volts.min() + 0:.4g} to {volts.max() + 0:.4g} V, "
            f"and {volts[-1] - volts[0]:.4g} V from end to end"
            for each, volts in zip(self.sel, potential.T, strict=True)
        ]
        heading = f"Potential along {'r' if self.spherical else self.axis}, in steps of {x[1] - x[0]:.4f} nm"
        return {**tables, "summary": [heading, *lines]}

    def _planar(self, kept: slice) -> tuple[Array, Array, Array]:
        """The positions, charge densities and fields of the kept slices."""
        charge = self.mean_densities()
        if self.correct:
            charge = _less_mean(charge, charge != 0)
        field = np.zeros_like(charge)
        field[kept] = VOLT_NM * running_integral(charge[kept], self.width)
        if self.correct:
            field = _less_mean(field, charge != 0)
        return self.edges[kept], charge[kept], field[kept]

    def _radial(self, kept: slice) -> tuple[Array, Array, Array]:
        radii, charge = np.arange(self.slices)[kept] * self.thickness, self.mean_densities()[kept]
        in_shells = charge * self._shell_volumes[kept, None]
        field = np.zeros_like(charge)
        field[1:] = VOLT_NM * np.cumsum(in_shells[:-1], axis=0) / (4 * np.pi * radii[1:, None] ** 2)
        return radii, charge, field


def _less_mean(columns: Array, where: Array) -> Array:
    means = np.sum(columns, axis=0, where=where) / np.maximum(where.sum(axis=0), 1)
    return np.asarray(columns - means * where)
