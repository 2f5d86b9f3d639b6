"""Frames carry what FFmpeg's own decoder gives them, and vectors and blocks besides."""

from collections import Counter

import pytest

from metadata import stream_with_metadata
from tools import (IS_FFMPEG_5, TESELA, checksums, decode_ours, decode_stock, encode_x265, ffmpeg,
                   frame_properties, source)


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
    ("colour.mkv", "", "colorprim=bt709:transfer=iec61966-2-1:colormatrix=bt470bg"),
    ("location.mkv", "", "chromaloc=2"),
    ("hlg.mkv", "", "transfer=bt2020-10:atc-sei=18"),
    ("rgb.mkv", "-pix_fmt gbrp", ""),
    ("422.mkv", "-pix_fmt yuv422p10le", ""),
    ("top.mkv", "", "pic-struct=3"),
    ("bottom.mkv", "", "pic-struct=4"),
    ("gaps.mp4", "-vf select='not(between(n\\,3\\,5))' -fps_mode vfr", ""),
])
def test_properties(tmp_path, name, options, params):
    # FFmpeg 5.1 passes on x265's note about itself from a container's header, and 7.1 does not.
    assert_same_properties(encode_x265(tmp_path / name, options.split(), f"info=0:{params}"))


def test_an_edit_list_hides_frames(tmp_path):
    cut = tmp_path / "cut.mp4"
    ffmpeg("-ss 0.16 -i", encode_x265(tmp_path / "whole.mp4", params="info=0"), "-c copy", cut)
    assert sum(line.startswith("frame") for line in assert_same_properties(cut)) == 6


def test_a_rotation_in_the_container_is_applied(tmp_path):
    plain, turned = encode_x265(tmp_path / "plain.mp4", params="info=0"), tmp_path / "turned.mp4"
    if IS_FFMPEG_5:
        ffmpeg("-i", plain, "-c copy -metadata:s:v rotate=90", turned)
    else:
        ffmpeg("-display_rotation 90 -i", plain, "-c copy", turned)
    assert_same_properties(turned)
    assert decode_ours(turned) == decode_stock(turned) != decode_stock(plain)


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
