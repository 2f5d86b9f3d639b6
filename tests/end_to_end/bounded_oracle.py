"""A second decoder for range-bounded sequences. It follows docs/format-bounded.md line by line."""

import re
import zlib
from collections import defaultdict
from itertools import product
from types import SimpleNamespace

import layout_oracle
from entropy_oracle import Distribution, Stream, log2
from tools import ROOT

PAGE = (ROOT / "docs/format-bounded.md").read_text().replace("−", "-")
CAUSAL, SIZES, AROUND = (
    [(int(x), int(y)) for x, y in re.findall(r"\((-?\d),(-?\d)\)", line)]
    for line in re.findall(r"^\| (?:Causal|Sizes|Around) \|.*", PAGE, re.MULTILINE))
RARITIES = [list(map(int, row.split(","))) for row in re.findall(
    r"{(.*)}", (ROOT / "core/bounded/trained_distributions.inc").read_text())]
LUMA = [[0, 0, 0, 64, 0, 0, 0, 0], [-1, 4, -10, 58, 17, -5, 1, 0],
        [-1, 4, -11, 40, 40, -11, 4, -1], [0, 1, -5, 17, 58, -10, 4, -1]]
CHROMA = [[0, 64, 0, 0], [-2, 58, 10, -2], [-4, 54, 16, -2], [-6, 46, 28, -4], [-4, 36, 36, -4],
          [-4, 28, 46, -6], [-2, 16, 54, -4], [-2, 10, 58, -2]]


def clip(value, low, high):
    return max(low, min(value, high))


def sat(value):
    return clip(value, -32768, 32767)


def wrap(value, bits):
    return (value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def finished(rows):
    return lambda x, y: rows[clip(y, 0, len(rows) - 1)][clip(x, 0, len(rows[0]) - 1)]


def added(rows, sign, others):
    return [[wrap(a + sign * b, 16) for a, b in zip(row, other, strict=True)]
            for row, other in zip(rows, others, strict=True)]


class Growing:
    """Levels or sizes while they are decoded."""

    def __init__(self, width, height, top):
        self.rows = [[0] * width for _ in range(height)]
        self.width, self.top, self.copied = width, top, 0

    def __call__(self, x, y):
        if x < 0:
            return self.rows[y - 1][0] if y > 0 else self.top
        x = min(x, self.width - 1)
        return self.rows[max(y, 0)][x] if y >= 0 or x < self.copied else self.top


def mix(value, *levels):
    for level in levels:
        value = (value + level % 65536 + 1) * 0x2F0B4C47 % (1 << 32)
    return value


class Plane:
    """The state of one plane of a slice."""

    def __init__(self, head, index, width, height):
        self.head, self.index, self.width, self.height = head, index, width, height
        self.shift, self.values, self.basis = head.shifts[index], [], 0
        self.low = self.high = self.piles_low = self.piles_high = self.tolerance = 0
        self.modes = defaultdict(lambda: 5)
        self.filters = defaultdict(lambda: defaultdict(int))
        self.distributions, self.memories = {}, {}
        self.misses = [Distribution(16, [48] * 64) for _ in range(36)]

    def read_values(self, stream):
        if stream.bits(1):
            self.values, value, gap, change = [], -1, 1, 0
            for _ in range(stream.number("count")):
                change = stream.signed("gap", change != 0)
                gap += change
                value += gap
                self.values.append(value)
        if self.head.has_differences and self.index in (1, 2):
            self.basis = stream.bits(2)
        if stream.bits(1):
            depth = 16 if self.basis else self.head.depth
            self.low, self.high = (stream.bits(depth) - (1 << depth - 1) for _ in "lh")
            self.piles_low, self.piles_high = stream.bits(1), stream.bits(1)
            self.tolerance = stream.number("count")

    def level_of(self, sample):
        if self.values:
            sample = min(range(len(self.values)), key=lambda rank: abs(self.values[rank] - sample))
        return sample - self.head.half

    def sample_of(self, level):
        values = self.values or range(2 * self.head.half)
        return values[clip(level + self.head.half, 0, len(values) - 1)]

    def read_modes(self, stream):
        for y, x in product(range((self.height + 7) // 8), range((self.width + 7) // 8)):
            before = self.modes[x, y]
            above = self.modes[x, y - 1] if y else before
            left = self.modes[x - 1, y] if x else above
            equal = (left == above) + 2 * (left == before) + 4 * (above == before)
            offers = [left, above, before]
            for i, mode in enumerate(offers):
                if mode not in offers[:i] and stream.flag("mode", self.index, i, equal, mode >= 5):
                    break
            else:
                node = 1
                for _ in range(5):
                    node = 2 * node + stream.flag("tree", self.index, node)
                mode = node - 32
            self.modes[x, y] = mode

    def list_taps(self, guides, moved):
        head, hints = self.head, AROUND[:4 if self.head.wide_scale else 1]
        scale = [(self.sizes, SIZES[:8 if head.wide_scale else 4], False)]
        scale += [(sizes, hints, False) for _, sizes in guides]
        prediction = [(self.levels, CAUSAL[:head.own_pairs], True)]
        prediction += [(guide, AROUND[:head.guide_pairs], False) for guide, _ in guides]
        self.first_moved_tap = 2 * sum(len(pairs) for _, pairs, _ in prediction)
        prediction += [(plane, AROUND[:head.farther_pairs if r else head.nearest_pairs], True)
                       for r, plane in enumerate(moved)]
        if moved:
            scale.append((self.last_sizes, hints, False))
        if len(moved) > 1:
            scale.append((lambda x, y: 2 * min(abs(moved[0](x, y) - moved[1](x, y)), 16383),
                          hints, False))
        self.taps = [[(plane, x + right, y, is_level) for plane, pairs, is_level in sources
                      for x, y in pairs for right in (0, 1)] for sources in (prediction, scale)]

    def read_filters(self, stream):
        used = sorted({(mode, phase) for mode in self.modes.values() if mode >= 5
                       for phase in range(4 if self.head.is_mosaic else 1)})
        for (place, mode), k in product(enumerate(used), (0, 1)):
            sent = [tap for tap in range(len(self.taps[k])) if k or tap != 1]
            if stream.flag("changes", k):
                if place and stream.flag("follows", k):
                    self.filters[mode, k] = self.filters[used[place - 1], k].copy()
                weights, recent = self.filters[mode, k], 16
                for tap in sent:
                    change = stream.signed("weight", k, min(log2(recent // 2 + 1), 3))
                    weights[tap] = wrap(weights[tap] + change, 16)
                    recent = recent // 2 + abs(change)
                weights["bias"] = wrap(weights["bias"] + stream.signed("bias", k), 16)
            if k == 0:
                weights = self.filters[mode, k]
                weights[1] = wrap(128 - sum(weights[t] for t in sent if self.taps[0][t][3]), 16)

    def filtered(self, k, x, y):
        first_row = [{1: 128, self.first_moved_tap: -128, self.first_moved_tap + 1: 128},
                     {0: 48, 1: 48, "bias": 64}]
        phase = (x + y) % 2 * 2 + y % 2 if self.head.is_mosaic else 0
        weights = self.filters[(self.modes[x // 8, y // 8], phase), k] if y else first_row[k]
        return wrap(4 * weights.get("bias", 0) + sum(
            weights.get(tap, 0) * plane(x + dx, y + dy)
            for tap, (plane, dx, dy, _) in enumerate(self.taps[k])), 32)

    def put(self, x, y, level, error, size):
        self.levels.rows[y][x], self.sizes.rows[y][x] = level, sat(size)
        self.errors[y][x] = sat(error)

    def fitted(self, stream, x, y):
        """Pauses between the three passes."""
        step = 2 * self.tolerance + 1
        exact = clip(self.filtered(0, x, y), 128 * self.low, 128 * self.high)
        p = exact + 64 >> 7
        f = exact - 128 * p
        scale = clip(self.filtered(1, x, y) >> 3, 0, (1 << 20) - 5)
        octave = log2(scale + 4) - 2
        level = 4 * octave + (scale + 4 >> octave) - 4
        shift = max(level - 28, 0) // 4
        index = 4 * level + ((-1 - f if f < 0 else f) >> 4) if level < 22 else level + 66
        if index not in self.distributions:
            self.distributions[index] = Distribution(256, RARITIES[index - 4 * shift])
        distribution = self.distributions[index]
        near = self.head.clips and min(p - self.low, self.high - p) < ((scale >> 4) + 2) * step
        if not near:
            symbol = distribution.at(stream.slot())
            start, end = distribution.start[symbol:symbol + 2]
            stream.take(start, end - start)
        yield
        if not near:
            distribution.learn(symbol)
        yield
        sides = [((p - self.low + self.tolerance) // step, self.piles_low),
                 ((self.high - p + self.tolerance) // step, self.piles_high)]
        sign = -1 if f < 0 else 1
        cells = (distribution.clipped_error(stream, shift, *sides[::sign]) if near
                 else stream.extra_bits(symbol, shift))
        level = clip(p + sign * cells * step, self.low, self.high)
        self.put(x, y, level, level - p,
                 4 * abs(cells) if self.tolerance else abs(128 * level - exact) >> 5)
        yield

    def surroundings(self, x, y):
        def v(dx, dy):
            return self.levels(x + dx, y + dy)

        w, n, c = v(-1, 0), v(0, -1), v(-1, -1)
        bits = [w == c, n == c,
                bool(self.moved) and (w, n) == (self.moved[0](x - 1, y), self.moved[0](x, y - 1))]
        if self.companions:
            g, *second = (plane.levels for plane in self.companions)
            near = mix(0, g(x, y), second[0](x, y) if second else 0)
            wide = mix(near, g(x - 1, y), w, g(x, y - 1), n)
            bits += [g(x, y) == g(x - 1, y), g(x, y) == g(x, y - 1)]
        else:
            near = mix(0, w, n, c)
            wide = mix(near, v(1, -1), v(-2, 0), v(0, -2), v(2, -1), v(-2, -1), v(1, -2),
                       v(-1, -2), v(-3, 0))
            bits += [n == v(1, -1), w == v(-2, 0)]
        return w, n, c, (wide, near), tuple(bits)

    def recalled(self, stream, x, y):
        w, n, c, hashes, pattern = self.surroundings(x, y)
        memories = []
        for table, value in enumerate(hashes):
            memory = self.memories.setdefault((table, value >> 16), [0, 0, 0])
            if memory[1] != value >> 8 & 255:
                memory[:] = 0, value >> 8 & 255, 0
            memories.append(memory)
        offers = [level if confidence else None for level, _, confidence in memories]
        offers += [self.moved[0](x, y) if self.moved else None, w, n]
        median = clip(w + n - c, min(w, n), max(w, n))
        for i in range(5):
            if (level := offers[i]) is None:
                continue
            agree = tuple(later == level for later in offers[i + 1:])
            offers = [None if offer == level else offer for offer in offers]
            if stream.flag("recall", self.index, i, memories[i][2] if i < 2 else 0, agree, pattern):
                break
        else:
            hint = self.companions[0].errors[y][x] if self.companions else 0
            p = clip(median + hint, self.low, self.high)
            level = self.missed(stream, p, abs(w - c) + abs(n - c))
        for memory in memories:
            if memory[0] == level:
                memory[2] = min(memory[2] + 1, 3)
            else:
                memory[0], memory[2] = memory[0] if memory[2] == 3 else level, 1
        self.put(x, y, level, level - median, 4 * abs(level - median))

    def doubled(self, stream, x, y):
        w, n, c, b = (self.levels(x + dx, y + dy)
                      for dx, dy in ((-1, 0), (0, -1), (-1, -1), (2, -1)))
        level = p = w if x % 2 else n
        if self.basis == 3 and x % 2:
            contrast = abs(n - c) + abs(self.levels(x - 2, y) - self.levels(x - 3, y))
            level = self.missed(stream, p, min(contrast, 65535), 18)
        elif self.basis == 3 or x % 2 == y % 2 == 0 or not stream.flag(
                "double", self.index, x % 2, y % 2, w == c, n == c):
            quarters = 3 * (w + n) - 2 * c + int((b - n) / 2)
            for u in self.moved[:1]:
                quarters += 2 * u(x, y) - u(x - 1, y) - u(x, y - 1)
            p = clip(quarters + 2 >> 2, self.low, self.high)
            level = self.missed(stream, p, min(abs(w - c) + abs(n - c) + abs(b - n), 65535))
        self.put(x, y, level, level - p, 4 * abs(level - p))

    def missed(self, stream, p, contrast, first=0):
        octave = contrast.bit_length()
        sides = ([(p - self.low, self.piles_low), (self.high - p, self.piles_high)]
                 if self.head.clips else [(65536, 0)] * 2)
        error = self.misses[first + octave].clipped_error(stream, max(octave - 9, 0), *sides)
        return clip(p + error, self.low, self.high)

    def unfitted(self, stream, mode, x, y):
        left = self.levels(x - 1, y)
        if mode == 4:
            (self.doubled if self.basis >= 2 else self.recalled)(stream, x, y)
        elif mode == 3:
            level = min(self.low + stream.bits((self.high - self.low).bit_length()), self.high)
            self.put(x, y, level, 0, 4 * abs(level - left))
        else:
            self.put(x, y, self.moved[0](x, y) if mode == 0 else
                     self.levels(x, y - 1) if mode == 1 else left, 0, 0)

    def read_samples(self, stream):
        columns = (self.width + 7) // 8
        steps = defaultdict(list)
        for y, column in product(range(self.height), range(columns)):
            steps[max(columns, 16) * (y // 8) + 2 * (y % 8) + column].append((y % 8, column, y))
        for _, spans in sorted(steps.items()):
            fitted = defaultdict(list)
            for stream.lane, column, y in sorted(spans):
                mode = self.modes[column, y // 8]
                for x in range(8 * column, min(8 * column + 8, self.width)):
                    if mode < 5:
                        self.unfitted(stream, mode, x, y)
                    else:
                        fitted[x % 8].append((stream.lane, self.fitted(stream, x, y)))
            for i, _ in product(range(8), range(3)):
                for stream.lane, sample in fitted[i]:
                    next(sample)
            for column in (column for _, column, y in spans if y == 0):
                self.levels.copied = self.sizes.copied = 8 * column + 8
        stream.lane = 0

    def levels_of(self, rows):
        return [list(map(self.level_of, row)) for row in rows]

    def read(self, stream, guides, moved_samples, first):
        self.read_values(stream)
        self.moved_rows = list(map(self.levels_of, moved_samples))
        if self.basis:
            self.moved_rows = [added(own, -1, other) for own, other in
                               zip(self.moved_rows, first.moved_rows, strict=True)]
        self.moved = list(map(finished, self.moved_rows))
        whole = [guide for guide in guides if guide.shift == self.shift]
        self.companions = whole[:2]
        self.levels = Growing(self.width, self.height, self.low + self.high >> 1)
        self.sizes = Growing(self.width, self.height, 0)
        self.errors = [[0] * self.width for _ in range(self.height)]
        self.list_taps([[finished(rows if guide in whole else self.reduced(rows))
                         for rows in (guide.errors, guide.sizes.rows)] for guide in guides],
                       self.moved)
        self.read_modes(stream)
        self.read_filters(stream)
        self.read_samples(stream)
        self.last_sizes = finished(self.sizes.rows)
        rows = added(self.levels.rows, 1, first.levels.rows) if self.basis else self.levels.rows
        return [list(map(self.sample_of, row)) for row in rows]

    def reduced(self, rows):
        full, (across, down) = finished(rows), self.shift
        covered = list(product(range(1 << across), range(1 << down)))
        return [[sat(2 * sum(full((x << across) + dx, (y << down) + dy) for dx, dy in covered)
                     >> across + down) for x in range(self.width)] for y in range(self.height)]

    def move(self, reference, top, vectors):
        (sub_x, sub_y), depth, source = self.shift, self.head.depth, finished(reference)
        filters, bits = (CHROMA, 3) if sub_x or sub_y else (LUMA, 2)
        before = len(filters[0]) // 2 - 1

        def predict(x, y):
            across, down = vectors[(x << sub_x) // 16, (y << sub_y) // 16]
            across, down = across << bits - 2 >> sub_x, down << bits - 2 >> sub_y
            x, y = x + (across >> bits), top + y + (down >> bits)
            if depth > 12:
                return source(x, y)
            lines = [(weight, sum(tap * source(x + i - before, y + j - before)
                                  for i, tap in enumerate(filters[across % (1 << bits)]) if tap))
                     for j, weight in enumerate(filters[down % (1 << bits)]) if weight]
            total = sum(weight * (line >> depth - 8) for weight, line in lines) >> 6
            return clip(total + (1 << 13 - depth) >> 14 - depth, 0, (1 << depth) - 1)

        return [[predict(x, y) for x in range(self.width)] for y in range(self.height)]


def read_motion(stream, references, columns, rows):
    motion = [{} for _ in range(references)]
    for r, vectors in enumerate(motion):
        second = differs = False
        for y, x in product(range(rows), range(columns)):
            above = vectors.get((x, y - 1), (0, 0))
            predictors = [vectors.get((x - 1, y), above), above]
            if r:
                predictors[1] = tuple(wrap(a + b, 16) for a, b in
                                      zip(motion[r - 1][x, y], motion[0][x, y], strict=True))
            agree = predictors[0] == predictors[1]
            second = not agree and stream.flag("second", r > 0, second)
            differs = stream.flag("differs", r > 0, agree, differs)
            dx = stream.signed("difference", r > 0, 0) if differs else 0
            dy = stream.signed("difference", r > 0, dx == 0) if differs else 0
            across, down = predictors[second]
            vectors[x, y] = wrap(across + dx, 16), wrap(down + dy, 16)
    return motion


def read_header(payload):
    u, ue = layout_oracle.bit_readers(payload)
    version, flags, width, height = u(8), ue(), ue() + 1, ue() + 1
    assert version == 1 and flags < 4
    if flags & 1:
        layout = layout_oracle.Layout(u, ue, width, height)
        width, height, chroma, components, depth = layout.coded_format()
    else:
        layout, chroma = None, u(2)
        components, depth = 3 + u(1) if chroma else 1, ue() + 8
    head = SimpleNamespace(
        width=width, height=height, depth=depth, slices=ue() + 1, max_references=ue(),
        own_pairs=ue() + 3, guide_pairs=ue() + 1, nearest_pairs=ue() + 1, farther_pairs=ue() + 1,
        wide_scale=u(1), clips=u(1), half=1 << depth - 1, layout=layout, has_differences=flags & 2,
        is_mosaic=bool(layout and layout.is_mosaic))
    head.shifts = [(0, 0), *[layout_oracle.SHIFTS[chroma]] * 2, (0, 0)][:components]
    head.guides = [[], [0], [1, 0], [0]][:components]
    if layout and layout.has_32_bits:
        head.shifts *= 2
        head.guides += [[plane] for plane in range(components)]
    return head


class Slice:
    def __init__(self, head, index):
        rows = (head.height + 15) // 16
        top, bottom = (16 * (rows * at // head.slices) for at in (index, index + 1))
        self.blocks, self.top = ((head.width + 15) // 16, (bottom - top) // 16), top
        self.head, self.models = head, {}
        self.planes = [Plane(head, plane, -(-head.width >> sub_x),
                             -(top - min(bottom, head.height) >> sub_y))
                       for plane, (sub_x, sub_y) in enumerate(head.shifts)]

    def read(self, body, earlier, picture):
        stream = Stream(body[3:], self.models)
        motion = [] if body[0] & 1 else read_motion(stream, body[0] >> 1, *self.blocks)
        for index, plane in enumerate(self.planes):
            top = self.top >> plane.shift[1]
            if body[0] & 1:
                picture[index] += earlier[-1][index][top:top + plane.height]
                continue
            moved = [plane.move(earlier[-1 - r][index], top, vectors)
                     for r, vectors in enumerate(motion)]
            guides = [self.planes[guide] for guide in self.head.guides[index]]
            picture[index] += plane.read(stream, guides, moved, self.planes[0])
        assert body[0] & 1 or (stream.states == [1 << 24] * 8 and not stream.words)


def decode(packets):
    """The bytes of all pictures, as FFmpeg's rawvideo has them."""
    pictures, output = [], b""
    for whole in packets:
        units, packet = layout_oracle.split_units(whole)
        if 4 in units:
            head = read_header(units[4])
            slices = [Slice(head, index) for index in range(head.slices)]
        if 26 in units:
            head.layout = layout_oracle.Layout(*layout_oracle.bit_readers(units[26]), head.width,
                                               head.height)
        assert zlib.crc32(whole[:1 - len(packet)]) == int.from_bytes(packet[1:5], "big")
        picture, rest = [[] for _ in head.shifts], packet[5:]
        for index, state in enumerate(slices):
            size = int.from_bytes(rest[:4], "big")
            body, crc, rest = rest[4:4 + size], rest[4 + size:8 + size], rest[12 + size:]
            assert zlib.crc32(body, index) == int.from_bytes(crc, "big")
            assert int.from_bytes(body[1:3], "big") == len(pictures)
            state.read(body, pictures, picture)
        pictures.append(picture)
        output += head.layout.pack(picture, units) if head.layout else b"".join(
            sample.to_bytes((head.depth + 7) // 8, "little")
            for plane in picture for row in plane for sample in row)
    return output
