"""The command line of scripts/bench."""

import argparse
import itertools
import shlex
import sys
from pathlib import Path

from . import decoding, encoding, lossless, rate
from .clips import DEFAULT_CACHE, as_it_is, as_y4m, joined, select_clips, videos_in
from .encoders import OWN_CODECS, TESELA, Encoder
from .plot import plot_curves
from .process import BenchError, progress

DESCRIPTION = """\
'encode' (the default mode) gives BD-rate and CPU time against other encoders; a negative BD-rate
means smaller files. 'decode' gives speed and peak memory against FFmpeg's HEVC decoder.
'lossless' gives size and CPU time of the tesela codec against FFV1.
'rate' gives the error of one and two passes, and their BD-rate against CRF.

  scripts/bench --preset fast,medium --peer libx265 --peer libsvtav1:6 --metric ssim
  scripts/bench --options '-tesela-params sao=0' --peer hevc_tesela --clips street,anim
  scripts/bench decode --clip-folder ~/clips --stream-folder ~/recordings
  scripts/bench lossless --setting='-lossless 1' --setting='-max_error 2' --peers
  scripts/bench rate --clips street --join phone,screen,street,anim
"""


def _words(text: str) -> list[str]:
    return text.split(",")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive integer")
    return int(text)


def _counts(text: str) -> list[int]:
    return [_count(word) for word in _words(text)]


def _add_common_options(parser: argparse.ArgumentParser, depths: str | None) -> None:
    add = parser.add_argument
    add("--clips", type=_words, metavar="NAME,...",
        help="default: phone, screen, street and anim from Debian, and all in the clip folders")
    add("--clip-folder", type=Path, action="append", default=[], metavar="FOLDER",
        help="further clips, each named after its file; may repeat")
    add("--frames", type=_count, help="use at most this many frames of each clip")
    if depths:
        add("--depth", type=_counts, default=depths, metavar="BITS,...",
            help="default: %(default)s")
    add("--cache", type=lambda text: Path(text).resolve(), default=DEFAULT_CACHE, metavar="FOLDER",
        help="keeps converted clips and encoded streams; default: %(default)s")


def _add_encode_options(parser: argparse.ArgumentParser) -> None:
    _add_common_options(parser, depths="8")
    add = parser.add_argument
    add("--codec", choices=OWN_CODECS, default=TESELA, help="ours; default: %(default)s")
    add("--preset", type=_words, default="medium", metavar="NAME,...",
        help="ours; default: %(default)s")
    add("--options", type=shlex.split, default=[], metavar="'OPTION ...'",
        help="further FFmpeg options for our encoder")
    add("--peer", action="append", metavar="'CODEC[:PRESET] [OPTION ...]'",
        help="libx265 (the default), libx264, libsvtav1, hevc_tesela or tesela; without a preset, "
             "it gets ours; may repeat")
    add("--metric", choices=("psnr", "ssim"), default="psnr",
        help="what is measured, and what the encoders are tuned for; default: %(default)s")
    add("--plot", type=Path, metavar="FILE", help="default: rate-distortion.png in the cache")
    add("--reuse-peers", action="store_true",
        help="take other encoders' results from earlier runs, so that times compare less well")


def _add_decode_options(parser: argparse.ArgumentParser) -> None:
    _add_common_options(parser, depths="8,10")
    add = parser.add_argument
    add("--encoders", type=_words, default=f"libx265,{TESELA}", metavar="CODEC,...",
        help="each encodes each clip at CRF 22 and 32; default: %(default)s")
    add("--stream-folder", type=Path, action="append", default=[], metavar="FOLDER",
        help="also decode its HEVC streams of 1080p and up; with --clips '', only those")
    add("--threads", type=_counts, default="1,2", metavar="N,...", help="default: %(default)s")
    add("--repeats", type=_count, default=3, help="the best run counts; default: %(default)s")
    add("--seconds", type=float, default=0.5,
        help="loop short streams for this long in each run; default: %(default)s")


def _add_lossless_options(parser: argparse.ArgumentParser) -> None:
    _add_common_options(parser, depths=None)
    add = parser.add_argument
    add("--setting", action="append", metavar="'OPTION ...'",
        help=f"for the tesela codec; may repeat; default: {', '.join(lossless.SETTINGS)}")
    add("--peers", action="store_true",
        help="also compare the first setting's size with libx264 and libx265, which is slow")
    add("--repeats", type=_count, default=3, help="the best run counts; default: %(default)s")


def _add_rate_options(parser: argparse.ArgumentParser) -> None:
    _add_common_options(parser, depths=None)
    add = parser.add_argument
    add("--encoder", default=TESELA, metavar="'CODEC[:PRESET] [OPTION ...]'",
        help="default: %(default)s, at veryfast")
    add("--join", type=_words, default=[], metavar="NAME,...",
        help="also measure a clip that has one scene of each of these")


def bench_encoding(options: argparse.Namespace) -> None:
    pairs = [(Encoder(options.codec, preset, tuple(options.options)), Encoder.parse(peer, preset))
             for preset in options.preset for peer in options.peer or ["libx265"]]
    encoders = list(itertools.chain(*pairs))
    clips = select_clips(options.clip_folder, options.clips)
    if not clips:
        raise BenchError("no clip is selected")
    results = {}
    for depth, clip in itertools.product(options.depth, clips):
        name = clip.name if depth == 8 else f"{clip.name}, {depth}-bit"
        source = as_y4m(clip, depth, options.frames, options.cache)
        results[name] = encoding.measure_clip(name, source, encoders, options.metric,
                                              options.cache, options.reuse_peers)
    metric = options.metric.upper()
    for ours, peer in pairs:
        print(f"\n{ours} against {peer}, by {metric}\n")
        print(encoding.comparison_table(results, ours, peer))
    if options.reuse_peers:
        print("\nThe peers' times may be from an earlier run.")
    plot = options.plot or options.cache / "rate-distortion.png"
    plot_curves(results, f"{metric} (dB)", plot)
    print(f"\nPlot: {plot}")


def _streams_to_decode(options: argparse.Namespace) -> dict[str, Path]:
    streams = {}
    clips = select_clips(options.clip_folder, options.clips)
    for clip, depth, codec, crf in itertools.product(clips, options.depth, options.encoders,
                                                     decoding.CRFS):
        source = as_y4m(clip, depth, options.frames, options.cache)
        name = f"{clip.name}, {depth}-bit, {codec}, CRF {crf}"
        streams[name] = decoding.encoded_stream(source, codec, crf, options.cache)
    for folder in options.stream_folder:
        for path in filter(decoding.is_large_hevc, videos_in(folder)):
            streams[f"{path.parent.name}/{path.name}"] = decoding.loopable(path, options.cache)
    if not streams:
        raise BenchError("no stream is selected")
    return streams


def bench_decoding(options: argparse.Namespace) -> None:
    streams = _streams_to_decode(options)
    for threads in options.threads:
        results = {}
        for name, path in streams.items():
            progress(f"decoding {name} with -threads {threads}")
            results[name] = decoding.measure_stream(path, threads, options.repeats, options.seconds)
        print(f"\n{TESELA} against {decoding.PEER}, with -threads {threads}\n")
        print(decoding.speed_table(results), flush=True)


def bench_lossless(options: argparse.Namespace) -> None:
    settings = options.setting or lossless.SETTINGS
    sources = {clip.name: as_it_is(clip, options.frames, options.cache)
               for clip in select_clips(options.clip_folder, options.clips)}
    if not sources:
        raise BenchError("no clip is selected")
    results = {name: lossless.measure_clip(name, source, settings, options.repeats)
               for name, source in sources.items()}
    for setting in settings:
        print(f"\n{setting} against FFV1\n")
        print(lossless.ratio_table(results, setting), flush=True)
    if options.peers:
        peers = {name: lossless.peer_sizes(name, source) for name, source in sources.items()}
        print(f"\nBytes, with {settings[0]}\n")
        print(lossless.peer_table(results, peers, settings[0]))


def bench_rate(options: argparse.Namespace) -> None:
    def convert(names: list[str] | None) -> dict[str, Path]:
        return {clip.name: as_y4m(clip, 8, options.frames, options.cache)
                for clip in select_clips(options.clip_folder, names)}

    encoder = Encoder.parse(options.encoder, "veryfast")
    sources = convert(options.clips)
    if scenes := convert(options.join):
        sources["joined"] = joined(list(scenes.values()), options.cache)
    if not sources:
        raise BenchError("no clip is selected")
    results = {name: rate.measure_clip(name, source, encoder) for name, source in sources.items()}
    print(f"\n{encoder} at the rates of its CRF encodes\n")
    print(rate.accuracy_table(results))


def main(arguments: list[str]) -> int:
    modes = {"encode": (_add_encode_options, bench_encoding),
             "decode": (_add_decode_options, bench_decoding),
             "lossless": (_add_lossless_options, bench_lossless),
             "rate": (_add_rate_options, bench_rate)}
    mode = arguments.pop(0) if arguments and arguments[0] in modes else "encode"
    add_options, bench = modes[mode]
    parser = argparse.ArgumentParser(prog=f"scripts/bench {mode}", description=DESCRIPTION,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add_options(parser)
    try:
        bench(parser.parse_args(arguments))
    except BenchError as error:
        progress(f"bench: {error}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
