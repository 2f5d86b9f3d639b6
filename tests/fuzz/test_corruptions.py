"""Seeded corruptions of files in both formats, under a memory cap."""

import re

from tools import BUILD, CODECS, ROOT, SANITIZER, STOCK, encode, encode_x265, run


def test_seeded_corruptions(tmp_path):
    streams = [encode_x265(tmp_path / "x265.mp4"), encode_x265(tmp_path / "x265.ts"),
               *(encode(tmp_path / f"{codec}.mkv", codec=codec) for codec in CODECS),
               *sorted((ROOT / "tests/golden").glob("*.mkv"))]
    # A sanitiser reserves terabytes of addresses.
    cap = "" if SANITIZER else f"prlimit --as={2 << 30}"
    output = run(cap, BUILD / "tests/fuzz/corrupt_streams", "200", streams, env=STOCK).stdout
    assert int(re.search(rb"200 cases survived; damage was reported in (\d+)", output)[1]) > 150
