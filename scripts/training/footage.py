"""The clips that a training script's command line names."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmark.clips import Clip, as_y4m, select_clips


def clips_from_arguments(program: str, description: str | None) -> list[Clip]:
    parser = argparse.ArgumentParser(prog=program, description=description)
    parser.add_argument("--folder", type=Path, action="append", default=[],
                        help="a folder of clips beyond Debian's")
    parser.add_argument("--clips", help="the names of the clips to use, with commas")
    arguments = parser.parse_args()
    return select_clips(arguments.folder, arguments.clips and arguments.clips.split(","))


def videos_of(clips: list[Clip], frames: int) -> Iterator[Path]:
    """Each Y4M file lasts until the next is asked for."""
    for clip in clips:
        with tempfile.TemporaryDirectory() as folder:
            yield as_y4m(clip, 8, frames, Path(folder))
