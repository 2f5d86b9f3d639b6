"""Options are documented, and wrong ones get one clear message."""

import pytest

from lib.options_doc import options, with_current_tables
from tools import BUILD, ROOT, TESELA, ffmpeg, refuses_format, run, source, unsanitized

LIBRARY = BUILD / "core/libtesela.so"


def refusal(arguments, video=None):
    """The encoder's messages about a command that must fail."""
    done = ffmpeg(video or source(), f"-c:v {TESELA}", arguments, "-f null -", check=False)
    assert done.failed
    return [line for line in done.log.splitlines() if line.startswith(f"[{TESELA}")]


@unsanitized
def test_the_doc_is_in_step_with_the_table():
    page = (ROOT / "docs/options.md").read_text()
    assert "| `crf` |" in page
    assert page == with_current_tables(page, LIBRARY), "run scripts/update-options-doc"


@unsanitized
def test_ffmpeg_help_has_every_option():
    text = run(f"ffmpeg -h encoder={TESELA}").stdout
    assert [option.name for option in options(LIBRARY, "encoder") if option.help not in text] == []


@pytest.mark.parametrize("arguments, words", [
    ("-preset quick", ["preset", "ultrafast", "placebo", "'quick'"]),
    ("-tune film", ["tune", "psnr", "'film'"]),
    ("-crf -0.5", ["crf", "0 to 51"]),
    ("-bf 17", ["bf", "0 to 16"]),
    ("-tesela-params colour=red", ["unknown", "'colour'", "aq-strength"]),
    ("-tesela-params ctu=48", ["ctu", "16, 32 or 64"]),
    ("-tesela-params %s%n", ["unknown", "'%s%n'"]),
    ("-crf 20 -qp 20", ["crf=20", "qp=20"]),
    ("-lossless 1 -crf 20.5", ["lossless=1", "crf=20.5:"]),
    ("-lossless 1 -tesela-params sao", ["lossless=1", "sao=1"]),
    ("-g 50 -tesela-params keyint=25", ["g=50", "keyint=25"]),
    ("-flags +cgop -tesela-params open-gop=1", ["open-gop=0", "open-gop=1"]),
    ("-tune zerolatency -bf 2", ["zerolatency", "bf=2"]),
    ("-tune zerolatency -tesela-params cutree", ["zerolatency", "cutree=1"]),
    ("-lossless 1 -tesela-params aq-strength=1", ["lossless=1", "aq-strength=1"]),
    ("-tesela-params no-rdoq:psy-rdoq=1", ["psy-rdoq=1", "rdoq"]),
    ("-qp 30 -tesela-params rc-lookahead=20", ["rc-lookahead=20", "no effect"]),
    ("-b:v 200k -crf 20", ["bitrate=200", "crf=20"]),
    ("-b:v 2M -maxrate 1M -bufsize 1M", ["bitrate=2000", "vbv-maxrate=1000"]),
    ("-qp 20 -maxrate 1M -bufsize 1M", ["qp=20", "vbv-maxrate=1000"]),
    ("-maxrate 1M", ["vbv-maxrate=1000", "-bufsize"]),
    ("-bufsize 1M", ["vbv-bufsize=1000", "-maxrate"]),
    ("-maxrate 1M -bufsize 10k", ["bufsize", "10000", "40000"]),
    ("-b:v 1M -minrate 500k -bufsize 1M", ["vbv-minrate=500", "constant rate"]),
    ("-qmin 30 -qmax 20", ["qmin=30", "qmax=20"]),
    ("-tesela-params pass=1", ["pass=0", "pass=1"]),
    ("-tesela-params recon=1", ["recon=1", "AV_CODEC_FLAG_RECON_FRAME"]),
    ("-tesela-params psnr=1", ["psnr=1", "-flags +psnr"]),
    ("-tesela-params hrd=1", ["hrd", "maxrate"]),
    ("-rc_init_occupancy 1000", ["-rc_init_occupancy", "-bufsize"]),
    ("-maxrate 500 -bufsize 1M", ["vbv-maxrate", "'0.5'"]),
    ("-g 1 -tesela-params cutree", ["cutree=1", "g=1"]),
    ("-q:v 3", ["-q:v", "not supported"]),
    ("-profile:v high", ["profile", "main10", "'high'"]),
    ("-profile:v main -pix_fmt yuv420p10le", ["Main cannot hold", "Main 10"]),
    ("-level 4.2", ["level", "4.1, 5"]),
    ("-level 1", ["level 1", "luma samples a second"]),
    ("-level 3 -b:v 7M", ["level 3", "6000000 bits a second"]),
    ("-level 5 -tesela-params ctu=16", ["ctu=16", "level 5"]),
])
def test_a_bad_option_gets_one_message(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # For ffmpeg's pass log.
    (message,) = refusal(arguments)
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize("name", ["crf", "qp"])
def test_ffmpeg_itself_knows_the_range_of_numbers(name):
    message = refusal(f"-{name} 52")[0]
    assert f"'{name}' out of range" in message and "51" in message


def test_an_odd_420_size_gets_advice():
    (message,) = refusal("-pix_fmt yuv420p", source(filters="scale=127:127"))
    assert "127x127" in message and "Pad or crop" in message


def test_an_unsupported_pixel_format_is_refused_by_name():
    done = ffmpeg(source(filters="format=yuv410p"), f"-c:v {TESELA} -pix_fmt +yuv410p -f null -",
                  check=False)
    assert refuses_format(done, "yuv410p")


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


def test_tuning_that_only_other_encoders_read_gets_a_warning():
    names = ["qcomp", "qblur", "qdiff", "i_qfactor", "b_qfactor", "i_qoffset", "b_qoffset",
             "global_quality", "trellis", "me_range", "subq", "compression_level"]
    log = ffmpeg(source("64x64", 1), f"-c:v {TESELA}", *(f"-{name} 1" for name in names),
                 "-f null -").log
    assert [line.split("] ")[1] for line in log.splitlines()] == [
        f"-{name} has no effect on this encoder" for name in names]


@pytest.mark.parametrize("flag, advice", [("low_delay", "zerolatency"), ("gray", "-pix_fmt")])
def test_a_flag_with_no_effect_gets_advice(flag, advice):
    assert advice in ffmpeg(source("64x64", 1), f"-c:v {TESELA} -flags +{flag} -f null -").log
