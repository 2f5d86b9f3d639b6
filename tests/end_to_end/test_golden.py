"""Files of every released form of the Tesela format keep their pictures. See scripts/add-golden."""

import hashlib

import pytest

from tools import ROOT, complaints, ffmpeg, run

GOLDEN = ROOT / "tests/golden"
NAMES = sorted({path.stem for path in GOLDEN.iterdir()})


@pytest.mark.parametrize("machine", ["-threads 1 -cpuflags 0", "-threads 4"])
@pytest.mark.parametrize("name", NAMES)
def test_pictures_stay(name, machine):
    done = ffmpeg(machine, "-err_detect crccheck -i", GOLDEN / f"{name}.mkv",
                  "-fps_mode passthrough -f rawvideo -")
    assert complaints(done) == []
    assert hashlib.md5(done.stdout).hexdigest() == (GOLDEN / f"{name}.md5").read_text().split()[0]


def test_the_script_overwrites_nothing():
    path = GOLDEN / f"{NAMES[0]}.mkv"
    before = path.read_bytes()
    done = run(ROOT / "scripts/add-golden", NAMES[0], "-crf 40", check=False)
    assert done.returncode == 1 and "exists" in done.log
    assert path.read_bytes() == before
