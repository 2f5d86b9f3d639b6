"""Regenerates the trained tables of range-bounded coding, from the clips in Debian's packages.

The tables are part of the Tesela format: streams written with others do not decode.
"""

import argparse
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from benchmark.clips import DEBIAN_CLIPS, as_y4m
from numpy.typing import NDArray

Array = NDArray[np.float64]
TABLES = Path(__file__).resolve().parents[2] / "core/bounded"
FRAMES = 12
SIZE = (352, 256)
PAIRS = 512


def pictures(video: Path, scaled: bool) -> Array:
    """Luma. Scaling down hides the traces of earlier compression; cropping keeps them."""
    width, height = SIZE
    shape = f"scale={width}:{height}:flags=area+bitexact" if scaled else f"crop={width}:{height}"
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", video, "-vf", f"extractplanes=y,{shape}",
                          "-f", "rawvideo", "-"], check=True, capture_output=True).stdout
    return np.frombuffer(raw, np.uint8).reshape(-1, height, width)[-3:].astype(np.float64)


def block_errors(clip: Array) -> Iterator[Array]:
    """The errors of 8x8 blocks under simple predictions: the last picture, and the row above."""
    blocks = clip.reshape(len(clip), -1, 8, clip.shape[2] // 8, 8).swapaxes(2, 3)
    yield (blocks[-1] - blocks[-2]).reshape(-1, 64)
    yield (blocks[-1, 1:] - blocks[-1, :-1, :, -1:]).reshape(-1, 64)


def error_pairs(clips: Iterable[Array]) -> Array:
    """In quarter steps, with a step that suits each block. Pairs near zero are mostly not coded."""
    errors = np.concatenate([part for clip in clips for part in block_errors(clip)])
    steps = np.abs(errors).mean(axis=1, keepdims=True)
    busy = steps[:, 0] >= 3
    groups = (4 * errors[busy] / steps[busy]).reshape(-1, 4, 2, 4, 2).swapaxes(2, 3).reshape(-1, 4)
    pairs = groups[np.abs(groups).max(axis=1) >= 3].reshape(-1, 2)
    picked = np.rint(pairs[np.linspace(0, len(pairs) - 1, PAIRS // 2).astype(int)]).clip(-127, 127)
    return np.concatenate([picked, -picked])


def write_table(name: str, note: str, lines: Iterable[str]) -> None:
    head = f"// Written by scripts/train-bounded. {note}\n"
    (TABLES / name).write_text(head + "".join(line + "\n" for line in lines))


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/train-bounded", description=__doc__)
    parser.add_argument("--cache", type=Path, default=Path.home() / ".cache/tesela-bench",
                        help="where converted clips are kept")
    cache = parser.parse_args().cache
    clips = [pictures(as_y4m(clip, 8, FRAMES, cache), scaled)
             for clip in DEBIAN_CLIPS for scaled in (False, True)]
    write_table("trained_pairs.inc", "See ErrorPair in codebook.h.",
                (" ".join(f"{{{a}, {b}}}," for a, b in row)
                 for row in error_pairs(clips).astype(int).reshape(-1, 8, 2)))


if __name__ == "__main__":
    main()
