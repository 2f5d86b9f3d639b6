"""Runs the programs in the archives of scripts/build-portable, those for Windows under Wine."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class PortableBuild:
    folder: Path
    is_windows: bool

    def file(self, program: str) -> Path:
        return self.folder / (f"{program}.exe" if self.is_windows else program)

    def command(self, program: str) -> list[str]:
        return [*(["wine"] if self.is_windows else []), str(self.file(program))]


@contextmanager
def running_wine(prefix: Path) -> Iterator[None]:
    """A Wine of our own, which stays up between commands. Sets this process's environment."""
    prefix.mkdir()
    # Wine takes the encoding of file names from the locale. The overrides keep it from offering
    # to download .NET and a browser, and from adding to the user's menus.
    os.environ.update(WINEPREFIX=str(prefix), WINEDEBUG="-all", LC_ALL="C.UTF-8",
                      WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe=")

    def call(*command: str) -> None:
        # Wine's services would hold a pipe open.
        subprocess.run(command, check=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                       stderr=subprocess.DEVNULL)

    call("wineserver", "--persistent")
    try:
        call("wine", "wineboot")
        yield
    finally:
        call("wineserver", "--kill")
        call("wineserver", "--wait")


@contextmanager
def unpacked(archive: Path) -> Iterator[PortableBuild]:
    with tempfile.TemporaryDirectory() as scratch:
        shutil.unpack_archive(archive, scratch)
        (folder,) = Path(scratch).iterdir()
        if archive.suffix == ".zip":
            with running_wine(Path(scratch, "wine")):
                yield PortableBuild(folder, is_windows=True)
        else:
            yield PortableBuild(folder, is_windows=False)
