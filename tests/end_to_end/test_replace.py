"""TESELA_REPLACE gives hevc_tesela to programs that ask for libx265 or hevc."""

import pytest

from tools import (BUILD, PLUGIN, PROGRAMS, ROOT, ROUTE, STOCK, TESELA, checksums, decode_stock,
                   encode, ffmpeg, plugin_only, run, source, unsanitized)

HAS_LIBX265 = b" libx265 " in run("ffmpeg -encoders").stdout
OPTIONS = "-preset fast -crf 24 -x265-params keyint=7:bframes=2"

HIDE_LIBX265 = b"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <string.h>
typedef const char* const* Codec;  /* It starts with its name. */
static Codec shown(Codec codec) { return codec && strcmp(*codec, "libx265") ? codec : 0; }
#define REAL ((Codec (*)(const void*))dlsym(RTLD_NEXT, __func__))
Codec avcodec_find_encoder_by_name(const void* name) { return shown(REAL(name)); }
Codec av_codec_iterate(const void* state) {
  Codec codec = REAL(state);
  return codec && !shown(codec) ? REAL(state) : codec;
}
"""


def replacing(names, env=ROUTE):
    return {**env, "TESELA_REPLACE": names}


def choose(arguments, names=None):
    env = STOCK if names is None else replacing(names, STOCK)
    return run(PROGRAMS / "choose_codec", arguments, env=env).stdout.decode().split()


@pytest.mark.parametrize("name", ["libx265", "hevc"])
def test_a_libx265_command_gives_the_stream_of_hevc_tesela(tmp_path, name):
    """As an encoder, `hevc` is looked up by codec id."""
    first, second = tmp_path / "a.mp4", tmp_path / "b.mkv"
    done = ffmpeg(source(), f"-c:v {name}", OPTIONS, first, f"-c:v {name}", OPTIONS, second,
                  level="info", env=replacing("libx265"))
    assert done.log.count("TESELA_REPLACE") == 1
    assert "hevc_tesela replaces the encoder libx265" in done.log
    assert first.read_bytes() == encode(tmp_path / "named.mp4", OPTIONS).read_bytes()
    assert b"keyint=7 " in first.read_bytes()
    assert decode_stock(second) == decode_stock(first)


@unsanitized
@pytest.mark.skipif(not HAS_LIBX265, reason="this FFmpeg lacks libx265")
@pytest.mark.parametrize("env", [ROUTE, replacing(""), replacing("hevc")])
def test_otherwise_it_gives_x265s(env):
    command = source(), "-c:v libx265", OPTIONS, "-f hevc -"
    stream = ffmpeg(*command, env=env).stdout
    assert b"x265 (build" in stream and b"Tesela" not in stream


@pytest.mark.parametrize("options", ["", "-c:v hevc"])
def test_the_decoder_is_replaced(tmp_path, options):
    path = encode(tmp_path / "x.mp4")
    log = ffmpeg(options, "-i", path, "-f null -", level="info", env=replacing("hevc")).log
    assert f"(hevc ({TESELA}) -> " in log
    assert log.count("TESELA_REPLACE") == 1 and "replaces the decoder hevc" in log
    assert checksums(options, "-i", path, env=replacing("hevc")) == decode_stock(path)
    log = ffmpeg(options, "-i", path, "-f null -", level="info", env=replacing("libx265")).log
    assert "(hevc (native) -> " in log and "TESELA_REPLACE" not in log


@pytest.mark.parametrize("arguments, found", [
    ("encoder id -", TESELA), ("encoder name libx265", TESELA),
    ("decoder id -", TESELA), ("decoder name hevc", TESELA), ("decoder list hevc", "hevc")])
def test_each_way_of_asking_opens_hevc_tesela(arguments, found):
    assert choose(arguments, "libx265,hevc")[:2] == [found, TESELA]


def test_nothing_else_is_replaced():
    assert choose("encoder name hevc", "libx265,hevc") == []
    assert choose("decoder name libx265", "libx265,hevc") == []
    assert choose("decoder name ffv1", "libx265,hevc")[:2] == ["ffv1", "ffv1"]
    assert choose("decoder id -")[:2] == choose("decoder list hevc")[:2] == ["hevc", "hevc"]


@pytest.mark.parametrize("way", ["id -", "name hevc", "list hevc"])
def test_hardware_decoding_stays_with_ffmpegs_decoder(way):
    hardware = choose("decoder name hevc")[2:]
    if not hardware:
        pytest.skip("this FFmpeg has no hardware decoding")
    assert choose(f"decoder {way} device", "hevc")[1:] == ["hevc", *hardware]
    assert choose(f"decoder name {TESELA} device") == [TESELA, TESELA]


def test_a_program_that_picks_ffmpegs_decoder_and_has_a_get_format_keeps_it():
    assert choose("decoder list hevc get_format", "hevc")[1] == "hevc"


@unsanitized
@pytest.mark.parametrize("program, device, opened", [
    ("player", "nothing", TESELA), ("player", "dri", "hevc"), ("ffmpeg", "dri", TESELA)])
def test_a_get_format_counts_as_hardware_where_there_is_a_device(tmp_path, program, device, opened):
    private = "unshare --map-root-user --mount"
    if run(private, "true", env=STOCK, check=False).returncode:
        pytest.skip("this system has no private mounts")
    (tmp_path / "dev" / device).mkdir(parents=True)
    (tmp_path / program).symlink_to(PROGRAMS / "choose_codec")
    script = 'mount --bind dev /dev && "./$0" decoder id - get_format'
    done = run(private, "sh -c", [script, program], cwd=tmp_path, env=replacing("hevc", STOCK))
    assert done.stdout.decode().split()[1] == opened


@pytest.mark.parametrize("names, unknown", [("libx264,hevc", "libx264"), ("hevc,,x265", "x265"),
                                            ("hevc,%s hevc", "%s hevc")])
def test_an_unknown_name_gets_one_message_and_the_rest_count(tmp_path, names, unknown):
    path = encode(tmp_path / "x.mp4")
    (message,) = ffmpeg("-i", path, "-f null -", level="quiet",
                        env=replacing(names)).log.splitlines()
    assert f"cannot replace '{unknown}'" in message and "libx265" in message
    assert choose("decoder id -", names)[1] == TESELA


def listed_libx265(env):
    lines = run("ffmpeg -encoders", env=env).stdout.decode().splitlines()
    return [line.split(maxsplit=2)[2] for line in lines if line.split()[1:2] == ["libx265"]]


@plugin_only
def test_the_list_has_libx265_once_and_it_opens_as_tesela():
    assert listed_libx265(replacing("libx265")) == [
        "Tesela H.265 / HEVC, in place of libx265 (codec hevc)"]
    done = run(PROGRAMS / "choose_codec", "encoder list libx265", env=replacing("libx265", STOCK))
    assert "replaces the encoder" in done.log and "x265 [info]" not in done.log


@plugin_only
def test_an_ffmpeg_without_libx265_gains_it(tmp_path):
    disguise = tmp_path / "hide.so"
    run("cc -shared -fPIC -x c - -o", disguise, env=STOCK, stdin=HIDE_LIBX265)
    env = {**PLUGIN, "LD_PRELOAD": f"{PLUGIN['LD_PRELOAD']}:{disguise}"}
    command = source(), "-c:v libx265", OPTIONS, "-f hevc -"
    assert listed_libx265(env) == [] and ffmpeg(*command, env=env, check=False).failed
    assert len(listed_libx265(replacing("libx265", env))) == 1
    assert b"Tesela" in ffmpeg(*command, env=replacing("libx265", env)).stdout


@plugin_only
@unsanitized
def test_the_run_script_takes_the_option():
    env = {**STOCK, "TESELA_BUILD_DIR": str(BUILD)}
    done = run(ROOT / "scripts/run", "--replace libx265 ffmpeg -v error", source(), "-c:v libx265",
               "-f hevc -", env=env)
    assert b"Tesela" in done.stdout
    done = run(ROOT / "scripts/run", "--replace x265 true", env=env, check=False)
    assert done.returncode == 2 and "cannot replace 'x265'" in done.log
