"""A `tesela` file from any FFmpeg, by either route, opens in all the others.

scripts/test-routes has each route write into its own folder within TESELA_EXCHANGE, and then read
the folders of the others.
"""

import os
from pathlib import Path

import pytest

from tools import ROOT, ROUTE_NAME, checksums, encode

EXCHANGE = Path(os.environ.get("TESELA_EXCHANGE", ""))
pytestmark = pytest.mark.skipif(not EXCHANGE.name, reason="scripts/test-routes runs this")

# Unlike a filter's output, its pictures are the same in each FFmpeg.
VIDEO = ["-i", ROOT / "tests/golden/bounded-lossless.mkv"]
MODES = {"lossy": "-crf 26 -tesela-params hash=1", "lossless": "-lossless 1"}
each_file = pytest.mark.parametrize("mode, container", [
    (mode, container) for mode in MODES for container in ("mkv", "mp4", "mov", "nut", "avi")])


@each_file
def test_write(mode, container):
    folder = EXCHANGE / ROUTE_NAME
    folder.mkdir(parents=True, exist_ok=True)
    pictures = checksums("-i", encode(folder / f"{mode}.{container}", MODES[mode], VIDEO, "tesela"))
    assert len(pictures) == len(checksums(VIDEO))
    assert (pictures == checksums(VIDEO)) == (mode == "lossless")


@each_file
@pytest.mark.parametrize("writer", os.environ.get("TESELA_EXCHANGE_WRITERS", "").split())
def test_read(writer, mode, container):
    """The pictures are also those of the reader's own file, whichever compiler built each."""
    theirs, ours = (checksums("-err_detect crccheck -i", EXCHANGE / route / f"{mode}.{container}")
                    for route in (writer, ROUTE_NAME))
    assert theirs == ours
