"""What programs that call libavcodec themselves can ask of the codecs."""

import pytest

from tools import (CODECS, PROGRAMS, ROUTE, STOCK, TESELA, VERSION, checksums, encode, probe, run,
                   since_ffmpeg, source)

ENCODERS = [(TESELA, "crf=30"), ("tesela", "crf=30"), ("tesela", "max_error=3")]
FRAMES = 150
# A decoded picture buffer, as much again that waits for its turn, and two threads.
MOST_HELD_BACK = 16 + 16 + 2


def decode_packets(codec, path, options):
    done = run(PROGRAMS / "decode_packets", codec, path, options, env=STOCK)
    return map(int, done.stdout.split())


def long_clip(path, codec):
    return encode(path, "-preset ultrafast -g 10 -tesela-params hash=1", source("64x64", FRAMES),
                  codec)


@pytest.mark.parametrize("pictures", [2, 15])
def test_packets_with_several_pictures_lose_none_and_pile_none_up(tmp_path, pictures):
    errors, early, total = decode_packets(TESELA, long_clip(tmp_path / "x.hevc", TESELA),
                                          str(pictures))
    assert (errors, total) == (0, FRAMES)
    assert total - early <= MOST_HELD_BACK


@pytest.mark.parametrize("codec", CODECS)
def test_pictures_do_not_pile_up_behind_errors(tmp_path, codec):
    errors, early, total = decode_packets(codec, long_clip(tmp_path / "x.nut", codec),
                                          "1 err_detect=crccheck+explode damaged")
    assert errors > FRAMES / 3
    assert total - early <= MOST_HELD_BACK


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("option", ["flags=low_delay", "thread_type=slice"])
def test_low_delay_holds_no_frame_back(tmp_path, codec, option):
    path = encode(tmp_path / "x.nut", "-preset ultrafast -tune zerolatency", source("64x64"), codec)
    assert [*decode_packets(codec, path, f"1 threads=4:{option}")] == [0, 10, 10]


@pytest.mark.parametrize("threads", [2, 3, 4])
def test_each_further_thread_holds_at_most_one_frame_of_the_tesela_format_back(tmp_path, threads):
    path = encode(tmp_path / "x.nut", "-preset ultrafast", source("64x64", 40), "tesela")
    done = run(PROGRAMS / "decode_with_hooks", "tesela", path, f"own threads={threads}", env=STOCK)
    held = [int(line.split()[2]) for line in done.stdout.splitlines() if line.startswith(b"buffer")]
    # The packet that has just come has a buffer too.
    assert max(held) == threads
    assert done.stdout.splitlines()[2].startswith(b"frame 0 "), "the first is not held back"


def encode_with_extras(path, codec, options):
    """The words of each packet, in the order of their pts."""
    done = run(PROGRAMS / "encode_with_extras", codec, options, path, env=STOCK)
    return sorted((line.split() for line in done.stdout.decode().splitlines()),
                  key=lambda words: int(words[0]))


@pytest.mark.parametrize("codec, options", ENCODERS)
def test_a_packet_has_the_label_of_its_frame(tmp_path, codec, options):
    packets = encode_with_extras(tmp_path / "x.nut", codec, options)
    assert [(int(pts), int(label)) for pts, label, *_ in packets] == [
        (pts, 100 + pts) for pts in range(20)]


@since_ffmpeg(6, 0)
@pytest.mark.parametrize("codec, options", ENCODERS)
def test_durations_reconstructions_and_hdr_from_the_context(tmp_path, codec, options):
    path = tmp_path / "x.nut"
    _, _, durations, reconstructions = zip(*encode_with_extras(path, codec, options))
    assert [*map(int, durations)] == [*range(1, 21)]
    assert [*reconstructions] == checksums("-i", path)
    if VERSION < (7, 0):
        return
    assert [[entry["max_content"] for entry in frame["side_data_list"] if "max_content" in entry]
            for frame in probe(path, "frames", env=ROUTE)] == [[1000]] * 20
