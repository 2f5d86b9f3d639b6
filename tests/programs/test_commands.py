"""The rows of melt and ffmpegthumbnailer in docs/programs.md."""

import pytest

from program_tools import (FRAMES, READS, clip, frames_of, launched, stream_of, uncompressed,
                           writer_of)
from tools import STOCK, TESELA, run


def melt(path, cut, output, properties, env):
    run("melt -quiet", path, cut, "-consumer", [f"avformat:{output}"], "an=1", properties, env=env)
    return output


@pytest.mark.parametrize("encoder, replace, codec, writer", [
    ("libx265", "libx265", "hevc", "Tesela"), ("libx265", None, "hevc", "x265"),
    (TESELA, None, "hevc", "Tesela"), ("tesela", None, "tesela", "Tesela")])
def test_melt_renders(tmp_path, encoder, replace, codec, writer):
    output = melt(clip(tmp_path, "x.mp4"), "", tmp_path / "out.mp4",
                  f"vcodec={encoder} crf=24 x265-params=keyint=7", launched(replace))
    assert (writer_of(output), stream_of(output)) == (writer, (codec, "yuv420p", FRAMES))
    assert b"crf=24" in output.read_bytes() and b"keyint=7 " in output.read_bytes()


@pytest.mark.parametrize("properties", ["", "pix_fmt=yuv422p10le", "mlt_image_format=rgba"])
def test_melt_chooses_the_pixel_format_as_for_libx265(tmp_path, properties):
    ours, theirs = (stream_of(melt("color:red", "out=2", tmp_path / "out.mp4",
                                   f"vcodec=libx265 s=64x48 {properties}", launched(replace)))
                    for replace in ("libx265", None))
    assert ours == theirs


@pytest.mark.parametrize("name, replace", READS)
def test_melt_cuts_at_the_frame(tmp_path, name, replace):
    path, cut = clip(tmp_path, name), "in=14 out=26"
    ours = frames_of(melt(path, cut, tmp_path / "a.mkv", "vcodec=ffv1", launched(replace)))
    assert len(ours) == 13
    expected = melt(uncompressed(path), cut, tmp_path / "b.mkv", "vcodec=ffv1", STOCK)
    assert ours == frames_of(expected)


@pytest.mark.parametrize("name, replace", READS)
def test_ffmpegthumbnailer_shows_a_key_picture(tmp_path, name, replace):
    def thumbnail(path, env):
        run("ffmpegthumbnailer -t 0 -i", path, "-o", tmp_path / "x.png", env=env)
        return frames_of(tmp_path / "x.png")

    path = clip(tmp_path, name)
    assert thumbnail(path, launched(replace)) == thumbnail(uncompressed(path), STOCK)
