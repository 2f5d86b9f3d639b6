"""Rules about the source tree that no compiler checks."""

import re
from collections import defaultdict
from pathlib import Path

import pytest

CORE = Path(__file__).resolve().parents[2] / "core"
# From the bottom up. The folders of one step may not include each other.
STEPS = [{"base"}, {"bitstream"}, {"vector_forms"}, {"dsp"}, {"syntax"}, {"coding"}, {"pixels"},
         {"bounded"}, {"decoder", "encoder"}, {"api"}]
HEIGHTS = {folder: height for height, step in enumerate(STEPS) for folder in step}
# The public headers need only each other, and only their implementation uses them.
PUBLIC_HEADERS = {'"tesela/tesela.h"', '"tesela/pixel_layout.h"'}
# Highway includes a source once more for each instruction set, through this macro.
INCLUDE = re.compile(r"^\s*#\s*(?:include|define\s+HWY_TARGET_INCLUDE)\s*(\S+)", re.MULTILINE)


def may_include(own, spelling):
    if spelling in PUBLIC_HEADERS:
        return own == "api"
    if spelling in ('"metadata.h"', '"tesela.h"'):
        return own == "include"
    if spelling.startswith("<"):
        return re.fullmatch(r"<(hwy/|sys/)?[\w.]+>", spelling) is not None
    found = re.fullmatch(r'"(\w+)(/\w+)*/[\w-]+\.\w+"', spelling)
    if not found or not {own, found[1]} <= HEIGHTS.keys():
        return False
    return found[1] == own or HEIGHTS[found[1]] < HEIGHTS[own]


def wrong_includes(own, text):
    return [spelling for spelling in INCLUDE.findall(text) if not may_include(own, spelling)]


def test_every_folder_has_its_place():
    assert {path.name for path in CORE.iterdir() if path.is_dir()} == {*HEIGHTS, "include"}


def test_includes_only_point_down():
    wrong = {path: wrong_includes(path.relative_to(CORE).parts[0], path.read_text())
             for path in CORE.rglob("*") if path.suffix in (".h", ".c", ".cpp", ".inc")}
    assert {path: includes for path, includes in wrong.items() if includes} == {}


@pytest.mark.parametrize("own, line", [
    ("syntax", '#include "coding/sao.h"'),
    ("syntax", '  #  include"coding/sao.h"'),
    ("syntax", "#include <coding/sao.h>"),
    ("syntax", '#include "../coding/sao.h"'),
    ("syntax", '#include "base/../coding/sao.h"'),
    ("syntax", "#include SOME_HEADER"),
    ("dsp", '#define HWY_TARGET_INCLUDE "coding/sao.cpp"'),
    ("encoder", '#include "decoder/frame.h"'),
    ("decoder", '#include "encoder/rate/bit_model.h"'),
    ("decoder", '#include "tesela/tesela.h"'),
    ("include", '#include "base/status.h"'),
    ("api", "#include <libavutil/frame.h>"),
])
def test_a_wrong_include_is_found(own, line):
    assert len(wrong_includes(own, f"#include <vector>\n{line}\n")) == 1


def test_no_two_classes_share_a_name():
    """The linker would silently merge their inline functions."""
    places = defaultdict(set)
    for path in CORE.rglob("*.h"):
        text = path.read_text()
        if namespace := re.search(r"^namespace ([\w:]+)", text, re.MULTILINE):
            pattern = r"^(?:class|struct) (?:alignas\(\d+\) )?(\w+)[^;\n]*\{"
            for name in re.findall(pattern, text, re.MULTILINE):
                places[namespace[1], name].add(path)
    # One of the two is compiled, by the build option `trace`.
    del places["tesela", "GateKeeper"]
    assert {name: paths for name, paths in places.items() if len(paths) > 1} == {}
