"""Range-bounded coding through ffmpeg: -c:v tesela with -lossless 1 or -max_error."""

import re

import numpy as np
import pytest

import bounded_oracle
from tools import IS_FFMPEG_5, ROUTE, checksums, complaints, encode, ffmpeg, probe, source

FORMATS = ["gray", "gray14le", "gray16le", "yuv420p", "yuv422p10le", "yuv444p12le", "yuv420p14le",
           "yuv444p16le", "gbrp", "gbrp16le", "gbrap", "gbrap12le", "yuva420p", "yuva422p10le",
           "yuva444p16le"]

# Grain in luma alone, so that the planes of RGB go together.
GRAIN = "scale=32:16,gblur=sigma=3,noise=c0s=20:c0f=t"


def bounded(path, options="-lossless 1", video=None):
    return encode(path, options, video, codec="tesela")


def samples(*parts):
    return np.frombuffer(ffmpeg(*parts, "-f rawvideo -").stdout, np.uint8).astype(int)


def assert_oracle_agrees(path):
    data = path.read_bytes()
    packets = [data[int(packet["pos"]):][:int(packet["size"])]
               for packet in probe(path, "packets", env=ROUTE)]
    decoded = ffmpeg("-i", path, "-fps_mode passthrough -f rawvideo -").stdout
    assert bounded_oracle.decode(packets) == decoded


@pytest.mark.parametrize("pixel_format", FORMATS)
def test_every_format_is_exact(tmp_path, pixel_format):
    video = source(frames=4, filters=f"format=gbrap,noise=c3s=20,scale=83:37,format={pixel_format}")
    path = bounded(tmp_path / "v.mkv", "-lossless 1 -tesela-params hash=1", video)
    assert probe(path, "streams", env=ROUTE)[0]["pix_fmt"] == pixel_format
    assert checksums("-err_detect crccheck -i", path) == checksums(video)


@pytest.mark.parametrize("suffix", ["mp4", "mov", "nut", "avi"])
def test_containers(tmp_path, suffix):
    assert checksums("-i", bounded(tmp_path / f"v.{suffix}")) == checksums(source())


def test_max_error_is_reached_and_never_exceeded(tmp_path):
    sizes = []
    for limit in (0, 1, 2, 9):
        path = bounded(tmp_path / "v.mkv", f"-max_error {limit}")
        assert np.abs(samples("-i", path) - samples(source())).max() == limit
        sizes.append(path.stat().st_size)
    assert sizes == sorted(set(sizes), reverse=True)


@pytest.mark.parametrize("picture, pixel_format, options", [
    ("scale=141:19", "yuv420p", "-lossless 1"),
    ("crop=45:35:4:4", "yuva422p10le", "-max_error 3 -slices 2 -preset fast"),
    ("crop=44:30:0:0", "gbrp", "-lossless 1 -g 3"),
    ("crop=44:30:0:0,format=gray", "gray16le", "-lossless 1 -tesela-params clip=0"),
    ("scale=24:16,format=gray,geq='random(0)*256'", "gray", "-lossless 1"),
    ("scale=200:64,noise=alls=3:allf=t,trim=end_frame=2", "gray", "-lossless 1 -preset veryfast"),
    ("format=yuv444p16le,scale=33:17", "yuv444p16le", "-lossless 1 -preset slower"),
    ("crop=40:32:120:0,loop=1:1:1", "yuv420p", "-lossless 1 -slices 2 -preset ultrafast"),
    ("scale=37:21", "yuv410p", "-lossless 1 -slices 2 -preset veryfast"),
    ("scale=37:13", "yuv411p", "-max_error 1 -preset veryfast"),
    ("scale=21:13", "yuv440p10le", "-lossless 1 -preset veryfast"),
    ("scale=21:9", "ya16be", "-lossless 1 -preset ultrafast"),
    ("scale=22:10,format=yuv420p", "p010le", "-lossless 1 -preset ultrafast"),
    ("scale=21:9", "monow", "-lossless 1"),
    ("scale=21:9,format=rgb24,scale", "pal8", "-lossless 1 -g 3"),
    ("scale=12:9", "gbrapf32le", "-lossless 1 -preset ultrafast -g 3"),
    (f"{GRAIN},format=yuv420p", "bgr0", "-lossless 1"),
    (f"{GRAIN},format=yuv422p10le", "rgba64le", "-lossless 1 -preset ultrafast"),
    (f"{GRAIN},format=yuv444p", "rgb24", "-lossless 1 -preset ultrafast"),
])
def test_a_decoder_written_from_the_docs_agrees(tmp_path, picture, pixel_format, options):
    video = ["-f", "lavfi", "-i", f"testsrc2=s=176x144:d=0.2,{picture},format={pixel_format}"]
    assert_oracle_agrees(bounded(tmp_path / "v.nut", options, video))


@pytest.mark.parametrize("pixel_format", ["bayer_rggb8", "bayer_gbrg16be", "grayf32be", "rgb4"])
def test_that_decoder_agrees_on_what_ffmpeg_cannot_convert_to(tmp_path, pixel_format):
    ffmpeg(source("128x32", 4, "format=gray"), "-f rawvideo", tmp_path / "raw")
    video = f"-f rawvideo -pix_fmt {pixel_format} -s 31x19 -t 0.12 -i {tmp_path}/raw".split()
    assert_oracle_agrees(bounded(tmp_path / "v.nut", "-lossless 1 -preset veryfast", video))


def test_bytes_do_not_depend_on_the_machine(tmp_path):
    files = [bounded(tmp_path / "v.nut", f"-lossless 1 -bitexact {machine}").read_bytes()
             for machine in ("-threads 1 -cpuflags 0", "-threads 5")]
    assert files[0] == files[1]


@pytest.mark.parametrize("option", ["-preset ultrafast", "-preset placebo", "-tune fastdecode",
                                    "-refs 1", "-slices 5", "-g 1", "-tesela-params clip=0"])
def test_options_take_effect(tmp_path, option):
    usual = bounded(tmp_path / "usual.nut", "-lossless 1 -bitexact")
    path = bounded(tmp_path / "v.nut", f"-lossless 1 -bitexact {option}")
    assert path.read_bytes() != usual.read_bytes()
    assert checksums("-i", path) == checksums(source())


def test_key_pictures_and_seeking(tmp_path):
    path = bounded(tmp_path / "v.mkv", "-lossless 1 -g 4 -force_key_frames 0.2")
    keys = [index for index, packet in enumerate(probe(path, "packets", env=ROUTE))
            if "K" in packet["flags"]]
    assert keys == [0, 4, 5, 9]
    expected = checksums(source())
    assert checksums("-ss 0.28 -i", path) == expected[7:]
    assert checksums("-skip_frame nokey -i", path) == [expected[index] for index in keys]


def test_colour_and_fields_survive(tmp_path):
    path = bounded(tmp_path / "v.avi", "-lossless 1 -vf setfield=tff,setsar=4/3,"
                   "setparams=color_trc=smpte2084:range=pc", source(frames=2))
    frame = probe(path, "frames", env=ROUTE)[1]
    assert (frame["color_transfer"], frame["color_range"], frame["sample_aspect_ratio"],
            frame["top_field_first"]) == ("smpte2084", "pc", "4:3", 1)


@pytest.mark.parametrize("place", [0, 3, 0.3, 0.8])
def test_damage_is_reported_and_stays_in_its_slice(tmp_path, place):
    path = bounded(tmp_path / "v.nut", "-lossless 1 -g 1 -slices 3")
    packet = probe(path, "packets", env=ROUTE)[4]
    data = bytearray(path.read_bytes())
    data[int(packet["pos"]) + int(place * (1 if place > 1 else int(packet["size"])))] ^= 0x10
    path.write_bytes(data)
    done = ffmpeg("-i", path, "-vf extractplanes=y -f rawvideo -")
    assert "damaged" in done.log
    decoded = np.frombuffer(done.stdout, np.uint8)
    wrong = (decoded != samples(source(), "-vf extractplanes=y")).reshape(10, 3, -1).any(axis=2)
    assert np.argwhere(wrong).tolist() == ([[4, int(3 * place)]] if 0 < place < 1 else [])
    assert ffmpeg("-xerror -err_detect explode -i", path, "-f null -", check=False).failed


def test_a_lost_packet_is_reported_among_key_pictures(tmp_path):
    path = bounded(tmp_path / "v.mkv", "-lossless 1 -g 1")
    ffmpeg("-i", path, "-c copy -bsf:v noise=drop='eq(n\\,4)'", tmp_path / "cut.nut")
    assert "picture 5 comes in place of 4" in ffmpeg("-i", tmp_path / "cut.nut", "-f null -").log
    assert complaints(ffmpeg("-stream_loop 1 -i", path, "-f null -")) == []


def test_regions_of_interest_get_one_warning():
    log = ffmpeg(source(), "-vf addroi=0:0:64:64:-0.25 -c:v tesela -max_error 2 -f null -").log
    assert log.count("regions of interest have no effect") == 1


@pytest.mark.parametrize("options, message", [
    ("-lossless 1 -refs 5", "refs accepts 1 to 4"),
    ("-lossless 1 -slices 10", "slices accepts at most 9"),
])
def test_refusals(options, message):
    done = ffmpeg(source(), "-c:v tesela", options, "-f null -", check=False)
    assert done.failed and re.search(message, "\n".join(complaints(done)))


@pytest.mark.parametrize("options, message", [
    ("-lossless 1 -max_error 2", "max_error=2 has no effect: lossless=1 wins"),
    ("-max_error 2 -crf 20", "crf=20 has no effect: max_error=2 wins"),
    ("-lossless 1 -bf 2", "bf=2 has no effect: lossless=1 has no such tool"),
    ("-lossless 1 -tesela-params ctu=32", "ctu=32 has no effect: lossless=1 has no such tool"),
    ("-tesela-params slices=2", "slices=2 has no effect: each lossy picture is one slice"),
    ("-tesela-params clip=1", "clip=1 has no effect: it needs lossless=1 or max-error"),
])
def test_options_that_lose(options, message):
    assert message in ffmpeg(source(frames=2), "-c:v tesela", options, "-f null -").log


def test_full_range_survives_a_transcode_to_ffv1(tmp_path):
    video = [*source(frames=3), "-vf", "setparams=range=pc"]
    path = bounded(tmp_path / "v.mkv", video=video)
    ffmpeg("-i", path, "-c:v ffv1", tmp_path / "ffv1.mkv")
    ffmpeg(video, "-c:v ffv1", tmp_path / "direct.mkv")
    assert checksums("-i", path) == checksums(video)
    # FFmpeg 7.1 turns all full-range video into limited range for FFV1.
    assert checksums("-i", tmp_path / "ffv1.mkv") == checksums("-i", tmp_path / "direct.mkv")


def test_tools_that_it_lacks_may_be_switched_off(tmp_path):
    keys = "sao=0:wpp=0:psnr=0:aq-strength=0:bounded-vq=off:scaling-list=flat"
    path = bounded(tmp_path / "v.nut", f"-lossless 1 -tesela-params {keys}", source())
    assert checksums("-i", path) == checksums(source())


@pytest.mark.skipif(not IS_FFMPEG_5, reason="later versions do not print it")
def test_the_psnr_flag_agrees_with_the_filter(tmp_path):
    path = tmp_path / "v.nut"
    stated = ffmpeg(source(), "-c:v tesela -max_error 3 -flags +psnr -stats", path).log
    measured = ffmpeg("-i", path, source(), "-lavfi psnr -f null -", level="info").log
    assert float(re.search(r"LPSNR=Y:(\S+)", stated)[1]) == pytest.approx(
        float(re.search(r"PSNR y:(\S+)", measured)[1]), abs=0.02)
