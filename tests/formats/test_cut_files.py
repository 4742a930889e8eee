import gzip
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import selana
from tests.formats.binary_files import XYZ, amber_arrays, write_dcd, write_netcdf, write_tng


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


@pytest.mark.parametrize(
    ("write", "unit", "frames"),
    [
        (write_dcd, 0.1, 3),
        (write_netcdf, 0.1, 3),
        (partial(write_netcdf, arrays={"coordinates": amber_arrays()["coordinates"]}, version=4), 0.1, 3),
        (write_tng, 1, 2),
    ],
)
def test_a_cut_binary_file_gives_its_whole_frames(write, unit, frames):
    Path("cut").write_bytes(write("whole").read_bytes()[:-10])
    with pytest.warns(selana.SelanaWarning, match="cut ends inside frame 3,"):
        system = selana.load(None, "cut", timestep=1)
        found = [frame[system.select("all")] for frame in system]
    assert found == pytest.approx(XYZ[:frames] * unit)
