"""--depfile, as make and ninja take it."""

import os
import re
import shlex
import subprocess
import time
from pathlib import Path

import pytest
from shots import SMOOTH, cube, frame, save, shot
from helpers import PROGRAM, run, sets


def rule(*job, status=0):
    """The outputs and the inputs."""
    text = run(*job, "--depfile", "-", status=status).out.replace("\\\n", "")
    return [sorted(re.sub(r".*/(DejaVu)", r"\1",
                          name) for name in side.split()) for side in text.splitlines()[0].split(":")]


def test_every_file_that_is_read():
    save("looks/base.json", '{"lut.path": "warm.cube", "exposure.mask": "unused.exr"}')
    save("looks/warm.cube", cube(0.5))
    save("in/look.json", '{"extends": ["../looks/base.json", "dailies"], "output.size": "64x"}')
    for number in range(1, 7):
        frame(f"plate.{number}.png")
    job = (shot(), *SMOOTH, "--look-file", "look.json", *sets(plate__path="plate.#.png"), "--frames", "5-7", "-o",
           "out/")
    expected = [["out/f.0005.png", "out/f.0006.png", "out/f.0007.png"],
                ["DejaVuSansMono.ttf", "in/../looks/base.json", "in/../looks/warm.cube", "in/f.0001.exr",
                 "in/f.0003.exr",
                 "in/f.0004.exr", "in/f.0005.exr", "in/f.0006.exr", "in/look.json", "plate.5.png", "plate.6.png"]]
    for more in (), ("--update",), ("--update",), ("--skip-existing",):
        assert rule(*job, *more, status=3) == expected


def test_a_movie_with_its_sound_and_a_track(ffmpeg):
    ffmpeg("for last; do :; done; cat >\"${last#file:}\"")
    frames = shot(numbers=[1, 2])
    run("meter", frames, "-o", "track.json")
    job = (frames, *sets(exposure__mode="histogram", output__movie__audio=save("s.wav", "")), "-o", "m.mp4")
    assert rule(*job, "--exposure-track", "track.json") == [
        ["m.mp4"], ["in/f.0001.exr", "in/f.0002.exr", "s.wav", "track.json"]]


BUILD_FILES = {"make": ("Makefile", "{outputs} &:\n\t@{command}\n-include job.d\n"),
               "ninja": ("build.ninja",
                         "rule grade\n  command = {command}\n  depfile = job.d\nbuild {outputs}: grade\n")}


@pytest.mark.parametrize("tool, name", [
    *((tool, name) for tool in BUILD_FILES for name in ["base.json", "my look #2: 100% $HOME (é).json"]),
    ("make", "a=$(shell touch ran)\\ 'b'&`c`.json")])
def test_the_tool_sees_what_a_preset_extends(tool, name):
    save(name, '{"exposure.compensation": 1}')
    Path("look.json").write_text('{"extends": "%s"}' % name.replace("\\", "\\\\"))
    shot(numbers=[1, 2])
    command = f"echo ran >>log && {shlex.quote(PROGRAM)} in/f.%04d.exr -p look.json -o out/ --depfile job.d"
    path, text = BUILD_FILES[tool]
    Path(path).write_text(text.format(outputs="out/f.0001.png out/f.0002.png", command=command))

    def runs():
        Path("log").write_text("")
        subprocess.run([tool], check=True, capture_output=True, env={**os.environ, "MAKEFLAGS": ""})
        time.sleep(0.02)  # Past the file system's tick.
        return Path("log").read_text().count("ran")

    assert (runs(), runs()) == (1, 0)
    for changed in name, "in/f.0002.exr":
        os.utime(changed)
        assert (runs(), runs()) == (1, 0)
    os.rename(name, "moved.json")
    Path("look.json").write_text('{"extends": "moved.json"}')
    assert ("%" in name and tool == "make") or (runs(), runs()) == (1, 0)
    assert not Path("ran").exists()


@pytest.mark.parametrize("flags, cause", [
    (("-o", "a;b.png"), "no way to quote"), (("-o", "-"), "needs an output file"),
    (("-o", "a.png", "--report", "job.d"), "give --depfile"),
    (("-o", "a.png", "--depfile", "f.exr"), "also an input")])
def test_what_is_refused(flags, cause):
    assert cause in run(frame("f.exr"), "--depfile", "job.d", *flags, status=2).err
    assert os.listdir() == ["f.exr"]


def test_a_dry_run_writes_none():
    run(frame("f.exr"), "--depfile", "job.d", "-o", "a.png", "--dry-run")
    assert os.listdir() == ["f.exr"]
