"""Makes the trained tables of range-bounded coding, from the clips in Debian's packages.

The tables in core/ are part of the Tesela format, which is frozen: with other ones, existing files
do not decode. So this shows how they were made, and writes into a folder of your choice.
"""

import argparse
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from benchmark.clips import DEBIAN_CLIPS, DEFAULT_CACHE, as_y4m
from numpy.typing import NDArray

Array = NDArray[np.float64]
FRAMES = 12
SIZE = (352, 256)
PAIRS = 512

# These follow core/bounded/distribution.h.
FINE_LEVELS, PLAIN_LEVELS, FRACTIONS = 22, 32, 4
RUN_BITS = np.array([0] * 16 + [2, 2, 2, 2, 3, 3, 3, 3, 5, 5, 6, 6, 7, 7, 9])
RUN_STARTS = np.concatenate([[0], np.cumsum(1 << RUN_BITS)])
CONTEXTS = PLAIN_LEVELS + FINE_LEVELS * (FRACTIONS - 1)

REACH = 2
CAUSAL = [(x, y) for y in range(-REACH, 1) for x in range(-REACH, REACH + 1) if y < 0 or x < 0]
AROUND = [(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1)]
SMOOTHING = 2000  # The weight of the smooth curve, in samples.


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


def taps(plane: Array, positions: Iterable[tuple[int, int]]) -> Array:
    """A column for each position, and a row for each sample."""
    height, width = plane.shape
    padded = np.pad(plane, REACH, mode="edge")
    return np.stack([padded[REACH + y:REACH + y + height, REACH + x:REACH + x + width].ravel()
                     for x, y in positions], axis=1)


def fitted(inputs: Array, target: Array, errors: Array) -> Array:
    """As the encoder fits a filter: a sample counts for less the larger the errors around it."""
    gains = 1 / (taps(np.abs(errors), [at for at in AROUND if any(at)]).mean(axis=1) + 0.25)
    scaled = inputs * gains[:, None]
    weights = np.linalg.solve(scaled.T @ scaled + 50 * np.eye(inputs.shape[1]),
                              scaled.T @ (target.ravel() * gains))
    return np.asarray((inputs @ weights).reshape(target.shape), np.float64)


def symbol_counts(picture: Array, references: Iterable[Array]) -> Array:
    """Codes a picture as the format does, but with one class and no motion."""
    left = taps(picture, [(-1, 0)])
    inputs = np.hstack([taps(picture, CAUSAL), *(taps(other, AROUND) for other in references)])
    errors = change = picture - left.reshape(picture.shape)
    for _ in range(3):
        errors = change - np.rint(128 * fitted(inputs - left, change, errors)) / 128
    sizes = np.floor(4 * np.abs(errors))
    around = np.hstack([taps(sizes, CAUSAL), np.ones((sizes.size, 1))])
    levels = np.floor(4 * np.log2(16 * fitted(around, sizes, errors).clip(0) + 4) - 8).astype(int)

    whole = np.ceil(errors - 0.5)
    fractions = whole - errors
    mirrored = np.where(fractions < 0, -whole, whole)
    runs = np.searchsorted(RUN_STARTS, np.where(mirrored < 0, -1 - mirrored, mirrored), "right")
    symbols = np.where(mirrored < 0, 32 - runs, 31 + runs)
    bins = np.minimum(8 * np.abs(fractions), FRACTIONS - 1).astype(int)
    contexts = np.where(levels < FINE_LEVELS, FRACTIONS * levels + bins,
                        levels + FINE_LEVELS * (FRACTIONS - 1))
    coded = (levels < PLAIN_LEVELS) & (taps(sizes, AROUND).max(axis=1).reshape(sizes.shape) > 0)
    counts = np.bincount((64 * contexts + symbols)[coded], minlength=64 * CONTEXTS)
    return counts.reshape(CONTEXTS, 64).astype(np.float64)


def smooth_curve(context: int) -> Array:
    """A Student distribution that suits a context, for where the clips have few samples."""
    is_fine = context < FRACTIONS * FINE_LEVELS
    level = context // FRACTIONS if is_fine else context - FINE_LEVELS * (FRACTIONS - 1)
    centre = (context % FRACTIONS + 0.5) / 8 if is_fine else 0.25
    width = 1.2 * 2 ** ((level + 0.5) / 4) / 16 + 0.15
    sizes = np.arange(2 * RUN_STARTS[-1])
    up, down = (np.add.reduceat((1 + ((errors - centre) / width) ** 2 / 5) ** -3, RUN_STARTS)
                for errors in (sizes, -1 - sizes))
    curve = np.concatenate([down[::-1], up])
    return np.asarray(curve / curve.sum(), np.float64)


def rarities(clips: Iterable[Array]) -> Array:
    """For each context and symbol, the bits that it costs, in eighths."""
    counts = SMOOTHING * np.stack([smooth_curve(context) for context in range(CONTEXTS)])
    for clip in clips:
        counts += symbol_counts(clip[-1], []) + symbol_counts(clip[-1], clip[:-1])
    bits = -np.log2(counts / counts.sum(axis=1, keepdims=True))
    return np.asarray(np.rint(8 * bits).clip(0, 128), np.float64)


def write_table(path: Path, note: str, lines: Iterable[str]) -> None:
    head = f"// Written by scripts/train-bounded. {note}\n"
    path.write_text(head + "".join(line + "\n" for line in lines))


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/train-bounded", description=__doc__)
    parser.add_argument("--cache", type=Path, default=DEFAULT_CACHE,
                        help="where converted clips are kept")
    parser.add_argument("folder", type=Path, help="gets the two tables")
    arguments = parser.parse_args()
    folder, cache = arguments.folder, arguments.cache
    folder.mkdir(parents=True, exist_ok=True)
    clips = [pictures(as_y4m(clip, 8, FRAMES, cache), scaled)
             for clip in DEBIAN_CLIPS for scaled in (False, True)]
    write_table(folder / "trained_pairs.inc", "See ErrorPair in codebook.h.",
                (" ".join(f"{{{a}, {b}}}," for a, b in row)
                 for row in error_pairs(clips).astype(int).reshape(-1, 8, 2)))
    write_table(folder / "trained_distributions.inc", "See Distribution::start.",
                ("{" + ", ".join(map(str, row)) + "}," for row in rarities(clips).astype(int)))


if __name__ == "__main__":
    main()
