"""Film grain is added as by FFmpeg's own decoder, or exported."""

import hashlib
import random

import pytest

from afgs1 import NO_AV1_GRAIN, av1_grain
from metadata import NO_FILM_GRAIN, film_grain, frames_with, side_data_by_frame, with_messages
from tools import (BUILD, STOCK, TESELA, VERSION, both_codecs, checksums, decode_ours, encode,
                   encode_x265, ffmpeg, frame_properties, run, source)

FRAMES = 12
EXPORT = "-export_side_data film_grain"
EVEN_GRAIN = [[(0, 255, 100, 8, 8)], [(0, 255, 90, 3, 5)], [(0, 255, 80, 6, 2)]]


def patchwork(folder, width, height):
    """Samples of the whole range, whose means differ from block to block."""
    dice = random.Random(width)
    raw = folder / "patchwork.yuv"
    samples = []
    while len(samples) < FRAMES * width * height * 3 // 2:
        mean = dice.randrange(256)
        samples += [mean + dice.randint(-20, 20) for _ in range(dice.randint(1, 16 * width))]
    del samples[FRAMES * width * height * 3 // 2:]
    raw.write_bytes(bytes(min(max(sample, 0), 255) for sample in samples))
    return encode_x265(folder / "plain.hevc", params="info=0:qp=10:keyint=8",
                       video=["-f", "rawvideo", "-s", f"{width}x{height}", "-i", raw])


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return patchwork(tmp_path_factory.mktemp("plain"), 96, 80)


def decode_own(path, options=""):
    """The pattern of the grain differs between versions, and threads make 5.1 lose some."""
    return checksums("-threads 1 -c:v hevc", options, "-i", path)


def random_grain(dice):
    def intervals():
        bounds = sorted(dice.sample(range(256), 2 * dice.randint(1, 8)))
        return [(lower, upper, dice.randint(0, 255), dice.randint(0, 16), dice.randint(0, 16))
                for lower, upper in zip(bounds[::2], bounds[1::2])]

    components = [intervals() if plane == 0 or dice.random() < 0.7 else [] for plane in range(3)]
    return film_grain(components, log2_scale=dice.randint(0, 7), persists=dice.randrange(2))


@pytest.mark.parametrize("seed", range(4))
def test_random_grain(plain, tmp_path, seed):
    dice = random.Random(seed)
    path = with_messages(plain, tmp_path / "x.hevc", [random_grain(dice) for _ in range(FRAMES)])
    expected = decode_own(path)
    assert len(set(expected) - set(decode_own(plain))) > FRAMES / 2
    assert decode_ours(path, "-threads 1") == decode_ours(path, "-threads 3") == expected
    options = "export_side_data=film_grain"
    assert frame_properties(TESELA, path, options) == frame_properties("hevc", path, options)
    applied = frame_properties(TESELA, path)
    assert not any("Film grain" in line for line in applied)
    assert applied[-1] == frame_properties("hevc", path)[-1] != "properties 0"


@pytest.mark.parametrize("width, height", [(72, 88), (90, 70)])
def test_sizes_that_cut_blocks(tmp_path, width, height):
    path = with_messages(patchwork(tmp_path, width, height), tmp_path / "x.hevc",
                         {0: film_grain(EVEN_GRAIN)})
    # FFmpeg 5.1 forgets to crop a first picture that has grain.
    expected = checksums("-threads 1 -c:v hevc -i", path, f"-vf crop={width}:{height}:0:0")
    assert decode_ours(path) == expected != decode_ours(path, EXPORT)


@pytest.mark.parametrize("messages, count", [
    ({0: film_grain(EVEN_GRAIN)}, FRAMES), ({0: film_grain(EVEN_GRAIN, persists=0)}, 1),
    ({0: film_grain(EVEN_GRAIN), 5: NO_FILM_GRAIN}, 5)], ids=["lasting", "once", "cancelled"])
def test_persistence_and_clean_references(plain, tmp_path, messages, count):
    path = with_messages(plain, tmp_path / "x.hevc", messages)
    grainy, clean = decode_ours(path), decode_own(plain)
    assert grainy == decode_own(path)
    assert sum(a != b for a, b in zip(grainy, clean)) == count
    assert decode_ours(path, EXPORT) == clean
    exported = side_data_by_frame(TESELA, path, "export_side_data=film_grain")
    assert len(frames_with("Film grain", exported)) == count


def test_a_colour_description_is_exported(plain, tmp_path):
    path = with_messages(plain, tmp_path / "x.hevc",
                         {0: film_grain(EVEN_GRAIN, model=1, colour=(2, 1, 1, 9, 16, 9))})
    options = "export_side_data=film_grain"
    assert frame_properties(TESELA, path, options) == frame_properties("hevc", path, options)


@pytest.mark.parametrize("options, model, words", [
    ("", 1, "frequency model"), ("-pix_fmt yuv420p10le", 0, "8-bit 4:2:0"),
    ("-pix_fmt yuv444p", 0, "8-bit 4:2:0"), ("-pix_fmt yuvj420p", 0, "limited range")])
def test_grain_beyond_rdd_5_is_left_out_with_a_warning(tmp_path, options, model, words):
    plain = encode_x265(tmp_path / "plain.hevc", options, video=source("64x64", 3))
    path = with_messages(plain, tmp_path / "x.hevc", {0: film_grain(EVEN_GRAIN, model=model)})
    done = ffmpeg(f"-c:v {TESELA} -i", path, "-f md5 -")
    assert done.log.count("film grain is left out") == 1 and words in done.log
    assert done.stdout == ffmpeg("-c:v hevc -i", plain, "-f md5 -").stdout


@both_codecs
@pytest.mark.parametrize("decoder", ["hevc", TESELA])
def test_a_transcode_has_the_grain_once(plain, tmp_path, codec, decoder):
    path = with_messages(plain, tmp_path / "in.hevc", {0: film_grain(EVEN_GRAIN)})
    video = ["-threads", "1", "-c:v", decoder, "-i", path]
    baked = encode(tmp_path / "baked.mkv", "-lossless 1", video, codec)
    assert checksums("-i", baked) == decode_own(path)

    described = encode(tmp_path / "described.mkv", "-lossless 1", [*EXPORT.split(), *video], codec)
    clean = decode_own(plain)
    assert checksums(EXPORT, "-i", described) == clean
    assert not set(checksums("-i", described)) & set(clean)


def test_exported_grain_keeps_its_values(plain, tmp_path):
    dice = random.Random(9)
    ordered = encode(tmp_path / "ordered.hevc", "-bf 0", ["-i", plain])
    path = with_messages(ordered, tmp_path / "in.hevc", [random_grain(dice) for _ in range(FRAMES)])
    again = encode(tmp_path / "out.hevc", "-bf 0", [*EXPORT.split(), "-i", path])
    before, after = (side_data_by_frame("hevc", name, "export_side_data=film_grain")
                     for name in (path, again))
    assert [lines[-1] for lines in after] == [lines[-1] for lines in before]
    assert len(frames_with("Film grain", after)) == FRAMES


def exact_noise(path, dice, pixel_format, depth):
    """Pictures whose samples and order counts depend on no version of any encoder."""
    def sample():
        return dice.getrandbits(depth).to_bytes(1 if depth == 8 else 2, "little")

    raw = path.with_suffix(".yuv")
    raw.write_bytes(b"".join(sample() * dice.choice([1, 1, 1, 1, 200]) for _ in range(12000)))
    keys = "info=0:lossless=1:bframes=0:scenecut=0:range=limited"
    return encode_x265(path, f"-frames:v {FRAMES}", keys,
                       ["-f", "rawvideo", "-pix_fmt", pixel_format, "-s", "112x80", "-i", raw])


def md5_by_the_c_api(path):
    done = run(BUILD / "tests/end_to_end/add_grain", stdin=path.read_bytes(), env=STOCK)
    return hashlib.md5(done.stdout).hexdigest()


# The sums in the next two tests are those of FFmpeg 9.0's decoder.

def test_the_pattern_of_the_standard(tmp_path):
    dice = random.Random(1)
    path = exact_noise(tmp_path / "x.hevc", dice, "yuv420p", 8)
    with_messages(path, path, [random_grain(dice) for _ in range(FRAMES)])
    assert md5_by_the_c_api(path) == "7b95741f350ba15ae2b84485ab95c520"


@pytest.mark.parametrize("pixel_format, shifts, depth, md5", [
    ("yuv420p", (1, 1), 8, "9a9bf9beb48ad329544071e72014fc88"),
    ("yuv420p10le", (1, 1), 10, "44e6f4f44d7600f822b7cf6659297dea"),
    ("yuv422p12le", (1, 0), 12, "76fa5fb4da5ea3e2744e9bd967a5416f"),
    ("yuv444p", (0, 0), 8, "a50cff46b5b14b1ca4cd145521ba4dac"),
    ("gray10le", None, 10, "22b6b417b02c4bdc6e782e4916b03d97")],
    ids=["420", "420-10", "422-12", "444", "grey"])
def test_the_grain_of_av1(tmp_path, pixel_format, shifts, depth, md5):
    dice = random.Random(pixel_format)
    pairs = [av1_grain(dice, (112, 80), shifts, depth) for _ in range(FRAMES - 2)]
    plain = exact_noise(tmp_path / "plain.hevc", dice, pixel_format, depth)
    path, alone = (with_messages(plain, tmp_path / name, [*messages, b"", NO_AV1_GRAIN])
                   for name, messages in zip(["several.hevc", "x.hevc"], zip(*pairs)))
    assert md5_by_the_c_api(path) == md5_by_the_c_api(alone) == md5
    if VERSION >= (8, 0):  # Its decoder fails on a message with several sets.
        path = alone
    assert decode_ours(path) == decode_own(path)
    options = "export_side_data=film_grain"
    exported = side_data_by_frame(TESELA, path, options)
    assert exported == side_data_by_frame("hevc", path, options)
    assert len(frames_with("Film grain", exported)) == (0 if VERSION < (7, 0) else FRAMES - 1)
