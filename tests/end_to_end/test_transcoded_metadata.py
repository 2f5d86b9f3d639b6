"""The encoder keeps the metadata that still holds, and drops what has gone stale."""

import random

import pytest

import metadata as sei
from metadata import frames_with, side_data_by_frame, stream_with_metadata, with_messages
from tools import (IS_FFMPEG_5, STOCK, TESELA, VERSION, checksums, encode, encode_x265, ffmpeg,
                   probe, run, since_ffmpeg, source)

FRAMES = 12
HDR_NAMES = ["Mastering", "Content light", "SMPTE2094-40", "Vivid", "Ambient"]
each_coding = pytest.mark.parametrize("codec, options", [
    (TESELA, ""), (TESELA, "-lossless 1"), ("tesela", ""), ("tesela", "-lossless 1")])


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return encode_x265(tmp_path_factory.mktemp("plain") / "plain.hevc", params="info=0:bframes=0",
                       video=source("96x64", FRAMES))


def read(path, codec=TESELA):
    """The side data of each frame, but for an encoder's note on itself."""
    return [[line for line in lines if "Unregistered" not in line]
            for lines in side_data_by_frame("hevc" if codec == TESELA else codec, path)]


def transcode(path, options="", codec=TESELA, name="out.nut", before=""):
    video = [*before.split(), "-threads", "1", "-i", path]
    return encode(path.with_name(name), options, video, codec)


@each_coding
def test_what_holds_is_kept(plain, tmp_path, codec, options):
    dice = random.Random(1)
    messages = [sei.time_code((number, 59, 58, 23), drop=number & 1)
                + sei.hdr_vivid(dice, most_splines=1 if VERSION < (6, 1) else 2)
                for number in range(FRAMES)]
    messages[0] += sei.ambient_viewing(3140000) + sei.frame_packing(3, content=2)
    messages[3] += sei.frame_packing(4)
    messages[6] += sei.NO_FRAME_PACKING
    path = with_messages(plain, tmp_path / "in.hevc", messages)
    expected = read(path)
    assert frames_with("Stereo", expected) == [*range(6)]
    assert read(transcode(path, f"-g 8 {options}", codec), codec) == expected


def test_alternate_views_stay_with_their_pictures(plain, tmp_path):
    path = with_messages(plain, tmp_path / "in.hevc",
                         [sei.frame_packing(5, is_first=~number & 1) for number in range(FRAMES)])
    expected = read(path)
    assert expected[0] != expected[1]
    assert read(transcode(path)) == expected


@pytest.mark.parametrize("rate", [50, 60])
def test_time_codes_of_high_rates(tmp_path, rate):
    path = encode_x265(tmp_path / "in.hevc", f"-r {rate} -frames:v 4", "info=0", source("64x64"))
    with_messages(path, path, [sei.time_code((rate - 1 - n, 1, 2, 3)) for n in range(4)])
    assert read(transcode(path)) == read(path) != [[]] * 4


@each_coding
def test_the_active_format_of_a_broadcast(tmp_path, codec, options):
    path = tmp_path / "in.m2v"
    ffmpeg(source("64x64", 3), "-c:v mpeg2video", path, env=STOCK)
    slice_start, afd = b"\0\0\1\1", b"\0\0\1\xb2DTG1\x41\xfa"
    path.write_bytes(path.read_bytes().replace(slice_start, afd + slice_start))
    result = transcode(path, options, codec)
    if codec != TESELA:
        result = transcode(result, name="again.nut")
    assert result.read_bytes().count(b"\xb5\0\x31DTG1\x41\xfa") == 3


def test_what_only_the_container_states_holds_for_every_frame(tmp_path):
    """FFmpeg 5.1 puts it on the first frame alone."""
    path = tmp_path / "in.mkv"
    ffmpeg(source("64x64", FRAMES), "-c:v ffv1 -metadata:s:v stereo_mode=top_bottom", path)
    frames = read(transcode(path, "-g 5", name="out.hevc"))
    assert frames_with("Stereo", frames) == [*range(FRAMES)]


@pytest.mark.skipif(VERSION >= (6, 1), reason="later versions pass it on whole")
def test_hdr_vivid_that_ffmpeg_has_cut_short(plain, tmp_path):
    dice = random.Random(2)
    path = with_messages(plain, tmp_path / "in.hevc", [sei.hdr_vivid(dice) for _ in range(FRAMES)])
    done = ffmpeg("-i", path, f"-c:v {TESELA}", tmp_path / "out.hevc")
    assert done.log.count("only its statistics are kept") == 1
    assert len(frames_with("Vivid", read(tmp_path / "out.hevc"))) == FRAMES


@pytest.mark.parametrize("name", ["out.mp4", "out.hevc"])
def test_pictures_are_turned_once(plain, tmp_path, name):
    path = with_messages(plain, tmp_path / "in.hevc", {0: sei.orientation(16384)})
    assert checksums("-i", transcode(path, "-lossless 1", name=name)) == checksums("-i", path)


@since_ffmpeg(7, 0)
@pytest.mark.parametrize("name, in_stream", [("out.mp4", False), ("out.hevc", True)])
@pytest.mark.parametrize("flip", [0, 1])
def test_pictures_that_were_not_turned_still_say_so(plain, tmp_path, name, in_stream, flip):
    path = with_messages(plain, tmp_path / "in.hevc", {0: sei.orientation(16384, flip)})
    result = transcode(path, "-lossless 1", name=name, before="-noautorotate")
    assert checksums("-i", result) == checksums("-i", path)
    ffmpeg("-i", result, "-c copy", tmp_path / "bare.hevc")
    assert bool(frames_with("displaymatrix", read(tmp_path / "bare.hevc"))) == in_stream


@pytest.fixture(scope="module")
def hdr(tmp_path_factory):
    path = stream_with_metadata(tmp_path_factory.mktemp("hdr") / "hdr.hevc")
    vivid = sei.hdr_vivid(random.Random(1), most_splines=1)
    return with_messages(path, path, {0: vivid + sei.ambient_viewing(3140000)})


def hdr_names(frames):
    return [name for name in HDR_NAMES if frames_with(name, frames)]


@each_coding
def test_hdr_data_is_dropped_from_sdr(hdr, codec, options):
    result = transcode(hdr, f"-vf setparams=color_trc=bt709 {options}", codec, name="sdr.mkv")
    frames = read(result, codec)
    assert hdr_names(frames) == []
    assert len(frames_with("A53", frames)) == 10
    assert "side_data_list" not in probe(result, "streams")[0]


@pytest.mark.parametrize("name", ["out.mkv", "out.mp4"])
@pytest.mark.parametrize("transfer, is_kept", [("bt709", False), ("smpte2084", True)])
def test_hdr_data_of_the_container_goes_the_same_way(plain, tmp_path, name, transfer, is_kept):
    run("mkvmerge -o", tmp_path / "in.mkv", "--max-content-light 0:1000 --max-frame-light 0:400",
        plain, env=STOCK)
    result = transcode(tmp_path / "in.mkv", f"-vf setparams=color_trc={transfer}", name=name)
    assert ("side_data_list" in probe(result, "streams")[0]) == is_kept


def test_tone_mapping(hdr):
    if " zscale " not in ffmpeg("-filters").stdout.decode():
        pytest.skip("this FFmpeg was built without zimg")
    chain = "zscale=t=linear,format=gbrpf32le,tonemap=hable,zscale=p=709:t=709:m=709,format=yuv420p"
    result = hdr.with_name("mapped.mp4")
    done = ffmpeg("-i", hdr, f"-vf {chain} -c:v {TESELA}", result, level="info")
    assert done.log.count("HDR metadata is left out") == 1
    assert hdr_names(read(result)) == []


@pytest.mark.parametrize("transfer", ["smpte2084", "arib-std-b67", "unknown"])
def test_hdr_data_is_kept_unless_the_transfer_is_sdr(hdr, transfer):
    frames = read(transcode(hdr, f"-vf setparams=color_trc={transfer}"))
    assert hdr_names(frames) == (HDR_NAMES[:-1] if IS_FFMPEG_5 else HDR_NAMES)


def test_hdr_data_is_kept_where_newer_decoders_are_told_of_hlg(hdr):
    frames = read(transcode(hdr, "-x265-params transfer=bt2020-10:atc-sei=18"))
    assert hdr_names(frames) == (HDR_NAMES[:-1] if IS_FFMPEG_5 else HDR_NAMES)


@each_coding
@pytest.mark.parametrize("uuid", ["dc45e9bde6d948b7962cd820d923eeef",
                                  "2ca2de09b51747dbbb55a4fe7fc2fc4e"])
def test_another_encoders_note_is_not_passed_on(plain, tmp_path, codec, options, uuid):
    note = sei.prefix_sei(5, bytes.fromhex(uuid) + b"the earlier encoder")
    path = with_messages(plain, tmp_path / "in.hevc", {0: note + sei.user_data(0)})
    data = transcode(path, f"-udu_sei 1 -frames:v 2 {options}", codec).read_bytes()
    assert b"picture 0" in data and b"the earlier encoder" not in data


@pytest.mark.parametrize("order, name", [("tff", "tb"), ("bff", "bt")])
def test_ways_to_deinterlace_in_the_right_order(tmp_path, order, name):
    """FFmpeg's own decoder tells no order of a frame's fields, from the stream or the container."""
    video = source("64x64", 4)
    path = encode(tmp_path / "x.mkv", f"-vf setfield={order} -lossless 1", video)
    assert probe(path, "streams")[0]["field_order"] == name
    deinterlace = "yadif=mode=send_field:deint=interlaced"
    expected = checksums(video, f"-vf setfield={order},{deinterlace}")
    assert len(expected) == 8
    assert checksums(f"-c:v {TESELA} -i", path, f"-vf {deinterlace}") == expected
    assert checksums("-c:v hevc -i", path, f"-vf setfield={order},{deinterlace}") == expected
