"""Every pixel format of the FFmpeg in use: kept by -lossless 1, and converted otherwise."""

import json
import re

import numpy as np
import pytest

from tools import (ROUTE, TESELA, both_codecs, checksums, complaints, decode_stock, encode, ffmpeg,
                   plugin_only, probe, run, source)

LISTED = json.loads(run("ffprobe -v error -of json -show_pixel_formats").stdout)["pixel_formats"]
FORMATS = {entry["name"]: entry for entry in LISTED
           if entry["nb_components"] and not entry["flags"]["hwaccel"]}
FRAMES = 3


def depth_of(name):
    return FORMATS[name]["components"][0]["bit_depth"]


def noise(folder, name, size):
    """Input options for random bits. Only where the coder's own planes hold it, it is masked."""
    is_plain = re.fullmatch(r"(gray|yuva?4(20|22|44)p|gbra?p)\d+le", name)
    mask = (1 << depth_of(name)) - 1 if is_plain else 0xFFFF
    path = folder / f"{mask}.raw"
    if not path.exists():
        np.random.default_rng(mask).integers(0, mask + 1, 1 << 17).astype("<u2").tofile(path)
    return ["-f", "rawvideo", "-pix_fmt", name, "-s", size, "-t", FRAMES / 25, "-i", path]


def all_of(folder, names, size):
    """One run of ffmpeg takes them all, each as a stream."""
    inputs = [word for name in names for word in noise(folder, name, size)]
    return inputs + [word for index in range(len(names)) for word in ("-map", index)]


def checksums_by_stream(*parts):
    done = ffmpeg(*parts, "-fps_mode passthrough -f framemd5 -")
    assert [line for line in complaints(done) if "tesela" in line] == []
    sums = {}
    for line in done.stdout.decode().splitlines():
        if not line.startswith("#"):
            sums.setdefault(int(line.split(",")[0]), []).append(line.split(",")[5].strip())
    return [sums[index] for index in sorted(sums)]


def names_in(path):
    return [stream["pix_fmt"] for stream in probe(path, "streams", env=ROUTE)]


@pytest.mark.parametrize("size", ["37x19", "3x1"])
@pytest.mark.parametrize("part", range(4))
def test_every_format_is_exact_and_keeps_its_name(tmp_path, part, size):
    names, path = list(FORMATS)[part::4], tmp_path / "v.mkv"
    video = all_of(tmp_path, names, size)
    assert "tesela" not in ffmpeg(video, "-c:v tesela -lossless 1 -threads 1", path).log
    expected = dict(zip(names, checksums_by_stream(video), strict=True))
    assert {len(set(sums)) > 1 for name, sums in expected.items() if "mono" not in name} == {True}
    assert dict(zip(names_in(path), checksums_by_stream("-i", path, "-map 0"),
                    strict=True)) == expected


@pytest.mark.parametrize("suffix", ["mp4", "mov", "nut", "avi"])
@pytest.mark.parametrize("name", ["pal8", "monow", "gbrapf32le"])
def test_containers(tmp_path, name, suffix):
    video = noise(tmp_path, name, "40x18")
    path = encode(tmp_path / f"v.{suffix}", "-lossless 1", video, "tesela")
    ffmpeg("-i", path, "-c copy", tmp_path / "copy.mkv")
    assert checksums("-i", path) == checksums("-i", tmp_path / "copy.mkv") == checksums(video)


@pytest.mark.parametrize("suffix", ["mov", "avi"])
def test_hevc_from_a_palette_opens_without_tesela(tmp_path, suffix):
    ffmpeg(noise(tmp_path, "pal8", "40x18"), f"-c:v {TESELA}", tmp_path / f"v.{suffix}")
    assert len(decode_stock(tmp_path / f"v.{suffix}")) == FRAMES


@plugin_only
@pytest.mark.parametrize("file, options, name", [
    ("%d.png", "-pix_fmt rgba", "rgba"),
    ("%d.png", "-vf split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1", "pal8"),
    ("%d.png", "-pix_fmt monob", "monob"),
    ("v.avi", "-c:v zmbv -pix_fmt pal8", "pal8"),
    ("v.avi", "-c:v zmbv -pix_fmt bgr0", "bgr0"),
    ("v.avi", "-c:v zmbv -pix_fmt rgb555le", "rgb555le"),
    ("v.dv", "-s 720x480 -r 30000/1001 -pix_fmt yuv411p", "yuv411p"),
    ("%d.tif", "-pix_fmt rgb48le", "rgb48le"),
    ("%d.dpx", "-pix_fmt gbrp10le", "gbrp10le"),
    ("%d.dpx", "-pix_fmt rgb48be", "rgb48be"),
    ("%d.exr", "-pix_fmt gbrapf32le", "gbrapf32le"),
    ("%d.exr", "-pix_fmt gbrpf32le -format half",
     "gbrpf16le" if "gbrpf16le" in FORMATS else "gbrpf32le"),
])
def test_files_of_archives_verify(tmp_path, file, options, name):
    ffmpeg(source("96x64", 3, "format=gbrap,noise=c3s=100:c3f=t"), options, tmp_path / file)
    video, path = ["-i", tmp_path / file], tmp_path / "archive.mkv"
    assert "tesela" not in ffmpeg(video, "-c:v tesela -lossless 1 -g 1", path).log
    assert names_in(path) == [name]
    assert checksums("-i", path) == checksums(video)


@pytest.mark.parametrize("name, word, fields", [
    ("rgba", "u1", [(0, 8)]), ("yuv410p", "u1", [(0, 8)]), ("uyyvyy411", "u1", [(0, 8)]),
    ("yuv440p", "u1", [(0, 8)]), ("bayer_grbg8", "u1", [(0, 8)]), ("ya16be", ">u2", [(0, 16)]),
    ("bayer_bggr16le", "<u2", [(0, 16)]), ("p010be", ">u2", [(6, 10)]),
    ("xyz12le", "<u2", [(4, 12)]), ("rgb565be", ">u2", [(0, 5), (5, 6), (11, 5)]),
    ("x2rgb10be", ">u4", [(0, 10), (10, 10), (20, 10)]), ("rgb8", "u1", [(0, 2), (2, 3), (5, 3)]),
])
def test_max_error_holds_for_each_component(tmp_path, name, word, fields):
    video = noise(tmp_path, name, "40x18")
    # A slope under the noise, or each sample would be stored as it is.
    raw = np.fromfile(video[-1], word)
    slope = np.arange(raw.size) // 64
    sum(((slope + (raw >> shift & 7)) % (1 << depth)) << shift
        for shift, depth in fields).astype(word).tofile(video[-1])
    path = encode(tmp_path / "v.mkv", "-max_error 2", video, "tesela")
    given, kept = (np.frombuffer(ffmpeg(parts, "-f rawvideo -").stdout, word).astype(int)
                   for parts in (video, ["-i", path]))
    assert names_in(path) == [name]
    assert max(np.abs((given >> shift) % (1 << depth) - (kept >> shift) % (1 << depth)).max()
               for shift, depth in fields) == 2


@pytest.mark.parametrize("name, cause", [("pal8", "palette"), ("gbrpf32le", "floating-point")])
def test_max_error_is_refused_where_it_means_nothing(tmp_path, name, cause):
    video = noise(tmp_path, name, "16x16")
    done = ffmpeg(video, "-c:v tesela -max_error 1 -f null -", check=False)
    assert done.failed and re.search(f"max_error=1 has no meaning for .*{cause}", done.log)
    assert checksums("-i", encode(tmp_path / "v.mkv", "-max_error 0", video,
                                  "tesela")) == checksums(video)


@both_codecs
def test_lossy_coding_takes_every_format_and_names_what_is_lost(tmp_path, codec):
    log = ffmpeg(all_of(tmp_path, list(FORMATS), "18x16"),
                 f"-c:v {codec} -preset ultrafast -threads 1 -f null -", level="repeat+warning").log
    warned = dict(re.findall(r"cannot hold (\w+), so (.*)", log))
    assert {name for name, text in warned.items() if "alpha is dropped" in text} == {
        name for name, entry in FORMATS.items() if entry["flags"]["alpha"]}
    assert {name for name in FORMATS if depth_of(name) > 12} <= warned.keys()
    assert "16 bits are rounded to 12" in warned["gray16le"]
    assert not {"nv12", "p010le", "rgb24", "yuv411p", "rgb565le"} & warned.keys()


CONVERSIONS = {
    "nv21": "yuv420p", "p010le": "yuv420p10le", "rgb24": "gbrp", "yuv420p9be": "yuv420p10le",
    "rgba": "gbrp", "yuva420p": "yuv420p", "ya8": "gray", "gray16be": "gray12le", "pal8": "gbrp",
    "yuv410p": "yuv420p", "yuv411p": "yuv422p", "yuv440p": "yuv444p", "rgb565le": "gbrp",
    "monow": "gray", "monob": "gray", "gbrpf32le": "gbrp12le", "gbrapf32be": "gbrp12le",
    "xyz12le": "yuv444p12le", "rgb48be": "gbrp12le", "yuv422p16le": "yuv422p12le",
    "bayer_rggb8": "gbrp", "bayer_gbrg8": "gbrp", "bayer_grbg8": "gbrp", "bayer_bggr8": "gbrp"}


def smooth_picture(path, name):
    video = source("64x48", 1, "format=gbrp,gblur=sigma=3")
    if name.startswith("bayer"):
        rgb = np.frombuffer(ffmpeg(video, "-pix_fmt rgb24 -f rawvideo -").stdout, np.uint8)
        colours = np.tile(np.reshape(["rgb".index(letter) for letter in name[6:10]], (2, 2)),
                          (24, 32))
        np.take_along_axis(rgb.reshape(48, 64, 3), colours[..., None], 2).tofile(path)
    else:
        ffmpeg(video, f"-pix_fmt {name} -f rawvideo", path)
    return ["-f", "rawvideo", "-pix_fmt", name, "-s", "64x48", "-i", path]


@pytest.mark.parametrize("name, coded", CONVERSIONS.items())
def test_lossless_hevc_is_exact_or_says_so_and_converts_as_ffmpeg_would(tmp_path, name, coded):
    video, path = smooth_picture(tmp_path / "in.raw", name), tmp_path / "v.mkv"
    log = ffmpeg(video, f"-c:v {TESELA} -lossless 1 -preset ultrafast", path).log
    assert probe(path, "streams")[0]["pix_fmt"] == coded
    word = np.uint16 if coded.endswith("le") else np.uint8
    ours, theirs = (np.frombuffer(ffmpeg(parts, "-f rawvideo -").stdout, word).astype(int)
                    for parts in (["-i", path], [*video, "-pix_fmt", coded]))
    is_exact = name in ("nv21", "p010le", "rgb24")
    assert (f"not lossless: HEVC cannot hold {name}" in log) != is_exact
    assert np.abs(ours - theirs).mean() <= (0 if is_exact else 0.012 * (1 << depth_of(coded)))


@pytest.mark.parametrize("options", ["-level 3 -slicecrc 1 -coder 1 -context 1 -slices 24",
                                     "-coder range_tab"])
def test_a_recipe_for_ffv1_works_only_with_lossless(tmp_path, options):
    video = source(frames=2)
    ffmpeg(video, "-c:v tesela -lossless 1 -g 1", options, tmp_path / "v.mkv")
    assert checksums("-i", tmp_path / "v.mkv") == checksums(video)


@pytest.mark.parametrize("options", ["-level 3", "-slicecrc 1", "-coder 1", "-context 1",
                                     "-slicecrc 1 -max_error 2"])
def test_options_of_ffv1_never_give_a_lossy_file(options):
    done = ffmpeg(source(frames=1), "-c:v tesela", options, "-f null -", check=False)
    assert done.failed and f"{options.split()[0]}: FFV1's options need -lossless 1" in done.log
