"""The command line takes what people type, and says what they need to hear."""

import json
import os
import subprocess
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from helpers import FULL_LOOK, SPHERES, assert_codes, command, flat, graded, ramp, read, report, run, sets, write


def test_a_word_in_braces_that_is_not_replaced():
    warning = run(SPHERES, "-o", "hero_{width}.jpg").err
    assert "{width}" in warning and "{stem}" in warning and Path("hero_{width}.jpg").exists()
    os.mkdir("{job}")
    assert run(SPHERES, "-o", "{job}/{stem}.jpg").err == ""


@pytest.mark.parametrize("words, suggestion", [
    (("--junit",), None), (sets(sharpen__amount=1), None), (sets(bloom__anamorphic=1), None), (("-p", "vintage"), None),
    (("-t", "drago"), None), (("--layer", "specular"), None), (("--quite",), "--quiet"), (("--dry",), "--dry-run"),
    (sets(blom__intesity=1), "bloom.intensity"), (sets(threshold=1), "bloom.threshold"), (("-t", "aecs"), "aces")])
def test_a_suggestion_only_when_it_is_near(words, suggestion):
    error = run(SPHERES, *words, "-o", "out.png", status=3 if "--layer" in words else 2).err
    assert f"did you mean {suggestion}?" in error if suggestion else "did you mean" not in error


@pytest.mark.parametrize("size, aspect, expected",
                         [((40, 20), 1, (80, 40)), ((20, 40), 1, (40, 80)), ((30, 40), 2, (80, 53))])
def test_one_number_is_the_longer_side(size, aspect, expected):
    run(write("in.exr", ramp(*size), PixelAspectRatio=float(aspect)), "--resize", "80", "-o", "out.png")
    assert read("out.png").shape[1::-1] == expected
    Path("look.json").write_text('{"output": {"size": 80}}')
    assert run("in.exr", "-p", "look.json", "-o", "-").stdout == Path("out.png").read_bytes()


@pytest.mark.parametrize("extension, key", [("jpg", "jpeg"), ("webp", "jpeg"), ("avif", "avif")])
def test_quality(extension, key):
    source = write("in.exr", ramp())
    names = [f"{name}.{extension}" for name in ("plain", "flag", "key")]
    assert run(source, "-o", names[0], "--also", names[1], "--quality", "30",
               "--also", names[2], "-s", f"output.{key}_quality=30").err == ""
    plain, flag, given = (Path(name).read_bytes() for name in names)
    assert flag == given != plain
    assert "--quality" in run(source, "--quality", "101", "-o", names[0], status=2).err


@pytest.mark.parametrize("colour, codes", [("white", [255] * 3), ("Black", [0] * 3), ("grey", [128] * 3),
                                           ("#f80", [255, 136, 0]), ("#102030", [16, 32, 48])])
def test_background(colour, codes):
    source = write("in.exr", np.concatenate([flat([0] * 4), flat([1] * 4)]))
    assert_codes(graded(source, "--background", colour, output="out.ppm"), codes)
    jsonschema.validate({"output": {"background": colour.lower()}}, json.loads(run("preset", "schema").out))


def test_the_keys_of_one_section():
    rows = [line for line in run("preset", "keys", "Bloom").out.splitlines() if line.startswith("| `")]
    assert rows == [line for line in run("preset", "keys").out.splitlines() if line.startswith("| `bloom.")] != []
    assert "mattes.NAME.feather" in run("preset", "keys", "mattes").out
    assert "did you mean bloom?" in run("preset", "keys", "blom", status=2).err


@pytest.mark.parametrize("flags", [
    ("-p", FULL_LOOK), ("-p", "cinematic", "-e", "1"), sets(white_balance__neutral=[0.5, 0.5], white_balance__auto=0),
    sets(mattes__all__invert="false", mattes__m__ellipse="{}", corrections__c__matte="m", corrections__d__matte="all",
         corrections__c__exposure='{"keys": [[1, 1], [2, 0]]}', corrections__d__saturation=0)])
def test_the_changes_alone_give_the_same_picture(flags):
    changes = run("preset", "show", "--changed", *flags).out
    Path("changes.json").write_text(changes)
    assert run("preset", "show", "changes.json").out == run("preset", "show", *flags).out
    assert "jpeg_quality" not in changes
    assert json.loads(run("preset", "show", "--changed", "-e", "1").out) == {"version": 1,
                                                                             "exposure": {"compensation": 1}}


@pytest.mark.parametrize("extension", ["exr", "png", "jpg", "tif", "hdr", "webp", "dpx", "ppm", "pfm"])
def test_a_second_picture_on_standard_input(extension):
    run(SPHERES, "-o", f"one.{extension}")
    one = Path(f"one.{extension}").read_bytes()
    assert run("-", "-o", "out/", input=one).err == ""
    assert "standard input" in run("-", "-o", "out/", input=one + one).err


def test_a_dry_run_whose_reader_has_seen_enough():
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run(command(SPHERES, "--dry-run", "-o", "out/"), stdout=writing, stderr=subprocess.PIPE)
    assert (result.returncode, result.stderr) == (0, b"")


@pytest.mark.parametrize("flags", [(), ("--resize", "50%"), sets(bloom__intensity=1), ("--view", "clipping")])
def test_the_background_never_counts_as_clipped(flags):
    pixels = np.concatenate([flat([0] * 4), flat([0.02, 0.02, 0.02, 0.1]), flat([0.2, 0.2, 0.2, 1]),
                             flat([9, 9, 9, 0.9])])
    job = write("in.exr", pixels), "-t", "none", *flags, "-o", "out.jpg"
    on_white, on_black = (report(*job, "--background", colour)[0] for colour in ("white", "black"))
    assert on_white["clipped_fraction"] == on_black["clipped_fraction"] >= 0.25
    assert flags == sets(bloom__intensity=1) or on_white["clipped_fraction"] == 0.25


def test_a_collision_in_a_folder_names_the_two_inputs():
    error = run(write("a.exr", ramp()), write("a.tif", ramp()), "-o", "out/", status=2).err
    assert "a.exr and a.tif" in error and "give a folder" not in error
