"""Batches, adaptation, tracks, and every way of splitting a run."""

import json
import os
import pty
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, SPHERES, TUNNEL, codes, command, contents, flat, ramp, read, report, run, sets, write

METERED = sets(exposure__mode="histogram")


def grey_frames(levels, name="f.{:04}.exr"):
    for frame, level in levels.items():
        write(name.format(frame), flat([level] * 3))


def assert_follows_its_tracks(job, *paths):
    """With values that no frame would meter, each one must come from a track, whichever of them holds it."""
    expected, flags = [], []
    for index, path in enumerate(paths):
        track = json.loads(Path(path).read_text())
        for frame in track["frames"]:
            frame["metered_ev100"] += 1
            expected.append(frame["metered_ev100"])
        Path(f"shifted{index}.json").write_text(json.dumps(track))
        flags.append(f"--exposure-track=shifted{index}.json")
    assert [frame["metered_ev100"] for frame in report(*job, *flags, "-o", "/dev/null")] == expected


def test_frames_go_in_numeric_order_and_keep_their_padding():
    names = ["f.-023.exr", "f.7.exr", "f.9999.EXR", "f.10000.exr", "f.0012345.exr"]
    for name in names + ["f.x.exr", "f.1.2.exr"]:
        shutil.copy(write("seed.exr", ramp()), name)
    frames = report("f.####.exr", "-o", "out/")
    assert [(f["input"], f["frame"]) for f in frames] == list(zip(names, [-23, 7, 9999, 10000, 12345]))
    assert sorted(os.listdir("out")) == sorted(name[:-3] + "png" for name in names)
    result = run("f.%04d.exr", "--frames", "-23,7", "-o", "new/{stem}_v2.%03d.jpg", "--dry-run")
    assert result.out == "f.-023.exr -> new/f_v2.-23.jpg\nf.7.exr -> new/f_v2.007.jpg\n"
    assert "missing frames -22-6, 8-9998" in result.err and not os.path.exists("new")


def test_a_gap_fails_only_when_it_is_asked_for():
    grey_frames({1: 1, 3: 1})
    frames = report("f.####.exr", "--frames", "1-3", "-o", "out/", status=3)
    assert [f["status"] for f in frames] == ["ok", "failed", "ok"] and "f.0002.exr" in frames[1]["error"]
    assert "g.####.exr" in run("g.####.exr", "-o", "out/", status=3).err


def test_one_frame_of_a_sequence_can_go_to_one_file():
    run(TUNNEL, *METERED, "-o", "all/")
    run(TUNNEL, *METERED, "--frames", "1016", "-o", "one.png")
    assert Path("one.png").read_bytes() == Path("all/tunnel.1016.png").read_bytes()
    run(TUNNEL, "--frames", "1016-1017", "--shard", "1/2", "-o", "one.png", status=2)


def test_local_exposure_adds_no_flicker_to_the_tunnel():
    def stops(*keys):
        run(TUNNEL, "-t", "none", *keys, "-o", "out/f.####.exr")
        return np.array([np.log2(read(path)[..., 1].clip(1e-3)).mean() for path in sorted(Path("out").iterdir())])

    plain, local = stops(), stops(*sets(local_exposure__shadows=0.5, local_exposure__highlights=0.5))
    # Moving each area half of the way to middle grey halves the swing from the tunnel to the daylight, and each jolt.
    assert np.ptp(local) / np.ptp(plain) == pytest.approx(0.5, abs=0.1)
    assert np.abs(np.diff(local - plain / 2, 2)).max() < 0.05


def test_a_file_that_exists_is_a_file_whatever_its_name():
    os.mkdir("in")
    names = ["a b", "é渲染", "100%d", "take####", "{stem}", "-x"]
    for name in names:
        frame, = report(write(f"in/{name}.exr", ramp()), "-o", "in/")
        assert frame["frame"] is None and frame["output"] == f"in/{name}.png"
    Path("in/notes.txt").write_text("no image")
    run("in", "-o", "out/{stem}.jpg")
    assert sorted(os.listdir("out")) == sorted(name + ".jpg" for name in names)


def test_listed_files_are_metered_alone_with_a_hint():
    grey_frames({1: 0.1, 2: 10})
    result = run("f.0001.exr", "f.0002.exr", *METERED, "-o", "out/")
    assert "f.####.exr" in result.err and len(set(contents("out").values())) == 1


def test_adaptation_steps_over_a_bad_frame_and_holds_through_a_black_one():
    grey_frames({1: 0.125, 2: 1, 3: 0, 4: 32})
    Path("f.0002.exr").write_bytes(Path("f.0002.exr").read_bytes()[:-9])
    frames = report("f.####.exr", *METERED, "-s", "exposure.fps=9", "-o", "out/", status=3)
    assert [f["ev100"] for f in frames] == [pytest.approx(0, abs=1e-6), None, frames[0]["ev100"], pytest.approx(4)]
    assert frames[3]["multiplier"] == pytest.approx(1 / 1.2 / 16) and frames[2]["warnings"]
    assert sorted(os.listdir("out")) == ["f.0001.png", "f.0003.png", "f.0004.png"]


@pytest.mark.parametrize("adaptation", ["eye", "smooth", "lock", "none"])
def test_every_split_gives_the_same_bytes(adaptation):
    job = [TUNNEL, *METERED, *sets(exposure__adaptation=adaptation, exposure__cuts="[1016]", bloom__intensity=0.1,
                                   exposure__smooth_seconds=0.05)]
    run(*job, "-o", "whole/")
    for shard, threads in (3, 1), (1, 5), (2, 2):
        run(*job, "--shard", f"{shard}/3", "-j", threads, "-o", "shards/")
        run("meter", *job, "--shard", f"{shard}/3", "-o", f"{shard}.json")
    run(*job, "--frames", "1002-1024x2", "-o", "resumed/")
    assert [f["status"] for f in report(*job, "--skip-existing", "-o", "resumed/")] == ["ok", "skipped"] * 12
    run(*job, *(f"--exposure-track={i}.json" for i in (1, 2, 3)), "-o", "tracked/")
    assert_follows_its_tracks(job, "1.json", "2.json", "3.json")
    assert contents("whole") == contents("shards") == contents("resumed") == contents("tracked")


def test_a_killed_run_resumes_to_the_same_bytes():
    def link(frame):
        os.symlink(DATA / f"tunnel/tunnel.{1001 + frame}.exr", f"f.{frame}.exr")

    for frame in range(24):
        link(frame)
    job = ["f.#.exr", *METERED]
    run(*job, "-o", "whole/")
    # A pipe that nobody writes to stops the run part of the way through, however fast the machine is.
    os.remove("f.12.exr")
    os.mkfifo("f.12.exr")
    os.mkdir("out")
    with subprocess.Popen(command(*job, "-j", 2, "-o", "out/")) as process:
        while len(os.listdir("out")) < 5 and process.poll() is None:
            time.sleep(0.001)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    os.remove("f.12.exr")
    link(12)
    done = {path.name: path.stat().st_ino for path in Path("out").iterdir()}
    frames = report(*job, "--skip-existing", "-o", "out/")
    assert 5 <= len(done) <= 12 and {Path(f["output"]).name for f in frames if f["status"] == "skipped"} == set(done)
    assert all(Path("out", name).stat().st_ino == inode for name, inode in done.items())
    assert contents("out") == contents("whole")


def test_a_mixed_batch_is_the_same_at_any_thread_count():
    random = np.random.default_rng(2)
    for frame in range(40):
        pixels = random.random((20 + frame * 3, 70, 4)) * [2 ** (frame % 7), 1, 1, 1] * (frame % 9 != 0)
        path = Path(write(f"f.{frame}.exr", pixels, dtype="half", compression=["zip", "piz"][frame % 2]))
        if frame % 4 == 2:
            data = path.read_bytes()
            path.write_bytes(data[:-100] if frame % 8 == 2 else data[:999] + bytes(50) + data[1049:])
    results = []
    for threads in range(1, 17):
        frames = report("f.#.exr", "-p", "unreal", "-j", threads, "-o", "out/", status=3)
        results.append(([{**frame, "seconds": 0} for frame in frames], contents("out")))
        shutil.rmtree("out")
    assert all(result == results[0] for result in results) and len(results[0][1]) >= 30


def test_a_track_knows_its_settings_and_its_frames():
    grey_frames({1: 0.125, 2: 2})
    run("meter", "f.####.exr", *METERED, "-o", "track.json")
    track = json.loads(Path("track.json").read_text())
    assert [f["metered_ev100"] for f in track["frames"]] == pytest.approx([0, 4], abs=1e-6)
    for frame in track["frames"]:
        frame["metered_ev100"] = 9
    Path("track.json").write_text(json.dumps(track))
    grey_frames({2: 4, 3: 8})
    job = ["f.####.exr", "--exposure-track", "track.json", "-o", "out/"]
    assert [f["metered_ev100"] for f in report(*job, *METERED, "-e", "1")] == pytest.approx([9, 5, 6])
    assert "exposure.metering" in run(*job, *METERED, "-s", "exposure.metering=spot", status=2).err
    assert "does not meter" in run(*job, status=2).err
    Path("track.json").write_text(json.dumps({**track, "version": 2}))
    assert "version is 2" in run(*job, *METERED, status=2).err


def test_files_saved_by_format_version_1_still_open():
    saved = Path(__file__).with_name("version1")
    job = [TUNNEL, "-p", saved / "preset.json"]
    tracked, metered = ([frame["metered_ev100"] for frame in report(*job, *flags)] for flags in [
        ("--exposure-track", saved / "track.json", "-o", "tracked/"), ("-o", "metered/")])
    # Another compiler than the one that the track was metered with fuses other multiplications and additions.
    assert metered == pytest.approx(tracked, abs=1e-5)
    assert len(contents("tracked")) == 24
    assert max(codes(read(f"tracked/{name}"), read(f"metered/{name}")) for name in contents("tracked")) < 1.01
    assert_follows_its_tracks(job, saved / "track.json")
    shown = json.loads(run("preset", "show", "-p", saved / "preset.json").stdout)

    def holds(old, new):
        return all(holds(value, new[key]) for key, value in old.items()) if isinstance(old, dict) else old == new

    assert holds({**json.loads((saved / "preset.json").read_text()), "version": shown["version"]}, shown)


def test_meter_gives_a_table_and_the_reports_values():
    graded = report(TUNNEL, *METERED, "-o", "/dev/null")
    metered = json.loads(run("meter", TUNNEL, "--json").stdout)["frames"]
    assert [(f["metered_ev100"], f["ev100"]) for f in metered] == [(f["metered_ev100"], f["ev100"]) for f in graded]
    assert "clipped_fraction" not in metered[0] and "output" not in metered[0]
    assert run("meter", TUNNEL).out.splitlines()[24].split()[:2] == ["1024", f"{graded[23]['metered_ev100']:.2f}"]


def test_pipes_carry_the_same_bytes_as_files():
    run(TUNNEL, *METERED, "-o", "out/")
    stream = run(TUNNEL, *METERED, "-j", "4", "-o", "-").stdout
    assert stream == b"".join(data for _, data in sorted(contents("out").items()))
    raw = subprocess.run("ffmpeg -v error -f image2pipe -i - -f rawvideo -pix_fmt rgb24 -".split(), input=stream,
                         capture_output=True, check=True).stdout
    last = np.frombuffer(raw, np.uint8).reshape(24, 180, 320, 3)[23]
    assert (last == np.round(read("out/tunnel.1024.png")[..., :3] * 255)).all()
    assert run("-", "-o", "-", input=SPHERES.read_bytes()).stdout == run(SPHERES, "-o", "-").stdout
    os.mkfifo("pipe")
    with subprocess.Popen(command(TUNNEL, *METERED, "-o", "pipe")):
        assert Path("pipe").read_bytes() == stream


def test_a_terminal_gets_progress_and_never_an_image():
    leader, follower = pty.openpty()
    assert "terminal" in run(SPHERES, "-o", "-", stdout=follower, status=2).err
    subprocess.run(command(TUNNEL, "-o", "out/"), stderr=follower, check=True)
    shown = os.read(leader, 65536)
    assert b"frames/s" in shown and b"left" in shown and b"PNG" not in shown
    assert run(TUNNEL, "-o", "out/").err == ""
