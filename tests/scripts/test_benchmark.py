import math

import pytest

from benchmark import task_graph
from benchmark.bd_rate import bd_rate
from benchmark.clips import select_clips
from benchmark.decoding import Cost, speed_table
from benchmark.encoders import Encoder
from benchmark.encoding import parse_quality
from benchmark.process import BenchError

ANCHOR = [(9487.76, 40.037), (4593.60, 38.615), (2486.44, 36.845), (1358.24, 34.851)]


def line(qualities, decibels_per_doubling, quality_at_1000=30):
    return [(1000 * 2 ** ((q - quality_at_1000) / decibels_per_doubling), q) for q in qualities]


def test_bd_rate_of_published_curves():
    # The curves and the result are the example of FAU-LMS's `bjontegaard` package.
    test = [(9787.80, 40.121), (4469.00, 38.651), (2451.52, 36.970), (1356.24, 34.987)]
    assert bd_rate(ANCHOR, test) == pytest.approx(-4.4175, abs=1e-4)


@pytest.mark.parametrize("factor, percent", [(1, 0), (0.9, -10), (1.5, 50)])
def test_bd_rate_of_scaled_rates(factor, percent):
    scaled = [(rate * factor, quality) for rate, quality in ANCHOR]
    assert bd_rate(ANCHOR, scaled) == pytest.approx(percent)


def test_bd_rate_averages_over_the_shared_qualities_only():
    # Over 34 to 39 dB the lines are on average 6.5 / 2 - 6.5 / 3 doublings apart.
    anchor, test = line([30, 33, 36, 39], 3), line([34, 35, 40, 44], 2)
    assert bd_rate(anchor, test) == pytest.approx(100 * (2 ** (6.5 / 6) - 1))


@pytest.mark.parametrize("test", [
    line([50, 51, 52, 53], 3),
    [(1000, 35), (2000, 37), (3000, 36), (4000, 39)],
    [(1000, 35), (2000, 37), (3000, 38), (4000, math.inf)],
])
def test_bd_rate_is_undefined_for_unusable_curves(test):
    assert math.isnan(bd_rate(ANCHOR, test))


def test_quality_weights_the_planes():
    assert parse_quality("PSNR y:40.0 u:48.0 v:32.8 average:1", "psnr") == pytest.approx(40.1)
    assert parse_quality("SSIM Y:0.990000 (20.000000) U:0.9 (10.0)", "ssim") == 20


def test_peers_take_our_preset_unless_they_name_one():
    assert Encoder.parse("libx265", "fast") == Encoder("libx265", "fast")
    assert Encoder.parse("libx264:slow -bf 2", "fast") == Encoder("libx264", "slow", ("-bf", "2"))
    with pytest.raises(BenchError, match="numbered presets"):
        Encoder.parse("libsvtav1", "fast")


def test_clips_come_from_debian_and_from_folders(tmp_path):
    (tmp_path / "mine.mkv").touch()
    (tmp_path / "notes.txt").touch()
    names = [clip.name for clip in select_clips([tmp_path], None)]
    assert names == ["phone", "screen", "street", "anim", "mine"]
    with pytest.raises(BenchError, match="no clip is named yours"):
        select_clips([tmp_path], ["mine", "yours"])


def test_decoding_speeds_are_averaged_geometrically():
    ours = Cost(1, 1, 50, 100)
    table = speed_table({"a": (ours, Cost(1, 2, 60, 100)), "b": (ours, Cost(4, 8, 60, 100))})
    mean = next(row for row in table.splitlines() if "geometric mean" in row)
    assert [cell.strip() for cell in mean.split("|")[3:5]] == ["2.00x", "4.00x"]


@pytest.mark.parametrize("cores, expected", [(1, 1), (2, 30 / 20), (8, 30 / 20)])
def test_a_replayed_task_graph_honours_its_dependencies(cores, expected):
    """Three tasks of 10 ns, of which the last needs the first."""
    events = [(task_graph.SUBMIT, name, 0, 0) for name in "abc"] + [(task_graph.WAIT, "C", 0, 0)]
    for index, name in enumerate("abc"):
        start = 10 * index
        events += [(task_graph.RUN, name, 0, start)]
        events += [(task_graph.NEED, "A", 1, start)] if name == "c" else []
        events += [(task_graph.RAISE, name.upper(), 1, start + 10),
                   (task_graph.STOP, name, 0, start + 10)]
    events += [(task_graph.RESUME, "C", 0, 30), (task_graph.NEED, "C", 1, 30)]
    graph = task_graph.read_graph(" ".join(map(str, event)) for event in events)
    assert task_graph.replay(graph, cores) == expected
