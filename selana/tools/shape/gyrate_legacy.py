"""`selana gyrate-legacy`"""

from selana.tools.shape.gyrate import Gyrate


class GyrateLegacy(Gyrate):
    """`gyrate` without -mode, under the name that GROMACS has given its older tool since 2024.

    The columns are the radius of gyration, and the radii about the x, y and z axes, in nm:

        Rg = sqrt(sum m r^2 / sum m)
        Rg(x) = sqrt(sum m (y^2 + z^2) / sum m)

    with r measured from the centre of mass. The help of `gyrate` explains the flags.
    """

    weighting = "mass"  # a plain value, so -mode is no option here
