"""Damaged files through ffmpeg."""

import re

import pytest

from tools import ROUTE, TESELA, checksums, encode, ffmpeg, probe, source


@pytest.fixture(scope="module", params=[(TESELA, "-tesela-params hash=1"), ("tesela", ""),
                                        ("tesela", "-lossless 1")],
                ids=["hevc", "tesela", "lossless"])
def files(request, tmp_path_factory):
    """The decoder, a sound file, and a copy with a wrong byte in its second packet."""
    codec, options = request.param
    folder = tmp_path_factory.mktemp("damage")
    sound = encode(folder / "sound.mp4", f"-g 10 -sc_threshold 0 {options}", source(frames=20),
                   codec)
    packet = probe(sound, "packets", env=ROUTE)[1]
    data = bytearray(sound.read_bytes())
    data[int(packet["pos"]) + int(packet["size"]) // 2] ^= 0x5A
    (folder / "damaged.mp4").write_bytes(data)
    return codec, sound, folder / "damaged.mp4"


def decode(codec, path, detect, options=""):
    done = ffmpeg(options, f"-err_detect {detect} -c:v {codec} -i", path,
                  "-fps_mode passthrough -f framemd5 -", check=False)
    return done, re.findall(r", (\w{32})$", done.stdout.decode(), re.MULTILINE)


def test_damage_is_concealed_until_the_next_key_picture(files):
    codec, sound, damaged = files
    done, sums = decode(codec, damaged, "crccheck")
    assert done.returncode == 0
    assert f"[{codec} @" in done.log and "corrupt decoded frame" in done.log
    assert len(sums) == 20 and sums[10:] == checksums("-i", sound)[10:]


def test_explode_lets_no_concealed_picture_through(files):
    codec, sound, damaged = files
    expected = checksums("-i", sound)
    _, sums = decode(codec, damaged, "crccheck+explode")
    assert len(sums) < 20 and set(sums) < set(expected) and sums[-10:] == expected[10:]
    done, sums = decode(codec, damaged, "crccheck+explode", "-xerror")
    assert done.failed and len(sums) < 10
