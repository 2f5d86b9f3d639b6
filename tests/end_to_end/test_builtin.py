"""The script that adds Tesela to FFmpeg's source, and the FFmpeg that results."""

import os
import re
import shutil
from pathlib import Path

import pytest

from tools import (BUILTIN, PLUGIN, ROOT, ROUTE, TESELA, checksums, encode, encode_x265, ffmpeg,
                   run)

builtin_only = pytest.mark.skipif(not BUILTIN, reason="scripts/test-routes runs this")


def add_to(tree):
    return run(ROOT / "libavcodec_ext/builtin/add_to_tree.py", tree, check=False)


def contents(tree):
    return {path: path.read_bytes() for path in tree.rglob("*") if path.is_file()}


def mock_tree(tree, major, minor):
    (tree / "libavcodec").mkdir()
    (tree / "libavcodec/version.h").write_text(
        f"#define LIBAVCODEC_VERSION_MAJOR {major}\n#define LIBAVCODEC_VERSION_MINOR  {minor}\n")
    (tree / "configure").write_text("#!/bin/sh\n")


@pytest.mark.parametrize("version, words", [
    (None, "not the top folder of FFmpeg's source"),
    ((58, 134), "libavcodec 58.134, but Tesela supports only FFmpeg 5.1, 6.0, 6.1"),
    ((61, 22), "libavcodec 61.22, but"),
    ((61, 19), "configure is not as in FFmpeg's release")])
def test_a_wrong_tree_is_refused_and_left_alone(tmp_path, version, words):
    if version:
        mock_tree(tmp_path, *version)
    before = contents(tmp_path)
    done = run(ROOT / "scripts/build-ffmpeg", tmp_path, check=False)
    assert done.returncode == 1 and words in done.log and "Nothing was changed" in done.log
    assert contents(tmp_path) == before


@pytest.fixture
def tree(tmp_path):
    """The part of FFmpeg's untouched source that the script looks at."""
    original = Path(os.environ["TESELA_FFMPEG_SOURCE"])
    for pattern in ("configure", "libavcodec/Makefile", "libavcodec/version*", "libavcodec/*codec*",
                    "libavcodec/utils.c", "libavformat/[imr]*.c"):
        for path in original.glob(pattern):
            copy = tmp_path / path.relative_to(original)
            copy.parent.mkdir(exist_ok=True)
            shutil.copy(path, copy)
    return tmp_path


@builtin_only
def test_a_second_run_changes_nothing(tree):
    assert add_to(tree).returncode == 0
    once, changed_at = contents(tree), (tree / "libavcodec/codec_id.h").stat().st_mtime_ns
    assert b"--enable-libtesela" in once[tree / "configure"]
    (tree / "libavcodec/tesela/from_an_earlier_version.c").touch()
    assert add_to(tree).returncode == 0
    assert contents(tree) == once
    assert (tree / "libavcodec/codec_id.h").stat().st_mtime_ns == changed_at


@builtin_only
def test_nothing_changes_if_even_the_last_anchor_is_missing(tree):
    last = tree / "libavformat/mux.c"
    last.write_text(last.read_text().replace("some sanity checks", "checks"))
    before = contents(tree)
    done = add_to(tree)
    assert done.returncode == 1 and "libavformat/mux.c is not as in FFmpeg's release" in done.log
    assert contents(tree) == before


@builtin_only
def test_it_is_not_gpl_and_needs_nothing_of_the_checkout():
    assert b"Lesser General Public" in run("ffmpeg -L").stdout
    libraries = run("ldd", BUILTIN / "bin/ffmpeg").stdout.decode()
    assert f"{BUILTIN}/lib/libavcodec.so" in libraries
    assert "libtesela" not in libraries


@builtin_only
def test_defaults_stay(tmp_path):
    log = ffmpeg("-i", encode_x265(tmp_path / "in.mp4"), "-f null -", level="info").log
    assert "(hevc (native) -> " in log
    assert re.search(rf"\(decoders: hevc {TESELA} ?\)", run("ffmpeg -codecs").stdout.decode())


@builtin_only
def test_the_plugin_does_no_harm_on_top(tmp_path):
    both = {**PLUGIN, "PATH": ROUTE["PATH"]}
    for listing in "-codecs", "-encoders", "-decoders":
        done = run("ffmpeg -hide_banner", listing, env=both)
        assert (done.stdout, done.log) == (run("ffmpeg", listing).stdout, "")
    path = encode(tmp_path / "x.mkv", codec="tesela")
    assert ffmpeg("-i", path, "-c:v tesela -lossless 1", tmp_path / "x.mp4", env=both).log == ""
    assert checksums("-i", tmp_path / "x.mp4", env=both) == checksums("-i", path)
