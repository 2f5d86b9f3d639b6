"""Streams from libx265 whose pictures carry metadata."""

import re

from tools import encode_x265

HDR10 = ("master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)"
         ":max-cll=1000,400")


def _prefix_sei(kind, payload):
    body = bytes([kind, len(payload)]) + payload + b"\x80"
    return b"\0\0\1\x4e\1" + re.sub(b"\0\0(?=[\0-\3])", b"\0\0\3", body)


def _captions(number):
    triplet = bytes([0xfc, 0x41 + number, 0x42])
    return _prefix_sei(4, b"\xb5\0\x31GA94\3\x41\xff" + triplet + b"\xff")


def _hdr10_plus(number):
    fields = [(1, 8), (1, 2), (400, 27), (0, 1),  # Version, one window, target display.
              (17830, 17), (16895, 17), (14252, 17), (1000 + number, 17),  # Maxima and average.
              (2, 4), (1, 7), (3, 17), (99, 7), (9000, 17), (5, 10), (0, 1),  # Distribution.
              (1, 1), (17, 12), (64, 12), (2, 4), (265, 10), (666, 10), (0, 1)]  # Tone curve.
    bits = "".join(format(value, f"0{width}b") for value, width in fields)
    bits += "0" * (-len(bits) % 8)
    return _prefix_sei(4, b"\xb5\0\x3c\0\1\4" + int(bits, 2).to_bytes(len(bits) // 8, "big"))


def _user_data(number):
    return _prefix_sei(5, b"0123456789abcdef" + f"picture {number}".encode())


def stream_with_metadata(path):
    """HDR10, with captions, HDR10+ and user data that differ from picture to picture."""
    encode_x265(path, "-pix_fmt yuv420p10le",
                f"colorprim=bt2020:transfer=smpte2084:colormatrix=bt2020nc:{HDR10}:info=0")
    head, *pictures = re.split(b"(?=\0\0\1[\0-\x2b]\1)", path.read_bytes())
    path.write_bytes(head + b"".join(
        _captions(number) + _hdr10_plus(number) + _user_data(number) + picture
        for number, picture in enumerate(pictures)))
    return path
