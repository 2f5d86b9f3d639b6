"""Rules about the source tree that no compiler checks."""

import re
from collections import defaultdict
from pathlib import Path

CORE = Path(__file__).resolve().parents[2] / "core"
LAYERS = ["base", "bitstream", "vector_forms", "dsp", "syntax", "coding", "bounded", "decoder",
          "encoder", "api"]


def test_includes_only_point_down():
    wrong = []
    for path in [*CORE.rglob("*.h"), *CORE.rglob("*.cpp")]:
        own = path.relative_to(CORE).parts[0]
        for other in re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE):
            if other in LAYERS and (LAYERS.index(other) > LAYERS.index(own)
                                    or (own, other) == ("encoder", "decoder")):
                wrong.append(f"{path} includes {other}")
    assert wrong == []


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
