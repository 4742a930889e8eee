"""`selana gyrate`"""

from selana import SelanaError, option
from selana.tools.shape.gyrate_legacy import GyrateLegacy, Weighting


class Gyrate(GyrateLegacy):
    """The radius of gyration over time, and the radii about the x, y and z axes, in nm.

        Rg = sqrt(sum w r^2 / sum w)
        Rg(x) = sqrt(sum w (y^2 + z^2) / sum w)

    The weight w is the mass, or what -mode says, and r is measured from the weighted centre. Charges count without
    their sign. A dynamic selection is measured by what it holds in each frame. Molecules are made whole, but stay in
    their periodic images: bring those of a complex together with -cluster.

    With -p the axes are the principal ones, the smallest moment first. -moi gives those moments in u nm^2, after the
    root of the sum of their squares. -acf, which implies -p, shows how fast each principal axis turns.

    -nz cuts the height of the box into slices, counted upwards from the centre, and gives each one's long and short
    radius about the line along z through that centre. Molecules are then made whole only with -rmpbc.

    Command lines of GROMACS before 2024 (a piped group, -q) and since (-sel, -mode) both work.
    """

    mode: Weighting = option("What to weigh the positions by", "mass")

    def chosen_weighting(self) -> Weighting:
        if self.q and self.given("mode") and self.mode != "charge":
            raise SelanaError(f"-q weighs by charge, and -mode by {self.mode}. Give one of them.")
        return "charge" if self.q else self.mode
