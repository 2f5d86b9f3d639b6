"""Builds of the plugin that record what the core does."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def build_tracing_plugin(subject: str) -> Path:
    """`subject` is a value of the build option `trace`."""
    build = ROOT / f"build-trace-{subject}"
    if not build.exists():
        subprocess.run(["meson", "setup", build, ROOT, "-Dtests=false", f"-Dtrace={subject}"],
                       check=True)
    subprocess.run(["ninja", "-C", build, "plugin"], check=True)
    return build / "libavcodec_ext/libtesela_plugin.so"
