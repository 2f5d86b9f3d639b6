"""A decoder's buffer, from packet sizes alone. It shares nothing with the encoder's model."""

from fractions import Fraction


def levels(sizes, rate, buffer, fps=25, start=Fraction(3, 4), can_pause=True):
    """The bits in the buffer just before and just after each packet leaves.

    With `can_pause` the channel waits while the buffer is full; without, the buffer overflows.
    """
    level = buffer * start
    for size in sizes:
        yield level, level - 8 * size
        level += Fraction(rate, fps) - 8 * size
        if can_pause:
            level = min(level, buffer)


def underflows(sizes, rate, buffer, **options):
    """The packets that have not arrived when they are due."""
    return [index for index, (_, after) in enumerate(levels(sizes, rate, buffer, **options))
            if after < 0]
