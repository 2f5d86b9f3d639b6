"""How each encoder is run."""

import shlex
from dataclasses import dataclass

from .process import BenchError

TESELA = "hevc_tesela"
OWN_CODECS = (TESELA, "tesela")
SVT_AV1 = "libsvtav1"
CODECS = (*OWN_CODECS, "libx265", "libx264", SVT_AV1)


@dataclass(frozen=True)
class Encoder:
    codec: str
    preset: str
    options: tuple[str, ...] = ()

    @staticmethod
    def parse(text: str, default_preset: str) -> "Encoder":
        """Reads 'CODEC[:PRESET] [FFMPEG OPTIONS]'."""
        name, *options = shlex.split(text) or [""]
        codec, _, preset = name.partition(":")
        if codec not in CODECS:
            raise BenchError(f"a peer is one of {', '.join(CODECS)}, not '{codec}'")
        if codec == SVT_AV1 and not preset:
            raise BenchError(f"{SVT_AV1} has numbered presets: name one, as in {SVT_AV1}:6")
        return Encoder(codec, preset or default_preset, tuple(options))

    def __str__(self) -> str:
        return " ".join((f"{self.codec}:{self.preset}", *self.options))

    @property
    def crfs(self) -> tuple[int, ...]:
        # AV1's scale runs to 63; these span about the same qualities.
        return (27, 37, 46, 55) if self.codec == SVT_AV1 else (22, 27, 32, 37)

    def arguments(self, crf: int, metric: str | None) -> list[str]:
        return self._arguments(["-crf", str(crf)], metric)

    def arguments_at_rate(self, kilobits_per_second: float, metric: str) -> list[str]:
        return self._arguments(["-b:v", str(round(1000 * kilobits_per_second))], metric)

    def _arguments(self, mode: list[str], metric: str | None) -> list[str]:
        tune = ["-tune", metric] if metric else []
        if self.codec == SVT_AV1:
            tune = ["-svtav1-params", "tune=1"]  # PSNR: its only tuning for a metric.
        return ["-c:v", self.codec, "-preset", self.preset, *tune, *mode, "-g", "250",
                *self.options]
