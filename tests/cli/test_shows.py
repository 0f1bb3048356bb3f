"""A tree of shots: -r, --look-file and {dir}."""

import json
import os
from pathlib import Path

import pytest
from shots import SMOOTH, frame, fresh, save, shot, tree
from helpers import report, run, sets

OUT = Path("out")


def planned(*arguments, status=0):
    return [tuple(line.split(" -> ")) for line in run(*arguments, "--dry-run", status=status).out.splitlines()]


def test_the_tree_is_mirrored_in_the_order_of_its_names():
    names = ["a.1.exr", "a.02.EXR", "sh2/deep/x.exr", "sh2/f.-1.exr", "sh2/f.9.exr", "sh2/f.10.exr", "sh2/ref_v2.tif",
             "sh10/f.1.exr", "z.exr"]
    for name in [*names, ".cache/a.exr", "sh2/.b.exr", "sh2/f.9.jpg"]:
        frame(f"show/{name}")
    os.mkdir("show/empty")
    assert planned("-r", "show", "-o", "out/") == [(f"show/{name}", f"out/{name[:-4]}.png") for name in names]
    assert [each["frame"] for each in report("-r", "show", "-o", "out/")] == [1, 2, None, -1, 9, 10, None, None, None]
    assert len(planned("show", "-o", "out/")) == 3
    assert len(json.loads(run("info", "-r", "show", "--json").out)["files"]) == 9
    assert len(json.loads(run("meter", "-r", "show", "--json").out)["frames"]) == 9
    assert "sh2/f.00.exr" in run("qc", "-r", "show", status=1).out


def test_numbered_files_are_graded_as_their_pattern_is_and_in_any_shards():
    expected = {}
    for name, numbers in ("a/f", range(1, 5)), ("a/g", range(3, 6)), ("b/f", range(5, 9)):
        expected |= {f"{name[0]}/{file}": data
                     for file, data in fresh(shot(f"show/{name}", numbers), *SMOOTH, "-o", "out/").items()}
    assert fresh("-r", "show/", *SMOOTH, "-o", "out/") == expected
    for i in 1, 2, 3:
        run("-r", "show", *SMOOTH, "--shard", f"{i}/3", "-o", "out/")
    assert tree(OUT) == expected
    assert len(planned("-r", "show", "--frames", "4", "-o", "out/", status=3)) == 2


def test_links_are_followed_but_not_round_a_loop():
    frame("project/show/a/f.exr")
    frame("project/other/g.exr")
    frame("library/h.exr")
    for target, link in ("..", "a/up"), (".", "a/self"), ("..", "project"), ("../../library", "lib"), ("/", "root"):
        os.symlink(target, f"project/show/{link}")
    assert [output for _, output in planned("-r", "project/show", "-o", "out/")] == ["out/a/f.png", "out/lib/h.png"]


@pytest.mark.parametrize("output", ["show/graded", "show/graded/{dir}/{stem}.tif", "show/{dir}/graded/",
                                    "show/0_{dir}/", "show/"])
def test_the_outputs_own_folders_are_no_input(output):
    os.makedirs("show/graded")
    shot("show/a/f", [1, 2])
    job = ("-r", "./show", "-o", output, "--also", "show/a/reel.mp4")
    first = planned(*job)
    run(*job)
    assert planned(*job) == first and len(first) == 4


@pytest.mark.parametrize("output, top, deep", [
    ("out/{dir}/{stem}.jpg", "out/t.1.jpg", "out/a/{stem} ##/f.1.jpg"),
    ("{dir}/x.##.png", "x.01.png", "a/{stem} ##/x.01.png"),
    ("out/{stem}_{dir}.png", "out/t.1.png", "out/f.1_a/{stem} ##.png"),
    ("v/{dir}/g/", "v/g/t.1.png", "v/a/{stem} ##/g/f.1.png"),
    ("out/{dir}.mp4", "out/show.mp4", "out/a/{stem} ##.mp4"),
    ("out/{dir}/{stem}.mov", "out/t.mov", "out/a/{stem} ##/f.mov")])
def test_dir_in_an_outputs_name(output, top, deep):
    frame("show/t.1.exr")
    frame("show/a/{stem} ##/f.1.exr")
    assert [path for _, path in planned("-r", "show", "-o", output)] == [deep, top]
    assert run("-r", "show", "-o", output, "--dry-run").err == ""


def test_dir_in_a_burn_in_and_in_a_plates_path():
    frame("show/sq 1/{frame}/f.exr", width=300, height=80)
    frame("plates/sq 1/{frame}/p.png", width=300, height=80)
    found = fresh("-r", "show", *sets(burn_in__top_left="<{dir}>", plate__path="plates/{dir}/p.png"), "-o", "out/")
    written_out = sets(burn_in__top_left="<sq 1/{{frame}}>", plate__path="plates/sq 1/{frame}/p.png")
    assert found["sq 1/{frame}/f.png"] == fresh("show/sq 1/{frame}/f.exr", *written_out, "-o", "out/")["f.png"]


def test_two_shots_of_one_name_need_dir():
    shot("show/a/f", [1, 2])
    shot("show/b/f", [1, 2])
    for output in "out/{stem}.png", "out/{stem}.mp4":
        assert "put {dir} in the output's name" in run("-r", "show", "-o", output, status=2).err


def test_look_files_lie_between_the_presets_and_the_sets():
    for name in "", "sq/", "sq/sh/", "other/":
        shot(f"show/{name}f", [1, 2])
    save("look.json", '{"tonemap.operator": "none"}')
    save("p.json", '{"exposure.compensation": -3, "vignette.intensity": 0.3, "adjust.saturation": 0.2}')
    save("show/look.json", '{"exposure.compensation": 1, "adjust.contrast": 1.5}')
    save("show/sq/sh/look.json", '{"extends": "../../../p.json", "exposure.compensation": 2, "vignette.intensity": 1}')
    last = sets(vignette__intensity=0.5)
    result = fresh("-r", "show", "--look-file", "look.json", *last, "-o", "out/a/", "--also", "out/b/", "-p", "p.json")
    for folder, looks in [("", ["show"]), ("sq/", ["show"]), ("other/", ["show"]), ("sq/sh/", ["show", "show/sq/sh"])]:
        presets = [word for look in looks for word in ("-p", f"{look}/look.json")]
        for output, own in ("a", ()), ("b", ("-p", "p.json")):
            alone = fresh(f"show/{folder}f.0002.exr", *own, *presets, *last, "-o", "out/")
            assert result[f"{output}/{folder}f.0002.png"] == alone["f.0002.png"]
    pattern = ("show/sq/sh/f.####.exr", "-o", "out/")
    assert fresh(*pattern, "--look-file", "look.json") == fresh(*pattern, "-p", "show/sq/sh/look.json")


@pytest.mark.parametrize("text, cause",
                         [("{", "line 1"), ('{"blom": 1}', "bloom"), ('{"lut.path": "gone.cube"}', "gone.cube"),
                          ('{"output.type": "half"}', "half"), (None, "no such file")])
def test_a_bad_look_file_stops_the_run_before_any_frame(text, cause):
    frame("show/a/f.exr")
    frame("show/z/f.exr")
    save("show/z/look.json", text) if text else os.symlink("gone.json", "show/z/look.json")
    error = run("-r", "show", "--look-file", "look.json", "-o", "out/", status=2).err
    assert "show/z/look.json" in error and cause in error and not OUT.exists()


def test_a_look_file_is_guarded_and_a_key_that_acts_in_one_shot_gets_no_warning():
    frame("show/a/f.exr")
    frame("show/b/f.exr")
    job = ("-r", "show", *sets(bloom__threshold=2), "-o", "out/")
    assert run(*job, "--look-file", "review").err.count("warning") == 2
    save("show/b/review", '{"bloom.intensity": 1}')
    assert run(*job, "--look-file", "review").err == ""
    assert "also an input" in run(*job, "--look-file", "review", "--report", "show/b/review", status=2).err
    assert "without a folder" in run(*job, "--look-file", "show/b/review", status=2).err
    assert "bloom" in run("-r", "show/b", "--look-file", "review", "-o", "out/", "--explain").out


def test_a_tree_without_pictures_is_an_error():
    os.makedirs("show/a")
    assert "holds no images" in run("-r", "show", "-o", "out/", status=3).err
