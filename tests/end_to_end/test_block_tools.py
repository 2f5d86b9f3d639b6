"""Strips, rectangular transforms and the vector forms: each is chosen, shown and decoded."""

import re

import pytest

from tools import TESELA, checksums, complaints, encode, ffmpeg, source

OFF = "strips=0:rect-transforms=0:bounded-vq=off"
MOVING = source("176x144", 9)
# Specks at the bounds of limited-range video, new in each picture.
SPECKS = ["-f", "lavfi", "-i", "nullsrc=s=64x48:d=0.12,"
          "geq='if(lt(mod(X*X*7+Y*Y*13+X*Y*(3+2*N),23),3),16,235-mod(X*Y+N,5)*gt(Y,24))':128:128"]


def only(option):
    name = option.split("=")[0]
    return ":".join(option if item.startswith(f"{name}=") else item for item in OFF.split(":"))


@pytest.mark.parametrize("option, video, tools", [
    ("strips=1", MOVING, {"strips"}),
    ("rect-transforms=1", MOVING, {"rectangular transforms"}),
    ("bounded-vq=shell", SPECKS, {"shell vectors"}),
    ("bounded-vq=trained", MOVING, {"trained vectors"}),
    ("bounded-vq=auto", MOVING, {"shell vectors", "trained vectors"}),
    ("strips=0", MOVING, set())])
def test_a_tool_is_chosen_and_decodes_exactly(tmp_path, option, video, tools):
    path = tmp_path / "x.mkv"
    log = ffmpeg(video, f"-c:v tesela -crf 20 -tesela-params hash=1:{only(option)}", path,
                 level="verbose").log
    areas = re.search(r"area by tool: .* 64x64 [\d.]+%(.*)", log)[1]
    assert set(re.findall(r", ([a-z ]+) [\d.]+%", areas)) == tools
    assert checksums("-err_detect crccheck+explode -i", path)


def test_vector_forms_shrink_saturated_specks(tmp_path):
    without, with_them = (
        encode(tmp_path / f"{forms}.mkv", f"-qp 22 -tesela-params bounded-vq={forms}", SPECKS,
               codec="tesela").stat().st_size for forms in ("off", "auto"))
    assert with_them < without


def test_the_step_of_strips_changes_the_pictures(tmp_path):
    fine, coarse = (
        checksums("-err_detect crccheck -i",
                  encode(tmp_path / "x.mkv", f"-crf 20 -tesela-params hash=1:strip-step={step}",
                         MOVING, codec="tesela")) for step in (1, 16))
    assert fine != coarse


def test_codecview_draws_vectors(tmp_path):
    path = encode(tmp_path / "x.mkv", "-crf 20 -tesela-params strips=1", MOVING, codec="tesela")
    drawn, plain = (checksums(options, "-i", path, "-vf codecview=mv=pf+bf+bb")
                    for options in ("-flags2 +export_mvs", ""))
    assert drawn != plain


@pytest.mark.parametrize("option", ["strips=1", "strip-step=2", "rect-transforms=1",
                                    "bounded-vq=auto"])
def test_hevc_refuses_them(option):
    done = ffmpeg(MOVING, f"-c:v {TESELA} -tesela-params {option} -f null -", check=False)
    assert done.failed and f"{option.split('=')[0]} needs the tesela codec" in done.log


def test_a_step_without_strips_gets_a_warning():
    done = ffmpeg(source(frames=1), "-c:v tesela -tesela-params strips=0:strip-step=4 -f null -")
    assert ["strip-step has no effect" in line for line in complaints(done)] == [True]
