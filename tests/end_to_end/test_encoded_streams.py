"""Timestamps, key pictures, headers and metadata of the encoder's streams."""

from itertools import accumulate, pairwise

import pytest

from metadata import stream_with_metadata
from tools import (VERSION, assert_decoders_agree, decode_stock, encode, frame_properties,
                   header_fields, probe, source)

IDR, CRA, SEQUENCE_PARAMETER_SET, DELIMITER = 20, 21, 33, 35


def small(frames, filters="null"):
    return source("64x64", frames, filters)


def key_frames(path):
    return [index for index, frame in enumerate(probe(path, "frames")) if frame["key_frame"]]


def nal_types(path):
    return [value for name, value in header_fields(path) if name == "nal_unit_type"]


def assert_sane_timestamps(path):
    packets = probe(path, "packets")
    decode_times = [packet["dts"] for packet in packets]
    assert decode_times == sorted(set(decode_times))
    assert all(packet["dts"] <= packet["pts"] for packet in packets)


@pytest.mark.parametrize("name", ["x.mp4", "x.ts"])
@pytest.mark.parametrize("frames", [1, 2, 3, 40])
def test_lengths(tmp_path, name, frames):
    path = encode(tmp_path / name, video=source(frames=frames))
    assert_sane_timestamps(path)
    assert len(probe(path, "frames")) == frames


@pytest.mark.parametrize("filters, numbers", [
    ("select='not(between(n,5,15))'", [*range(5), *range(16, 30)]),
    ("setpts=PTS+100/TB", range(2500, 2530))])
def test_every_picture_keeps_its_timestamp(tmp_path, filters, numbers):
    path = encode(tmp_path / "x.mp4", ["-vf", filters, "-fps_mode", "passthrough"], small(30))
    assert_sane_timestamps(path)
    assert [round(float(frame["pts_time"]) * 25) for frame in probe(path, "frames")] == [*numbers]


def test_a_fine_time_base_is_not_taken_for_the_frame_rate(tmp_path):
    """FFmpeg 7.1 knows no frame rate after the filter setpts."""
    options = "-vf settb=1/90000,setpts=PTS -fps_mode passthrough"
    assert dict(header_fields(encode(tmp_path / "x.hevc", options, small(3)))) == dict(
        header_fields(encode(tmp_path / "plain.hevc", "", small(3))))


@pytest.mark.parametrize("options, expected", [
    ("-g 12 -sc_threshold 0", [0, 12, 24]),
    ("-g 12 -sc_threshold 0 -flags +cgop", [0, 12, 24]),
    ("-g 0", [*range(30)]),
    ("-force_key_frames 0.28,0.32,1", [0, 7, 8, 25])])
def test_key_pictures(tmp_path, options, expected):
    path = encode(tmp_path / "x.mp4", options, small(30))
    assert key_frames(path) == expected
    assert sum("K" in packet["flags"] for packet in probe(path, "packets")) == len(expected)
    assert_decoders_agree(path, frames=30)


@pytest.mark.parametrize("options, expected", [
    ("-keyint_min 5", [0, 17]), ("-keyint_min 5 -sc_threshold 0", [0]), ("-keyint_min 25", [0])])
def test_scene_cuts(tmp_path, options, expected):
    cut = "trim=end_frame=17[a];mandelbrot=s=176x144,trim=end_frame=13[b];[a][b]concat"
    assert key_frames(encode(tmp_path / "x.mp4", options, source(frames=30, filters=cut))) == (
        expected)


@pytest.mark.parametrize("limit", [0, 1, 3])
def test_b_pictures_in_a_row(tmp_path, limit):
    # Pictures that only look back may have B slices too, so count those that are jumped over.
    packets = probe(encode(tmp_path / "x.mkv", f"-bf {limit}", small(20)), "packets")
    furthest = accumulate((round(float(packet["pts_time"]) * 25) for packet in packets), max)
    assert min(limit, 1) <= max(b - a - 1 for a, b in pairwise(furthest)) <= limit


@pytest.mark.parametrize("options, kind", [("", IDR), ("-forced-idr 1", IDR),
                                           ("-forced-idr 0", CRA)])
def test_the_kind_of_a_forced_key_picture(tmp_path, options, kind):
    options += " -force_key_frames 0.4 -tesela-params open-gop"
    path = encode(tmp_path / "x.hevc", options, small(20))
    assert [value for value in nal_types(path) if value in (IDR, CRA)] == [IDR, kind]
    assert_decoders_agree(path, frames=20)


def test_delimiters_and_repeated_headers_on_request(tmp_path):
    path = encode(tmp_path / "x.mp4", "-g 5 -tesela-params aud:repeat-headers")
    assert nal_types(path).count(DELIMITER) == 10
    assert nal_types(path).count(SEQUENCE_PARAMETER_SET) == 3
    assert_decoders_agree(path)


def test_a_player_can_join_a_raw_stream_at_a_closed_gop(tmp_path):
    path = encode(tmp_path / "x.hevc", "-g 10 -flags +cgop", small(20))
    whole, data = decode_stock(path), path.read_bytes()
    path.write_bytes(data[data.rindex(b"\0\0\1\x40\1"):])
    assert decode_stock(path) == whole[10:]


def test_a_global_header_is_not_repeated(tmp_path):
    path = encode(tmp_path / "x.mp4", "-g 5 -tag:v hvc1")
    assert nal_types(path).count(SEQUENCE_PARAMETER_SET) == 1
    assert_decoders_agree(path)


@pytest.mark.parametrize("options, expected", [
    ("-color_range pc", {"color_range": "pc"}),
    ("-pix_fmt yuvj422p", {"color_range": "pc"}),
    ("-pix_fmt gbrp", {"color_space": "gbr", "color_range": "pc"}),
    ("-vf setparams=color_primaries=bt2020:color_trc=arib-std-b67:colorspace=bt2020nc",
     {"color_primaries": "bt2020", "color_transfer": "arib-std-b67", "color_space": "bt2020nc"}),
    ("-chroma_sample_location topleft" if VERSION < (7, 1)
     else "-vf setparams=chroma_location=topleft",
     {"chroma_location": "topleft"}),
    ("-vf setsar=16/15", {"sample_aspect_ratio": "16:15"}),
    ("-r 30000/1001", {"r_frame_rate": "30000/1001"}),
    ("", {"profile": "Main"}),
    ("-profile:v main10", {"profile": "Main 10"}),
    ("-profile:v main422-10", {"profile": "Rext"}),
    ("-pix_fmt yuv420p10le", {"profile": "Main 10"})])
def test_signalling_is_in_the_stream_itself(tmp_path, options, expected):
    (stream,) = probe(encode(tmp_path / "x.hevc", options, small(3)), "streams")
    assert {name: stream.get(name) for name in expected} == expected


@pytest.mark.parametrize("order, top_first", [("tff", 1), ("bff", 0)])
def test_field_order(tmp_path, order, top_first):
    path = encode(tmp_path / "x.hevc", f"-vf setfield={order}", small(3))
    fields = [value for name, value in header_fields(path) if name == "pic_struct"]
    assert fields == [3 if top_first else 4] * 3


@pytest.mark.parametrize("options, dropped", [("-udu_sei 1", ()), ("", ("Unregistered",)),
                                              ("-udu_sei 1 -a53cc 0", ("A53",))])
def test_metadata_stays_with_its_picture(tmp_path, options, dropped):
    def side_data(path):
        return [line for line in frame_properties("hevc", path) if line.startswith("side_data")]

    original = stream_with_metadata(tmp_path / "in.hevc")
    expected = [line for line in side_data(original) if not any(name in line for name in dropped)]
    assert len(expected) == 10 * (5 - len(dropped))
    assert side_data(encode(tmp_path / "out.hevc", f"{options} -tesela-params info=0",
                            ["-i", original])) == expected


def test_lasting_metadata_is_sent_only_with_key_pictures(tmp_path):
    path = encode(tmp_path / "out.hevc", "-g 5", ["-i", stream_with_metadata(tmp_path / "in.hevc")])
    names = [name for name, _ in header_fields(path)]
    assert names.count("max_display_mastering_luminance") == 2
    assert names.count("max_content_light_level") == 2
