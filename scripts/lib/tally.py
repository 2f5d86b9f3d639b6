"""Prints one total for Meson's test logs (*.json) and pytest's JUnit reports (*.xml)."""

import json
import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def count_meson(log: Path) -> Counter[str]:
    """Counts GoogleTest's cases. A program that crashed, or has no cases, counts as one test."""
    counts: Counter[str] = Counter()
    for line in log.read_text(errors="replace").splitlines():
        program = json.loads(line)
        output = program.get("stdout") or ""
        passed = len(re.findall(r"^\[ +OK \]", output, re.MULTILINE))
        failed = len(re.findall(r"^\[ +FAILED +\] .*\(\d+ ms\)$", output, re.MULTILINE))
        if program["result"] == "OK":
            passed = max(passed, 1)
        elif program["result"] != "SKIP":
            failed = max(failed, 1)
        counts.update(passed=passed, failed=failed)
    return counts


def count_pytest(report: Path) -> Counter[str]:
    counts: Counter[str] = Counter()
    for case in ElementTree.parse(report).iter("testcase"):
        outcomes = {child.tag for child in case}
        if outcomes & {"failure", "error"}:
            counts["failed"] += 1
        elif "skipped" not in outcomes:
            counts["passed"] += 1
    return counts


def main(paths: list[Path]) -> int:
    counts: Counter[str] = Counter()
    for path in paths:
        count = count_meson if path.suffix == ".json" else count_pytest
        counts += count(path) if path.exists() else Counter(failed=1)
    print(f"{counts['passed']} passed, {counts['failed']} failed")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main([Path(name) for name in sys.argv[1:]]))
