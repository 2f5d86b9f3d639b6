"""Our decoder gives the pictures that FFmpeg's own does, on what libx265 writes."""

import pytest

from tools import (PRESETS, ROUTE, TESELA, assert_decoders_agree, decode_ours, decode_stock,
                   encode_x265, ffmpeg, run, source)


@pytest.fixture(scope="module")
def open_gops(tmp_path_factory):
    return encode_x265(tmp_path_factory.mktemp("gops") / "open.mkv", video=source(frames=50),
                       params="keyint=12:min-keyint=12:open-gop=1:b-adapt=0:hash=1")


@pytest.mark.parametrize("pixels", ["yuv420p", "yuv420p10le"])
@pytest.mark.parametrize("preset", PRESETS)
def test_presets(tmp_path, preset, pixels):
    assert_decoders_agree(
        encode_x265(tmp_path / "x.mp4", f"-preset {preset} -pix_fmt {pixels}", "hash=1"))


@pytest.mark.parametrize("pixels", ["gray", "gray12le", "yuv420p12le", "yuv422p", "yuv422p10le",
                                    "yuv444p", "yuv444p12le", "gbrp", "gbrp10le", "yuvj420p"])
def test_pixel_formats_with_cropping(tmp_path, pixels):
    assert_decoders_agree(encode_x265(tmp_path / "x.mp4", f"-pix_fmt {pixels}", "hash=1",
                                      source("130x70")))


@pytest.mark.parametrize("name", ["x.hevc", "x.ts", "x.mkv", "x.mov"])
def test_containers(tmp_path, name):
    assert_decoders_agree(encode_x265(tmp_path / name))


@pytest.mark.parametrize("options", ["-threads 1", "-threads 8", "-cpuflags 0", "-ss 0.9",
                                     "-ss 1.44", "-stream_loop 1"])
def test_threads_seeks_and_flushes(open_gops, options):
    assert decode_ours(open_gops, options) == decode_stock(open_gops, options)


@pytest.mark.parametrize("skip", ["noref", "bidir", "nointra", "nokey"])
def test_skip_frame(tmp_path, skip):
    # Without a pyramid, no picture that is kept refers to one that is skipped.
    path = encode_x265(tmp_path / "x.mkv", video=source(frames=30),
                       params="keyint=12:b-adapt=0:b-pyramid=0:hash=1")
    ours = decode_ours(path, f"-skip_frame {skip}")
    assert 0 < len(ours) < 30
    assert set(ours) == set(decode_stock(path, f"-skip_frame {skip}"))


@pytest.mark.parametrize("rate", ["1", "30000/1001"])
@pytest.mark.parametrize("threads", [1, 4])
def test_a_raw_stream_is_timed_as_by_ffmpegs_decoder(tmp_path, rate, threads):
    path = encode_x265(tmp_path / "x.hevc", f"-r {rate} -frames:v 30", "keyint=12:open-gop=0",
                       "-f lavfi -i testsrc2=s=64x64")
    ours, theirs = (ffmpeg(f"-threads {threads} -c:v {decoder} -i", path,
                           "-fps_mode passthrough -f framemd5 -").stdout
                    for decoder in (TESELA, "hevc"))
    assert ours == theirs


def test_a_change_of_size_and_depth(tmp_path):
    parts = [encode_x265(tmp_path / "a.hevc"),
             encode_x265(tmp_path / "b.hevc", "-pix_fmt yuv420p10le", video=source("96x64"))]
    joined = tmp_path / "joined.hevc"
    joined.write_bytes(b"".join(part.read_bytes() for part in parts))
    assert_decoders_agree(joined, frames=20)


@pytest.mark.parametrize("kind", [1, 2, 3], ids=["md5", "crc", "checksum"])
def test_a_wrong_picture_hash(tmp_path, kind):
    path = encode_x265(tmp_path / "x.hevc", params=f"hash={kind}",
                       video=source("64x64", frames=1, filters="format=gray"))
    assert len(decode_ours(path)) == 1
    data = bytearray(path.read_bytes())
    data[-2] ^= 0x10  # The stream ends with the hash and a stop bit.
    path.write_bytes(data)

    def decode(flags):
        return ffmpeg(f"-xerror -err_detect {flags} -c:v {TESELA} -i", path, "-f null -",
                      check=False)

    assert decode("0").log == ""
    assert "differs from the stream's" in decode("crccheck").log
    assert decode("crccheck+explode").failed


def test_max_pixels(open_gops):
    assert len(decode_ours(open_gops, f"-max_pixels {192 * 144}")) == 50
    done = ffmpeg(f"-xerror -max_pixels 1000 -c:v {TESELA} -i", open_gops, "-f null -", check=False)
    assert done.failed and "1000" in done.log


def test_ffplay_shows_every_frame(tmp_path):
    log = run(f"ffplay -nostats -autoexit -noframedrop -vcodec {TESELA} -vf showinfo",
              encode_x265(tmp_path / "x.mp4"),
              env={**ROUTE, "SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}).log
    assert log.count(" plane_checksum:") == 10
