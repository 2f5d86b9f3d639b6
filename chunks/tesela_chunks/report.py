"""Messages and progress, on standard error."""

import shutil
import sys
import time

PREFIX = "tesela-chunks: "
CLEAR_LINE = "\r\x1b[K"


def say(text: str) -> None:
    print(f"{CLEAR_LINE if sys.stderr.isatty() else ''}{PREFIX}{text}", file=sys.stderr, flush=True)


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


class Progress:
    """One line that changes on a terminal; in a log, a line now and then."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._interval = 0.2 if self._is_terminal else 10.0
        self._due = time.monotonic() + self._interval

    def show(self, text: str) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + self._interval
        if self._is_terminal:
            line = (PREFIX + text)[:shutil.get_terminal_size().columns - 1]
            print(CLEAR_LINE + line, end="", file=sys.stderr, flush=True)
        else:
            say(text)
