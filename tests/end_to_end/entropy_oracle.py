"""The entropy coding of the second decoder, as docs/format-bounded.md gives it."""

from bisect import bisect_right
from itertools import accumulate

RUN_BITS = [0] * 16 + [2, 2, 2, 2, 3, 3, 3, 3, 5, 5, 6, 6, 7, 7, 9, 16]
RUNS = [0, *accumulate(1 << bits for bits in RUN_BITS[:-1])]


def log2(value):
    return value.bit_length() - 1


class Stream:
    def __init__(self, data, models):
        self.states = [int.from_bytes(data[at:at + 5], "little") for at in range(0, 40, 5)]
        self.words = [data[at] | data[at + 1] << 8 for at in range(len(data) - 2, 39, -2)]
        self.models, self.lane = models, 0

    def slot(self):
        return self.states[self.lane] % 32768

    def take(self, start, size):
        state = size * (self.states[self.lane] >> 15) + self.slot() - start
        self.states[self.lane] = state << 16 | self.words.pop() if state < 1 << 24 else state

    def bits(self, count):
        if count > 15:
            return self.bits(15) | self.bits(count - 15) << 15
        value = self.slot() >> 15 - count
        self.take(value << 15 - count, 1 << 15 - count)
        return value

    def flag(self, *name):
        p, n = self.models.get(name, (32768, 0))
        split, k = p >> 1 | 1, log2(n + 2)
        value = self.slot() >= split
        self.take(*((split, 32768 - split) if value else (0, split)))
        self.models[name] = p - (p >> k) if value else p + (65535 - p >> k), min(n + 1, 62)
        return value

    def number(self, *name):
        count = 0
        while count < 17 and self.flag(*name, count):
            count += 1
        return (1 << count) - 1 + self.bits(count)

    def signed(self, *name):
        size = self.number(*name)
        return -size if size and self.bits(1) else size

    def extra_bits(self, symbol, shift):
        run = symbol - 32 if symbol >= 32 else 31 - symbol
        size = min(RUNS[run] << shift, 65536) + self.bits(min(RUN_BITS[run] + shift, 16))
        return size if symbol >= 32 else -1 - size


def symbol_of(error, shift):
    run = bisect_right(RUNS, (error if error >= 0 else -1 - error) >> shift) - 1
    return 32 + run if error >= 0 else 31 - run


class Distribution:
    def __init__(self, weight, rarities):
        eighths = [256, 235, 215, 197, 181, 166, 152, 140]
        self.counts = [weight * eighths[rarity % 8] >> rarity // 8 for rarity in rarities]
        self.draw, self.period = 0, 4
        self.refresh()

    def refresh(self):
        sums = [0, *accumulate(self.counts)]
        factor = (32704 << 32) // sums[64]
        self.start = [symbol + (factor * sums[symbol] >> 32) for symbol in range(64)] + [32768]
        if sums[64] > 1 << 21:
            self.counts = [count // 2 for count in self.counts]
        self.left = self.period = min(self.period + self.period // 2, 256)

    def at(self, point):
        return bisect_right(self.start, point) - 1

    def learn(self, symbol):
        self.counts[symbol] += 256
        self.left -= 1
        if self.left == 0:
            self.refresh()

    def clipped_error(self, stream, shift, below, above):
        (down, piles_down), (up, piles_up), start = below, above, self.start
        if down == up == 0:
            return 0
        first, last = symbol_of(piles_down - down, shift), symbol_of(up - piles_up, shift)
        origin = 0 if piles_down else start[first]
        total = (32768 if piles_up else start[last + 1]) - origin
        symbol = self.at(origin + ((stream.slot() + 1) * total - 1 >> 15))
        a, b = ((0, start[first]) if symbol < first else
                (start[last + 1], 32768) if symbol > last else start[symbol:symbol + 2])
        low, high = ((end - origin << 15) // total for end in (a, b))
        stream.take(low, high - low)
        if first <= symbol <= last:
            self.learn(symbol)
            return stream.extra_bits(symbol, shift)
        self.draw = (self.draw + 40503) % 65536
        self.learn(self.at(a + (self.draw * (b - a) >> 16)))
        return -down if symbol < first else up
