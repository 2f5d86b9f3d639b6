"""The plugin adds its codecs, and disturbs nothing else."""

import shutil
import sys

import pytest

from tools import (AVCODEC_MAJOR, BUILD, PLUGIN, RELEASE, ROOT, STOCK, TESELA, checksums,
                   encode_x265, ffmpeg, plugin_only, run, source, unsanitized)

pytestmark = plugin_only


@pytest.mark.parametrize("program", ["ffmpeg", "ffprobe", "ffplay"])
@pytest.mark.parametrize("listing", ["-encoders", "-decoders"])
def test_lists_gain_our_codecs_and_lose_nothing(program, listing):
    stock, ours = (run(program, listing, env=env).stdout.splitlines() for env in (STOCK, PLUGIN))
    assert [line for line in ours if b"tesela" not in line] == stock
    assert [line.split()[1] for line in ours if b"tesela" in line] == [TESELA.encode(), b"tesela"]


@unsanitized
def test_defaults_stay(tmp_path):
    log = ffmpeg("-i", encode_x265(tmp_path / "in.mp4"), "-c:v hevc -frames:v 1",
                 tmp_path / "out.mkv", level="info").log
    assert "(hevc (native) -> hevc (libx265))" in log


def test_other_encoders_keep_options_that_ours_also_has():
    command = source(), "-c:v libx264 -preset fast -crf 30 -sc_threshold 0 -f h264 -"
    assert ffmpeg(*command).stdout == ffmpeg(*command, env=STOCK).stdout


@unsanitized
def test_a_shell_loads_nothing_but_the_small_library():
    done = run("sh -c", ["cat /proc/$$/maps; true"])
    assert done.log == ""
    assert b"libtesela_plugin" in done.stdout
    for heavy in b"libavcodec.so", b"libstdc++", b"libtesela.so", b"tesela_ffmpeg":
        assert heavy not in done.stdout


@unsanitized
def test_libavcodec_that_is_loaded_privately_gets_the_codecs():
    script = f"""
import ctypes
ctypes.CDLL("libavcodec.so.{AVCODEC_MAJOR}", ctypes.RTLD_LOCAL)
find = ctypes.CDLL(None).avcodec_find_decoder_by_name
find.restype = ctypes.POINTER(ctypes.c_char_p)
print(find(b"h264")[0], find(b"hevc_tesela")[0])
"""
    assert run([sys.executable, "-c", script]).stdout == b"b'h264' b'hevc_tesela'\n"


@unsanitized
def test_a_bundled_ffmpeg_under_another_name_keeps_its_functions(tmp_path):
    library = tmp_path / "bundle.so"
    run("cc -shared -fPIC -x c - -o", library, env=STOCK, stdin=b"""
        int av_opt_set_dict(void* object, void* options) { return 7; }
        int avcodec_send_packet(void* context, void* packet) { return 10; }
        int work(void) { return av_opt_set_dict(0, 0) + avcodec_send_packet(0, 0); }""")
    script = "import ctypes, sys; print(ctypes.CDLL(sys.argv[1], ctypes.RTLD_LOCAL).work())"
    assert run([sys.executable, "-c", script, library]).stdout == b"17\n"


def the_one_message_of_an_ffmpeg_that_goes_on(tmp_path, env):
    done = run("ffmpeg -hide_banner -encoders", env=env)
    assert done.stdout == run("ffmpeg -encoders", env=STOCK).stdout
    (message,) = done.log.splitlines()
    path = tmp_path / "copy.mkv"
    done = ffmpeg("-i", encode_x265(tmp_path / "x.mp4"), "-c:v ffv1", path, env=env)
    assert done.log.splitlines() == [message]
    assert checksums("-i", path) == checksums("-i", tmp_path / "x.mp4")
    return message


@pytest.mark.parametrize("major, minor", [(58, 134), (59, 18), (61, 22), (64, 1)])
def test_an_unknown_libavcodec_is_left_alone(tmp_path, major, minor):
    disguise = tmp_path / "version.so"
    run("cc -shared -fPIC -x c - -o", disguise, env=STOCK,
        stdin=f"unsigned avcodec_version(void) {{ return {major << 16 | minor << 8}; }}".encode())
    message = the_one_message_of_an_ffmpeg_that_goes_on(
        tmp_path, {**PLUGIN, "LD_PRELOAD": f"{PLUGIN['LD_PRELOAD']}:{disguise}"})
    for words in f"libavcodec {major}.{minor}", "FFmpeg 5.1, 6.0, 6.1", "scripts/build-ffmpeg":
        assert words in message


@unsanitized
def test_the_plugin_declines_codecs_that_are_laid_out_otherwise(tmp_path):
    disguise = tmp_path / "shifted.so"
    run("cc -shared -fPIC -x c - -o", disguise, env=STOCK, stdin=b"""
        const void* av_codec_iterate(void** state) {
          static const char* codec[64] = {"odd", "A codec with nothing in its private fields"};
          return *state ? 0 : (*state = codec);
        }""")
    done = run("ffmpeg -hide_banner -h encoder=tesela",
               env={**PLUGIN, "LD_PRELOAD": f"{PLUGIN['LD_PRELOAD']}:{disguise}"})
    assert f"not laid out as in its release {RELEASE}" in done.log
    assert "Codec 'tesela' is not recognized" in done.log + done.stdout.decode()


def test_a_plugin_that_was_built_for_another_version_says_so(tmp_path):
    shutil.copy(BUILD / "libavcodec_ext/libtesela_plugin.so", tmp_path)
    (tmp_path / "tesela_ffmpeg4.4.so").write_text("This must not be loaded.")
    message = the_one_message_of_an_ffmpeg_that_goes_on(
        tmp_path, {**PLUGIN, "LD_LIBRARY_PATH": str(tmp_path)})
    assert f"has FFmpeg {RELEASE}, but the plugin was built for another version" in message


@unsanitized
def test_run_script_leaves_input_output_and_status_to_the_command(tmp_path):
    (tmp_path / "link to run").symlink_to(ROOT / "scripts/run")
    command = 'cat; echo "$1"; ffmpeg -v quiet -encoders | grep -c hevc_tesela; exit 7'
    done = run(["./link to run", "sh", "-c", command, "sh", "a  $b"], cwd=tmp_path, stdin=b"in\n",
               env={**STOCK, "TESELA_BUILD_DIR": str(BUILD)}, check=False)
    assert (done.returncode, done.stdout) == (7, b"in\na  $b\n1\n")
