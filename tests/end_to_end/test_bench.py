"""scripts/bench works from end to end; its figures mean nothing on so small a clip."""

import re

import pytest

from tools import BUILD, ROOT, STOCK, ffmpeg, plugin_only, run, source, unsanitized

pytestmark = [plugin_only, unsanitized]


@pytest.fixture
def bench(tmp_path):
    ffmpeg(source("96x80", 4), tmp_path / "tiny.y4m")
    return lambda *parts: run(
        ROOT / "scripts/bench", *parts, "--clips tiny --clip-folder", tmp_path, "--cache",
        tmp_path / "cache", env={**STOCK, "TESELA_BUILD_DIR": str(BUILD)}).stdout.decode()


def test_encoding(bench, tmp_path):
    report = bench("--preset fast --peer hevc_tesela --peer libx264 --plot", tmp_path / "rd.png")
    against_itself, against_x264 = re.findall(r"\| mean +\| +(\S+)% \|", report)
    assert float(against_itself) == 0 and abs(float(against_x264)) > 0
    assert (tmp_path / "rd.png").read_bytes().startswith(b"\x89PNG")


def test_decoding(bench):
    report = bench("decode --depth 10 --threads 2 --repeats 1 --seconds 0")
    assert len(re.findall(r"\| tiny, 10-bit, \w+, CRF [23]2 .*\dx", report)) == 4
    assert "geometric mean" in report


def test_lossless(bench):
    report = bench("lossless --setting='-lossless 1' --setting='-max_error 2' --repeats 1 --peers")
    exact, bounded = map(float, re.findall(r"\| mean +\| +\| +(\S+) \|", report))
    assert 0 < bounded < exact
    assert "To the best" in report


def test_rate(bench):
    report = bench("rate --join tiny")
    rows = re.findall(r"\| (tiny|joined) +\| +(\d+), (\d+), (\d+) \|.*% \|.*% \|", report)
    assert [name for name, *_ in rows] == ["tiny", "joined"]
    assert all(int(high) > int(middle) > int(low) for _, high, middle, low in rows)
