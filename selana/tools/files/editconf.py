"""`selana editconf`"""

from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar, Literal

import numpy as np

from selana import Array, Findings, Output, Questions, SelanaError, Selection, Structure, Tool, load, option, warn
from selana.numerics.geometry.turning import about_x_y_z, onto_line
from selana.numerics.periodic.boxes import box_from_lengths
from selana.numerics.periodic.self_images import diameter
from selana.numerics.units import KG_PER_M3
from selana.tools.files.labels import renumbered, with_bfactors, with_legend
from selana.tools.files.pose import UNIT_BOXES, Pose, in_columns

Vector = tuple[float, float, float]
BoxType = Literal["triclinic", "cubic", "dodecahedron", "octahedron"]
ELECTROSTATICS = "selana writes no input for the programs MEAD and GRASP."
ELECTRONS = 450  # in 1 nm³ of a protein, roughly


class Editconf(Tool):
    """Convert a structure to another format, move, turn or scale it, and give it a new box.

    The changes are made in this order: -pbc, -princ, -scale or -density, -align, -translate, -rotate, the new box, and
    centring. Velocities are kept, and turn with their atoms. A negative -scale gives a mirror image.

    -box gives the lengths of the box vectors; for a cubic box, a rhombic dodecahedron or a truncated octahedron, one is
    enough. -d instead leaves a margin around the atoms: a triclinic box is then their size along x, y and z plus twice
    -d, and the other boxes are their diameter plus twice -d. Both put the atoms' geometric centre in the middle of the
    box, unless -noc is given. For the same distance between images, a dodecahedron has 71% of a cube's volume.

    With -n or -ndef, a group is asked for where the flags need one: for the size and the centre, for -princ, for
    -align, for -translate, and last for the output. -princ always asks. Each question has a flag that takes a
    selection, which is evaluated on the coordinates as they are read. A group that is neither asked for nor given is
    the whole system, except that the size and the centre are then those of the output.

    The file of -bf holds the number of entries, and then a residue number and a value on each line. With -atom, or with
    more entries than there are residues, the numbers are those of atoms.
    """

    classic = True
    left_out: ClassVar = {
        **dict.fromkeys(("mead", "grasp", "rvdw", "sig56", "vdwread"), ELECTROSTATICS),
        "visbox": "selana view draws the box.",
    }

    structure_file: Path = option("Structure", file="conf.gro", suffixes=(".g96", ".pdb", ".tpr"), flag="f")
    index_file: Path | None = option("Index groups to choose from", file="index.ndx", flag="n")
    bfactor_file: Path | None = option("B-factors for a .pdb", file="bfact.dat", flag="bf")
    default_groups: bool = option("Choose from the default groups", flag="ndef")
    sel: Selection | None = option("Atoms to write", atoms=True)
    size_selection: Selection | None = option("Atoms that give the size and the centre", atoms=True, flag="sizesel")
    principal_selection: Selection | None = option("Atoms that give the axes of -princ", atoms=True, flag="princsel")
    align_selection: Selection | None = option("Atoms that -align turns", atoms=True, flag="alignsel")
    translate_selection: Selection | None = option("Atoms that -translate moves", atoms=True, flag="transsel")

    box_type: BoxType = option("Type of the box of -box and -d", "triclinic", flag="bt")
    box: Vector | None = option("Lengths of the box vectors a, b and c", unit="nm", least=0)
    angles: Vector | None = option("Angles bc, ac and ab of a triclinic box", unit="degrees", above=0)
    margin: float | None = option("Distance between the atoms and the box", unit="nm", flag="d")
    centre_in_box: bool = option("Centre the atoms in the box; -box, -d and -center imply it", flag="c")
    center: Vector | None = option("Put the geometric centre here, and not in the middle of the box", unit="nm")
    align: Vector | None = option("Turn the longest principal axis onto this direction")
    align_pivot: Vector = option("The point that -align turns about", (0.0, 0.0, 0.0), unit="nm", flag="aligncenter")
    translate: Vector | None = option("Move the atoms by this vector", unit="nm")
    rotate: Vector | None = option("Turn about the x, then the y and then the z axis", unit="degrees")
    principal_axes: bool = option("Turn the principal axes onto x, y and z, the longest onto x", flag="princ")
    scale: Vector | None = option("Multiply the coordinates and the box by these factors")
    density: float | None = option("Scale the coordinates and the box to this density", unit="g/L", above=0)
    pbc: bool = option("Make molecules whole")
    first_residue: int = option("Number the residues from this, unless it is negative", -1, flag="resnr")
    chain: str | None = option("Chain identifier for all atoms", flag="label")
    by_atom: bool = option("The numbers in -bf are those of atoms", flag="atom")
    legend: bool = option("Add to a .pdb a row of atoms that shows the range of the B-factors")
    list_bonds: bool = option("List the bonds in a .pdb", flag="conect")

    structure = Output("out.gro", "Structure", always=True, in_place=True, flag="o")

    def check(self) -> None:
        self.sized = self.box is not None or self.margin is not None
        self.scaled = bool(self.scale or self.density)
        self.centred = self.centre_in_box if self.given("centre_in_box") else self.sized or self.center is not None
        self.measured = self.centred or self.scaled or self.principal_axes or self.rotate is not None
        if self.align and not any(self.align):
            raise SelanaError("-align needs a direction, and 0 0 0 is none.")
        if self.scale and not all(self.scale):
            raise SelanaError("-scale cannot be 0, which would flatten the structure.")
        self.to_pdb = all(path.suffix.lower() == ".pdb" for path in self.structure.paths)
        triclinic, measures = self.box_type == "triclinic", self.measured or self.margin is not None
        without_effect = {
            "scale": self.density and "beside -density",
            "box": triclinic and self.margin is not None and "beside -d, for a triclinic box",
            "margin": not triclinic and self.box and f"beside -box, with -bt {self.box_type}",
            "angles": not triclinic and f"with -bt {self.box_type}",
            "box_type": not (triclinic or self.sized) and "without -box or -d",
            "center": not self.centred and "with -noc",
            "size_selection": not measures and "unless the atoms are centred or measured",
            **dict.fromkeys(("bfactor_file", "legend", "list_bonds"), not self.to_pdb and "unless -o is a .pdb"),
        }
        self.idle_without("principal_selection", "principal_axes")
        self.idle_without("translate_selection", "translate")
        self.idle_without("align_selection align_pivot", "align")
        for name, reason in without_effect.items():
            if reason and self.given(name) and getattr(self, name) is not False:
                warn(f"-{self.options[name].flag} has no effect {reason}.")

    def ask(self, questions: Questions) -> None:
        self.system = load(self.structure_file, index=self.index_file)
        if not self.system.topology.has("names"):
            raise SelanaError(f"{self.structure_file} holds no names of atoms, so it is no structure.")
        indexed, everything = bool(self.index_file or self.default_groups), np.arange(self.system.topology.n_atoms)
        asked = {
            "size_selection": indexed and self.measured,
            "principal_selection": self.principal_axes,
            "align_selection": indexed and self.align,
            "translate_selection": indexed and self.translate,
            "sel": indexed,
        }
        questions.about(self.system)
        chosen = {name: questions.atoms(name) for name in asked if asked[name] or self.given(name)}
        self.groups = dict.fromkeys(asked, everything) | {"size_selection": chosen.get("sel", everything)} | chosen

    def finish(self) -> Findings:
        pose = Pose.of(self.system)
        summary = [*self._begin(pose), *self._move(pose), *self._place_in_box(pose)]
        pose.warn_of_unusable_box()
        return {"structure": self._structure(pose), "summary": summary}

    def _begin(self, pose: Pose) -> Iterator[str]:
        yield f"Read {len(pose.positions)} atoms"
        if pose.volume:
            electrons = int(pose.volume * ELECTRONS) // 100 * 100
            yield f"Volume: {pose.volume:g} nm^3, corresponds to roughly {electrons} electrons"
        yield "No velocities found" if pose.velocities is None else "Velocities found"
        if self.pbc:
            pose.make_whole()
        if self.measured:
            atoms = self.groups["size_selection"]
            yield f"    system size :{in_columns(pose.size(atoms))} (nm)"
            if self.box_type != "triclinic":
                yield f"    diameter    :{in_columns([diameter(pose.positions[atoms])]):21} (nm)"
            yield f"    center      :{in_columns(pose.centre(atoms))} (nm)"
            yield from pose.box_report("    ")

    def _move(self, pose: Pose) -> Iterator[str]:
        if self.principal_axes:
            centre, axes = pose.axes(self.groups["principal_selection"])
            pose.turn(axes, centre)
        if self.density:
            yield from self._scale_to_density(pose, self.density)
        elif self.scale:
            pose.scale(np.array(self.scale))
        if self.align:
            atoms = self.groups["align_selection"]
            longest = pose.axes(atoms)[1][0]
            pose.turn(onto_line(longest, np.array(self.align)), np.array(self.align_pivot), atoms)
            yield f"Aligning {len(atoms)} atoms (out of {len(pose.positions)}) to {_plain(self.align)}"
            yield f"Using {_plain(longest)} as principal axis"
        if self.translate:
            atoms = self.groups["translate_selection"]
            pose.positions[atoms] += self.translate
            yield f"Translating {len(atoms)} atoms (out of {len(pose.positions)}) by {_plain(self.translate)} nm"
        if self.rotate:
            pose.turn(about_x_y_z(np.array(self.rotate)), np.zeros(3))
        if self.principal_axes or self.scaled or self.rotate:
            yield f"new system size :{in_columns(pose.size(self.groups['size_selection']))}"

    def _scale_to_density(self, pose: Pose, wanted: float) -> Iterator[str]:
        mass = pose.topology.masses_of(np.arange(len(pose.positions))).sum(dtype=float)
        if not (mass and pose.volume):
            raise SelanaError(
                f"-density needs a box and masses, and {self.structure_file} has no {'box' if mass else 'mass'}."
            )
        density = KG_PER_M3 * mass / pose.volume
        factor = np.cbrt(density / wanted)
        yield f"Volume  of input {pose.volume:g} (nm^3)"
        yield f"Mass    of input {mass:g} (a.m.u.)"
        yield f"Density of input {density:g} (g/l)"
        yield f"Scaling all box vectors by {factor:g}"
        pose.scale(np.full(3, factor))

    def _place_in_box(self, pose: Pose) -> Iterator[str]:
        atoms = self.groups["size_selection"]
        reshaped = self.sized or (self.angles is not None and self.box_type == "triclinic")
        if reshaped:
            pose.box = self._new_box(pose, atoms)
        if self.centred:
            shift = np.subtract(self.center or pose.box.sum(axis=0) / 2, pose.centre(atoms))
            pose.positions += shift
            yield f"    shift       :{in_columns(shift)} (nm)"
        if self.measured:
            yield f"new center      :{in_columns(pose.centre(atoms))} (nm)"
        if reshaped or self.principal_axes or self.scaled:
            yield from pose.box_report("new ")

    def _new_box(self, pose: Pose, atoms: Array) -> Array:
        if self.box_type != "triclinic":
            lengths = np.array(self.box[0] if self.box else diameter(pose.positions[atoms]) + 2 * (self.margin or 0))
        elif self.margin is not None:
            lengths = pose.size(atoms) + 2 * self.margin
        else:
            lengths = np.array(self.box or np.linalg.norm(pose.box, axis=1))
        if (lengths < 0).any():
            raise SelanaError(f"-d {self.margin:g} would give the box a negative length.")
        if self.box_type != "triclinic":
            return np.asarray(lengths * UNIT_BOXES[self.box_type])
        angles = np.array(self.angles or (90, 90, 90))
        shape = box_from_lengths(np.ones(3), angles)
        if angles.max() >= 180 or not shape[2, 2] > 1e-6:
            raise SelanaError(f"No box has the angles {_plain(angles)}.")
        if self.margin is not None and (angles != 90).any():
            warn("-d is measured along x, y and z, so the faces of a slanted box may come closer to the atoms.")
        return np.asarray(lengths[:, None] * shape + 0.0)

    def _structure(self, pose: Pose) -> Structure:
        topology, atoms = pose.topology, self.groups["sel"]
        if self.first_residue >= 0:
            topology = renumbered(topology, atoms, self.first_residue)
        if self.chain is not None:
            topology = topology.with_columns(chains=self.chain[:1].strip())
        if self.bfactor_file and self.to_pdb:
            topology = with_bfactors(topology, self.bfactor_file, self.by_atom)
        velocities = None if pose.velocities is None else pose.velocities[atoms]
        made = Structure(
            topology, atoms, pose.positions[atoms], pose.box, title=topology.title, velocities=velocities,
            conect=self.list_bonds and self.to_pdb,
        )  # fmt: skip
        return with_legend(made) if self.legend and self.to_pdb else made


def _plain(vector: Vector | Array) -> str:
    return " ".join(f"{value:g}" for value in vector)
