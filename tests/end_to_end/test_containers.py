"""The Tesela format goes through five containers as if FFmpeg had always known it."""

import re

import pytest

from tools import ROUTE, STOCK, checksums, complaints, ffmpeg, probe, run, source

CONTAINERS = ["mkv", "mp4", "mov", "nut", "avi"]
FRAMES = 50
AUDIO = "-f lavfi -i sine=d=2:r=48000"
MISLEADING = re.compile("unknown|unsupported|not supported|not in the full list|hevc|vp9|none \\(",
                        re.IGNORECASE)


def misleading(done):
    """FFmpeg calls a NUT file's muxing overhead unknown, whatever the codec."""
    return [line for line in done.log.splitlines()
            if MISLEADING.search(line) and "muxing overhead" not in line]


def write(path, options="", video=None):
    video = video or source("96x64", FRAMES, "scale=95:63,setsar=1")
    done = ffmpeg(video, options, "-c:v tesela -g 20", path)
    assert complaints(done) == []
    return path


def times(path):
    frames = probe(path, "frames", env=ROUTE)
    return [round(float(frame["best_effort_timestamp_time"]), 3) for frame in frames]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("containers")
    return {name: write(folder / f"x.{name}", f"{AUDIO} -c:a ac3") for name in CONTAINERS}


@pytest.fixture(scope="module")
def pictures(files):
    expected = checksums("-i", files["nut"])
    assert len(set(expected)) == FRAMES
    return expected


@pytest.mark.parametrize("container", CONTAINERS)
def test_opens_with_no_option(files, pictures, container):
    assert checksums("-i", files[container]) == pictures
    stream = probe(files[container], "streams", env=ROUTE)[0]
    assert [stream[key] for key in ("codec_name", "codec_tag_string", "width", "height", "pix_fmt",
                                    "has_b_frames")] == ["tesela", "TSL1", 95, 63, "yuv420p", 0]
    packets = probe(files[container], "packets", env=ROUTE)
    assert all(packet["pts"] == packet["dts"] for packet in packets)
    assert [index for index, packet in enumerate(packets) if "K" in packet["flags"]] == [0, 20, 40]


@pytest.mark.parametrize("container", CONTAINERS)
def test_no_message_misleads(files, tmp_path, container):
    done = ffmpeg("-i", files[container], "-frames:v 2 -an -c:v tesela",
                  tmp_path / f"x.{container}", level="info")
    assert done.log.count("Video: tesela (TSL1 / 0x314C5354), yuv420p") == 2
    assert misleading(done) == []


@pytest.mark.parametrize("container", CONTAINERS)
def test_ffplay(files, container):
    env = {**ROUTE, "SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}
    done = run("ffplay -hide_banner -nostats -autoexit -t 0.4 -vf showinfo", files[container],
               env=env)
    assert done.log.count(" s:95x63 ") >= 2
    assert [line for line in misleading(done) if "showinfo" not in line] == []


@pytest.mark.parametrize("target", CONTAINERS)
@pytest.mark.parametrize("origin", CONTAINERS)
def test_copies(files, pictures, tmp_path, origin, target):
    path = tmp_path / f"copy.{target}"
    done = ffmpeg("-i", files[origin], "-c copy", path)
    # That warning is about the audio.
    assert [line for line in complaints(done) if "codec frame size is not set" not in line] == []
    assert checksums("-i", path) == pictures


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("frame", [7, 20, 33])
def test_seeks(files, pictures, container, frame):
    time = times(files[container])[frame] - 0.01
    assert checksums(f"-seek_timestamp 1 -ss {time:.3f} -i", files[container]) == pictures[frame:]


@pytest.mark.parametrize("container", CONTAINERS)
def test_variable_frame_rate(tmp_path, container):
    video = source("64x48", 40, "select='not(between(n,10,30))'")
    path = write(tmp_path / f"x.{container}", "-fps_mode vfr", video)
    assert times(path) == [round(n / 25, 3) for n in range(40) if not 10 <= n <= 30]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("frames", [1, 2, 3])
def test_very_short_clips(tmp_path, container, frames):
    path = write(tmp_path / f"x.{container}", video=source("64x48", frames))
    assert len(checksums("-i", path)) == frames


@pytest.mark.parametrize("container", CONTAINERS)
def test_without_tesela_there_is_no_decoder(files, container):
    done = ffmpeg("-i", files[container], "-map 0:v -f rawvideo -", env=STOCK, check=False)
    assert done.failed and done.stdout == b""
    assert re.search(r"Decoder \(codec none\) not found|no decoder found for: none", done.log)


def test_fragmented_mp4_through_a_pipe(pictures, files):
    done = ffmpeg("-i", files["mkv"], "-an -c copy -movflags frag_keyframe+empty_moov -f mp4 -")
    assert checksums("-i -", stdin=done.stdout) == pictures


def test_segments_join_with_the_concat_demuxer(files, pictures, tmp_path):
    listing = tmp_path / "list.ffconcat"
    done = ffmpeg("-i", files["mov"], "-an -c copy -f segment -segment_time 0.5",
                  "-reset_timestamps 1 -segment_list", listing, tmp_path / "%d.mkv")
    assert complaints(done) == []
    assert checksums("-i", tmp_path / "1.mkv") == pictures[20:40]
    assert complaints(ffmpeg("-i", listing, "-c copy", tmp_path / "joined.mp4")) == []
    assert checksums("-i", tmp_path / "joined.mp4") == pictures


@pytest.mark.parametrize("muxer, result", [
    ("-f segment -segment_time 0.5 -segment_list list.ffconcat %d.mp4", "list.ffconcat"),
    ("-f tee a.mkv|b.mp4", "b.mp4"),
    ("-f fifo -fifo_format mp4 x.mp4", "x.mp4"),
    ("-hls_segment_type fmp4 -hls_time 0.5 -hls_list_size 0 list.m3u8", "list.m3u8")])
def test_mp4_from_a_muxer_that_starts_others(files, pictures, tmp_path, muxer, result):
    assert complaints(ffmpeg("-i", files["mov"], "-map 0:v -c copy", muxer, cwd=tmp_path)) == []
    assert checksums("-i", tmp_path / result) == pictures


@pytest.mark.parametrize("muxer", ["-f segment %d.ts", "-f tee x.hevc", "list.m3u8"])
def test_such_a_muxer_cannot_write_other_containers_either(files, tmp_path, muxer):
    done = ffmpeg("-i", files["mov"], "-map 0:v -c copy", muxer, cwd=tmp_path, check=False)
    assert done.failed and "use Matroska, MP4, MOV, NUT or AVI" in done.log


@pytest.mark.parametrize("name", ["x.ts", "x.hevc", "x.webm", "x.flv"])
def test_other_containers_are_refused(files, tmp_path, name):
    done = ffmpeg("-i", files["mkv"], "-an -c copy", tmp_path / name, check=False)
    assert done.failed
    assert "use Matroska, MP4, MOV, NUT or AVI" in done.log


@pytest.mark.parametrize("container", CONTAINERS)
def test_it_cannot_be_labelled_as_hevc(tmp_path, container):
    done = ffmpeg(source(frames=1), "-c:v tesela -tag:v hvc1", tmp_path / f"x.{container}",
                  check=False)
    assert done.failed
    assert "Tag hvc1 incompatible" in done.log


@pytest.mark.parametrize("container", ["mkv", "nut"])
def test_a_fourcc_that_really_is_unknown_still_gets_its_warning(files, tmp_path, container):
    path = tmp_path / f"x.{container}"
    ffmpeg("-i", files["avi"], "-an -c copy -tag:v QQQ1", path, env=STOCK)
    assert "QQQ1 / 0x31515151)" in run("ffprobe -v warning", path).log
