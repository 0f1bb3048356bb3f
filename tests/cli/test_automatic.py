"""Highlight priority and automatic white balance, with reports, sequences and tracks."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import HDRIS, LINEAR, SPHERES, TUNNEL, contents, flat, linear, read, relit, report, run, sets, write

AUTO = sets(white_balance__auto="true")
SPOT = sets(white_balance__neutral="[0.5, 0.5]")
WARM, COOL = np.array([0.5, 0.4, 0.25]), np.array([0.3, 0.4, 0.5])


def degrees(a, b):
    return np.degrees(np.arccos(min(1, np.dot(a, b) / np.linalg.norm(a) / np.linalg.norm(b))))


def test_the_metered_presets_keep_a_courtyards_highlights_and_leave_an_even_scene_alone():
    off = sets(exposure__highlight_priority=0)
    assert report(HDRIS / "courtyard.exr", "-p", "review", *off, "-o", "a.png")[0]["clipped_fraction"] > 0.08
    even = write("even.exr", np.random.default_rng(1).uniform(0.05, 0.8, (40, 60, 3)))
    for preset in "review", "interior":
        assert report(HDRIS / "courtyard.exr", "-p", preset, "-o", "a.png")[0]["clipped_fraction"] < 0.05
        assert run(even, "-p", preset, "-o", "-").stdout == run(even, "-p", preset, *off, "-o", "-").stdout


def test_reports_have_the_highlight_level_beside_the_metered_one():
    pixels = flat([0.125] * 3, 20, 10)
    pixels[0] = [0, 64, 1]
    flags = (write("a.exr", pixels), *sets(exposure__mode="histogram", exposure__percentiles="[0, 50]"))
    for priority, ev100 in (0, 0), (0.5, 3):
        for frame in (report(*flags, *sets(exposure__highlight_priority=priority), "-o", "a.png")[0], json.loads(
                run("meter", *flags, *sets(exposure__highlight_priority=priority), "--json").stdout)["frames"][0]):
            assert [frame[key] for key in ("metered_ev100", "highlight_ev100", "ev100")] == pytest.approx(
                [0, 9, ev100], abs=0.01)


@pytest.mark.parametrize("names,most", [(["city", "forest"], 3), (["courtyard", "sunrise", "sunset"], 4)])
def test_the_light_of_relit_photographs(names, most):
    errors = []
    for name in names:
        for kelvin in 3200, 4500, 9000:
            path = write("relit.exr", relit(read(HDRIS / f"{name}.exr")[..., :3], kelvin), compression="none")
            found = json.loads(run("info", path, "--json").stdout)["files"][0]
            errors.append(degrees(found["illuminant"], relit(np.ones(3), kelvin)))
            assert name != "city" or abs(1e6 / found["kelvin"] - 1e6 / kelvin) < 12
    assert np.median(errors) < most


def test_mixed_light_and_an_empty_frame_get_a_warning():
    assert "disagree" in run(HDRIS / "courtyard.exr", *AUTO, "-o", "a.png").err
    assert run(HDRIS / "city.exr", *AUTO, "-o", "a.png").err == ""
    assert linear(write("a.exr", flat(WARM)), *AUTO, warning="too few usable pixels") == pytest.approx(WARM)
    assert "too few usable pixels" in run("info", "a.exr").out


def test_a_spot_is_made_grey_before_the_mood_is_set():
    source, luminance = write("a.exr", flat(WARM)), WARM @ [0.212639, 0.715169, 0.072192]
    for space in "lin_rec709", "acescg":
        assert linear(source, *SPOT, *sets(working_space=space, output__color_space="lin_rec709")) == pytest.approx(
            [luminance] * 3, abs=1e-5)
    assert linear(source, *SPOT, *sets(white_balance__temperature=20)) == pytest.approx(
        luminance * np.array([1.08807, 0.99235, 0.84402]), abs=1e-4)
    for off in sets(white_balance__auto=0), sets(white_balance__enabled="false"):
        assert linear(source, *SPOT, *off, warning="white_balance.neutral has no effect") == pytest.approx(WARM)
    reset = sets(white_balance__auto=0, white_balance="null")
    assert linear(source, *reset, *SPOT)[0] == pytest.approx(luminance, 1e-4)
    assert report(source, *SPOT, "-o", "a.png")[0]["illuminant"] == pytest.approx(WARM / luminance, abs=1e-5)


def test_bake_leaves_out_only_the_measured_part():
    baked = run("bake", *AUTO, *sets(white_balance__kelvin=4000), "--size", "2", "-o", "-")
    assert "metered white balance" in baked.err
    assert baked.out.splitlines()[-8:] == run(
        "bake", *sets(white_balance__kelvin=4000), "--size", "2", "-o", "-").out.splitlines()[-8:]


def flickering():
    for number in range(1, 9):
        write(f"s.{number}.exr", flat(0 * WARM if number == 3 else WARM if number % 2 else COOL))
    return "s.#.exr"


def test_the_light_is_steady_through_a_shot():
    shot = flickering()

    def blue(**keys):
        return np.array([frame["applied_illuminant"][2] for frame in report(shot, *SPOT, *sets(**keys), "-o", "out/")])

    own = blue(exposure__adaptation="none")
    assert own[0] < 0.65 and own[1] > 1.25 and own[2] == own[1]
    assert np.ptp(blue(exposure__adaptation="eye")) < 0.02
    assert list(blue(exposure__adaptation="eye")) == list(blue(exposure__adaptation="smooth"))
    locked = blue(exposure__adaptation="lock", exposure__cuts="[3, 5]")
    assert locked[0] == locked[1] == pytest.approx(np.sqrt(own[0] * own[1]), abs=0.02) and locked[3] == own[3]
    run(shot, *SPOT, *LINEAR, "-s", "exposure.adaptation=lock", "-o", "out/", "--format", "exr")
    assert read("out/s.1.exr")[0, 0, 0] > 1.5 * read("out/s.1.exr")[0, 0, 2]
    assert run("preset", "meters", *SPOT).out == "sequence\n"


@pytest.mark.parametrize("exposure", ["manual", "histogram"])
def test_shards_tracks_and_a_resumed_run_give_the_same_bytes(exposure):
    look = (TUNNEL, *AUTO, *sets(exposure__mode=exposure, exposure__highlight_priority=1, exposure__highlight_range=1,
                                 exposure__smooth_seconds=0.05))
    run(*look, "-o", "whole/")
    for shard in 1, 2, 3:
        run(*look, "--shard", f"{shard}/3", "-j", shard, "-o", "shards/")
        run("meter", *look, "--shard", f"{shard}/3", "-o", f"{shard}.json")
    run(*look, "--frames", "1003-1020x4", "-o", "resumed/")
    tracks = [f"--exposure-track={shard}.json" for shard in (1, 2, 3)]
    assert "decode and meter" not in run(*look, *tracks, "-v", "--skip-existing", "-o", "resumed/").err
    assert contents("whole") == contents("shards") == contents("resumed")


def test_what_a_track_lacks_is_measured_with_one_warning():
    run("meter", TUNNEL, "-p", "review", "-o", "track.json")
    track = json.loads(Path("track.json").read_text())
    for frame in track["frames"]:
        del frame["highlight_ev100"]
    Path("old.json").write_text(json.dumps(track))
    look = (TUNNEL, "-p", "review", *SPOT, "--frames", "1010", "-o", "-")
    result = run(*look, "--exposure-track", "old.json", "--exposure-track", "track.json")
    assert result.stdout == run(*look).stdout
    assert result.err.count("\n") == 1 and "lacks illuminant" in result.err
    assert "lacks highlight_ev100 and illuminant" in run(*look, "--exposure-track", "old.json").err
    assert run(TUNNEL, "-p", "review", *sets(exposure__highlight_priority=0), "--exposure-track", "old.json",
               "--report", "r.json", "-o", "out/").err == ""


def test_a_track_of_another_spot_is_refused_only_if_the_light_is_wanted():
    run("meter", SPHERES, "-p", "review", *SPOT, "-o", "track.json")
    grade = (SPHERES, "-p", "review", "--exposure-track", "track.json", "-o", "a.png")
    assert run(*grade).err == ""
    for other in AUTO, sets(white_balance__neutral="[0.4, 0.5]"):
        assert "white_balance.neutral" in run(*grade, *other, status=2).err
    track = json.loads(Path("track.json").read_text())
    track["frames"][0]["illuminant"] = [-1, 0, 1]
    Path("track.json").write_text(json.dumps(track))
    assert "damaged, expected illuminant" in run(*grade, *SPOT, status=2).err


def test_inspect_shows_the_light_and_the_highlights():
    run("inspect", flickering(), *SPOT, "-o", "page.html")
    page = Path("page.html").read_text()
    assert all(text in page for text in ("<dt>Illuminant", " K</dd>", "<dt>Highlights", "The light over time"))
    run("inspect", SPHERES, "-o", "page.html")
    assert "nearest to" in Path("page.html").read_text() and ">highlights " in Path("page.html").read_text()
