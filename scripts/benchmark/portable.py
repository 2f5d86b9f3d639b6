"""Compares the CPU time of the Windows build under Wine with that of the Linux build."""

import argparse
import ctypes
import statistics
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import psutil

from .portable_builds import PortableBuild, unpacked
from .process import Argument, BenchError, progress, run
from .table import format_table

CODINGS = ["hevc_tesela", "tesela", "tesela -lossless 1"]
QUIET = ["-v", "error", "-nostdin", "-y"]
PR_SET_CHILD_SUBREAPER = 36


def adopt_orphans() -> None:
    """Wine's server and services detach themselves, and would escape the count."""
    if ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) != 0:
        raise BenchError("cannot follow Wine's processes on this system")


def descendants_cpu_seconds() -> float:
    """User and system time of all that this process has started, running or not."""
    own = psutil.Process()
    total = float(own.cpu_times().children_user + own.cpu_times().children_system)
    for child in own.children(recursive=True):
        times = child.cpu_times()
        total += times.user + times.system + times.children_user + times.children_system
    return total


def cpu_seconds(build: PortableBuild, arguments: Sequence[Argument]) -> float:
    before = descendants_cpu_seconds()
    run([*build.command("ffmpeg"), *QUIET, *arguments])
    return descendants_cpu_seconds() - before


def compare(builds: Sequence[PortableBuild], arguments: Sequence[Argument], runs: int) -> list[str]:
    """The median time of each build, their ratio, and the range of the ratio over the turns."""
    turns = [[cpu_seconds(build, arguments) for build in builds] for _ in range(runs)]
    linux, windows = (statistics.median(times) for times in zip(*turns))
    ratios = [second / first for first, second in turns]
    return [f"{linux:.2f}", f"{windows:.2f}", f"{windows / linux:.2f}",
            f"{min(ratios):.2f} to {max(ratios):.2f}"]


def measure(builds: Sequence[PortableBuild], options: argparse.Namespace, folder: Path) -> str:
    clip, coded = folder / "clip.y4m", folder / "coded.mkv"
    run([*builds[0].command("ffmpeg"), *QUIET, "-i", options.video, "-frames:v", options.frames,
         "-fps_mode", "passthrough", "-pix_fmt", "yuv420p", clip])
    threads = ["-threads", str(options.threads)]
    rows = []
    for name in CODINGS:
        progress(f"measuring {name}")
        codec, *settings = name.split()
        encode: list[Argument] = ["-i", clip, "-c:v", codec, *settings, *threads, coded]
        rows.append([f"Encode `{name}`", *compare(builds, encode, options.runs)])
        # Lossy decoding is so fast that one pass would measure little but the program's start.
        loops = 0 if settings else options.loops - 1
        decode: list[Argument] = ["-stream_loop", loops, "-c:v", codec, *threads, "-i", coded,
                                  "-f", "null", "-"]
        rows.append([f"Decode `{name}`", *compare(builds, decode, options.runs)])
    start = [statistics.median(cpu_seconds(build, ["-version"]) for _ in range(options.runs))
             for build in builds]
    rows.append(["Start alone", *(f"{seconds:.2f}" for seconds in start), "", ""])
    return format_table(["", "Linux, s", "Wine, s", "Ratio", "Range"], rows)


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench-portable", description=__doc__)
    parser.add_argument("linux", type=Path, help="the archive for Linux")
    parser.add_argument("windows", type=Path, help="the archive for Windows")
    parser.add_argument("video", type=Path)
    for name, default, meaning in [("frames", 60, "pictures to take from the video"),
                                   ("threads", 2, "threads of the codec"),
                                   ("runs", 5, "turns of each build"),
                                   ("loops", 20, "times that a lossy file is decoded in a run")]:
        parser.add_argument(f"--{name}", type=positive, default=default,
                            help=f"{meaning} (default: {default})")
    options = parser.parse_args()
    if options.linux.suffix == ".zip" or options.windows.suffix != ".zip":
        parser.error("name the .tar.gz for Linux first, and then the .zip for Windows")
    try:
        adopt_orphans()
        with (unpacked(options.linux) as linux, unpacked(options.windows) as windows,
              tempfile.TemporaryDirectory() as folder):
            print(measure([linux, windows], options, Path(folder)))
    except (BenchError, OSError) as cause:
        sys.exit(f"tesela: {cause}")


if __name__ == "__main__":
    main()
