"""The decoder's buffer across the joins.

A piece is encoded before anyone knows how full the one before it leaves the buffer. Where the usual
guess was too high and the buffer would run dry, the piece is encoded again from the true level.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .options import Options, number

LEAST_START = Fraction(1, 100)


class Buffer(NamedTuple):
    """In bits."""

    size: int
    start: int
    gain_per_frame: Fraction

    def corrections(self, pieces: Sequence[Sequence[int]],
                    starts: Sequence[int]) -> dict[int, int]:
        """New levels to start from, by piece, given the packet sizes and the levels assumed.

        A level only ever falls, by a sixteenth of the buffer or more unless it reaches the least,
        so repeating this comes to an end.
        """
        corrected = {}
        level = Fraction(self.start)
        least = math.ceil(self.size * LEAST_START)
        for index, (sizes, assumed) in enumerate(zip(pieces, starts)):
            found, runs_dry = level, False
            for size in sizes:
                runs_dry |= level < 8 * size
                level = min(max(level - 8 * size, Fraction(0)) + self.gain_per_frame,
                            Fraction(self.size))
            # From a level that was right, it is the encoder that could do no better. It warns.
            if runs_dry and found < assumed and least < assumed:
                corrected[index] = max(least, min(math.floor(found), assumed - self.size // 16))
        return corrected


def buffer_of(options: Options, frame_rate: Fraction) -> Buffer | None:
    rate, size, start = (number(options.video.get(name, "0"), f"-{name}")
                         for name in ("maxrate", "bufsize", "rc_init_occupancy"))
    if not size:
        return None
    # As in the encoder, a buffer with no peak rate of its own fills at the average one.
    rate = rate or number(options.video.get("b", "0"), "-b:v")
    return Buffer(size, start or size * 3 // 4, rate / frame_rate) if rate else None
