#!/usr/bin/python3
"""Adds the option --enable-libtesela to an FFmpeg source tree. Running it again does no harm."""

import argparse
import re
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

SHIMS = Path(__file__).resolve().parents[1]
CODECS = ["hevc_tesela_encoder", "hevc_tesela_decoder", "tesela_encoder", "tesela_decoder"]
TAG = "    { AV_CODEC_ID_TESELA, MKTAG('T', 'S', 'L', '1') },\n"

Release = tuple[int, int]


class Refusal(Exception):
    """Why a tree cannot be changed."""


class Insertion(NamedTuple):
    """Whole lines, which go before the one place in a file that matches `anchor`."""

    file: str
    anchor: str
    lines: str
    since: Release = (0, 0)
    before: Release = (1000, 0)


def at_top_of(table: str) -> str:
    return rf"(?<= {table}\[\] = \{{\n)"


def if_enabled(*lines: str) -> str:
    return "".join(f"{line}\n" for line in ["#if CONFIG_LIBTESELA", *lines, "#endif"])


def replacing_lookup(function: str, call: str) -> Insertion:
    """Lets TESELA_REPLACE answer first."""
    return Insertion("libavcodec/allcodecs.c", rf"(?<={re.escape(function)}\n\{{\n)",
                     if_enabled(f"    if ({call})", f"        return {call};"))


END_OF_VIDEO = r'^\n    /\* various PCM "codecs" \*/'

INSERTIONS = [
    Insertion("configure", r"^  --enable-libtesseract ",
              "  --enable-libtesela       enable HEVC and Tesela de/encoding via libtesela [no]\n"),
    Insertion("configure", r"^    libtesseract$", "    libtesela\n"),
    Insertion("configure", r"^libtheora_encoder_deps=",
              "".join(f'{codec}_deps="libtesela"\n' for codec in CODECS)),
    Insertion("configure", r"^enabled libtesseract +&& require",
              "enabled libtesela         && "
              "require_pkg_config libtesela tesela tesela/tesela.h tesela_version\n"),
    Insertion("libavcodec/Makefile", r"^OBJS-\$\(CONFIG_LIBTHEORA_ENCODER\)",
              "include $(SRC_PATH)/libavcodec/tesela/Makefile\n"),
    # The same number as with the plugin.
    Insertion("libavcodec/codec_id.h", END_OF_VIDEO, "    AV_CODEC_ID_TESELA = 0xF751,\n"),
    Insertion("libavcodec/codec_desc.c", END_OF_VIDEO, """\
    {
        .id        = AV_CODEC_ID_TESELA,
        .type      = AVMEDIA_TYPE_VIDEO,
        .name      = "tesela",
        .long_name = NULL_IF_CONFIG_SMALL("Tesela"),
        .props     = AV_CODEC_PROP_LOSSY | AV_CODEC_PROP_LOSSLESS,
    },
"""),
    # Last in the list, so that no default changes.
    Insertion("libavcodec/allcodecs.c", r"^// The iterate API is not usable with ossfuzz",
              "".join(f"extern const FFCodec ff_{codec};\n" for codec in CODECS)
              + "void ff_tesela_init_static(void);\n\n"),
    Insertion("libavcodec/allcodecs.c", r"^    for \(int i = 0; codec_list\[i\]; i\+\+\) \{",
              if_enabled("    ff_tesela_init_static();"), before=(9, 0)),
    Insertion("libavcodec/allcodecs.c", r'^#include "codec.h"', '#include "libavutil/thread.h"\n',
              since=(9, 0)),
    Insertion("libavcodec/allcodecs.c", r"^    uintptr_t i = \(uintptr_t\)\*opaque;", if_enabled(
        "    static AVOnce tesela_once = AV_ONCE_INIT;",
        "    ff_thread_once(&tesela_once, ff_tesela_init_static);"), since=(9, 0)),
    # For TESELA_REPLACE.
    *(Insertion(f"libavcodec/{file}", r'^#include "codec_internal.h"',
                '#include "tesela/replace.h"\n')
      for file in ("allcodecs.c", "avcodec.c", "utils.c")),
    *(replacing_lookup(f"avcodec_find_{kind}{rest}", f"ff_tesela_replacement_{call}, {is_encoder})")
      for kind, is_encoder in [("encoder", "true"), ("decoder", "false")]
      for rest, call in [("(enum AVCodecID id)", "by_id(id"),
                         ("_by_name(const char *name)", "by_name(name")]),
    Insertion("libavcodec/avcodec.c", r"^    if \(!codec && !avctx->codec\) \{",
              if_enabled("    codec = ff_tesela_codec_to_open(avctx, codec);")),
    Insertion("libavcodec/utils.c", r"^    if \(!codec->hw_configs \|\| index < 0\)", if_enabled(
        "    if (ff_tesela_hardware_codec(avcodec) != avcodec)",
        "        return avcodec_get_hw_config(ff_tesela_hardware_codec(avcodec), index);")),
    # The first serves Matroska and NUT as well as AVI.
    Insertion("libavformat/riff.c", at_top_of("ff_codec_bmp_tags"), TAG),
    Insertion("libavformat/isom_tags.c", at_top_of("ff_codec_movvideo_tags"), TAG),
    Insertion("libavformat/movenc.c", at_top_of("codec_mp4_tags"), TAG),
    Insertion("libavformat/mux.c", r'^#include "libavutil/opt.h"',
              '#include "libavcodec/tesela/containers.h"\n'),
    Insertion("libavformat/mux.c", r"^    // some sanity checks$",
              "    if ((ret = ff_tesela_check_muxer(s)) < 0)\n        goto fail;\n\n"),
]


def read(path: Path) -> str:
    """Latin-1 keeps every byte as it is."""
    return path.read_bytes().decode("latin-1")


def libavcodec_version(tree: Path) -> tuple[str, str]:
    headers = "".join(map(read, tree.glob("libavcodec/version*.h")))
    major, minor = (re.search(rf"^#define LIBAVCODEC_VERSION_{part} +(\d+)", headers, re.MULTILINE)
                    for part in ("MAJOR", "MINOR"))
    if not major or not minor or not (tree / "configure").is_file():
        raise Refusal("this is not the top folder of FFmpeg's source")
    return major[1], minor[1]


def release_of(tree: Path) -> Release:
    listed = re.findall(r"RELEASE\((\d+), (\d+), (\d+), (\d+)\)",
                        read(SHIMS / "versions/supported.h"))
    releases = {(major, minor): (int(first), int(second)) for first, second, major, minor in listed}
    version = libavcodec_version(tree)
    if version not in releases:
        raise Refusal(f"it has libavcodec {'.'.join(version)}, but Tesela supports only FFmpeg "
                      + ", ".join(f"{first}.{second}" for first, second in releases.values()))
    return releases[version]


def changed_files(tree: Path, release: Release) -> dict[Path, str]:
    """The new text of each file that still lacks some of its lines."""
    changed: dict[Path, str] = {}
    for file, anchor, lines, since, before in INSERTIONS:
        if not since <= release < before:
            continue
        path = tree / file
        text = changed.get(path) or read(path)
        if f"\n{lines}" in text:
            continue
        places = [found.start() for found in re.finditer(anchor, text, re.MULTILINE)]
        if len(places) != 1:
            raise Refusal(f"{file} is not as in FFmpeg's release: {len(places)} places, not 1, "
                          f"match the pattern {anchor}")
        changed[path] = text[:places[0]] + lines + text[places[0]:]
    return changed


def copy_shims(folder: Path) -> None:
    """The folder is Tesela's alone, so no file of an earlier version may stay."""
    if folder.exists():
        shutil.rmtree(folder)
    (folder / "versions").mkdir(parents=True)
    for path in [*SHIMS.glob("*.[ch]"), *SHIMS.glob("versions/*.h")]:
        shutil.copyfile(path, folder / path.relative_to(SHIMS))
    shutil.copyfile(SHIMS / "builtin/Makefile", folder / "Makefile")
    shutil.copyfile(SHIMS.parent / "LICENSE", folder / "LICENSE")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=Path, help="the top folder of FFmpeg's source")
    parser.add_argument("--release", action="store_true",
                        help="only print the tree's release, such as 6.1")
    arguments = parser.parse_args()
    tree = arguments.tree
    try:
        release = release_of(tree)
        if arguments.release:
            print(*release, sep=".")
            return
        changed = changed_files(tree, release)
    except (Refusal, OSError) as cause:
        sys.exit(f"tesela: cannot add Tesela to {tree}: {cause}. Nothing was changed.")
    try:
        copy_shims(tree / "libavcodec/tesela")
        for path, text in changed.items():
            path.write_bytes(text.encode("latin-1"))
    except OSError as cause:
        sys.exit(f"tesela: cannot write to {tree}: {cause}")


if __name__ == "__main__":
    main()
