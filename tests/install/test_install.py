"""What `meson install` gives works where it lands, with nothing from the checkout."""

import json
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tools import BUILD, CODECS, ROOT, STOCK, TESELA, checksums, ffmpeg, probe, run, source

CLEAN = {name: value for name, value in STOCK.items() if name != "LD_LIBRARY_PATH"}
RELEASED_API = ROOT / "tests/install/released_api.c"


class Installation:
    """The build under test, staged in a folder and used from there."""

    def __init__(self, stage):
        run("meson install --no-rebuild -C", BUILD, "--destdir", stage, env=CLEAN)
        listing = json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())
        options = {option["name"]: option["value"] for option in listing}
        self.stage = stage
        self.prefix = stage / Path(options["prefix"]).relative_to("/")
        self.libraries = self.prefix / options["libdir"]
        self.launcher = self.prefix / options["bindir"] / "tesela"
        self.manual = self.prefix / options["mandir"] / "man1"
        self.examples = self.prefix / options["datadir"] / "doc/tesela/examples"
        escaped = str(self.prefix).replace(" ", r"\ ")
        for path in (self.libraries / "pkgconfig").iterdir():
            path.write_text(re.sub("^prefix=.*", lambda _: f"prefix={escaped}", path.read_text()))

    def flags(self, query):
        env = {**CLEAN, "PKG_CONFIG_PATH": str(self.libraries / "pkgconfig")}
        return shlex.split(run("pkg-config --cflags --libs", query, env=env).stdout.decode())

    def static_flags(self):
        return [{"-ltesela": "-l:libtesela.a"}.get(flag, flag)
                for flag in self.flags("--static tesela")]

    def compile(self, path, flags):
        program = self.stage / path.stem
        run("cc -Wall -Wextra -Werror -Wl,--as-needed -o", program, path, flags, env=CLEAN)
        return program

    def launch(self, *parts, env=CLEAN, **options):
        return run(self.launcher, *parts, env=env, **options)


@pytest.fixture(scope="module", params=["plain", "with a space"])
def anywhere(request, tmp_path_factory):
    return Installation(tmp_path_factory.mktemp("stage") / request.param)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    return Installation(tmp_path_factory.mktemp("stage"))


@pytest.fixture
def clip(tmp_path):
    ffmpeg(source(), "-c:v ffv1", tmp_path / "clip.mkv", env=CLEAN)
    return tmp_path / "clip.mkv"


def dynamic_section(path):
    return run("readelf --dynamic", path, env=CLEAN).stdout.decode()


@pytest.mark.parametrize("codec", CODECS)
def test_the_launcher_gives_ffmpeg_the_codecs(anywhere, clip, tmp_path, codec):
    path = tmp_path / "out.mkv"
    done = anywhere.launch("ffmpeg -v warning -i", clip, f"-c:v {codec} -lossless 1", path)
    assert done.log == ""
    decoded = anywhere.launch(f"ffmpeg -c:v {codec} -i", path, "-f rawvideo -").stdout
    assert decoded == ffmpeg("-i", clip, "-f rawvideo -", env=CLEAN).stdout


def test_no_library_looks_into_the_build(installed):
    libraries = list(installed.libraries.rglob("*.so"))
    assert len(libraries) == 3
    for path in libraries:
        assert set(re.findall(r"r(?:un)?path: \[(.*)\]", dynamic_section(path))) <= {"$ORIGIN/.."}
    assert "soname: [libtesela.so.0]" in dynamic_section(installed.libraries / "libtesela.so")


def test_the_launcher_leaves_arguments_input_and_status_to_the_command(installed, tmp_path):
    (tmp_path / "a link").symlink_to(installed.launcher)
    done = run(["./a link", "sh", "-c", 'cat; printf "[%s]" "$@"; exit 7', "sh", "a  $b", "", "*"],
               cwd=tmp_path, stdin=b"in", env=CLEAN, check=False)
    assert (done.returncode, done.stdout, done.log) == (7, b"in[a  $b][][*]", "")


def test_the_launcher_becomes_the_command(installed):
    with subprocess.Popen([installed.launcher, "sh", "-c", "echo $$; exec cat"], env=CLEAN,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert int(process.stdout.readline()) == process.pid
        process.terminate()
        assert process.wait() == -signal.SIGTERM


def test_the_launcher_keeps_other_preloads_and_adds_itself_once(anywhere):
    done = anywhere.launch(anywhere.launcher, "printenv LD_PRELOAD",
                           env={**CLEAN, "LD_PRELOAD": "libm.so.6"})
    names = [Path(entry).name for entry in done.stdout.decode().strip().split(":")]
    assert (names, done.log) == (["libm.so.6", "libtesela_plugin.so"], "")


@pytest.mark.parametrize("options, names", [
    ("", "hevc"), ("--replace libx265", "libx265"), ("--replace=libx265,hevc --", "libx265,hevc"),
    ("--replace hevc --replace libx265", "hevc,libx265")])
def test_the_launcher_passes_on_what_to_replace(installed, options, names):
    done = installed.launch(options, "printenv TESELA_REPLACE",
                            env={**CLEAN, "TESELA_REPLACE": "hevc"})
    assert done.stdout.decode() == f"{names}\n"


def test_the_launcher_gives_gstreamer_its_own_cache_unless_one_is_set(installed):
    def registry(**env):
        return installed.launch("printenv GST_REGISTRY", env={"PATH": CLEAN["PATH"], **env}).stdout

    assert registry(HOME="/a b").startswith(b"/a b/.cache/tesela/gstreamer-registry.")
    assert registry(HOME="/a", XDG_CACHE_HOME="/c").startswith(b"/c/tesela/")
    assert registry(HOME="/a", GST_REGISTRY="/mine") == b"/mine\n"


@pytest.mark.parametrize("arguments, status, message", [
    ("", 125, "usage: tesela COMMAND"),
    ("-i in.mp4", 125, "a command comes first"),
    ("--replace libx264 true", 125, "cannot replace 'libx264': --replace takes libx265"),
    ("--replace ffmpeg -i in.mp4", 125, "cannot replace 'ffmpeg'"),
    ("--replace", 125, "cannot replace ''"),
    ("--replace hevc", 125, "usage: tesela COMMAND"),
    ("no-such-command", 127, "tesela: no-such-command: command not found"),
    ("./no-such-file", 127, "tesela: ./no-such-file: command not found"),
    ("/dev/null", 126, "/dev/null")])
def test_the_launcher_says_what_is_wrong(installed, arguments, status, message):
    done = installed.launch(arguments, check=False)
    assert (done.returncode, done.stdout) == (status, b"")
    assert message in done.log


def test_the_launcher_refuses_a_folder_that_cannot_be_preloaded(installed, tmp_path):
    shutil.copytree(installed.stage, tmp_path / "a:b", symlinks=True)
    launcher = tmp_path / "a:b" / installed.launcher.relative_to(installed.stage)
    done = run(launcher, "true", env=CLEAN, check=False)
    assert done.returncode == 125 and "cannot be preloaded" in done.log


def test_tesela_chunks_finds_its_package_and_the_launcher(anywhere, clip, tmp_path):
    files = set(anywhere.stage.rglob("*"))
    run(anywhere.launcher.with_name("tesela-chunks"), clip, tmp_path / "out.mp4",
        "--jobs 1 -- -lossless 1", env=CLEAN, cwd=tmp_path)
    assert checksums("-i", tmp_path / "out.mp4", env=CLEAN) == checksums("-i", clip, env=CLEAN)
    assert set(anywhere.stage.rglob("*")) == files
    assert (anywhere.manual / "tesela-chunks.1").is_file()


def test_tesela_chunks_names_the_package_that_it_lacks(installed, clip, tmp_path):
    without_packages = [sys.executable, "-S"]
    done = run(without_packages, installed.launcher.with_name("tesela-chunks"), clip,
               tmp_path / "out.mp4", env=CLEAN, check=False)
    assert done.returncode == 1
    assert done.log.count("\n") == 1 and "install python3-distributed" in done.log


def test_help_version_and_manual(installed):
    version = json.loads((BUILD / "meson-info/intro-projectinfo.json").read_text())["version"]
    assert installed.launch("--version").stdout.decode() == f"tesela {version}\n"
    assert installed.launch("--help").stdout.startswith(b"usage: tesela COMMAND")
    assert f'"Tesela {version}"' in (installed.manual / "tesela.1").read_text()


@pytest.mark.parametrize("library, table", [("libtesela.so", "--dynamic"),
                                            ("libtesela.a", "--extern-only")])
def test_a_library_exports_the_released_functions_and_nothing_else(installed, library, table):
    done = run("nm --defined-only -j", table, installed.libraries / library, env=CLEAN)
    exported = {name for name in done.stdout.decode().split() if not name.endswith(":")}
    assert exported == set(re.findall(r"\btesela_\w+", RELEASED_API.read_text()))


def test_the_header_keeps_the_released_types_and_values(installed):
    run(installed.compile(RELEASED_API, installed.flags("tesela")), env=CLEAN)


@pytest.mark.parametrize("language", ["cc -x c -std=c99", "c++ -x c++ -std=c++11"])
def test_the_header_stands_alone_in_older_languages(installed, language):
    run(language, "-fsyntax-only -Wall -Wextra -pedantic -Werror -", installed.flags("tesela"),
        stdin=b"#include <tesela/tesela.h>\n", env=CLEAN)


@pytest.mark.parametrize("is_static", [False, True])
def test_the_c_api_example_agrees_with_ffmpeg(anywhere, tmp_path, is_static):
    flags = anywhere.static_flags() if is_static else anywhere.flags("tesela")
    program = anywhere.compile(anywhere.examples / "round_trip.c", flags)
    assert ("libtesela.so" in dynamic_section(program)) != is_static
    assert "libav" not in dynamic_section(program)

    video, stream = ffmpeg(source(), "-f rawvideo -", env=CLEAN).stdout, tmp_path / "out.hevc"
    for options, is_exact in ("preset=fast:crf=30", False), ("lossless", True):
        decoded = run(program, "176x144", options, stream, stdin=video, env=CLEAN).stdout
        assert decoded == ffmpeg("-i", stream, "-f rawvideo -", env=CLEAN).stdout
        assert len(decoded) == len(video) and (decoded == video) == is_exact

    done = run(program, "176x144 crf=99", stream, env=CLEAN, check=False)
    assert done.returncode == 1 and "crf accepts a number from 0 to 51" in done.log


@pytest.mark.parametrize("packages", ["tesela-plugin",
                                      "libavcodec libavformat tesela tesela-plugin"])
def test_the_ffmpeg_example_needs_no_launcher(anywhere, clip, tmp_path, packages):
    program = anywhere.compile(anywhere.examples / "transcode.c", anywhere.flags(packages))
    ours, standard = tmp_path / "tesela.mp4", tmp_path / "hevc.mp4"
    run(program, clip, ours, "tesela lossless=1", env=CLEAN)
    run(program, ours, standard, TESELA, "lossless=1:preset=fast", env=CLEAN)

    assert probe(ours, "streams", env=CLEAN)[0]["codec_tag_string"] == "TSL1"
    assert checksums("-i", standard, env=CLEAN) == checksums("-i", clip, env=CLEAN)
    before, after = ([frame["pts_time"] for frame in probe(path, "frames", env=CLEAN)]
                     for path in (clip, standard))
    assert after == before and len(after) == 10
