"""`selana hbond-legacy`"""

from selana.tools.hbonds.hbond import Hbond


class HbondLegacy(Hbond):
    """Hydrogen bonds within a group or between two, with the flags of GROMACS before 2024.

    This is `selana hbond`, except that it never takes the flags for those of GROMACS 2024: -r is always the cut-off.
    `selana hbond -h` describes the criteria and the outputs.
    """

    picks_dialect = False
