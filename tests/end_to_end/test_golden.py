"""Files of every released form of the Tesela format keep their pictures. See scripts/add-golden."""

import hashlib
import re

import pytest

from tools import ROOT, ROUTE, complaints, ffmpeg, probe, run

GOLDEN = ROOT / "tests/golden"
NAMES = sorted({path.stem for path in GOLDEN.iterdir()})


@pytest.mark.parametrize("machine", ["-threads 1 -cpuflags 0", "-threads 4"])
@pytest.mark.parametrize("name", NAMES)
def test_pictures_stay(name, machine):
    done = ffmpeg(machine, "-err_detect crccheck -i", GOLDEN / f"{name}.mkv",
                  "-fps_mode passthrough -f rawvideo -")
    assert complaints(done) == []
    assert hashlib.md5(done.stdout).hexdigest() == (GOLDEN / f"{name}.md5").read_text().split()[0]


def test_properties_stay_in_both_kinds_of_sequence():
    expected = {"sample_aspect_ratio": "16:15", "interlaced_frame": 1, "top_field_first": 0,
                "color_range": "pc", "color_space": "bt2020nc", "color_primaries": "bt2020",
                "color_transfer": "smpte2084", "chroma_location": "topleft"}
    frames = probe(GOLDEN / "both-kinds.mkv", "frames", env=ROUTE)
    assert [{name: frame[name] for name in expected} for frame in frames] == [expected] * 12


@pytest.mark.parametrize("name, digest", [
    ("bounded/trained_distributions.inc", "bb73722037c788088c0022a10c79ef19"),
    ("vector_forms/trained_pairs.inc", "3da4fb0bb6f45fe29f63a69699de5761")])
def test_the_trained_tables_of_the_format_stay(name, digest):
    table = re.sub(r"//.*", "", (ROOT / "core" / name).read_text())
    assert hashlib.md5(" ".join(re.findall(r"-?\d+", table)).encode()).hexdigest() == digest


def test_the_script_overwrites_nothing():
    path = GOLDEN / f"{NAMES[0]}.mkv"
    before = path.read_bytes()
    done = run(ROOT / "scripts/add-golden", NAMES[0], "-crf 40", check=False)
    assert done.returncode == 1 and "exists" in done.log
    assert path.read_bytes() == before
