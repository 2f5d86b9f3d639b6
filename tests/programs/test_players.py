"""The rows of mpv and VLC in docs/programs.md."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

from program_tools import (FRAMES, READS, SEEKS, clip, frames_of, launched, split_frames,
                           stream_of, uncompressed, video, writer_of)
from tools import BUILD, STOCK, TESELA, checksums, encode, ffmpeg, run

MPV = "mpv --no-config --ao=null"
SEEK = """
local targets = mp.get_opt("frames"):gmatch("%d+")
mp.register_event("playback-restart", function()
    local data, sum = mp.command_native({"screenshot-raw", "video"}).data, 0
    for index = 1, #data do sum = (sum * 31 + data:byte(index)) % 4294967291 end
    io.write(string.format("%.0f %.0f\\n", 25 * mp.get_property_number("time-pos"), sum))
    local frame = targets()
    if not frame then return mp.command("quit") end
    mp.commandv("seek", frame / 25, "absolute+exact")
end)
"""


@pytest.mark.parametrize("name, replace", READS)
def test_mpv_plays_every_frame_with_no_option(tmp_path, name, replace):
    path, shown = clip(tmp_path, name), tmp_path / "shown.nut"
    log = run(MPV, "-v --ovc=rawvideo", [f"--o={shown}"], path,
              env=launched(replace)).stdout.decode()
    assert checksums("-i", shown) == frames_of(path)
    assert ("replaces the decoder" if replace else "Opening decoder tesela") in log
    assert ("Detected file format: Matroska" in log) == name.endswith(".mkv")


@pytest.mark.parametrize("name, replace", READS)
def test_mpv_seeks_to_the_frame(tmp_path, name, replace):
    def walk(path, env):
        targets = "/".join(map(str, SEEKS))
        return run(MPV, "--really-quiet --vo=null --pause --keep-open --script=seek.lua",
                   f"--script-opts=frames={targets}", path, env=env,
                   cwd=tmp_path).stdout.decode().splitlines()

    (tmp_path / "seek.lua").write_text(SEEK)
    path = clip(tmp_path, name)
    shown = walk(path, launched(replace))
    assert [int(line.split()[0]) for line in shown] == [0, *SEEKS]
    assert shown == walk(uncompressed(path), STOCK)


def test_mpv_takes_the_decoder_by_name(tmp_path):
    log = run(MPV, f"-v --vo=null --untimed --vd={TESELA}", clip(tmp_path, "x.mp4"),
              env=launched()).stdout.decode()
    assert f"Opening decoder {TESELA}" in log and "VO: [null]" in log


@pytest.mark.parametrize("encoder, replace, writer", [
    (TESELA, None, "Tesela"), ("libx265", "libx265", "Tesela"), ("libx265", None, "x265")])
def test_mpv_encodes(tmp_path, encoder, replace, writer):
    output = tmp_path / "out.mkv"
    run(MPV, f"--ovc={encoder} --ovcopts=crf=24", [f"--o={output}"],
        uncompressed(clip(tmp_path, "x.mp4")), env=launched(replace))
    assert (writer_of(output), stream_of(output)) == (writer, ("hevc", "yuv420p", FRAMES))


@pytest.fixture
def open_folder():
    """VLC refuses to run as root, and pytest's folders and the build may be closed to others."""
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        folder = Path(name)
        folder.chmod(0o777)
        for library in [*BUILD.glob("libavcodec_ext/*.so"), BUILD / "core/libtesela.so.0"]:
            shutil.copy(library, folder)
        yield folder


def convert(folder, settings, muxer, *arguments, replace="", stdin=b""):
    """Writes the file `out`, and gives the log."""
    env = {**STOCK, "HOME": str(folder), "LD_LIBRARY_PATH": str(folder),
           "LD_PRELOAD": str(folder / "libtesela_plugin.so"), "TESELA_REPLACE": replace}
    user = {"user": "nobody"} if os.geteuid() == 0 else {}
    return run("vlc -vv -I dummy --no-audio", *arguments,
               f"--sout=#transcode{{{settings}}}:std{{access=file,mux={muxer},dst=out}} vlc://quit",
               env=env, cwd=folder, stdin=stdin, **user).log


def vlc(folder, *arguments, **options):
    """The log and the frames. Converting does not depend on a clock as playing does."""
    log = convert(folder, "vcodec=I420", "raw", *arguments, **options)
    return log, split_frames((folder / "out").read_bytes())


@pytest.mark.parametrize("option, replace", [(f"--avcodec-codec={TESELA}", ""), ("", "hevc")])
def test_vlc_decodes_hevc_as_with_ffmpegs_decoder(open_folder, option, replace):
    if replace and any(map(os.path.exists, ["/dev/dri", "/dev/nvidiactl"])):
        pytest.skip("with a graphics device, VLC keeps FFmpeg's decoder")
    # With any decoder, VLC's converter loses some of the first frames if there are B pictures.
    path = encode(open_folder / "x.mp4", "-bf 0", video())
    log, shown = vlc(open_folder, option, path, replace=replace)
    assert f"codec ({TESELA}) started" in log
    assert "codec (hevc) started" in vlc(open_folder, path)[0]
    assert shown == frames_of(path)


@pytest.mark.parametrize("encoder, replace", [(f"avcodec{{codec={TESELA}}}", ""),
                                              ("avcodec", "libx265")])
def test_vlc_encodes(open_folder, encoder, replace):
    path, output = encode(open_folder / "x.mp4", "-bf 0", video()), open_folder / "out"
    convert(open_folder, f"vcodec=hevc,venc={encoder}", "mp4", path, replace=replace)
    codec, pixels, frames = stream_of(output)
    assert (writer_of(output), codec, pixels) == ("Tesela", "hevc", "yuv420p")
    assert FRAMES - 1 <= frames <= FRAMES


def test_vlc_refuses_the_tesela_format_but_plays_it_through_a_pipe(open_folder):
    path = clip(open_folder, "lossless.mkv")
    log, shown = vlc(open_folder, path)
    assert "TSL1" in log and shown == []
    piped = ffmpeg("-i", path, "-c:v rawvideo -pix_fmt yuv420p -c:a pcm_s16le -f matroska -").stdout
    assert vlc(open_folder, "-", stdin=piped)[1] == frames_of(path)
