"""Several outputs from one decode."""

import json
import os
import resource
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, SPHERES, TUNNEL, contents, flat, ramp, read, report, run, sets, write, write_parts

MULTILAYER = DATA / "spheres_multilayer.exr"


def test_each_output_has_the_bytes_of_a_separate_run():
    shared = (TUNNEL, "--frames", "1008-1013", "-p", "review", "-e", 1, *sets(bloom__intensity=0.2))
    owns = {"a/": (),
            "b/": ("-e", -1, "--format", "jpg", "--resize", "50%"),
            "c/x.####.exr": ("-p", "cinematic", "-t", "agx", *sets(output__crop=[9, 9, 99, 99])),
            "d/": (*sets(exposure__mode="auto", exposure__adaptation="eye"), "--format", "tif"),
            "e/m.mov": ("-p", "dailies", "--resize", "400x300")}
    run(*shared, "-o", "together/a/", *(word for name, own in list(owns.items())[1:]
                                        for word in ("--also", f"together/{name}", *own)), "-j", 2)
    for name, own in owns.items():
        run(*shared, *own, "-j", 2, "-o", f"alone/{name}")
        assert contents(f"together/{name[0]}") == contents(f"alone/{name[0]}"), name


def test_one_stream_gives_several_layers_and_a_shared_preset_may_be_a_pipe():
    run("-", "-o", "a.png", "--also", "b.png", *sets(input__layer="DiffCol"), input=MULTILAYER.read_bytes())
    run(MULTILAYER, "-p", "-", "-o", "c.png", "--also", "d.png", "--layer", "DiffCol", input=b'{"description": "x"}')
    assert Path("b.png").read_bytes() == Path("c.png").read_bytes() == Path("d.png").read_bytes()
    assert Path("a.png").read_bytes() != Path("b.png").read_bytes()


def test_whole_frame_work_in_common_is_done_once():
    write("mask.exr", ramp())
    error = run(SPHERES, "-v", *sets(bloom__intensity=0.2, bloom__method="convolution", exposure__mode="auto",
                                     exposure__metering="mask", exposure__mask="mask.exr"),
                "-o", "a.png", "--also", "b.jpg", "-t", "agx", "--also", "c.exr", "--resize", "9x").err
    lines = error.splitlines()
    assert sum("decode and meter" in line for line in lines) == 1 and not any("decode:" in line for line in lines)
    for stage in "bloom:", "grade and encode:":
        assert len([line for line in lines if stage in line]) == 3 and len({x for x in lines if stage in x}) == 1


def test_the_report_lists_each_output_and_checks_judge_each():
    write("in.exr", flat([0.5] * 3, 30, 20))
    frame, = report("in.exr", "--max-clipped", 1, "-o", "a.png", "--also", "b.png", "-e", 9, "--resize", "15x",
                    status=1)
    first, second = frame["outputs"]
    assert first == {"output": "a.png", "status": "ok", "width": 30, "height": 20, "ev100": None, "multiplier": 1,
                     "fireflies": None, "clipped_fraction": 0, "crushed_fraction": 0}
    assert (second["status"], second["width"], second["height"], second["multiplier"]) == ("failed", 15, 10, 512)
    assert (frame["output"], frame["status"], frame["multiplier"]) == ("a.png", "failed", 1)
    assert frame["error"] == second["error"]
    assert "b.png" in second["error"] and Path("b.png").exists()


def test_skipping_and_a_dry_run_take_each_output():
    Path("a.png").write_text("old")
    arguments = (SPHERES, "--skip-existing", "-o", "a.png", "--also", "b.png")
    assert run(*arguments, "--dry-run").out == f"{SPHERES} -> a.png (exists, skipped)\n{SPHERES} -> b.png\n"
    assert [output["status"] for output in report(*arguments)[0]["outputs"]] == ["skipped", "ok"]
    assert Path("a.png").read_text() == "old" and read("b.png").shape[:2] == (360, 640)


@pytest.mark.parametrize("bad, words", [
    (("file/b.png",), "cannot create its folder"),
    (("b.png", *sets(fog__density=0.1)), "needs a depth pass"),
    (("b.png", *sets(input__layer="none")), "none"),
    (("b.png", *sets(output__crop=[0, 0, 999, 9])), "does not hold"),
    (("b.pfm",), "File too large"),
    (("b.pfm", "--resize", "200%"), "File too large"),
    (("/dev/full",), "No space")])
def test_an_output_that_fails_does_not_cost_the_others(bad, words):
    Path("file").touch()
    for number in 1, 2, 3:
        write(f"in.{number}.exr", ramp(300, 200))
    result = run("in.#.exr", "-o", "a/", "--also", bad[0].replace("b.", "b.##."), *bad[1:],
                 "--also", "c/", "--resize", "9x", "--report", "r.json", status=3,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)))
    assert words in result.err
    assert set(os.listdir()) == {"file", "in.1.exr", "in.2.exr", "in.3.exr", "a", "c", "r.json"}
    for frame in json.loads(Path("r.json").read_text())["frames"]:
        assert [output["status"] for output in frame["outputs"]] == ["ok", "failed", "ok"]
    run("in.#.exr", "-o", "alone/")
    assert contents("a") == contents("alone") and len(contents("c")) == 3


def test_a_bad_frame_is_told_once():
    Path("bad.exr").write_bytes(SPHERES.read_bytes()[:9000])
    assert run("bad.exr", "-o", "a.png", "--also", "b.png", "-p", "review", status=3).err.count("bad.exr") == 1


@pytest.mark.parametrize("flags, words", [
    (("-o", "a.png", "--also", "./a.png"), "two outputs"),
    (("-o", "out/", "--also", "out/in.png"), "two outputs"),
    (("-o", "-", "--also", "-"), "two outputs"),
    (("-o", "a.png", "--also", "in.exr"), "also an input"),
    (("-o", "a.png", "--also", "r.png", "--report", "r.png"), "the report"),
    (("-o", "a.png", "--also", ""), "empty"),
    (("-o", "a.png", "--also", "b.png", "-p", "nothing"), "nothing"),
    (("--format", "png", "-o", "a/", "--also", "b.jpg"), "another extension")])
def test_bad_usage_is_found_before_any_output_is_written(flags, words):
    write("in.exr", ramp())
    assert words in run("in.exr", *flags, status=2).err
    assert [path.name for path in Path().iterdir()] == ["in.exr"]


def test_a_track_serves_the_outputs_that_it_fits():
    run("meter", SPHERES, "-p", "review", "-o", "track.json")
    track = json.loads(Path("track.json").read_text())
    track["frames"][0]["metered_ev100"] = 9
    Path("track.json").write_text(json.dumps(track))
    others = (SPHERES, "--exposure-track", "track.json", "-o", "a.png", "--also", "b.png", *sets(exposure__mode="auto"))
    manual, auto, tracked = report(*others, "--also", "c.png", "-p", "review")[0]["outputs"]
    assert manual["ev100"] is None and auto["ev100"] < 5 and np.isclose(tracked["ev100"], 9 - 1.4)
    assert "exposure.mode" in run(*others, status=2).err


def test_a_pass_for_one_output_does_not_widen_the_data_window_of_another():
    window = {"display": (0, 0, 12, 8)}
    write_parts("in.exr", (flat([0.5, 0.2, 0.1], 4, 3), {"origin": (2, 2), "name": "rgb", **window}),
                (flat([3], 12, 8), {"channels": "Z", "name": "depth", **window}))
    run("in.exr", "-o", "alone.exr")
    run("in.exr", "-o", "plain.exr", "--also", "fog.exr", *sets(fog__density=0.1))
    assert read("alone.exr").shape[:2] == (3, 4) and read("fog.exr").shape[:2] == (8, 12)
    assert Path("plain.exr").read_bytes() == Path("alone.exr").read_bytes()
