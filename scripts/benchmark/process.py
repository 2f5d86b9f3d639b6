"""Runs FFmpeg's programs and measures them."""

import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

Argument = str | int | float | Path


class BenchError(Exception):
    """A failure to show to the user as it is."""


@dataclass(frozen=True)
class Finished:
    output: str
    log: str
    cpu_seconds: float
    peak_mebibytes: float


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(command: Sequence[Argument], folder: Path | None = None) -> Finished:
    words = [str(word) for word in command]
    with (tempfile.TemporaryFile("w+", errors="replace") as output,
          tempfile.TemporaryFile("w+", errors="replace") as log):
        process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=output, stderr=log,
                                   cwd=folder)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        log.seek(0)
        finished = Finished(output.read(), log.read(), usage.ru_utime + usage.ru_stime,
                            usage.ru_maxrss / 1024)
    if process.returncode != 0:
        last_lines = "\n".join(finished.log.splitlines()[-10:])
        raise BenchError(f"{shlex.join(words)}\nended with {process.returncode}:\n{last_lines}")
    return finished


def ffmpeg(*arguments: Argument) -> Finished:
    return run(["ffmpeg", "-hide_banner", "-nostdin", "-nostats", "-y", *arguments])


def probe(path: Path, entries: str) -> list[str]:
    """The values of ffprobe's `entries` for the first video stream."""
    return run(["ffprobe", "-v", "error", "-select_streams", "v:0", "-show_entries", entries,
                "-of", "default=noprint_wrappers=1:nokey=1", path]).output.split()


@contextmanager
def creating(path: Path) -> Iterator[Path]:
    """Gives a file to write that becomes `path` once it is whole, so a cache holds no torso."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        partial = Path(folder, path.name)
        yield partial
        partial.replace(path)
