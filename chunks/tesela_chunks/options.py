"""Sorts FFmpeg's options into those for each piece, those for the join, and those to refuse."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .ffmpeg import Failure
from .filters import Filter, check_chain, is_file, parse_chain
from .settings import Settings

CODECS = ("hevc_tesela", "tesela")

ALIASES = {"vcodec": "c:v", "acodec": "c:a", "scodec": "c:s", "vf": "filter:v", "af": "filter:a",
           "vb": "b:v", "ab": "b:a", "aq": "q:a", "vtag": "tag:v", "atag": "tag:a", "ar": "ar:a",
           "ac": "ac:a", "sample_fmt": "sample_fmt:a", "channel_layout": "channel_layout:a",
           "qscale": "q:v"}
LONG_NAMES = {"codec": "c", "qscale": "q"}
FOR_PIECES = set("""
    preset tune crf qp lossless max_error scaling_list sc_threshold forced-idr a53cc udu_sei
    tesela-params x265-params profile level b maxrate minrate bufsize rc_init_occupancy qmin qmax g
    keyint_min bf refs flags slices threads cpuflags pix_fmt s aspect sws_flags color_range
    color_primaries color_trc colorspace chroma_sample_location field_order tag c filter
    force_key_frames q global_quality qcomp qblur qdiff i_qfactor b_qfactor i_qoffset b_qoffset
    trellis me_range subq compression_level dolbyvision x265-stats slicecrc coder context
    """.split())
FOR_JOIN = set("""
    metadata map_metadata map_chapters disposition movflags brand write_tmcd timecode strict
    default_mode reserve_index_space cues_to_front max_muxing_queue_size
    max_interleave_delta""".split())
DROPS = {"-an": "audio", "-sn": "subtitle", "-dn": "data"}
ALWAYS_SO = ("-hide_banner", "-nostdin", "-stats")
# Timestamps must rise here, so vfr drops nothing.
MODES_THAT_KEEP_TIMES = ("passthrough", "vfr", "0", "2")

CUT_FIRST = "every frame is encoded once; cut the input first"
KEEPS_TIMES = "every frame keeps its timestamp; change the timing of the input first"
NO_PASSES = ("bits cannot move from one piece to another, so a second pass would gain little; "
             "use -crf, or -b:v in one pass")
NO_CONSTANT_RATE = "it needs the exact state of the buffer at each join; use -maxrate and -bufsize"
REASONS = {
    **dict.fromkeys("ss sseof t to frames vframes fs shortest".split(), CUT_FIRST),
    **dict.fromkeys("r fpsmax vsync fps_mode enc_time_base time_base copyts start_at_zero "
                    "itsoffset itsscale output_ts_offset avoid_negative_ts "
                    "video_track_timescale".split(), KEEPS_TIMES),
    **dict.fromkeys(("pass", "passlogfile"), NO_PASSES),
    **dict.fromkeys(("i", "filter_complex", "lavfi"), "there is one input; filter it with -vf"),
    "vn": "there would be nothing to encode"}
KEY_REASONS = {
    **dict.fromkeys("zones nalu-file dolby-vision-rpu chunk-start chunk-end".split(),
                    "it goes by frame numbers, and each piece counts from 0"),
    "pass": NO_PASSES,
    "first-picture": "each piece gets its own"}


@dataclass
class Options:
    codec: str = CODECS[0]
    video: dict[str, str] = field(default_factory=dict)
    """By name, without dash and stream specifier."""
    filters: list[Filter] = field(default_factory=list)
    forced_keys: str = ""
    join: list[tuple[str, str]] = field(default_factory=list)
    """By name and stream specifier."""
    maps: list[str] = field(default_factory=list)
    dropped_types: set[str] = field(default_factory=set)
    muxer: str = ""
    overwrites: bool = False

    @property
    def settings(self) -> Settings:
        return Settings(self.video)

    def is_bounded(self) -> bool:
        """Whether the tesela codec is lossless, or keeps to an error."""
        return self.codec == "tesela" and self.settings.rate_mode() == "lossless"

    def sets_for_join(self, prefix: str) -> bool:
        return any(name.startswith(prefix) for name, _ in self.join)

    def named_files(self) -> list[Path]:
        """Files that the encoder or a filter may read, such as matrices, subtitles and tables."""
        words = [self.settings.value("scaling_list") or ""]
        words += [value for each in self.filters for _, value in each.arguments()]
        return [Path(word) for word in words if is_file(word)]


def as_arguments(options: Sequence[tuple[str, str]] | Mapping[str, str]) -> list[str]:
    pairs = options.items() if isinstance(options, Mapping) else options
    return [word for name, value in pairs for word in (f"-{name}", value)]


def check_settings(settings: Settings) -> None:
    for name, reason in KEY_REASONS.items():
        if settings.is_on(name):
            raise Failure(f"the key {name} cannot be used on pieces: {reason}")
    if settings.states_buffer():
        raise Failure(f"the key hrd cannot be used on pieces: {NO_CONSTANT_RATE}")
    if settings.asks_for_filler():
        raise Failure("a constant rate, by -minrate or strict-cbr, cannot be used on pieces: "
                      + NO_CONSTANT_RATE)
    if settings.value("scaling_list") == "auto" and settings.options.get("tag") == "hvc1":
        raise Failure("-scaling_list auto puts parameter sets into the packets, which -tag:v hvc1 "
                      "forbids")


def check_together(options: Options) -> None:
    if options.codec == "copy":
        raise Failure(f"the video would be copied; put -c:v {CODECS[0]} after -c copy")
    if options.codec not in CODECS:
        raise Failure(f"-c:v must be {' or '.join(CODECS)}, not '{options.codec}'")
    if "max_error" in options.video and options.codec != "tesela":
        raise Failure("-max_error needs -c:v tesela")
    check_chain(options.filters)
    check_settings(options.settings)
    if options.codec == "hevc_tesela" and options.settings.takes_fields():
        raise Failure("the key interlace cannot be used on pieces without field=1: each piece "
                      "would take its first picture for a first field")
    if not any(name.startswith("c:a") and value != "copy" for name, value in options.join):
        for name, _ in options.join:
            base, _, stream = name.partition(":")
            if stream.startswith("a") and base not in {"c", "tag", "bsf", *FOR_JOIN}:
                raise Failure(f"-{name} would do nothing, since the audio is copied; name an "
                              "encoder too, such as -c:a aac")


def add(options: Options, word: str, rest: Iterator[str]) -> None:
    base, colon, stream = word[1:].partition(":")
    name = ALIASES.get(word[1:], LONG_NAMES.get(base, base) + colon + stream)
    base, _, stream = name.partition(":")
    value = next(rest, None)
    if base in ("fps_mode", "vsync") and value in MODES_THAT_KEEP_TIMES:
        return
    if base in REASONS:
        raise Failure(f"{word} cannot be used on pieces: {REASONS[base]}")
    if name == "c" and value != "copy":
        raise Failure(f"say which streams {word} is for: -c:v, -c:a or -c:s")
    if name in ("q", "global_quality", "compression_level"):
        raise Failure(f"say which streams {word} is for: {word}:v or {word}:a")
    is_for_pieces = base in FOR_PIECES and stream in ("", "v", "v:0")
    is_for_join = base in FOR_JOIN or stream.partition(":")[0] in ("a", "s", "d", "t")
    if not (is_for_pieces or is_for_join or name in ("map", "f")):
        raise Failure(f"{word} is not among the options that work on pieces; see `man "
                      "tesela-chunks`. An option for the audio needs :a after its name.")
    if value is None:
        raise Failure(f"{word} needs a value")
    if name == "c":  # As in FFmpeg, -c copy overrides the codecs before it, the video's too.
        options.join = [pair for pair in options.join if not pair[0].startswith("c:")]
    if is_for_pieces:
        options.video[base] = value
    elif is_for_join:
        options.join.append((name, value))
    elif name == "map":
        options.maps.append(value)
    else:
        options.muxer = value


def parse_options(words: Sequence[str]) -> Options:
    options = Options()
    rest = iter(words)
    answers = set()
    for word in rest:
        if not word.startswith("-"):
            raise Failure(f"expected an option, not '{word}'; INPUT and OUTPUT stand before --")
        if word in DROPS:
            options.dropped_types.add(DROPS[word])
        elif word in ("-y", "-n"):
            answers.add(word)
        elif word not in ALWAYS_SO:
            add(options, word, rest)
    if len(answers) > 1:
        raise Failure("-y contradicts -n: say whether the output may be overwritten")
    options.overwrites = "-y" in answers
    options.codec = options.video.pop("c", options.codec)
    options.filters = parse_chain(options.video.pop("filter", ""))
    options.forced_keys = options.video.pop("force_key_frames", "")
    check_together(options)
    return options
