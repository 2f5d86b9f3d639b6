"""The archives of scripts/build-portable, against the plugin and the system's own FFmpeg.

scripts/test-portable builds them and runs this.
"""

import hashlib
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from benchmark.portable_builds import unpacked
from test_streams import FOLDERS, find_streams
from tools import (PLUGIN, ROOT, STOCK, checksums, complaints, decode_stock, ffmpeg, header_fields,
                   run, source)

QUIET = "-hide_banner -nostdin -nostats -y -v warning"
# No code page of Windows has all of these, and the last takes two units of UTF-16.
UNICODE = "película фильм 映画 🎬"
# Motion and grain, then a cut to a fade.
SCENES = "negate=enable='gte(n,9)',vflip=enable='gte(n,9)',fade=out:10:8"
FRAMES = 16


@pytest.fixture(scope="session", params=["windows", "linux"])
def build(request):
    with unpacked(Path(os.environ[f"TESELA_{request.param.upper()}_ARCHIVE"])) as programs:
        yield programs


def portable(build, *parts, **options):
    return run(build.command("ffmpeg"), QUIET, *parts, env=os.environ, **options)


def spelled(build, path):
    """As the users of the system type it. Wine's drive Z is the root."""
    return "Z:" + str(path).replace("/", "\\") if build.is_windows else str(path)


def clip(folder, pixel_format="yuv420p"):
    path = folder / "clip.y4m"
    # Given no range, ffmpeg 7.1 picks one for the encoder, and 5.1 does not.
    ffmpeg(source("208x136", FRAMES, f"{SCENES},format={pixel_format}"),
           "-vf setparams=range=tv -strict -1", path, env=STOCK)
    return path


def sums(done):
    """The MD5 of each packet, from the format framemd5."""
    assert complaints(done) == []
    found = re.findall(r"^0,(?: *-?\d+,){4} (\w{32})", done.stdout.decode(), re.MULTILINE)
    assert found
    return found


def packets(path):
    return sums(ffmpeg("-i", path, "-map 0:v -c copy -f framemd5 -", env=PLUGIN))


def test_it_needs_only_the_system(build):
    allowed = {"bcrypt.dll", "kernel32.dll", "msvcrt.dll", "psapi.dll", "shell32.dll", "user32.dll",
               "libc.so.6", "libm.so.6", "ld-linux-x86-64.so.2"}
    for program in "ffmpeg", "ffprobe":
        headers = run("objdump --private-headers", build.file(program), env=STOCK).stdout.decode()
        needed = set(re.findall(r"(?:dll name:|needed) +(\S+)", headers.lower()))
        assert needed and needed <= allowed


def test_each_part_has_its_licence(build):
    readme = (build.folder / "README.txt").read_text()
    assert "LGPL version 2.1 or later" in readme
    for part in "ffmpeg", "highway", "libmd", "zlib", "dav1d", "opus":
        assert re.search(rf"^    {part} \d", readme, re.MULTILINE)
        assert "Copyright" in (build.folder / f"licences/{part}.txt").read_text()
    assert (build.folder / "licences/tesela.txt").read_text() == (ROOT / "LICENSE").read_text()
    assert (build.folder / "licences/COPYING.LGPLv2.1").is_file()


@pytest.mark.parametrize("codec, pixel_format, options", [
    ("hevc_tesela", "yuv420p", ""),
    ("hevc_tesela", "yuv420p", "-preset ultrafast -tesela-params hash=1"),
    ("hevc_tesela", "yuv420p", "-preset veryslow -crf 20.5 -scaling_list auto"),
    ("hevc_tesela", "yuv420p10le", "-preset slow -tune grain"),
    ("hevc_tesela", "yuv422p10le", "-preset veryfast -qp 12 -tesela-params wpp"),
    ("hevc_tesela", "yuv444p12le", "-b:v 100k -maxrate 100k -bufsize 40k"),
    ("hevc_tesela", "yuv420p", "-b:v 3000M"),
    ("hevc_tesela", "yuv420p", "-lossless 1"),
    ("tesela", "yuv420p", ""),
    ("tesela", "yuv420p10le", "-preset slower -tesela-params strips:rect-transforms"),
    ("tesela", "yuv420p", "-lossless 1"),
    ("tesela", "yuv444p10le", "-lossless 1 -preset veryslow -slices 2"),
    ("tesela", "gray16le", "-lossless 1"),
    ("tesela", "yuv420p", "-tesela-params max-error=2"),
])
def test_same_packets_and_pictures(build, tmp_path, codec, pixel_format, options):
    encode = ["-i", clip(tmp_path, pixel_format), "-c:v", codec, *options.split()]
    expected, ours = tmp_path / "plugin.nut", tmp_path / "portable.nut"
    ffmpeg(encode, expected, env=PLUGIN)
    for threads in 1, 5:
        portable(build, encode, f"-threads {threads}", ours)
        assert packets(ours) == packets(expected)
    if "-lossless" in options:
        pictures = checksums("-i", encode[1], env=STOCK)
    else:
        pictures = decode_stock(ours) if codec == "hevc_tesela" else checksums("-i", expected)
    assert len(pictures) == FRAMES
    assert sums(portable(build, f"-threads 3 -c:v {codec} -i", ours, "-f framemd5 -")) == pictures


@pytest.mark.parametrize("options", ["-c:v hevc_tesela", "-c:v tesela", "-c:v tesela -lossless 1"])
def test_each_instruction_set_gives_the_same(build, tmp_path, options):
    """A vector that is spilled to a misaligned stack would crash."""
    video = clip(tmp_path)
    expected = sums(ffmpeg("-i", video, options, "-f framemd5 -", env=PLUGIN))
    for name in "scalar", "sse4", "avx2", "avx512":
        done = portable(build, "-i", video, options, f"-tesela-params asm={name} -f framemd5 -")
        assert sums(done) == expected


@pytest.mark.parametrize("options", ["-c:v tesela -preset placebo", "-c:v tesela -lossless 1"])
def test_half_the_stack_of_a_windows_thread_is_enough(tmp_path, options):
    """Windows gives 1 MiB, and Linux 8. So the plugin, on Linux, stands in."""
    small_stacks = ["prlimit", f"--stack={512 * 1024}", "ffmpeg"]
    run(small_stacks, QUIET, "-i", clip(tmp_path), options, "-threads 3", tmp_path / "x.mkv")
    done = run(small_stacks, QUIET, "-threads 3 -i", tmp_path / "x.mkv", "-f framemd5 -")
    assert len(sums(done)) == FRAMES


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/golden/*.mkv")), ids=lambda p: p.stem)
def test_golden_files(build, path):
    done = portable(build, "-err_detect crccheck -i", path, "-fps_mode passthrough -f rawvideo -")
    assert hashlib.md5(done.stdout).hexdigest() == path.with_suffix(".md5").read_text().split()[0]


if FOLDERS:
    @pytest.mark.parametrize("threads", [1, 4])
    @pytest.mark.parametrize("stream, md5s", [
        pytest.param(stream, md5s, id=str(stream.relative_to(folder)))
        for folder in FOLDERS for stream, md5s in find_streams(folder).items()])
    def test_stream(build, stream, md5s, threads):
        command = [*build.command("ffmpeg"), "-v", "error", "-nostdin", "-threads", str(threads),
                   "-flags", "unaligned", "-noautorotate", "-c:v", "hevc_tesela", "-i", stream,
                   "-map", "0:v:0", "-fps_mode", "passthrough", "-noautoscale", "-f", "rawvideo",
                   "-"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            digest = hashlib.file_digest(process.stdout, "md5").hexdigest()
        assert process.returncode == 0 and digest in md5s


@pytest.fixture(params=["short", "long"])
def folder(request, tmp_path):
    """The long one is beyond the 260 characters that Windows takes without more ado."""
    path = tmp_path.joinpath(*[UNICODE] * (1 if request.param == "short" else 14))
    path.mkdir(parents=True)
    return path


@pytest.mark.parametrize("passes", ["-pass {} -passlogfile", "-x265-params", "-tesela-params"])
def test_two_passes_with_unicode_names(build, tmp_path, folder, passes):
    def two_passes(program, video, log, output):
        for number in 1, 2:
            value = log if "{}" in passes else f"stats={log}:pass={number}"
            program(["-i", video], "-c:v hevc_tesela -b:v 150k", passes.format(number), [value],
                    [output])

    video = clip(folder)
    two_passes(ffmpeg, video, tmp_path / "plugin", tmp_path / "plugin.mkv")
    two_passes(lambda *parts: portable(build, *parts), spelled(build, video),
               spelled(build, folder / UNICODE), spelled(build, folder / f"{UNICODE}.mkv"))
    assert packets(folder / f"{UNICODE}.mkv") == packets(tmp_path / "plugin.mkv")
    ending = "-0.log" if "{}" in passes else ""
    expected = (tmp_path / f"plugin{ending}").read_bytes()
    assert (folder / f"{UNICODE}{ending}").read_bytes() == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_list_file_with_a_unicode_name(build, tmp_path, folder, encoding):
    """In UTF-16 the title has the byte that ends a file in Windows' text mode."""
    lists = folder / f"{UNICODE}.txt"
    lists.write_text("# Кино\r\nINTRA4X4_LUMA =\r\n" + "29," * 16, encoding)
    relative = str(lists.relative_to(tmp_path)).replace("/", "\\" if build.is_windows else "/")
    for option in ["-scaling_list", relative], ["-x265-params", f"scaling-list={relative}"]:
        portable(build, "-i", clip(tmp_path), "-frames:v 1 -c:v hevc_tesela", option, "x.hevc",
                 cwd=tmp_path)
        deltas = [value for name, value in header_fields(tmp_path / "x.hevc")
                  if name.startswith("scaling_list_delta_coeff[0][0]")]
        assert deltas[:16] == [29 - 8] + [0] * 15


@pytest.mark.parametrize("name, cause", [("none", "No such file"), ("", "Is a directory")])
def test_a_file_that_cannot_be_read_is_named(build, tmp_path, name, cause):
    (tmp_path / UNICODE).mkdir()
    path = spelled(build, tmp_path / UNICODE / name)
    for option in ["-scaling_list", path], ["-b:v", "99k", "-x265-params", f"pass=2:stats={path}"]:
        done = portable(build, source(), "-c:v hevc_tesela", option, "-f null -", check=False)
        assert done.failed and f"{path}: {cause}" in done.log


def test_pipes_carry_bytes(build, tmp_path):
    video = clip(tmp_path)
    coded = portable(build, "-i - -c:v tesela -lossless 1 -f matroska -", stdin=video.read_bytes())
    decoded = portable(build, "-i - -f framemd5 -", stdin=coded.stdout)
    assert sums(decoded) == checksums("-i", video, env=STOCK)


@pytest.mark.parametrize("ending, options, codecs", [
    ("mkv", "-c copy", ["hevc", "ac3", "subrip"]),
    ("mkv", "-c:a libopus -ac 2 -c:s ass", ["hevc", "opus", "ass"]),
    ("mkv", "-c:a flac -af loudnorm,aresample=48000 -c:s webvtt", ["hevc", "flac", "webvtt"]),
    ("mp4", "-vf bwdif=0,crop=192:96,scale=96:-2 -ac 2 -c:s mov_text", ["hevc", "aac", "mov_text"]),
    ("mov", "-c:a eac3 -c:s mov_text", ["hevc", "eac3", "mov_text"]),
])
def test_a_film_keeps_its_audio_and_subtitles(build, tmp_path, ending, options, codecs):
    film, output = tmp_path / f"{UNICODE} 1.mkv", tmp_path / f"{UNICODE} 2.{ending}"
    (tmp_path / "text.srt").write_text(f"1\n00:00:00,100 --> 00:00:00,500\n{UNICODE}\n", "utf-8")
    ffmpeg("-i", clip(tmp_path), "-f lavfi -i sine=d=0.64:r=48000 -i", tmp_path / "text.srt",
           "-c:v libx264 -c:a ac3 -ac 6 -c:s srt", film, env=STOCK)
    portable(build, ["-i", spelled(build, film)], "-map 0", options, "-c:v hevc_tesela",
             ["-metadata", f"title={UNICODE}", spelled(build, output)])

    assert len(decode_stock(output)) == FRAMES
    assert UNICODE in ffmpeg("-i", output, "-f srt -", env=STOCK).stdout.decode()
    sound = ffmpeg("-i", output, "-ac 1 -ar 8000 -f u8 -", env=STOCK).stdout[800:4800]
    # Half a second of 440 Hz.
    assert 218 <= sum(left < 128 <= right for left, right in zip(sound, sound[1:])) <= 222
    for ffprobe in ["ffprobe"], build.command("ffprobe"):
        report = json.loads(run(ffprobe, "-v error -of json -show_streams -show_format", output,
                                env=os.environ).stdout)
        assert [stream["codec_name"] for stream in report["streams"]] == codecs
        assert report["format"]["tags"]["title"] == UNICODE


@pytest.mark.parametrize("encoder, ending", [
    ("libx264", "ts"), ("libx265", "mp4"), ("libvpx-vp9", "webm"), ("libvpx", "webm"),
    ("libaom-av1 -cpu-used 8", "mkv"), ("mpeg2video", "vob"), ("mpeg4", "avi"), ("prores", "mov"),
    ("ffv1", "mkv"), ("mjpeg", "avi"), ("png", "png")])
def test_the_usual_video_is_read(build, tmp_path, encoder, ending):
    path = tmp_path / f"x.{ending}"
    ffmpeg(source(frames=1 if ending == "png" else 4), "-c:v", encoder, path, env=STOCK)
    decode = ["-flags", "bitexact", "-idct", "simple", "-i", path]
    done = portable(build, decode, "-fps_mode passthrough -f framemd5 -")
    assert sums(done) == checksums(decode, env=STOCK)
