"""Size and CPU time of lossless and bounded-error coding, against FFV1 and the lossless peers."""

import shlex
import statistics
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .process import BenchError, ffmpeg, probe, progress
from .table import format_table

FFV1 = "-c:v ffv1 -level 3 -coder 1 -context 1 -g 1"
SETTINGS = ("-lossless 1", "-lossless 1 -preset ultrafast", "-lossless 1 -g 1")


@dataclass(frozen=True)
class Result:
    size: int
    encoding_seconds: float
    decoding_seconds: float


def _digest(path: Path, pixel_format: str) -> str:
    return ffmpeg("-i", path, "-fps_mode", "passthrough", "-pix_fmt", pixel_format,
                  "-f", "md5", "-").output


def _packet_bytes(path: Path) -> int:
    return sum(map(int, probe(path, "packet=size")))


def _measure(source: Path, options: str, coded: Path) -> Result:
    encoding = ffmpeg("-i", source, *shlex.split(options), coded)
    decoding = ffmpeg("-i", coded, "-f", "null", "-")
    return Result(_packet_bytes(coded), encoding.cpu_seconds, decoding.cpu_seconds)


def measure_clip(name: str, source: Path, settings: Sequence[str],
                 repeats: int) -> dict[str, Result]:
    """FFV1 and each setting take turns. The best times count. Lossless files must be exact."""
    options = {FFV1: FFV1} | {setting: f"-c:v tesela {setting}" for setting in settings}
    runs: dict[str, list[Result]] = {key: [] for key in options}
    pixel_format = probe(source, "stream=pix_fmt")[0]
    expected = _digest(source, pixel_format)
    with tempfile.TemporaryDirectory() as folder:
        coded = Path(folder, "coded.nut")
        for repeat in range(repeats):
            for key, words in options.items():
                progress(f"{name}: {words}")
                runs[key].append(_measure(source, words, coded))
                if repeat == 0 and "-lossless" in key and _digest(coded, pixel_format) != expected:
                    raise BenchError(f"{name} does not survive {words}")
    return {key: Result(results[0].size, min(result.encoding_seconds for result in results),
                        min(result.decoding_seconds for result in results))
            for key, results in runs.items()}


def peer_sizes(name: str, source: Path) -> dict[str, int]:
    is_rgb = probe(source, "stream=pix_fmt")[0].startswith("gbr")
    peers = {"libx264": f"-c:v {'libx264rgb' if is_rgb else 'libx264'} -qp 0 -preset veryslow",
             "libx265": "-c:v libx265 -x265-params lossless=1"}
    sizes = {}
    with tempfile.TemporaryDirectory() as folder:
        coded = Path(folder, "coded.nut")
        for peer, options in peers.items():
            progress(f"{name}: {options}")
            ffmpeg("-i", source, *shlex.split(options), coded)
            sizes[peer] = _packet_bytes(coded)
    return sizes


def ratio_table(results: Mapping[str, Mapping[str, Result]], setting: str) -> str:
    ratios = {name: (clip[setting].size / clip[FFV1].size,
                     clip[setting].encoding_seconds / clip[FFV1].encoding_seconds,
                     clip[setting].decoding_seconds / clip[FFV1].decoding_seconds)
              for name, clip in results.items()}
    means = tuple(map(statistics.fmean, zip(*ratios.values(), strict=True)))
    rows = [[name, str(results[name][setting].size) if name in results else "",
             f"{size:.3f}", f"{encoding:.2f}x", f"{decoding:.2f}x"]
            for name, (size, encoding, decoding) in [*ratios.items(), ("mean", means)]]
    return format_table(["Clip", "Bytes", "Size", "Encoding time", "Decoding time"], rows)


def peer_table(results: Mapping[str, Mapping[str, Result]], peers: Mapping[str, Mapping[str, int]],
               setting: str) -> str:
    rows = []
    for name, clip in results.items():
        sizes = [clip[FFV1].size, *peers[name].values()]
        rows.append([name, *map(str, [*sizes, clip[setting].size]),
                     f"{clip[setting].size / min(sizes):.3f}"])
    return format_table(["Clip", "FFV1", "libx264", "libx265", "tesela", "To the best"], rows)
