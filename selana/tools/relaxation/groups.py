"""A habit of GROMACS's questions for groups."""

from selana import Selection, System


def only_group(system: System) -> Selection | None:
    """The group of an index file that holds just one, which GROMACS takes without asking."""
    if any(path.suffix == ".ndx" for path in system.files) and len(system.groups) == 1:
        return system.select(system.groups[0].atoms, system.groups[0].name)
    return None
