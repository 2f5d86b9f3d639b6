"""The work folder, which keeps the scan and the finished pieces from one run to the next.

    OUTPUT.chunks/scratch/        tickets of running pieces, and other files of this run
    OUTPUT.chunks/JOB/scan.json   JOB is a digest of the input's content and the options
    OUTPUT.chunks/JOB/FIRST-END/  a finished piece with its receipt
"""

import fcntl
import hashlib
import json
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .ffmpeg import Failure
from .options import Options
from .piece import PIECE_FILE, RECEIPT_FILE, Receipt, Video, digest_of
from .source import Scan

LAYOUT_VERSION = 1
JOB_DIGITS = 24


def job_name(video: Video, options: Options, parameters: dict[str, str]) -> str:
    """Differs if anything does that could change a piece."""
    settings = {name: value for name, value in options.video.items()
                if name not in ("threads", "cpuflags")}
    facts = [LAYOUT_VERSION, digest_of(video.path), video.stream, video.origin, video.timescale,
             options.codec, settings, options.filters, options.forced_keys, parameters,
             [digest_of(path) for path in options.named_files()]]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:JOB_DIGITS]


def read_receipt(piece: Path) -> Receipt:
    return Receipt(*json.loads((piece / RECEIPT_FILE).read_text()))


def take_away(folder: Path) -> None:
    """In one step, although a task may be writing in it."""
    with suppress(OSError):
        folder = folder.rename(folder.with_name(f"{folder.name}.old"))
    shutil.rmtree(folder, ignore_errors=True)


def is_finished(piece: Path) -> bool:
    """A piece that has been damaged is removed."""
    with suppress(OSError, ValueError, TypeError):
        if read_receipt(piece).digest == digest_of(piece / PIECE_FILE):
            return True
    shutil.rmtree(piece, ignore_errors=True)
    return False


def load_scan(job: Path) -> Scan | None:
    try:
        return Scan(*json.loads((job / "scan.json").read_text()))
    except (OSError, ValueError, TypeError):
        return None


def save_scan(job: Path, scan: Scan) -> None:
    job.mkdir(exist_ok=True)
    (job / "scan.json").write_text(json.dumps(scan))


class Store:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.scratch = root / "scratch"

    def new_folder(self) -> Path:
        """Under a name that no task of an earlier run knows."""
        folder = self.scratch / uuid.uuid4().hex
        folder.mkdir()
        return folder

    def remove_jobs(self) -> None:
        for path in self.root.iterdir():
            if re.fullmatch(f"[0-9a-f]{{{JOB_DIGITS}}}", path.name):
                shutil.rmtree(path, ignore_errors=True)


@contextmanager
def open_store(root: Path) -> Iterator[Store]:
    """Removing the scratch folder, at both ends, also stops the tasks that still run."""
    store = Store(root)
    root.mkdir(exist_ok=True)
    lock = os.open(root / "lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(lock)
        raise Failure(f"another tesela-chunks is at work in {root}") from None
    try:
        shutil.rmtree(store.scratch, ignore_errors=True)
        store.scratch.mkdir(exist_ok=True)
        yield store
    finally:
        shutil.rmtree(store.scratch, ignore_errors=True)
        (root / "lock").unlink(missing_ok=True)
        os.close(lock)
        with suppress(OSError):
            root.rmdir()
