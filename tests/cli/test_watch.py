"""--watch, beside a render that is played by the test. Nothing here asserts how long something takes."""

import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from shots import SMOOTH, cube, frame, fresh, identities, save, shot, tree
from helpers import DATA, command, flat, ramp, run, sets, write
from movies import COPY

OUT = Path("out")


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, Path("log").read_text()
        time.sleep(0.02)


def has_said(text, count=1):
    until(lambda: Path("log").read_text().count(text) >= count)


def has_caught_up(*job, status=0):
    expected = fresh(*job, status=status)
    until(lambda: tree(OUT) == expected)


@pytest.fixture
def watch(ffmpeg):
    ffmpeg(COPY)
    started = []

    def start(*arguments):
        with open("log", "w") as log:
            started.append(subprocess.Popen(command(*arguments, "--watch"), stderr=log))
        has_said("watching")
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def test_frames_are_graded_as_they_land_and_the_movie_comes_at_the_end(watch):
    pictures = ("in/f.####.exr", *SMOOTH, "-o", "out/")
    job = (*pictures, "--frames", "1-5", "--also", "out/m.mp4")
    process = watch(*job, "--report", "report.json", "--depfile", "job.d")
    for numbers in [1, 2], [5], [3]:
        shot(numbers=numbers)
        has_caught_up(*pictures)
    assert process.poll() is None and not Path("report.json").exists() and not Path("job.d").exists()
    shot(numbers=[4])
    assert process.wait(120) == 0 and tree(OUT) == fresh(*job) and "in/f.0004.exr" in Path("job.d").read_text()
    assert "1 still to come" in (log := Path("log").read_text()) and "warning" not in log and "error" not in log
    frames = json.loads(Path("report.json").read_text())["frames"]
    assert [(each["status"], each["clipped_fraction"] is None) for each in frames] == [("ok", False)] * 5
    before = identities(OUT)
    assert watch(*job).wait(120) == 0 and identities(OUT) == before


@pytest.mark.parametrize("output", ["out/", "out/m.mp4"])
@pytest.mark.parametrize("late", ["in/f.0002.exr", "z.2.exr"])
def test_half_a_file_is_waited_for(watch, output, late):
    job = (shot(numbers=[1, 2]), *sets(passes__Z__path="z.#.exr", fog__density=0.1, fog__camera_fov=50), "--frames",
           "1-2",
           "-o", output)
    for number in 1, 2:
        write(f"z.{number}.exr", ramp(16, 16, 1), channels=["Z"])
    whole = Path(late).read_bytes()
    save(late, whole[:-30])
    process = watch(*job)
    has_said("waiting: ")
    assert set(tree(OUT)) <= {"f.0001.png"} and process.poll() is None
    with open(late, "ab") as file:
        file.write(whole[-30:])
    assert process.wait(120) == 0 and tree(OUT) == fresh(*job) and "error" not in Path("log").read_text()


def test_half_a_plate_is_waited_for_though_only_a_movie_is_made(watch):
    write("f.1.exr", flat([0.1, 0.1, 0.1, 0.5], 64, 64))
    whole = Path(frame("plate.1.png", width=64, height=64)).read_bytes()
    save("plate.1.png", whole[:len(whole) // 2])
    job = ("f.#.exr", "--frames", 1, *sets(plate__path="plate.#.png"), "-o", "out/m.mp4")
    process = watch(*job)
    until(lambda: process.poll() is not None or "waiting: " in Path("log").read_text())
    save("plate.1.png", whole)
    assert process.wait(120) == 0 and tree(OUT) == fresh(*job)


@pytest.mark.parametrize("name, options", [
    ("exr", {}), ("exr", dict(tile=16)), ("exr", dict(compression="dwaa")), ("exr", dict(compression="none")),
    ("png", {}),
    ("jpg", {}), ("tif", {}), ("dpx", {}), ("hdr", {}), ("ppm", {}), ("webp", {})])
def test_no_format_reads_half_a_file_without_an_error(name, options):
    whole = Path(write(f"whole.{name}", ramp(64, 96), **options)).read_bytes()
    run(f"whole.{name}", "-o", "whole.out.png")
    for size in len(whole) // 2, len(whole) * 9 // 10:
        run(save(f"half.{name}", whole[:size]), "-o", "half.out.png", status=3)


def test_a_file_that_keeps_growing_is_left_and_holds_up_no_other(watch):
    """It is readable all the while, so only its growth tells."""
    process = watch("in/f.####.exr", "--frames", "1-2", "-o", "out/")
    writes = [time.monotonic()]
    shot(numbers=[2, 1])

    def grow():
        with open("in/f.0002.exr", "ab") as file:
            file.write(b"\0")
        writes.append(time.monotonic())
        return "graded" in Path("log").read_text()

    until(grow)
    # On a busy machine this test may itself have paused for as long as a file takes to settle.
    assert "1 still to come" in Path("log").read_text() or np.diff(writes).max() > 0.4
    assert process.wait(120) == 0 and len(tree(OUT)) == 2


@pytest.mark.parametrize("tile", [0, 16])
def test_an_exr_whose_offsets_are_not_written_yet_is_half_a_file(tile):
    """OpenEXR leaves room for them after the header, and fills it in when the file is closed."""
    data = bytearray(Path(write("whole.exr", ramp(64, 96), tile=tile)).read_bytes())
    blocks = 24 if tile else 6
    table = next(at for at in range(len(data)) if int.from_bytes(data[at:at + 8], "little") == at + 8 * blocks)
    end = int.from_bytes(data[table + 8 * (blocks - 1):][:8], "little")
    data[table:table + 8 * blocks] = bytes(8 * blocks)
    run(save("half.exr", data[:end]), "-o", "half.png", status=3)


def test_presets_and_their_files_are_followed_and_the_last_good_look_stays(watch):
    save("base.json", '{"lut.path": "look.cube"}')
    save("look.cube", cube(0.5))
    save("look.json", '{"extends": "base.json"}')
    job = (shot(numbers=[1]), "-p", "look.json", "-o", "out/")
    process = watch(*job, "--frames", "1-9")
    for path, text in [("look.json", '{"extends": "base.json", "exposure.compensation": 1}'), ("look.cube", cube(0.8)),
                       ("base.json", '{"lut.path": "look.cube", "vignette.intensity": 1}')]:
        save(path, text)
        has_caught_up(*job)

    for number, (path, text) in enumerate([("base.json", '{"lut'), ("look.cube", "LUT_1D_SIZE 2\n"),
                                           ("look.json", '{"output.type": "half"}')], 2):
        expected = fresh(shot("other/f", range(1, number + 1)), *job[1:])
        good = Path(path).read_text()
        save(path, text)
        has_said("the last good look stays", number - 1)
        shot(numbers=[number])
        until(lambda: tree(OUT) == expected)
        save(path, good)
    shot(numbers=range(5, 10))
    assert process.wait(120) == 0 and tree(OUT) == fresh(*job) and Path("log").read_text().count("error:") == 3


def test_a_preset_that_is_still_broken_at_the_end_gives_a_plain_runs_exit_code(watch):
    job = (shot(numbers=[1]), "--frames", "1-2", "-p", save("look.json", '{"exposure.compensation": 1}'), "-o",
           "out/m.mp4")
    process = watch(*job)
    expected = fresh(shot("other/f", [1, 2]), *job[1:])
    save("look.json", "{")
    has_said("look.json")
    shot(numbers=[2])
    assert process.wait(120) == 2 and tree(OUT) == expected


def test_a_show_gains_shots_and_look_files_until_a_signal(watch):
    os.mkdir("in")
    job = ("-r", "in", "--look-file", "look.json", "-o", "out/")
    process = watch(*job, "--also", "reel.mp4")
    for change in [lambda: shot("in/a/f", [1, 2]), lambda: save("in/look.json", '{"exposure.compensation": 1}'),
                   lambda: (save("in/b/look.json", '{"extends": "cinematic"}'), shot("in/b/f", [1, 2])),
                   lambda: os.remove("in/look.json")]:
        change()
        has_caught_up(*job)
    before = identities(OUT)
    save("in/a/look.json", '{"blom": 1}')
    has_said("blom")
    frame("in/b/f.0003.exr")
    until(Path("out/b/f.0003.png").exists)
    process.send_signal(signal.SIGTERM)
    assert process.wait(120) == -signal.SIGTERM and not Path("reel.mp4").exists()
    assert before.items() < identities(OUT).items()


def test_an_opencolorio_lut_is_read_again(watch):
    save("config.ocio", "ocio_profile_version: 1\nsearch_path: .\nroles: {scene_linear: a, default: a}\n"
         "displays: {D: [!<View> {name: V, colorspace: b}]}\ncolorspaces:\n  - !<ColorSpace> {name: a}\n"
         "  - !<ColorSpace> {name: b, from_reference: !<FileTransform> {src: v.cube, interpolation: linear}}\n")
    save("v.cube", cube(0.5))
    job = (frame("f.exr"), "-t", "ocio", *sets(tonemap__ocio__config="config.ocio"), "-o", "out/")
    fresh(*job)
    watch(*job)
    for gain in 0.5, 0.1:
        save("v.cube", cube(gain))
        has_caught_up(*job)


@pytest.mark.parametrize("fault, status", [(None, 0), ("missing", 3), ("damaged", 3), ("clipped", 1)])
def test_after_idle_seconds_it_ends_as_a_plain_run_does(ffmpeg, fault, status):
    ffmpeg(COPY)
    flags = {"missing": ("--frames", "1-7"), "clipped": ("-e", 9, "--max-clipped", 1)}.get(fault, ())
    job = (shot(), *SMOOTH, *flags, "-o", "out/", "--also", "out/m.mp4")
    if fault == "damaged":
        save("in/f.0003.exr", "no image")
    errors = [line for line in run(*job, "--watch", "--idle", 1, "-q", status=status).err.splitlines()]
    assert tree(OUT) == fresh(*job, status=status)
    shutil.rmtree(OUT)
    assert errors == run(*job, "-q", status=status).err.splitlines()


def test_a_watch_that_starts_on_a_finished_shot_writes_nothing():
    job = (shot(numbers=range(1, 300)), *sets(exposure__mode="auto", exposure__adaptation="lock"), "-o", "out/")
    run(*job, "--update")
    before = identities(OUT)
    run(*job, "--frames", "1-299", "--watch")
    assert identities(OUT) == before


def test_a_range_in_the_pattern_and_a_shard_end_it_too():
    job = (DATA / "tunnel/tunnel.1001-1004#.exr", *SMOOTH, "--shard", "2/2", "-o", "out/")
    run(*job, "--watch")
    assert tree(OUT) == fresh(*job) and len(tree(OUT)) == 2


def test_outputs_among_the_inputs_are_not_graded_again():
    frame("in/a.exr")
    run("in", "--watch", "--idle", 1.5, "-o", "in/{stem}_graded.tif")
    assert set(tree(Path("in"))) == {"a.exr", "a_graded.tif"}


@pytest.mark.parametrize("flags, cause", [
    (("f.exr", "--idle", 1, "-o", "out/"), "needs that flag"), (("-", "--watch", "-o", "out/"), "is a stream"),
    (("f.exr", "--watch", "-o", "-"), "--watch needs output files"),
    (("f.exr", "--watch", "-p", "nope", "-o", "out/"), "nope"),
    (("f.exr", "--watch", "--idle", "-1", "-o", "out/"), "expected 0")])
def test_what_cannot_be_watched(flags, cause):
    assert cause in run(*flags, status=2, stdin=subprocess.DEVNULL).err
