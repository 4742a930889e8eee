"""Analysis of molecular dynamics trajectories, with GROMACS's selections, flags and numbers."""

__version__ = "0.1.0"
