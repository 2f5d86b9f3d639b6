"""The plugin adds its codecs, and disturbs nothing else."""

import sys

import pytest

from tools import BUILD, PLUGIN, ROOT, STOCK, TESELA, encode_x265, ffmpeg, run, source


@pytest.mark.parametrize("program", ["ffmpeg", "ffprobe", "ffplay"])
@pytest.mark.parametrize("listing", ["-encoders", "-decoders"])
def test_lists_gain_our_codecs_and_lose_nothing(program, listing):
    stock, ours = (run(program, listing, env=env).stdout.splitlines() for env in (STOCK, PLUGIN))
    assert [line for line in ours if b"tesela" not in line] == stock
    assert [line.split()[1] for line in ours if b"tesela" in line] == [TESELA.encode(), b"tesela"]


def test_defaults_stay(tmp_path):
    log = ffmpeg("-i", encode_x265(tmp_path / "in.mp4"), "-c:v hevc -frames:v 1",
                 tmp_path / "out.mkv", level="info").log
    assert "(hevc (native) -> hevc (libx265))" in log


def test_other_encoders_keep_options_that_ours_also_has():
    command = source(), "-c:v libx264 -preset fast -crf 30 -sc_threshold 0 -f h264 -"
    assert ffmpeg(*command).stdout == ffmpeg(*command, env=STOCK).stdout


def test_a_shell_loads_nothing_but_the_small_library():
    done = run("sh -c", ["cat /proc/$$/maps; true"])
    assert done.log == ""
    assert b"libtesela_plugin" in done.stdout
    for heavy in b"libavcodec.so", b"libstdc++", b"libtesela.so", b"tesela_avcodec":
        assert heavy not in done.stdout


def test_libavcodec_that_is_loaded_privately_gets_the_codecs():
    script = """
import ctypes
ctypes.CDLL("libavcodec.so.59", ctypes.RTLD_LOCAL)
find = ctypes.CDLL(None).avcodec_find_decoder_by_name
find.restype = ctypes.POINTER(ctypes.c_char_p)
print(find(b"h264")[0], find(b"hevc_tesela")[0])
"""
    assert run([sys.executable, "-c", script]).stdout == b"b'h264' b'hevc_tesela'\n"


@pytest.mark.parametrize("major, minor", [(59, 18), (61, 19)])
def test_an_unknown_libavcodec_is_left_alone(tmp_path, major, minor):
    disguise = tmp_path / "version.so"
    run("cc -shared -fPIC -x c - -o", disguise, env=STOCK,
        stdin=f"unsigned avcodec_version(void) {{ return {major << 16 | minor << 8}; }}".encode())
    env = {**PLUGIN, "LD_PRELOAD": f"{PLUGIN['LD_PRELOAD']}:{disguise}"}
    done = run("ffmpeg -hide_banner -encoders", env=env)
    assert done.stdout == run("ffmpeg -encoders", env=STOCK).stdout
    assert len(done.log.splitlines()) == 1
    assert f"libavcodec {major}.{minor}" in done.log and "FFmpeg 5.1" in done.log


def test_run_script_leaves_input_output_and_status_to_the_command(tmp_path):
    (tmp_path / "link to run").symlink_to(ROOT / "scripts/run")
    command = 'cat; echo "$1"; ffmpeg -v quiet -encoders | grep -c hevc_tesela; exit 7'
    done = run(["./link to run", "sh", "-c", command, "sh", "a  $b"], cwd=tmp_path, stdin=b"in\n",
               env={**STOCK, "TESELA_BUILD_DIR": str(BUILD)}, check=False)
    assert (done.returncode, done.stdout) == (7, b"in\na  $b\n1\n")
