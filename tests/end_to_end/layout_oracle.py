"""The part of the second decoder that follows docs/format-layouts.md."""

import io
import zlib
from itertools import accumulate
from types import SimpleNamespace

SHIFTS = [(0, 0), (1, 1), (1, 0), (0, 0), (0, 1), (2, 0), (2, 2)]


def bit_readers(payload):
    bits = iter("".join(f"{byte:08b}" for byte in payload))

    def u(count):
        return int("0" + "".join(next(bits) for _ in range(count)), 2)

    def ue():
        zeros = 0
        while not u(1):
            zeros += 1
        return (1 << zeros) - 1 + u(zeros)

    return u, ue


def split_units(packet):
    """The payloads of all units but the last, by type, and the last."""
    units = {}
    while packet[0] & 0x80:
        size, more, at = packet[0] % 64, packet[0] & 0x40, 1
        while more:
            size, more, at = size + (packet[at] % 128 << 7 * at - 1), packet[at] & 0x80, at + 1
        units[packet[at]], packet = packet[at + 1:at + size], packet[at + size:]
    return units, packet


class Body(io.BytesIO):
    def __init__(self, payload):
        super().__init__(zlib.decompress(payload[4:]))
        assert len(self.getvalue()) == int.from_bytes(payload[:4], "big")

    def number(self, size):
        return int.from_bytes(self.read(size), "big")

    def words(self, count):
        data = self.read(4 * count)
        return [int.from_bytes(data[at::count], "big") for at in range(count)]


def read_component(u, ue):
    part = SimpleNamespace(plane=u(2), word_size=ue() + 1, per_word=ue() + 1)
    part.share = 8 * part.word_size // part.per_word
    part.step, part.offset, part.depth = ue() + part.word_size, ue(), ue() + 1
    part.shift = ue() + 8 * part.word_size - part.share
    return part


class Layout:
    def __init__(self, u, ue, width, height):
        self.width, self.height = width, height
        self.name = [u(7) for _ in range(u(5))]
        self.model, self.is_float, self.is_big_endian, self.chroma = ue(), u(1), u(1), ue()
        self.components = [read_component(u, ue) for _ in range((3 if self.chroma else 1) + u(1))]
        self.is_mosaic, self.has_32_bits = 4 <= self.model <= 7, self.components[0].depth == 32
        self.tables, self.order, self.padding = [[]] * 4, range(256), [b""] * 4
        self.palette, self.mirrors = [], [0] * 4

    def coded_format(self):
        depth = min(max(8, *(part.depth for part in self.components)), 16)
        return self.width, self.height, self.chroma, len(self.components), depth

    def read_tables(self, body):
        if self.model == 3:
            ordering, self.palette = body.number(1), body.words(256)
            brightness = [2 * (c >> 16 & 255) + 5 * (c >> 8 & 255) + (c & 255)
                          for c in self.palette]
            self.order = [self.order, range(256),
                          sorted(range(256), key=brightness.__getitem__)][ordering]
        for plane in range(len(self.components) * self.has_32_bits):
            kept = self.tables[plane] if body.number(1) else []
            self.tables[plane] = sorted([*kept, *accumulate(body.words(body.number(4)))])

    def sample(self, picture, index, x, y):
        plane = (index + 2) % 3 if self.model in (1, 2) and index < 3 else index
        value = picture[plane][y][x]
        if self.has_32_bits:
            value = (self.tables[plane][value] if self.tables[plane]
                     else value << 16 | picture[plane + len(self.components)][y][x])
        if self.is_float:
            top = 1 << self.components[0].depth - 1
            return value - top if value >= top else 2 * top - 1 - value
        return self.order[value] if self.model == 3 else value

    def pack_plane(self, picture, plane):
        sizes = {index: [-(-side >> (shift if index in (1, 2) else 0)) for side, shift in
                         zip((self.width, self.height), SHIFTS[self.chroma], strict=True)]
                 for index, part in enumerate(self.components) if part.plane == plane}
        size = max(-(-width // self.components[index].per_word) * self.components[index].step
                   for index, (width, _) in sizes.items())
        order, padding = "big" if self.is_big_endian else "little", self.padding[plane]
        for y in range(next(iter(sizes.values()))[1]):
            row = bytearray(padding[min(y * size, len(padding) - size):][:size] or bytes(size))
            for index, (width, _) in sizes.items():
                part = self.components[index]
                for x in range(width):
                    start = part.offset + x // part.per_word * part.step
                    word = int.from_bytes(row[start:start + part.word_size], order)
                    word |= (self.sample(picture, index, x, y)
                             << part.shift - x % part.per_word * part.share)
                    row[start:start + part.word_size] = word.to_bytes(part.word_size, order)
            yield self.mirrored(row, sizes) if self.mirrors[plane] else row

    def mirrored(self, row, sizes):
        used = bytearray(len(row))
        for index, (width, _) in sizes.items():
            part = self.components[index]
            for x in range(width):
                bits = (1 << part.depth) - 1 << part.shift - x % part.per_word * part.share
                word = bits.to_bytes(part.word_size, "big" if self.is_big_endian else "little")
                for at, byte in enumerate(word, part.offset + x // part.per_word * part.step):
                    used[at] |= byte
        return bytes(byte ^ row[at ^ 1] & used[at ^ 1] & ~used[at] if at ^ 1 < len(row) else byte
                     for at, byte in enumerate(row))

    def pack(self, picture, units):
        if 27 in units:
            self.read_tables(Body(units[27]))
        if 28 in units:
            body = Body(units[28])
            for plane in range(4):
                self.mirrors[plane], size = divmod(body.number(4), 1 << 31)
                self.padding[plane] = body.read(size)
        rows = [row for plane in sorted({part.plane for part in self.components})
                for row in self.pack_plane(picture, plane)]
        return b"".join(rows + [colour.to_bytes(4, "little") for colour in self.palette])
