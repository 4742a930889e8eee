from pathlib import Path

import pytest

from selana.formats.trajectory import Trajectory

LINES = [
    "distance -select 'com of resname TYR plus com of resname TRP' -oav {}distance.csv -oallstat {}stat.csv",
    "gyrate -sel 'mol 1' -o {}gyrate.csv",
    "rms -fitsel Backbone -sel Protein -cluster protein -o {}rms.csv",
    "rmsf -sel 'mol 1 and name CA' -nofit -o {}rmsf.csv",
    "select -select 'name OW and within 0.5 of protein' -os {}size.csv -nopbc",
    "run mine.py -sel 'resname NA' -oav {}mine.csv",
]


def test_a_batch_decodes_once_and_equals_separate_runs(peptide, command, monkeypatch):
    command("template mine")
    for line in LINES:
        command(line.replace("{}", "alone-") + " -b 8 -tu ps")
    Path("jobs.txt").write_text(
        "# all at once\n\n" + "\n".join(LINES).replace("{}", "batch-").replace(" -o ", " \\\n -o ")
    )
    read, frames = Trajectory.read, []

    def counting(self, entries, count, field):
        frames.extend(entries["time"] if str(self) == "traj.xtc" else ())
        return read(self, entries, count, field)

    monkeypatch.setattr(Trajectory, "read", counting)
    assert "== gyrate" in command("batch jobs.txt -b 8").out
    assert sorted(frames[:-4]) == list(range(8, 81, 4))
    assert set(frames[-4:]) == {44, 80}  # the look for frames that a fit has turned
    alone = list(Path().glob("alone-*"))
    assert len(alone) == 7
    for path in alone:
        assert Path(path.name.replace("alone", "batch")).read_text() == path.read_text()


def test_a_line_may_bring_answers_and_times_of_its_own(command):
    Path("jobs.txt").write_text(
        "echo Backbone Protein | selana rms -o a.csv\ngyrate -sel ‘mol 1’ -o b.csv -tu ns -e 0.008"
    )
    command("batch jobs.txt -example")
    assert [len(Path(name).read_text().splitlines()) for name in ("a.csv", "b.csv")] == [22, 4]


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("gyrat -sel all", "line 2: There is no tool"),
        ("distance -select 'name CA", "line 2: No closing quotation"),
        ("distance -select 'resname TPR'", "line 2: The selection matches no atoms"),
        ("distance", "line 2: -select needs"),
        ("distance -select all -nt 2", "line 2: -nt belongs"),
        ("select -select all -os", "Two outputs would be written to size.xvg"),
    ],
)
def test_every_line_is_checked_before_any_runs(command, last, message):
    Path("jobs.txt").write_text(f"select -select all -os\n{last}\n")
    assert message in command("batch jobs.txt -example", status=1).err
    assert [path.name for path in Path().iterdir()] == ["jobs.txt"]
