"""Frames carry what FFmpeg's own decoder gives them, and vectors and blocks besides."""

from collections import Counter

import pytest

from metadata import stream_with_metadata
from tools import TESELA, checksums, encode_x265, ffmpeg, frame_properties, source


def assert_same_properties(path):
    expected = frame_properties("hevc", path)
    assert sum(line.startswith("frame") for line in expected) > 0
    for threads in 1, 4:
        assert frame_properties(TESELA, path, f"threads={threads}") == expected
    return expected


@pytest.mark.parametrize("name, options, params", [
    ("plain.mp4", "", ""),
    ("plain.hevc", "", ""),
    ("keys.mkv", "", "keyint=4:open-gop=1"),
    ("cropped.mp4", "-vf scale=130:70,setsar=16/15", ""),
    ("full.mkv", "-color_range pc", ""),
    ("colour.mkv", "-color_primaries bt709 -color_trc iec61966-2-1 -colorspace bt470bg", ""),
    ("location.mkv", "", "chromaloc=2"),
    ("hlg.mkv", "-color_trc bt2020-10", "atc-sei=18"),
    ("rgb.mkv", "-pix_fmt gbrp", ""),
    ("422.mkv", "-pix_fmt yuv422p10le", ""),
    ("top.mkv", "", "pic-struct=3"),
    ("bottom.mkv", "", "pic-struct=4"),
    ("gaps.mp4", "-vf select='not(between(n\\,3\\,5))' -fps_mode vfr", ""),
])
def test_properties(tmp_path, name, options, params):
    assert_same_properties(encode_x265(tmp_path / name, options.split(), params))


def test_an_edit_list_hides_frames(tmp_path):
    cut = tmp_path / "cut.mp4"
    ffmpeg("-ss 0.16 -i", encode_x265(tmp_path / "whole.mp4"), "-c copy", cut)
    assert sum(line.startswith("frame") for line in assert_same_properties(cut)) == 6


def test_side_data(tmp_path):
    lines = assert_same_properties(stream_with_metadata(tmp_path / "hdr.hevc"))
    for name in "Mastering", "Content light", "A53", "SMPTE2094-40", "Unregistered":
        assert sum(name in line for line in lines) == 10


@pytest.fixture(scope="module")
def pan(tmp_path_factory):
    """A texture that moves left by two samples a picture, in P pictures with one quantiser."""
    texture = "noise=alls=60,loop=4:1,format=yuv420p,crop=152:100:2*n:0"
    return encode_x265(tmp_path_factory.mktemp("pan") / "pan.mkv",
                       params="qp=30:ipratio=1:bframes=0:ref=1",
                       video=source(frames=1, filters=texture))


def exported(path, kind, options):
    return [tuple(map(int, line.split()[1:])) for line in frame_properties(TESELA, path, options)
            if line.startswith(kind)]


def test_vectors_follow_the_motion(pan):
    areas = Counter()
    for direction, width, height, x, y in exported(pan, "vector", "flags2=+export_mvs"):
        areas[direction, x, y] += width * height
    assert areas[-1, 8, 0] > 0.8 * 4 * 152 * 100


@pytest.mark.parametrize("grid", [0, 1])
def test_blocks_cover_each_picture(pan, grid):
    blocks = exported(pan, "block", f"export_side_data=venc_params:qp_grid={grid}")
    assert sum(width * height for width, height, _ in blocks) == 5 * 152 * 100
    assert {qp for _, _, qp in blocks} == {30}


@pytest.mark.parametrize("export, view", [("-flags2 +export_mvs", "mv=pf"),
                                          ("-export_side_data venc_params", "block=1"),
                                          ("-export_side_data venc_params -qp_grid 1", "qp=1")])
def test_codecview_draws(pan, export, view):
    drawn, plain = (checksums(options, f"-c:v {TESELA} -i", pan, f"-vf codecview={view}")
                    for options in (export, ""))
    assert len(drawn) == 5 and drawn[-1] != plain[-1]
