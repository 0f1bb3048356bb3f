"""Values that change from frame to frame."""

import json
import shutil
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from helpers import DATA, LINEAR, TUNNEL, contents, flat, read, report, run, sets, write


def keyed(*keys, **more):
    return {"keys": keys, **more}


def shot():
    """With alpha and depth, and brighter from frame to frame."""
    run(DATA / "spheres_multilayer.exr", *LINEAR, "--resize", "64x", "-o", "small.exr")
    pixels = read("small.exr")
    for number in range(1, 7):
        write(f"s.{number}.exr", np.dstack([pixels * [number, number, 3, 1], 2 + 9 * pixels[..., 1]]), channels="RGBAZ")
    return "s.#.exr"


FADE_IN = keyed([2, 0], [5, 0.3])
LOOKS = {
    "fade under the eye": {"exposure": {"mode": "histogram", "limits": [0, 9], "compensation": keyed([1, -8], [6, 3]),
                                        "highlight_priority": FADE_IN, "highlight_range": 0}},
    "fog": {"fog": {"density": FADE_IN, "color": keyed([1, "#8090ff"], [6, [1, 0.5, 0]], interpolation="linear")},
            "working_space": "acescg"},
    "what needs files": {"bloom": {"method": "convolution", "intensity": FADE_IN}, "tonemap": {"operator": "none"},
                         "lut": {"path": "look.cube", "input": "log", "strength": keyed([2, 0], [4, 1], [6, 0])}},
    "a correction": {"corrections": [{"name": "a", "stage": "display", "gain": [1, 0.5, 0.2], "strength": FADE_IN}],
                     "white_balance": {"auto": FADE_IN, "neutral": [0.5, 0.7]}},
    "lens, grain and padding": {"lens": {"distortion": FADE_IN}, "vignette": {"intensity": 0.3},
                                "grain": {"intensity": keyed([1, 0.5], [3, 0], interpolation="step")},
                                "output": {"size": "80x80", "fit": "pad", "alpha": "flatten", "background": FADE_IN}}}


@pytest.mark.parametrize("name", LOOKS)
@pytest.mark.parametrize("extension", ["png", "exr"])
def test_a_frame_is_as_with_its_values_as_constants(name, extension):
    pattern = shot()
    run("bake", "-t", "agx", "--size", "5", "-o", "look.cube")
    Path("keyed.json").write_text(json.dumps(LOOKS[name]))
    jsonschema.validate(json.loads(run("preset", "show", "keyed.json").stdout),
                        json.loads(run("preset", "schema").stdout))
    run(pattern, "-p", "keyed.json", "--format", extension, "-o", "keyed/")
    for number in range(1, 7):
        constants = run("preset", "show", "keyed.json", "--frames", number).stdout
        assert b'"keys"' not in constants
        run(pattern, "-p", "-", "--frames", number, "--format", extension, "-o", "constant/", input=constants)
    assert len(set(contents("keyed").values())) == 6 and contents("keyed") == contents("constant")


def test_shards_tracks_and_a_resumed_run_give_the_same_bytes():
    Path("keyed.json").write_text(json.dumps({**LOOKS["fade under the eye"], **LOOKS["fog"], **LOOKS["a correction"]}))
    look = (shot(), "-p", "keyed.json")
    run(*look, "-o", "whole/", "--also", "other/", "-s", "fog.density=0.3")
    for shard in "1/3", "2/3", "3/3":
        run(*look, "--shard", shard, "-o", "shards/")
    run("meter", *look, "-o", "track.json")
    run(*look, "--frames", "2,5", "-o", "resumed/")
    run(*look, "--exposure-track", "track.json", "--skip-existing", "-o", "resumed/")
    assert contents("whole") == contents("shards") == contents("resumed") != contents("other")
    assert json.loads(Path("track.json").read_text())["settings"]["fog.density"]["keys"] == [[2, 0], [5, 0.3]]
    for density in 0.3, json.dumps(keyed([2, 0], [6, 0.3])):
        assert "fog.density" in run(*look, *sets(fog__density=density), "--exposure-track", "track.json", "-o", "out/",
                                    status=2).err


FADE = sets(exposure__compensation=json.dumps(keyed([1001, -8], [1005, 0], interpolation="linear")))


def test_a_still_goes_by_the_number_in_its_name_or_else_warns():
    write("still.exr", flat([1] * 3))
    shutil.copy("still.exr", "take.1003.v2.exr")
    numbered, still = report("take.1003.v2.exr", "still.exr", *FADE, "-e", "1", "-o", "out/")
    assert (numbered["multiplier"], numbered["warnings"]) == (2 ** -3, [])
    assert still["multiplier"] == 2 ** -7 and "no frame number" in still["warnings"][0]


def test_bake_takes_a_frame():
    def table(*flags):
        return run("bake", "--size", "2", *flags, "-o", "-")

    assert table(*FADE, "--frames", "1003").stdout == table("-e", "-4").stdout
    assert table(*FADE).stdout == table("-e", "-8").stdout and "--frames" in table(*FADE).err


def test_a_rule_that_breaks_between_keys_is_found_before_any_frame():
    top, base = json.dumps(keyed([1, 1], [6, 9], interpolation="step")), json.dumps(keyed([1, 0], [6, 8]))
    error = run(shot(), *sets(fog__camera_fov=50, fog__top_height=top, fog__base_height=base), "-o", "out/",
                status=2).err
    assert "fog.top_height is 1 at frame 3" in error and not Path("out").exists()


def test_the_schema_refuses_keys_where_the_program_does():
    schema = json.loads(run("preset", "schema").stdout)
    for preset in {"exposure": {"floor": keyed([1, 1])}}, {"bloom": {"knee": keyed([1, 2])}}, {"bloom": {"knee": {}}}:
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(json.loads(json.dumps(preset)), schema)


def test_inspect_plots_them():
    run("inspect", TUNNEL, *FADE, "--frames", "1003", "-o", "page.html")
    page = Path("page.html").read_text()
    assert "<h3>exposure.compensation</h3><svg" in page and "(-4.00 stops)" in page
