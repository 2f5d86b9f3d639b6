"""Sorts FFmpeg's options into those for each piece, those for the join, and those to refuse."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .ffmpeg import Failure

CODECS = ("hevc_tesela", "tesela")
DEFAULT_KEY_INTERVAL = 250

ALIASES = {"vcodec": "c:v", "acodec": "c:a", "scodec": "c:s", "vf": "filter:v", "af": "filter:a",
           "vb": "b:v", "ab": "b:a", "aq": "q:a", "vtag": "tag:v", "atag": "tag:a", "ar": "ar:a",
           "ac": "ac:a", "sample_fmt": "sample_fmt:a", "channel_layout": "channel_layout:a"}
FOR_PIECES = set("""
    preset tune crf qp lossless max_error scaling_list sc_threshold forced-idr a53cc udu_sei
    tesela-params profile level b maxrate bufsize rc_init_occupancy qmin qmax g keyint_min bf refs
    flags slices threads cpuflags pix_fmt s aspect sws_flags color_range color_primaries color_trc
    colorspace chroma_sample_location field_order tag c filter force_key_frames""".split())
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
    "minrate": NO_CONSTANT_RATE,
    "vn": "there would be nothing to encode"}
KEY_REASONS = {"pass": NO_PASSES, "vbv-minrate": NO_CONSTANT_RATE, "hrd": NO_CONSTANT_RATE,
               "first-picture": "each piece gets its own",
               "vbv-maxrate": "the joins are checked against -maxrate, so use that",
               "vbv-bufsize": "the joins are checked against -bufsize, so use that",
               "vbv-init": "the joins are checked against -rc_init_occupancy, so use that"}

# What each of these makes of a frame depends only on it, its time and its nearest neighbours.
FILTERS = set("""
    ass avgblur boxblur bwdif cas chromakey chromashift colorbalance colorchannelmixer colorkey
    colorlevels colormatrix colorspace copy crop curves deband deblock delogo drawbox drawgrid
    drawtext eq estdif fieldorder fillborders format gblur gradfun hflip hue lenscorrection limiter
    lut lut1d lut3d lutrgb lutyuv median negate nlmeans null pad perspective removegrain rotate
    scale setdar setfield setparams setrange setsar smartblur subtitles tonemap transpose unsharp
    v360 vflip w3fdif yadif zscale""".split())
FRAME_COUNTERS = {"drawtext": "n|frame_num|timecode", "perspective": "in|on|n"}


@dataclass
class Options:
    codec: str = CODECS[0]
    video: dict[str, str] = field(default_factory=dict)
    """By name, without dash and stream specifier."""
    filters: str = ""
    forced_keys: str = ""
    join: list[tuple[str, str]] = field(default_factory=list)
    """By name and stream specifier."""
    maps: list[str] = field(default_factory=list)
    dropped_types: set[str] = field(default_factory=set)
    muxer: str = ""
    overwrites: bool = False

    def keys(self) -> dict[str, str]:
        """Those of -tesela-params."""
        pairs = re.findall(r"(?:\\.|[^:\\])+", self.video.get("tesela-params", ""))
        return {name.replace("_", "-"): re.sub(r"\\(.)", r"\1", value)
                for name, _, value in (pair.partition("=") for pair in pairs)}

    def setting(self, name: str, key: str) -> str | None:
        """An encoder's setting, by either of its names."""
        keys = self.keys()
        return self.video.get(name, keys.get(key, keys.get(name.replace("_", "-"))))

    def key_placement(self) -> dict[str, str]:
        """The options that decide where the encoder puts key pictures by itself."""
        keys = {"g": "keyint", "keyint_min": "min-keyint", "sc_threshold": "scenecut"}
        placement = {name: value for name, key in keys.items()
                     if (value := self.setting(name, key)) is not None}
        return placement | ({"sc_threshold": "0"} if "no-scenecut" in self.keys() else {})

    def key_interval(self) -> int:
        text = self.key_placement().get("g")
        return DEFAULT_KEY_INTERVAL if text is None else max(1, number(text, "-g"))

    def has_fixed_keys(self) -> bool:
        return self.key_placement().get("sc_threshold") == "0"

    def is_bounded(self) -> bool:
        """Whether the tesela codec is lossless, or keeps to an error."""
        is_lossless = self.setting("lossless", "lossless") in ("", "1", "true", "on", "yes")
        has_bound = self.setting("max_error", "max-error") not in (None, "-1")
        return self.codec == "tesela" and (is_lossless or has_bound)

    def sets_for_join(self, prefix: str) -> bool:
        return any(name.startswith(prefix) for name, _ in self.join)

    def named_files(self) -> list[Path]:
        """Files that the encoder or a filter may read, such as matrices, subtitles and tables."""
        words = [self.setting("scaling_list", "scaling-list") or ""]
        words += [value for _, arguments in parse_chain(self.filters) for _, value in arguments]
        return [Path(word) for word in words if is_file(word)]


def is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:  # Any text may stand here, of any length.
        return False


def split(text: str, separator: str) -> list[str]:
    """As FFmpeg does: not after a backslash, nor between single quotes."""
    return re.findall(rf"(?:\\.|'[^']*'?|[^\\'{separator}])+", text, re.DOTALL)


def unescape(text: str) -> str:
    return re.sub(r"\\(.)|'([^']*)'?", lambda match: match[1] or match[2] or "", text)


def parse_chain(chain: str) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """Each filter's name, with the keys and values of its arguments. A key may be empty."""
    for part in split(chain, ","):
        name, _, text = part.partition("=")
        pairs = (re.findall(r"^(?:\s*([\w.-]+)=)?(.*)", argument, re.DOTALL)[0]
                 for argument in split(unescape(text), ":"))
        yield name.strip().partition("@")[0], [(key, unescape(value.strip()))
                                               for key, value in pairs]


def number(text: str, option: str) -> int:
    """A number with one of FFmpeg's suffixes."""
    match = re.fullmatch(r"(\d*\.?\d+(?:e\+?\d+)?)(?:([kKMG])(i?))?(B?)", text)
    if not match:
        raise Failure(f"{option} takes a number such as 250, 500k or 2.5M here, not '{text}'")
    power = "KMG".index(match[2].upper()) + 1 if match[2] else 0
    factor: int = (1024 if match[3] else 1000) ** power * (8 if match[4] else 1)
    return round(float(match[1]) * factor)


def as_arguments(options: Sequence[tuple[str, str]] | dict[str, str]) -> list[str]:
    pairs = options.items() if isinstance(options, dict) else options
    return [word for name, value in pairs for word in (f"-{name}", value)]


def expressions_in(key: str, value: str) -> str:
    """The part of a filter's argument in which a variable can stand."""
    if key == "textfile" and is_file(value):
        key, value = "text", Path(value).read_text(errors="replace")
    if key == "text":
        return " ".join(re.findall(r"%\{[^}]*", value))
    return "" if Path(value).suffix and is_file(value) else f"{key}={value}"


def check_filters(graph: str) -> None:
    if len(split(graph, r";\[")) > 1 or graph.lstrip().startswith("["):
        raise Failure("-vf takes one chain of filters here, without labels")
    for name, arguments in parse_chain(graph):
        if name not in FILTERS:
            raise Failure(f"the filter '{name}' cannot be used on pieces: it may change the "
                          "timing, or depend on frames of other pieces. Apply it to the input "
                          f"first. These can be used: {', '.join(sorted(FILTERS))}")
        expressions = " ".join(expressions_in(key, value) for key, value in arguments)
        if counter := re.search(rf"\b(?:{FRAME_COUNTERS.get(name, 'n')})\b", expressions):
            raise Failure(f"the filter '{name}' cannot use '{counter[0]}' on pieces, since each "
                          "piece counts its frames from 0; use the time, t")


def check_together(options: Options) -> None:
    if options.codec == "copy":
        raise Failure(f"the video would be copied; put -c:v {CODECS[0]} after -c copy")
    if options.codec not in CODECS:
        raise Failure(f"-c:v must be {' or '.join(CODECS)}, not '{options.codec}'")
    if "max_error" in options.video and options.codec != "tesela":
        raise Failure("-max_error needs -c:v tesela")
    check_filters(options.filters)
    for key, value in options.keys().items():
        if key in KEY_REASONS and value != "0":
            raise Failure(f"the key {key} cannot be used on pieces: {KEY_REASONS[key]}")
    if "bitrate" in options.keys() and "bufsize" in options.video:
        raise Failure("the key bitrate cannot be used on pieces with -bufsize: the joins are "
                      "checked against -b:v, so use that")
    fits_lists = options.setting("scaling_list", "scaling-list") == "auto"
    if fits_lists and options.video.get("tag") == "hvc1":
        raise Failure("-scaling_list auto puts parameter sets into the packets, which -tag:v hvc1 "
                      "forbids")
    if not any(name.startswith("c:a") and value != "copy" for name, value in options.join):
        for name, _ in options.join:
            base, _, stream = name.partition(":")
            if stream.startswith("a") and base not in {"c", "tag", "bsf", *FOR_JOIN}:
                raise Failure(f"-{name} would do nothing, since the audio is copied; name an "
                              "encoder too, such as -c:a aac")


def add(options: Options, word: str, rest: Iterator[str]) -> None:
    base, colon, stream = word[1:].partition(":")
    name = ALIASES.get(word[1:], ("c" if base == "codec" else base) + colon + stream)
    base, _, stream = name.partition(":")
    value = next(rest, None)
    if base in ("fps_mode", "vsync") and value in MODES_THAT_KEEP_TIMES:
        return
    if base in REASONS:
        raise Failure(f"{word} cannot be used on pieces: {REASONS[base]}")
    if name == "c" and value != "copy":
        raise Failure(f"say which streams {word} is for: -c:v, -c:a or -c:s")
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
    options.filters = options.video.pop("filter", "")
    options.forced_keys = options.video.pop("force_key_frames", "")
    check_together(options)
    return options
