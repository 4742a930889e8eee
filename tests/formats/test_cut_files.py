import gzip
from pathlib import Path

import numpy as np
import pytest

import selana


@pytest.mark.filterwarnings("ignore:.*netCDF4")
@pytest.mark.parametrize(("lost", "frames"), [(10, 20), (5 * 464 * 12, 16)])
def test_a_cut_netcdf_file_gives_its_whole_frames(example, lost, frames):
    written = example.to_mdtraj("protein")
    written.save("whole.nc")
    Path("cut.nc").write_bytes(Path("whole.nc").read_bytes()[:-lost])
    with pytest.warns(selana.SelanaWarning, match=f"cut.nc ends inside frame {frames},"):
        read = selana.load(written, "cut.nc").to_mdtraj()
    assert read.xyz == pytest.approx(written.xyz[:frames], abs=1e-5)
    Path("cut.nc").write_bytes(Path("whole.nc").read_bytes()[:2000])
    with pytest.raises(selana.SelanaError, match="holds no complete frame"):
        selana.load(written, "cut.nc")


def test_a_cut_gzip_gives_the_whole_frames_of_an_xtc_but_no_text(peptide, example):
    for name in ("traj.xtc", "index.ndx"):
        Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes())[:-5000])
    with pytest.warns(selana.SelanaWarning, match="is cut short|ends inside frame 20"):
        system = selana.load("topol.tpr", "traj.xtc.gz")
        assert np.array_equal(system.times, example.times[:20])
    with pytest.raises(selana.SelanaError, match="Cannot read index"):
        selana.load("topol.tpr", index="index.ndx.gz")
