"""Holds the joined file to the input and to the pieces."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from .ffmpeg import MICROSECONDS, Failure, Listing
from .join import Joiner, Passenger, describe
from .piece import Receipt
from .report import say
from .source import Stream

# Containers differ in how they count a codec's delay.
AUDIO_SLACK = Fraction(25, 1000)
# These describe a file or an encode, and not the content.
TAGS_OF_THE_FILE = {"encoder", "major_brand", "minor_version", "compatible_brands"}
# A container says these of a video, and players need them to show it rightly.
VIEWING_DATA = {"Spherical Mapping", "Stereo 3D", "DOVI configuration record"}


def wrong(cause: str) -> Failure:
    return Failure(f"the joined file was wrong, so it has been discarded: {cause}")


def check_video(output: Listing, times: Sequence[Fraction],
                receipts: Sequence[Receipt]) -> Fraction:
    """Returns by how much the container has delayed all frames."""
    rows, tick = output.of(0), output.time_base(0)
    if len(rows) != len(times):
        raise wrong(f"it has {len(rows)} frames, not {len(times)}")
    if [row.checksum for row in rows] != [
            checksum for receipt in receipts for checksum in receipt.checksums]:
        raise wrong("its packets are not those of the pieces")
    found = sorted(row.pts * tick for row in rows)
    delay = found[0] - times[0]
    for number, (time, expected) in enumerate(zip(found, times)):
        if abs(time - delay - expected) >= tick or (number > 0 and time == found[number - 1]):
            raise wrong(f"frame {number} is at {float(time - delay):.6f} s, not at "
                        f"{float(expected):.6f} s; its container counts in 1/{1 / tick} s")
    return delay if abs(delay) >= tick else Fraction(0)


def end_of(listing: Listing, stream: int) -> tuple[Fraction, Fraction] | None:
    """When the last packet ends, and how long a packet can be."""
    rows, tick = listing.of(stream), listing.time_base(stream)
    if not rows:
        return None
    return (rows[-1].pts + rows[-1].duration) * tick, max(row.duration for row in rows[-3:]) * tick


def check_audio(joiner: Joiner, audio: Sequence[Passenger], output: Listing,
                delay: Fraction) -> None:
    """Compares ends, which show a loss, a shift and a drift, and are free of priming samples."""
    video = joiner.source.video
    indices = [video.stream, *(passenger.stream["index"] for passenger in audio)]
    original = joiner.ffmpeg.packets(video.path, indices)
    for number, passenger in enumerate(audio, 1):
        before, after = end_of(original, number), end_of(output, number)
        if before is None:
            continue
        if after is None:
            raise wrong(f"{describe(passenger.stream)} is empty")
        error = after[0] - delay - (before[0] - Fraction(video.origin, MICROSECONDS))
        if abs(error) > AUDIO_SLACK + max(before[1], after[1]):
            raise wrong(f"{describe(passenger.stream)} ends {float(error):+.3f} s from where it "
                        "should")


def tag_names(description: dict[str, Any]) -> set[str]:
    return {name.lower() for name in description["format"].get("tags", {})}


def viewing_data(stream: Stream) -> set[str]:
    return {each.get("side_data_type") for each in stream.get("side_data_list", [])} & VIEWING_DATA


def report_lost_metadata(joiner: Joiner, description: dict[str, Any]) -> None:
    original, options = joiner.source.description, joiner.options
    lost = tag_names(original) - tag_names(description) - TAGS_OF_THE_FILE
    lost -= {value.partition("=")[0].lower() for name, value in options.join
             if name.startswith("metadata")}
    if lost and not options.sets_for_join("map_metadata"):
        advice = "; -movflags use_metadata_tags keeps them" * (joiner.muxer != "matroska")
        say(f"{joiner.muxer} has left out the tags {', '.join(sorted(lost))}{advice}")
    if lost := viewing_data(joiner.source.video_stream) - viewing_data(description["streams"][0]):
        say(f"the video has lost its {', '.join(sorted(lost))}")
    if (len(description["chapters"]) < len(original["chapters"])
            and not options.sets_for_join("map_chapters")):
        say(f"only {len(description['chapters'])} of {len(original['chapters'])} chapters are kept")


def verify_output(joiner: Joiner, path: Path, times: Sequence[int], receipts: Sequence[Receipt],
                  passengers: Sequence[Passenger]) -> None:
    description = joiner.ffmpeg.probe(path, "-show_format", "-show_streams", "-show_chapters")
    audio = [each for each in passengers if each.stream.get("codec_type") == "audio"]
    found = [each["index"] for each in description["streams"] if each.get("codec_type") == "audio"]
    output = joiner.ffmpeg.packets(path, [0, *found])
    timescale = joiner.source.video.timescale
    delay = check_video(output, [Fraction(time, timescale) for time in times], receipts)
    # Matroska has no negative times, so audio that starts before 0 delays all streams.
    if delay < 0 or (delay > 0 and not passengers):
        raise wrong(f"its video is {float(delay):+.6f} s from where it should be")
    if len(found) == len(audio):
        if audio and not joiner.options.sets_for_join("filter:a"):
            check_audio(joiner, audio, output, delay)
    else:
        say(f"only {len(found)} of {len(audio)} audio streams are kept")
    report_lost_metadata(joiner, description)
