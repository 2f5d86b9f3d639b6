"""Rewrites the tables of docs/options.md from the library's options."""

import ctypes
import itertools
import re
import sys
from collections.abc import Iterator
from pathlib import Path

CODEC_HEVC = 1
CODEC_TESELA = 2


class Option(ctypes.Structure):
    """TeselaOption."""

    _fields_ = [("struct_size", ctypes.c_size_t), ("name", ctypes.c_char_p),
                ("ffmpeg_name", ctypes.c_char_p), ("type", ctypes.c_int),
                ("minimum", ctypes.c_double), ("maximum", ctypes.c_double),
                ("accepts", ctypes.c_char_p), ("default_value", ctypes.c_char_p),
                ("help", ctypes.c_char_p)]


def options(library: Path, side: str, codec: int = CODEC_HEVC) -> Iterator[Option]:
    option_at = ctypes.CDLL(str(library))[f"tesela_{side}_option"]
    option_at.argtypes = ctypes.c_int, ctypes.c_size_t
    option_at.restype = ctypes.POINTER(Option)
    for index in itertools.count():
        if not (option := option_at(codec, index)):
            return
        yield option.contents


def options_of_table(library: Path, name: str) -> list[Option]:
    """The table `tesela` has the encoder's options that HEVC lacks."""
    if name != "tesela":
        return list(options(library, name))
    shared = {option.name for option in options(library, "encoder")}
    return [option for option in options(library, "encoder", CODEC_TESELA)
            if option.name not in shared]


def table(library: Path, name: str) -> str:
    rows = ["| Key | FFmpeg option | Values | Default | Meaning |", "|---|---|---|---|---|"]
    for option in options_of_table(library, name):
        cells = (f"`{option.name.decode()}`",
                 f"`-{option.ffmpeg_name.decode()}`" if option.ffmpeg_name else "",
                 option.accepts.decode(), (option.default_value or b"unset").decode(),
                 option.help.decode())
        rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows)


def with_current_tables(page: str, library: Path) -> str:
    return re.sub(r"(<!-- (\w+) table: .*? -->\n).*?(<!-- end -->)",
                  lambda found: f"{found[1]}{table(library, found[2])}\n{found[3]}", page,
                  flags=re.DOTALL)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_current_tables(path.read_text(), Path(sys.argv[2])))
