"""FFmpeg reads from the stream the very matrices of the list file."""

import random

import pytest

from tools import assert_decoders_agree, encode, header_fields

SIZES = ["4X4", "8X8", "16X16", "32X32"]
MATRICES = [(size, index) for size in range(4) for index in range(0, 6, 3 if size == 3 else 1)]
COPIES = {(0, 2): (0, 1), (1, 5): (1, 0), (2, 4): (2, 3), (3, 3): (3, 0)}


@pytest.fixture(scope="module")
def matrices():
    """Each is its values in raster order, and its DC."""
    numbers = random.Random(1)
    made = {}
    for size, index in MATRICES:
        side = 8 if size else 4
        values = [10 + 2 * x + 5 * y + numbers.randrange(9)
                  for y in range(side) for x in range(side)]
        fresh = values, numbers.randrange(8, 20) if size > 1 else None
        made[size, index] = made.get(COPIES.get((size, index)), fresh)
    return made


@pytest.fixture(scope="module")
def stream(matrices, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lists")
    with open(folder / "my: lists.txt", "w") as file:
        for (size, index), (values, dc) in matrices.items():
            plane = ("LUMA", "CHROMAU", "CHROMAV")[index % 3]
            name = f"{'INTRA' if index < 3 else 'INTER'}{SIZES[size]}_{plane}"
            print(f"{name} =\n{','.join(map(str, values))}", file=file)
            if dc:
                print(f"{name}_DC =\n{dc}", file=file)
    return encode(folder / "x.hevc", ["-scaling_list", file.name, "-tesela-params", "hash=1"])


def read_matrix(fields, size, index):
    """H.265 7.3.4, with the diagonal scan of 6.5.3."""
    side = 8 if size else 4
    scan = sorted(range(side * side), key=lambda at: (at % side + at // side, at % side))
    dc = fields[f"scaling_list_dc_coef_minus8[{size - 2}][{index}]"] + 8 if size > 1 else None
    values, value = [0] * len(scan), dc or 8
    for step, at in enumerate(scan):
        value = (value + fields[f"scaling_list_delta_coeff[{size}][{index}][{step}]"]) % 256
        values[at] = value
    return values, dc


def test_matrices_are_sent_or_predicted(matrices, stream):
    fields = dict(header_fields(stream))
    for size, index in MATRICES:
        if original := COPIES.get((size, index)):
            distance = (index - original[1]) // (3 if size == 3 else 1)
            assert fields[f"scaling_list_pred_mode_flag[{size}][{index}]"] == 0
            assert fields[f"scaling_list_pred_matrix_id_delta[{size}][{index}]"] == distance
        else:
            assert read_matrix(fields, size, index) == matrices[size, index]


def test_pictures_verify(stream):
    assert_decoders_agree(stream)


@pytest.mark.parametrize("pixels", ["yuv420p", "yuv422p", "yuv444p"])
def test_default_lists_cost_no_data(tmp_path, pixels):
    path = encode(tmp_path / "x.hevc",
                  f"-pix_fmt {pixels} -scaling_list default -tesela-params hash=1")
    fields = dict(header_fields(path))
    assert fields["scaling_list_enabled_flag"] == 1
    assert fields["sps_scaling_list_data_present_flag"] == 0
    assert_decoders_agree(path)
