"""Builds of the plugin that record what the core does."""

import os
import subprocess
from collections.abc import Sequence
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


def encode_traced(plugin: Path, video: Path, options: Sequence[str], variable: str,
                  record: str) -> None:
    """`variable` is the one in which that build looks for the path of its record."""
    subprocess.run(["ffmpeg", "-v", "error", "-nostdin", "-i", video, "-c:v", "hevc_tesela",
                    *options, "-f", "null", "-"],
                   env={**os.environ, "LD_PRELOAD": str(plugin), variable: record}, check=True)
