"""The decoder gives each SEI message the side data that FFmpeg's own gives it, for as long."""

import random
import re

import pytest

import metadata as sei
from metadata import frames_with, side_data_by_frame, with_messages
from tools import (IS_FFMPEG_5, TESELA, VERSION, checksums, decode_ours, decode_stock, encode_x265,
                   ffmpeg, frame_properties, source)

FRAMES = 12


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """Three sequences, with B pictures."""
    return encode_x265(tmp_path_factory.mktemp("plain") / "plain.hevc",
                       params="info=0:keyint=4:open-gop=0", video=source("96x64", FRAMES))


def same_side_data(path):
    assert frame_properties(TESELA, path, "threads=3") == frame_properties("hevc", path)
    return side_data_by_frame(TESELA, path)


def test_orientations(plain, tmp_path):
    dice = random.Random(1)
    messages = [sei.orientation(dice.choice([16384, 32768, 49152, dice.randrange(1, 65536)]),
                                number & 1, number >> 1 & 1) for number in range(FRAMES)]
    frames = same_side_data(with_messages(plain, tmp_path / "x.hevc", messages))
    assert len(frames_with("displaymatrix", frames)) == FRAMES


def test_ffmpeg_turns_the_pictures(plain, tmp_path):
    path = with_messages(plain, tmp_path / "x.hevc", {0: sei.orientation(16384)})
    assert decode_ours(path) == decode_stock(path) == checksums("-i", plain, "-vf transpose=cclock")


def test_the_rotation_of_a_container_counts_as_in_ffmpeg(tmp_path):
    plain = encode_x265(tmp_path / "plain.hevc", params="bframes=0", video=source("96x64", 3))
    path = with_messages(plain, tmp_path / "x.hevc", {0: sei.orientation(16384)})
    both = tmp_path / "both.mp4"
    if IS_FFMPEG_5:
        ffmpeg("-i", path, "-c copy -metadata:s:v rotate=180", both)
    else:
        ffmpeg("-display_rotation 180 -i", path, "-c copy", both)
    # A later ffmpeg fails on the two matrices that its own decoder gives.
    oracle = ["-c:v hevc -i", both] if VERSION < (8, 0) else ["-i", plain, "-vf hflip,vflip"]
    assert decode_ours(both) == checksums(*oracle) != decode_ours(plain)


def test_frame_packings(plain, tmp_path):
    known = [sei.frame_packing(3), sei.frame_packing(3, 2), sei.frame_packing(3, quincunx=1),
             sei.frame_packing(4), sei.frame_packing(4, 2), sei.frame_packing(5, is_first=1),
             sei.frame_packing(5), sei.frame_packing(5, 2, is_first=1)]
    unknown = [sei.frame_packing(3, 0), sei.frame_packing(2), sei.frame_packing(6)]
    frames = same_side_data(with_messages(plain, tmp_path / "x.hevc", known + unknown))
    assert len({tuple(lines) for lines in frames if lines}) == len(known)


@pytest.mark.parametrize("name, start, stop", [
    ("displaymatrix", sei.orientation(16384), sei.NO_ORIENTATION),
    ("displaymatrix", sei.orientation(16384, persists=0), sei.orientation(0)),
    ("Stereo", sei.frame_packing(4), sei.NO_FRAME_PACKING)], ids=["cancel", "upright", "stereo"])
def test_a_message_lasts_until_it_is_cancelled(plain, tmp_path, name, start, stop):
    frames = same_side_data(with_messages(plain, tmp_path / "x.hevc", {0: start, 8: stop}))
    assert frames_with(name, frames) == [*range(8)]


@pytest.mark.parametrize("name, message", [
    ("SMPTE2094-40", sei.hdr10_plus(1)), ("Vivid", sei.hdr_vivid(random.Random(1))),
    ("Ambient", sei.ambient_viewing(3140000))], ids=["hdr10+", "vivid", "ambient"])
def test_hdr_data_lasts_until_the_next(plain, tmp_path, name, message):
    frames = same_side_data(with_messages(plain, tmp_path / "x.hevc", {4: message}))
    is_known = name != "Ambient" or VERSION >= (6, 0)
    assert frames_with(name, frames) == ([*range(4, FRAMES)] if is_known else [])


@pytest.mark.parametrize("seed", range(4))
def test_hdr_vivid(plain, tmp_path, seed):
    dice = random.Random(seed)
    messages = [sei.hdr_vivid(dice) for _ in range(FRAMES)]
    frames = same_side_data(with_messages(plain, tmp_path / "x.hevc", messages))
    assert len({lines[0] for lines in frames}) == FRAMES


@pytest.mark.parametrize("rate", [25, 50, 60])
def test_time_codes(tmp_path, rate):
    path = encode_x265(tmp_path / "x.hevc", f"-r {rate} -frames:v 7", "info=0:bframes=0",
                       source("64x64"))
    with_messages(path, path, {
        0: sei.time_code((rate - 1, 59, 58, 23)), 1: sei.time_code((3,)),
        2: sei.time_code((4, 7), offset_bits=9), 3: sei.time_code((5, 8, 9), drop=1),
        5: sei.time_code((1, 2, 3, 4), (2, 2, 3, 4), (3, 2, 3, 4)),
        6: sei.time_code((0, 63, 63, 31))})
    tags = [line for lines in same_side_data(path) for line in lines if line.startswith("tag")]
    assert [tag.removeprefix("tag timecode=") for tag in tags] == [
        f"23:58:59:{rate - 1}", "23:58:59:03", "23:58:07:04", "23:09:08;05", "04:03:02:03",
        "23:59:59:00"]


@pytest.mark.parametrize("name, message", [("Active format", sei.active_format(10)),
                                           ("LCEVC", sei.lcevc(b"layer"))], ids=["afd", "lcevc"])
def test_a_message_for_one_picture(plain, tmp_path, name, message):
    frames = same_side_data(with_messages(plain, tmp_path / "x.hevc", {4: message}))
    assert frames_with(name, frames) == ([] if IS_FFMPEG_5 else [4])


def test_mastering_displays_with_unknown_values(plain, tmp_path):
    messages = {0: sei.mastering_display(0, 10000000, 1), 4: sei.mastering_display(9000, 0, 0),
                8: sei.mastering_display(40000, 1000, 1)}
    frames = same_side_data(with_messages(plain, tmp_path / "x.hevc", messages))
    assert len(frames_with("Mastering", frames)) == FRAMES


@pytest.mark.parametrize("code", [2, 200])
def test_an_alternative_transfer_that_names_none(tmp_path, code):
    path = encode_x265(tmp_path / "x.hevc", "", "info=0:transfer=bt709", source("64x64", 2))
    same_side_data(with_messages(path, path, {0: sei.prefix_sei(147, bytes([code]))}))
    assert " transfer=1 " in frame_properties(TESELA, path)[0]


def test_picture_structures(tmp_path):
    path = encode_x265(tmp_path / "x.hevc", params="info=0:bframes=0:pic-struct=3",
                       video=source("64x64", 13))
    path.write_bytes(re.sub(b"\0\0\1\x4e\1\1\1.\x80", b"", path.read_bytes(), flags=re.DOTALL))
    progressive_scan = 1
    with_messages(path, path, [
        sei.prefix_sei(1, sei.pack([(structure, 4), (progressive_scan, 2), (0, 1)]))
        for structure in range(13)])
    same_side_data(path)
    lines = frame_properties(TESELA, path)
    assert [number for number, line in enumerate(lines) if "top_first=1" in line] == [1, 9, 11]


@pytest.mark.parametrize("kind, payload, words", [
    (47, b"\x10", "anticlockwise_rotation"), (45, b"\x81", "frame_packing_arrangement_type"),
    (136, b"\x60", "counting_type"), (148, bytes(8), "ambient_illuminance"),
    (19, b"\0\xe0\x07", "num_model_values"), (4, b"\xb5\0\x31DTG1\x41", "active format"),
    (4, b"\x26\0\4\0\5\1\2", "HDR Vivid"), (4, b"\xb5\x58\x90\1\x80\x10\x0f", "AFGS1")])
def test_a_damaged_message_is_named_and_spares_the_pictures(plain, tmp_path, kind, payload, words):
    path = with_messages(plain, tmp_path / "x.hevc", {4: sei.prefix_sei(kind, payload)})
    done = ffmpeg(f"-c:v {TESELA} -i", path, "-f md5 -")
    assert words in done.log
    assert done.stdout == ffmpeg("-i", plain, "-f md5 -").stdout
