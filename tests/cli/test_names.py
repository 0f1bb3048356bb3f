"""Frame patterns, output names, the order of words, and text files."""

import json
import os
import shutil
from pathlib import Path

import pytest
from helpers import SPHERES, contents, flat, report, run, write


def frames_named(*names):
    seed = write("seed.exr", flat([0.5, 0.2, 0.05]))
    for name in names:
        Path(name).parent.mkdir(exist_ok=True)
        shutil.copy(seed, name)
    os.remove(seed)


def outputs(*arguments):
    return [line.split(" -> ")[1] for line in run(*arguments, "--dry-run").out.splitlines()]


@pytest.mark.parametrize("place,numbers", [
    ("$F4", "1234"), ("$F", "1234"), ("${F4}", "1234"), ("@@@@", "1234"), ("1-3#", "123"), ("[0001-0003]", "123"),
    ("1-4x2#", "13"), ("2-3@@@@", "23")])
def test_the_patterns_of_other_programs_are_sequences(place, numbers):
    frames_named(*(f"shot.000{n}.exr" for n in "1234"))
    assert [f["frame"] for f in report(f"shot.{place}.exr", "-o", "out/")] == [int(n) for n in numbers]
    assert sorted(os.listdir("out")) == [f"shot.000{n}.png" for n in numbers]


def test_a_range_in_the_name_works_as_frames_does():
    for frame, level in (1, 0.1), (2, 9), (3, 9):
        write(f"f.000{frame}.exr", flat([level] * 3))
    run("f.####.exr", "-p", "unreal", "--frames", "2-4", "-o", "flag/", status=3)
    assert "f.0004.exr: frame 4 is missing" in run("f.2-4#.exr", "-p", "unreal", "-o", "name/", status=3).err
    assert contents("flag") == contents("name") and len(contents("name")) == 2
    assert outputs("f.2-4#.exr", "--frames", "1-2", "-o", "o/") == ["o/f.0002.png"]
    assert "none of the frames" in run("f.2-4#.exr", "--frames", "1", "-o", "o/", status=2).err


def test_files_that_exist_outrank_any_pattern():
    frames_named("f.0001.exr", "f.1-30007.exr", "f.$F4.exr", "f.[1-3].exr")
    assert outputs("f.1-3####.exr", "f.$F4.exr", "f.[1-3].exr", "-o", "o/") == [
        "o/f.1-30007.png", "o/f.$F4.png", "o/f.[1-3].png"]


@pytest.mark.parametrize("name,source,output,expected", [
    ("f.0001.exr", "f.####.exr", "o.$F3.png", "o.001.png"),
    ("f.0001.exr", "f.####.exr", "o.${F}.png", "o.1.png"),
    ("f.0001.exr", "f.####.exr", "o.@@.png", "o.01.png"),
    ("f.0001.exr", "f.####.exr", "o.##.$F4@@.png", "o.01.$F4@@.png"),
    ("f.0001.exr", "f.####.exr", "{stem}@2x.png", "f.0001@2x.png"),
    ("f.0001.exr", "f.0001.exr", "o.$F4@@.png", "o.$F4@@.png"),
    ("take.0001.v2.exr", "take.0001.v2.exr", "x.####.png", "x.0001.png"),
    ("take.0001.v2.exr", "take.####.v2.exr", "{stem}.####.png", "take.v2.0001.png"),
    ("take.0001.0002.exr", "take.####.0002.exr", "{stem}.####.png", "take.0002.0001.png"),
    ("0001.exr", "####.exr", "out/{stem}.####.png", "out/0001.png"),
    ("0001.exr", "0001.exr", "{stem}_v2.####.png", "v2.0001.png"),
    ("0001.exr", "####.exr", "{stem}/####.{stem}.png", "0001.png"),
    ("0001.exr", "####.exr", "a_{stem}.####{stem}.png", "a.0001.png"),
    ("in/0001.beauty.exr", "in/####.beauty.exr", "{stem}.####.png", "beauty.0001.png")])
def test_output_names(name, source, output, expected):
    frames_named(name)
    assert outputs(source, "-o", output) == [expected]


def test_a_folder_gives_coronas_files_and_names_what_it_leaves_out():
    frames_named("in/a.cxr", "in/a.png", "in/b.cxr", "in/b.exr", "in/c.tga", "in/notes.txt")
    result = run("in", "-o", "out/", "--report", "-")
    assert [f["input"] for f in json.loads(result.stdout)["frames"]] == ["in/a.cxr", "in/b.exr"]
    assert "c.tga" in result.err and "notes" not in result.err


@pytest.mark.parametrize("flags", ["--quiet", "-qv", "--threads 2", "--threads=2", "-j2", "-p dusk", "-qp dusk",
                                   "-e -1", "--layer root -s description=meter"])
def test_any_flag_may_come_before_any_command(flags):
    for command in ["grade", "-o-", "--", SPHERES], ["meter", SPHERES], ["info", SPHERES], ["bake", "--size=2", "-o-"]:
        assert run(*flags.split(), *command).stdout == run(command[0], *flags.split(), *command[1:]).stdout
    shown = run("preset", "show", *flags.split()).stdout
    assert run(*flags.split(), "preset", "show").stdout == run("preset", *flags.split(), "show").stdout == shown


def test_a_folder_named_as_a_command_is_still_an_input_after_flags():
    frames_named("bake/a.exr")
    assert outputs("-p", "dusk", "bake", "-o", "out/") == ["out/a.png"]
    assert "cinematic" in run("-q", "preset", "list").out


def test_preset_meters_says_what_a_grade_needs():
    answers = [run("preset", "meters", *flags.split()).out for flags in (
        "dusk", "-p review", "review -s exposure.adaptation=none", "review -s exposure.enabled=false")]
    assert answers == ["nothing\n", "sequence\n", "frame\n", "nothing\n"]


@pytest.mark.parametrize("encoding,text", [("cp932", "夕方の表示"), ("cp932", "機能"), ("big5", "成功"), ("gbk", "黄昏的乗")])
def test_a_preset_in_a_double_byte_code_page_is_the_clean_one(encoding, text):
    assert b"\\" in text.encode(encoding)
    preset = '{"description": "%s", "exposure": {"compensation": -1}}' % text
    Path("clean.json").write_text(preset, "utf-8")
    Path("saved.json").write_text(preset, encoding)
    assert run(SPHERES, "-p", "saved.json", "-o", "-").stdout == run(SPHERES, "-p", "clean.json", "-o", "-").stdout
    assert json.loads(run("preset", "show", "saved.json").stdout)["description"] == text


@pytest.mark.parametrize("description", ["x" * 300, "é" * 150, "a" + "渲" * 400])
def test_a_baked_lut_has_short_lines_of_utf8(description):
    lines = run("bake", "--size", "2", "-s", f"description={description}", "-o", "-").stdout.splitlines(True)
    assert max(map(len, lines)) <= 250
    assert description in "".join(line.decode()[2:-1] for line in lines if line.startswith(b"# "))
