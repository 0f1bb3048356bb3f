"""Outputs and frames do not disturb each other, and no file that a run reads is written over."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, HELPERS, SPHERES, command, contents, flat, ramp, read, run, sets, write
from renders import declared, ranks, write_layers

PASSES = DATA / "room/passes.exr"
MATTED = sets(corrections__c__matte="m", corrections__c__exposure=1)
BALL = 0x3F000000


def keys(*pairs):
    return json.dumps({"keys": pairs})


@pytest.fixture
def room():
    for number in range(1, 5):
        os.symlink(PASSES, f"t.{number}.exr")
    return "t.#.exr"


def test_an_output_that_cannot_open_the_frame_leaves_the_others_metered():
    job = PASSES, "-p", "review"
    run(*job, *sets(mattes__m__channel="nope"), *MATTED, "-o", "bad.png", "--also", "good.png",
        *sets(corrections__c="null"), status=3)
    run(*job, "-o", "alone.png")
    assert Path("good.png").read_bytes() == Path("alone.png").read_bytes()


def test_outputs_that_agree_in_one_frame_keep_their_own_adaptation(room):
    job = room, "-p", "review", *sets(lights__sun__exposure=keys([1, 4], [2, 0]))
    run(*job, "-o", "a/", "--also", "b/", *sets(lights__sun__exposure=0))
    run(*job, "-o", "a_alone/")
    run(*job, *sets(lights__sun__exposure=0), "-o", "b_alone/")
    assert contents("a") == contents("a_alone") and contents("b") == contents("b_alone") != contents("a")


def test_each_frame_asks_for_the_passes_of_its_own_values(room):
    job = room, *sets(camera__fov=65, fog__density=keys([1, 0.1], [3, 0]), fog__shafts__intensity=keys([1, 0], [3, 1]),
                      fog__shafts__matte="m", mattes__m__object="floor")
    assert run(*job, "-o", "out/").err == ""
    Path("two.json").write_text(run("preset", "show", *job[1:], "--frames", "2").out)
    run("t.2.exr", "-p", "two.json", "-o", "two.png")
    assert Path("out/t.2.png").read_bytes() == Path("two.png").read_bytes()
    for command_and_flags in ("meter",), ("inspect", "--frames", "2", "-o", "page.html"):
        run(*command_and_flags, *job)


def test_a_gain_map_goes_with_a_matted_display_correction():
    job = SPHERES, *sets(mattes__m__ellipse="{}", corrections__c__stage="display"), *MATTED
    run(*job, *sets(output__gain_map="true"), "-o", "map.jpg")
    run(*job, "-o", "plain.jpg")
    assert b"hdrgm" in Path("map.jpg").read_bytes() and np.array_equal(read("map.jpg"), read("plain.jpg"))


def write_ball(path, level, **manifest):
    return write_layers(path, declared("CryptoObject", **manifest), root=flat([level] * 3),
                        CryptoObject00=ranks((np.full((4, 6), BALL), 1)))


def test_a_frame_that_fails_for_a_matte_is_still_metered_for_its_neighbours():
    for number, level in enumerate([0.1, 3, 0.2, 0.1], 1):
        write_ball(f"f.{number}.exr", level, ids={"cube" if number == 2 else "ball": BALL})
    job = "f.#.exr", "-p", "review", *sets(mattes__m__object="ball"), *MATTED
    run("meter", *job, "-o", "track.json")
    assert "not metered" not in run(*job, "-o", "plain/", status=3).err
    run(*job, "--exposure-track", "track.json", "-o", "tracked/", status=3)
    run(*job, "--frames", "3-4", "-o", "late/")
    assert contents("plain") == contents("tracked") and contents("late").items() < contents("plain").items()


def test_a_neighbour_that_cannot_be_metered_is_named():
    for number in 1, 2, 3:
        write(f"f.{number}.exr", ramp())
    Path("f.2.exr").write_bytes(Path("f.2.exr").read_bytes()[:-20])
    job = "f.#.exr", "-p", "review", "-o", "out/"
    warning = run(*job, "--frames", "3").err
    assert "f.2.exr" in warning and "not metered" in warning
    assert "not metered" not in run(*job, status=3).err


@pytest.mark.parametrize("spelling", ["a.json", "sub\\a.json"])
def test_a_manifest_is_not_written_over(spelling):
    Path("a.json").write_text(json.dumps({"ball": f"{BALL:08x}"}), encoding="utf-8-sig")
    source = write_ball("in.exr", 0.5, manif_file=spelling)
    write("other.exr", ramp())
    before = contents(".")
    for job in [(source, "-o", "out.png", "--report"), ("meter", source, "-o"), ("match", source, "other.exr", "-o")]:
        assert "is also an input" in run(*job, "a.json", status=2).err
    assert contents(".") == before


def test_no_other_file_that_is_read_is_written_over():
    os.mkdir("luts")
    shutil.copy(DATA / "cases/stills/logc3.cube", "luts/show.cube")
    Path("config.ocio").write_text("""ocio_profile_version: 2
search_path: luts
roles: {default: lin, scene_linear: lin}
displays: {sRGB: [!<View> {name: Show, colorspace: show}]}
colorspaces:
  - !<ColorSpace> {name: lin}
  - !<ColorSpace> {name: show, from_scene_reference: !<FileTransform> {src: show.cube}}
""")
    write("mask.png", ramp(), dtype="uint8")
    Path("look.json").write_text("{}")
    Path("sound.wav").write_text("sound")
    run("meter", SPHERES, "-o", "track.json")
    uses = {"config.ocio": ("-t", "ocio"), "luts/show.cube": ("-t", "ocio"), "look.json": ("-p", "look.json"),
            "mask.png": sets(mattes__m__image="mask.png"), "sound.wav": sets(output__movie__audio="sound.wav"),
            "track.json": ("-s", "exposure.mode=histogram", "--exposure-track", "track.json")}
    for path, flags in uses.items():
        before = Path(path).read_bytes()
        error = run(SPHERES, *flags, "-o", "out.png", "--report", path, env={**os.environ, "OCIO": "config.ocio"},
                    status=2).err
        assert "is also an input" in error and Path(path).read_bytes() == before, path


def test_an_input_that_is_rewritten_while_it_is_read_fails():
    write("in.exr", ramp(64, 200))
    Path("out.png").write_bytes(b"old")
    preloaded = {**os.environ, "LD_PRELOAD": str(HELPERS / "failing_disk.so"),
                 "REWRITTEN_FILE": "in.exr"}
    result = subprocess.run(command("in.exr", "-o", "out.png"), env=preloaded, capture_output=True, text=True)
    assert result.returncode == 3 and "in.exr" in result.stderr and "changed" in result.stderr
    assert Path("out.png").read_bytes() == b"old"
