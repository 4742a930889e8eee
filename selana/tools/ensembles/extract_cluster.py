"""`selana extract-cluster`"""

from pathlib import Path

import numpy as np

from selana import SelanaError, System, option, read_groups
from selana.tools.files.convert_trj import ConvertTrj


class ExtractCluster(ConvertTrj):
    """Write the frames of each cluster to a file of its own, such as trajout_Cluster_0001.xtc.

    -clusters is the file of `cluster -clndx`, or any index file of frames that are counted from 1.
    """

    cluster_file: Path = option("The frames of each cluster", file="cluster.ndx", flag="clusters")

    def prepare(self, system: System) -> System:
        system, groups = super().prepare(system), [each for each in read_groups(self.cluster_file) if len(each.atoms)]
        if not groups or max(group.atoms.max() for group in groups) >= len(system):
            raise SelanaError(
                f"{self.cluster_file} must name frames from 1 to {len(system):,}, as {system.trajectory} has."
            )
        names = [group.name.replace("/", "_") for group in groups]
        if len(set(names)) < len(names):
            twice = max(names, key=names.count)
            raise SelanaError(f"{self.cluster_file} has several groups called {twice}, which would share one file.")
        paths = [path.with_stem(f"{path.stem}_{name}") for path in self.trajectory.paths for name in names]
        self.trajectory.split(np.repeat(np.arange(len(groups)), [len(group.atoms) for group in groups]), paths)
        return system.taking(np.concatenate([np.sort(group.atoms) for group in groups]))
