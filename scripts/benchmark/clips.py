"""The source videos, and their conversion to Y4M."""

import hashlib
import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .process import BenchError, creating, ffmpeg, probe, progress, run

DEFAULT_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "tesela-bench")
FRAME_RATE = 30
RGB_FORMATS = {"rgb24", "bgr24", "rgb0", "bgr0", "gbrp"}
VIDEO_SUFFIXES = {".264", ".265", ".avi", ".bin", ".bit", ".h264", ".h265", ".hevc", ".m4v",
                  ".mkv", ".mov", ".mp4", ".mxf", ".nut", ".ts", ".webm", ".y4m"}


@dataclass(frozen=True)
class Clip:
    name: str
    path: Path
    frames: int | None = None
    package: str | None = None


_SAMPLES = Path("/usr/share/forensics-samples/original-files")
_OPENCV = Path("/usr/share/doc/opencv-doc/examples/data")
DEBIAN_CLIPS = (
    Clip("phone", _SAMPLES / "movie1/VID_20191220_170832.mp4", None, "forensics-samples-files"),
    Clip("screen", _SAMPLES / "movie2/movie-hello.mp4", 120, "forensics-samples-files"),
    Clip("street", _OPENCV / "vtest.avi", 100, "opencv-doc"),
    Clip("anim", _OPENCV / "Megamind.avi", 150, "opencv-doc"),
)


def videos_in(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise BenchError(f"{folder} is not a folder")
    return sorted(path for path in folder.resolve().iterdir()
                  if path.suffix.lower() in VIDEO_SUFFIXES)


def select_clips(folders: Sequence[Path], names: Sequence[str] | None) -> list[Clip]:
    clips = {clip.name: clip for clip in DEBIAN_CLIPS}
    for folder in folders:
        for path in videos_in(folder):
            if path.stem in clips:
                raise BenchError(f"{path} and {clips[path.stem].path} have the same clip name")
            clips[path.stem] = Clip(path.stem, path)
    if names is None:
        return list(clips.values())
    if unknown := [name for name in names if name and name not in clips]:
        raise BenchError(f"no clip is named {unknown[0]}; there are {', '.join(clips)}")
    return [clips[name] for name in names if name]


def fingerprint(path: Path, *more: object) -> str:
    """Changes when the file or any of `more` does."""
    status = path.stat()
    identity = repr((str(path), status.st_size, status.st_mtime_ns, more))
    return hashlib.sha256(identity.encode()).hexdigest()[:12]


def _source_file(clip: Clip, cache: Path) -> Path:
    """Takes a Debian clip out of its package if need be: containers install no /usr/share/doc."""
    if clip.path.exists() or clip.package is None:
        return clip.path
    unpacked = cache / clip.path.name
    if not unpacked.exists():
        progress(f"downloading the Debian package {clip.package}")
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            run(["apt-get", "download", clip.package], folder)
            run(["dpkg-deb", "--extract", next(folder.glob("*.deb")), folder])
            for wanted in (other for other in DEBIAN_CLIPS if other.package == clip.package):
                with creating(cache / wanted.path.name) as target:
                    target.write_bytes((folder / wanted.path.relative_to("/")).read_bytes())
    return unpacked


def _converted(clip: Clip, frame_limit: int | None, cache: Path, name: Path,
               options: Sequence[str]) -> Path:
    """The clip at 30 frames a second, in a file of the cache that is named after `name`."""
    source = _source_file(clip, cache)
    frames = min((count for count in (clip.frames, frame_limit) if count), default=None)
    path = cache / f"{name.stem}-{fingerprint(source, frames)}{name.suffix}"
    if not path.exists():
        progress(f"converting {clip.name}")
        with creating(path) as target:
            ffmpeg("-r", FRAME_RATE, "-i", source, "-map", "0:v:0",
                   *(("-frames:v", str(frames)) if frames else ()), *options,
                   "-strict", "-1", target)
    return path


def as_y4m(clip: Clip, depth: int, frame_limit: int | None, cache: Path) -> Path:
    """The clip in 4:2:0, less any odd last row or column."""
    return _converted(clip, frame_limit, cache, Path(f"{clip.name}-{depth}bit.y4m"),
                      ["-vf", "crop=trunc(iw/2)*2:trunc(ih/2)*2:0:0",
                       "-pix_fmt", "yuv420p" if depth == 8 else f"yuv420p{depth}le"])


def joined(scenes: Sequence[Path], cache: Path) -> Path:
    """The first 100 frames of each Y4M file at 416x240, with hard cuts between them."""
    path = cache / f"joined-{fingerprint(scenes[0], *map(fingerprint, scenes))}.y4m"
    if not path.exists():
        labels = [f"[s{index}]" for index in range(len(scenes))]
        graph = [f"[{index}]trim=end_frame=100,scale=416:240,setsar=1{label}"
                 for index, label in enumerate(labels)]
        graph.append(f"{''.join(labels)}concat={len(scenes)}")
        with creating(path) as target:
            ffmpeg(*(word for scene in scenes for word in ("-i", str(scene))),
                   "-filter_complex", ";".join(graph), "-r", FRAME_RATE, target)
    return path


def as_it_is(clip: Clip, frame_limit: int | None, cache: Path) -> Path:
    """The clip's own samples: in Y4M, or as planar RGB in NUT."""
    if probe(_source_file(clip, cache), "stream=pix_fmt")[0] in RGB_FORMATS:
        return _converted(clip, frame_limit, cache, Path(f"{clip.name}.nut"),
                          ["-c:v", "rawvideo", "-pix_fmt", "gbrp"])
    return _converted(clip, frame_limit, cache, Path(f"{clip.name}.y4m"), [])
