"""Decodes folders of streams with known MD5s, which TESELA_STREAMS names, joined by ':'.

A folder either has a `decoded.md5` in the format of md5sum, with the sum of each stream's decoded
pictures; or, as the JCT-VC conformance set does, an MD5 file beside each *.bit or *.bin file.
"""

import hashlib
import os
import re
import subprocess
from pathlib import Path

import pytest

from tools import ROUTE, STOCK, TESELA, encode_x265, ffmpeg

MD5 = re.compile(r"\b[0-9a-f]{32}\b")


def sums_beside(stream, is_alone):
    """The conformance set names its MD5 files freely, and some hold the stream's own sum too."""
    own_name = re.compile(re.escape(stream.stem) + r"([._-]?yuv)?[._-]md5(\.txt)?", re.IGNORECASE)
    files = [path for path in stream.parent.iterdir() if path.is_file()
             and ("md5" in path.name.lower() if is_alone else own_name.fullmatch(path.name))]
    return {md5 for path in files for md5 in MD5.findall(path.read_text("latin-1").lower())}


def find_streams(folder):
    """Maps each stream to the sums that its pictures may have."""
    listing = folder / "decoded.md5"
    if listing.exists():
        entries = re.findall(r"^(\w{32}) [ *](.+)$", listing.read_text(), re.MULTILINE)
        return {folder / name: {md5.lower()} for md5, name in entries}
    streams = sorted(path for path in folder.rglob("*") if path.suffix.lower() in (".bit", ".bin"))
    parents = [stream.parent for stream in streams]
    return {stream: sums_beside(stream, parents.count(stream.parent) == 1) for stream in streams}


def decoded_md5(stream, options):
    command = ["ffmpeg", "-v", "error", "-nostdin", *options.split(), "-flags", "unaligned",
               "-noautorotate", "-c:v", TESELA, "-i", stream, "-map", "0:v:0",
               "-fps_mode", "passthrough", "-noautoscale", "-f", "rawvideo", "-"]
    with subprocess.Popen(command, env=ROUTE, stdout=subprocess.PIPE) as process:
        digest = hashlib.file_digest(process.stdout, "md5").hexdigest()
    assert process.returncode == 0
    return digest


FOLDERS = [Path(name) for name in os.environ.get("TESELA_STREAMS", "").split(":") if name]

if FOLDERS:
    @pytest.mark.parametrize("folder", FOLDERS, ids=str)
    def test_the_folder_has_streams(folder):
        assert find_streams(folder)

    @pytest.mark.parametrize("options", ["-threads 1", "-threads 2", "-threads 8", "-cpuflags 0"])
    @pytest.mark.parametrize("stream, sums", [
        pytest.param(stream, sums, id=str(stream.relative_to(folder)))
        for folder in FOLDERS for stream, sums in find_streams(folder).items()])
    def test_stream(stream, sums, options):
        assert sums, "the stream has no MD5 file"
        assert decoded_md5(stream, options) in sums


@pytest.mark.parametrize("sums_file, form", [("decoded.md5", "{}  A_1/A_1.bit\n"),
                                             ("A_1/A_1_yuv.md5", "{} *A_1.yuv\r\n"),
                                             ("A_1/md5sum.txt", "MD5 (A_1.yuv) = {}")])
def test_both_forms_of_folder(tmp_path, sums_file, form):
    (tmp_path / "A_1").mkdir()
    stream = encode_x265(tmp_path / "A_1/A_1.bit", "-f hevc")
    expected = hashlib.md5(ffmpeg("-i", stream, "-f rawvideo -", env=STOCK).stdout).hexdigest()
    (tmp_path / sums_file).write_text(form.format(expected))
    assert find_streams(tmp_path) == {stream: {expected}}
    assert decoded_md5(stream, "") == expected
