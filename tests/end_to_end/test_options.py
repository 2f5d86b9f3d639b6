"""Options are documented; wrong ones get one clear error, and those that lose a warning."""

import re

import pytest

from lib.options_doc import options, with_current_tables
from tools import (BUILD, ROOT, TESELA, both_codecs, complaints, encode, ffmpeg,
                   run, source, unsanitized)

LIBRARY = BUILD / "core/libtesela.so"
DISPLAY = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000"


def refusal(arguments, video=None):
    """The encoder's messages about a command that must fail."""
    done = ffmpeg(video or source(), f"-c:v {TESELA}", arguments, "-f null -", check=False)
    assert done.failed
    return [line for line in done.log.splitlines() if line.startswith(f"[{TESELA}")]


@unsanitized
@pytest.mark.parametrize("name", ["options.md", "from-x265.md"])
def test_the_doc_is_in_step_with_the_table(name):
    page = (ROOT / "docs" / name).read_text()
    assert "| `crf`" in page
    assert page == with_current_tables(page, LIBRARY), "run scripts/update-options-doc"


@unsanitized
def test_ffmpeg_help_has_every_option_that_ffmpeg_can_use():
    text = run(f"ffmpeg -h encoder={TESELA}").stdout
    assert [option.name for option in options(LIBRARY, "encoder") if option.help not in text] == [
        b"global-header", b"recon"]


@both_codecs
def test_no_line_of_help_has_two_ranges_or_two_defaults(codec):
    lines = run(f"ffmpeg -h encoder={codec}").stdout.decode().splitlines()
    assert any("(default -1)" in line for line in lines)
    for line in lines:
        assert len(re.findall(r"from -?[\d.]+ to", line)) <= 1, line
        assert "(default" not in line or not re.search(r"if not set, |default auto", line), line
        assert "(default -1)" not in line or "-1 leaves it unset" in line, line


@pytest.mark.parametrize("arguments, words", [
    ("-preset quick", ["preset", "ultrafast", "placebo", "'quick'"]),
    ("-tune film", ["tune", "psnr", "'film'"]),
    ("-crf -0.5", ["crf", "0 to 51"]),
    ("-bf 17", ["bf", "0 to 16"]),
    ("-tesela-params aq-strenght=1", ["unknown", "'aq-strenght'", "aq-strength"]),
    ("-tesela-params ctu=48", ["ctu", "16, 32 or 64"]),
    ("-tesela-params %s%n", ["unknown", "'%s%n'"]),
    ("-x265-params keyint=soon", ["keyint", "integer", "'soon'"]),
    ("-x265-params colorprim=purple", ["colorprim", "bt2020", "'purple'"]),
    ("-x265-params master-display=G(1,2)", ["master-display", "WP(x,y)", "'G(1,2)'"]),
    ("-x265-params max-cll=70000,1", ["max-cll", "1000,400"]),
    ("-x265-params colormatrix=gbr", ["colormatrix=gbr", "subsampling"]),
    ("-x265-params display-window=50,0,50,0", ["display-window", "nothing"]),
    ("-x265-params uhd-bd=1", ["uhd-bd=1", "not supported"]),
    ("-x265-params dolby-vision-profile=8.1", ["dolby-vision-profile=8.1", "not supported"]),
    ("-dolbyvision 1", ["dolbyvision=1", "not supported"]),
    ("-b:v 1M -x265-params pass=2:stats=missing.log", ["missing.log", "No such file"]),
    ("-b:v 1M -x265-params pass=1:stats=no/folder.log", ["no/folder.log", "No such file"]),
    ("-qmin 30 -qmax 20", ["qmin=30", "qmax=20"]),
    ("-tesela-params recon=1", ["recon", "AV_CODEC_FLAG_RECON_FRAME"]),
    ("-tesela-params global-header=1", ["global-header", "container"]),
    ("-maxrate 500 -bufsize 1M", ["vbv-maxrate", "'0.5'"]),
    ("-profile:v high", ["profile", "main10", "'high'"]),
    ("-profile:v main -pix_fmt yuv420p10le", ["Main cannot hold", "Main 10"]),
    ("-level 4.7", ["level", "4.1, 5"]),
    ("-x265-params level-idc=4.2", ["no level 4.2"]),
    ("-x265-params level-idc=1", ["level 1", "luma samples a second"]),
])
def test_a_bad_option_gets_one_message(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (message,) = refusal(arguments)
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize("arguments, in_effect, words", [
    ("-crf 20 -qp 20", "-crf 20", ["qp=20 has no effect", "crf=20 wins"]),
    ("-crf 28 -b:v 300k", "-crf 28", ["bitrate=300 has no effect", "crf=28 wins"]),
    ("-qp 20 -b:v 300k", "-b:v 300k", ["qp=20 has no effect", "bitrate=300 wins"]),
    ("-crf 20 -x265-params qp=30", "-qp 30", ["crf=20 has no effect", "qp=30 wins"]),
    ("-crf 20.5 -x265-params lossless=1", "-lossless 1", ["crf=20.5", "lossless=1 wins"]),
    ("-lossless 1 -tesela-params sao", "-lossless 1", ["sao has no effect", "lossless"]),
    ("-g 50 -tesela-params keyint=2", "-g 2", ["keyint=2 wins over g=50"]),
    ("-x265-params crf=30 -tesela-params crf=20", "-crf 20", ["crf=20 wins over crf=30"]),
    ("-g 3 -flags +cgop -tesela-params open-gop=1", "-g 3 -x265-params open-gop=1",
     ["open-gop=1 wins over open-gop=0"]),
    ("-g 4 -keyint_min 9", "-g 4 -keyint_min 4", ["g=4 wins over keyint_min=9"]),
    ("-g 9 -profile:v main-intra", "-profile:v main-intra", ["g=9", "only key pictures"]),
    ("-tune zerolatency -bf 2", None, ["bf=2 wins over tune=zerolatency"]),
    ("-tune zerolatency -tesela-params cutree", "-tune zerolatency", ["cutree", "zerolatency"]),
    ("-tesela-params no-rdoq:psy-rdoq=1", "-tesela-params no-rdoq", ["psy-rdoq=1", "rdoq"]),
    ("-qp 30 -tesela-params rc-lookahead=20", "-qp 30", ["rc-lookahead=20", "no effect"]),
    ("-g 1 -tesela-params cutree", "-g 1", ["cutree has no effect"]),
    ("-b:v 200k -maxrate 100k -bufsize 100k", "-b:v 100k -maxrate 100k -bufsize 100k",
     ["vbv-maxrate=100 wins over bitrate=200"]),
    ("-b:v 300k -minrate 210k -maxrate 390k -bufsize 600k", "-b:v 300k -maxrate 390k -bufsize 600k",
     ["vbv-minrate=210 has no effect", "constant rate"]),
    ("-crf 28 -maxrate 200k", "-crf 28", ["vbv-maxrate=200 has no effect", "-bufsize"]),
    ("-bufsize 1M", "", ["vbv-bufsize=1000 has no effect", "-maxrate"]),
    ("-maxrate 1M -bufsize 10k", "-maxrate 1M -bufsize 40k", ["vbv-bufsize", "40000"]),
    ("-tesela-params hrd=1", "", ["hrd=1 has no effect", "maxrate"]),
    ("-rc_init_occupancy 9000", "", ["vbv-init", "-bufsize"]),
    ("-x265-params pass=2", "", ["pass=2 has no effect", "bitrate"]),
    ("-q:v 5", "", ["-q:v has no effect", "-crf"]),
    ("-slices 4", "", ["-slices has no effect"]),
    ("-flags +low_delay", "", ["low_delay", "zerolatency"]),
    ("-flags +gray", "", ["gray", "-pix_fmt"]),
    ("-refs 8", "-refs 5", ["ref=8", "5"]),
    ("-level 4.2", "", ["no level 4.2", "lowest level that fits"]),
    ("-level 1", "", ["level 1 allows", "lowest level that fits"]),
    ("-level 3 -b:v 7M", "-b:v 7M", ["level 3", "6000000 bits a second", "lowest level"]),
    ("-b:v 7M -x265-params level-idc=3", "-level 3 -b:v 6M", ["level 3", "the level wins"]),
    ("-b:v 200k -bufsize 400k", "-b:v 200k -maxrate 200k -bufsize 400k", ["rate constant"]),
    ("-x265-params scenecut=200", "-x265-params scenecut=100", ["scenecut=200 counts as 100"]),
    ("-x265-params keyint=-1:scenecut=40", "-x265-params keyint=-1", ["keyint=-1 wins"]),
    ("-x265-params field=1", "", ["field=1 has no effect", "interlace"]),
    (f"-x265-params master-display={DISPLAY},0.0001)", f"-x265-params master-display={DISPLAY},0)",
     ["master-display", "fraction"]),
    ("-level 5 -tesela-params ctu=16:info=0", "-level 5 -tesela-params ctu=32:info=0",
     ["ctu=16", "level 5"]),
    ("-x265-params frobnicate=1", "", ["unknown option 'frobnicate'"]),
    ("-x265-params subme=3:me=star:rskip=2:frame-threads=1:zones=0,3,q=9:intra-refresh=0", "",
     ["subme=3, me=star, rskip=2, frame-threads=1, zones=0,3,q=9"]),
    ("-qcomp 0.7 -qblur 1 -qdiff 4 -i_qfactor 1 -b_qfactor 1 -trellis 1 -subq 1 -me_range 9", "",
     ["-qcomp, -qblur, -qdiff, -i_qfactor, -b_qfactor, -trellis, -me_range, -subq"]),
])
def test_an_option_that_loses_gets_one_warning(arguments, in_effect, words, tmp_path):
    video = source(frames=5)
    done = ffmpeg(video, f"-c:v {TESELA}", arguments, tmp_path / "a.mkv")
    (message,) = [line for line in complaints(done) if line.startswith(f"[{TESELA}")]
    assert [word for word in words if word not in message] == []
    if in_effect is not None:
        first, second = (ffmpeg("-i", path, "-c copy -f data -map 0 -").stdout for path in (
            tmp_path / "a.mkv", encode(tmp_path / "b.mkv", in_effect, video)))
        assert first == second


@pytest.mark.parametrize("spelling, plain", [
    ("-sc_threshold 1000000000", "-sc_threshold 0"),
    ("-x265-params cll=1000,400", "-x265-params max-cll=1000,400"),
    ("-x265-params keyint=infinite:min-keyint=auto:level=auto", "-x265-params keyint=-1"),
    ("-x265-params weightp=2:b-pyramid=normal", "-x265-params weightp=1:b-pyramid=1"),
    (f"-x265-params 'master-display=\"{DISPLAY},50))\"'",
     f"-x265-params master-display={DISPLAY},50)")])
def test_other_spellings_mean_the_same(spelling, plain):
    def stream(arguments):
        done = ffmpeg(source(frames=3), f"-c:v {TESELA} -tesela-params info=0", arguments,
                      "-f hevc -")
        assert complaints(done) == []
        return done.stdout

    assert stream(spelling) == stream(plain)


def test_hdr10_plus_from_a_file_is_refused_where_the_frames_have_none():
    assert "dhdr10-info is not supported" in refusal("-x265-params dhdr10-info=x.json")[-1]


def test_a_still_picture_profile_warns_of_a_second_picture():
    def warnings(frames):
        return complaints(ffmpeg(source(frames=frames), f"-c:v {TESELA} -profile:v msp -f null -"))

    assert warnings(1) == [] and "is for one picture" in "".join(warnings(3))


@both_codecs
def test_the_key_psnr_puts_the_figure_into_the_summary(tmp_path, codec):
    path = tmp_path / "x.mkv"
    log = ffmpeg(source(), f"-c:v {codec} -x265-params psnr=1", path, level="info").log
    measured = ffmpeg("-i", path, source(), "-lavfi psnr -f null -", level="info").log
    assert [*map(float, re.search(r"each plane: (\S+), (\S+), (\S+)", log).groups())] == (
        pytest.approx([*map(float, re.search(r" y:(\S+) u:(\S+) v:(\S+)", measured).groups())],
                      abs=0.002))


@pytest.mark.parametrize("name", ["crf", "qp"])
def test_ffmpeg_itself_knows_the_range_of_numbers(name):
    message = refusal(f"-{name} 52")[0]
    assert f"'{name}' out of range" in message and "51" in message


def test_an_odd_420_size_gets_advice():
    (message,) = refusal("-pix_fmt yuv420p", source(filters="scale=127:127"))
    assert "127x127" in message and "Pad or crop" in message


@pytest.mark.parametrize("text, words", [
    (None, ["lists.txt"]),
    ("INTRA4X4_LUMA =\n1,2,3\n", ["lists.txt", "INTRA4X4_LUMA", "16"]),
    ("\nINTRA4X4_LUMA =\n" + "300," * 16, ["lists.txt:3", "300"]),
    ("INTRA4X4_LUMA\n" + "16," * 16 + "\nINTRA8X8_LUNA\n" + "16," * 64, ["lists.txt:3", "LUNA"]),
])
def test_a_broken_list_file_gets_one_message(tmp_path, text, words):
    path = tmp_path / "lists.txt"
    if text is not None:
        path.write_text(text)
    (message,) = refusal(["-scaling_list", path])
    assert [word for word in words if word not in message] == []
