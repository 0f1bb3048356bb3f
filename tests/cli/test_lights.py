"""The light mix."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import SPHERES, flat, read, report, run, sets, write_parts
from renders import PASSES, ROOM, look, share, write_layers

KEY, FILL, GLOW = flat([0.4, 0.2, 0.1]), flat([0.1, 0.2, 0.3]), flat([0.05, 0.05, 0.05])
BEAUTY = KEY + FILL + GLOW


def mixed(*entries, path="in.exr", status=0, flags=()):
    return look(path, *flags, status=status, lights=entries)


@pytest.fixture
def render():
    write_layers("in.exr", root=BEAUTY, RGBA_key=KEY, RGBA_fill=FILL, specular=GLOW, diffuse_key=KEY / 2)


def test_the_room_mixed_is_the_room_rendered_again():
    result = mixed({"name": "sun", "exposure": -2}, {"name": "lamp", "exposure": 1.5, "color": [1, 0.5, 1]},
                   {"name": "world", "color": [0.5, 0.7, 1]}, path=PASSES)
    plain = look(PASSES)
    assert share(result, read(ROOM / "relit.exr"), plain) < 0.002
    assert (result[..., 3] == plain[..., 3]).all()


@pytest.mark.parametrize("beauty,group", [
    ("View__Layer__Combined", "View__Layer__Combined_Key_1"), ("root", "rgba_Key_1"), ("C", "C_Key_1"),
    ("root", "beauty_Key_1"), ("root", "BeautyAux_Key_1"), ("root", "VRayLightSelect_Key_1"),
    ("root", "LIGHTSELECT_Key_1")])
def test_each_renderers_names(beauty, group):
    write_layers("in.exr", **{beauty: BEAUTY, group: KEY})
    assert np.allclose(mixed({"name": "Key_1", "exposure": 1}), BEAUTY + KEY)
    assert json.loads(run("info", "in.exr", "--json").out)["files"][0]["light_groups"] == ["Key_1"]


@pytest.mark.parametrize("entries,expected", [
    ([{"name": "key", "mute": True}], FILL + GLOW),
    ([{"name": "key", "solo": True, "exposure": 1}], 2 * KEY + GLOW),
    ([{"name": "key", "solo": True}, {"name": "fill", "solo": True}], BEAUTY),
    ([{"name": "key", "solo": True, "enabled": False}], BEAUTY),
    ([{"name": "all", "groups": "*", "exposure": 1}, {"name": "key", "exposure": 1}], 4 * KEY + 2 * FILL + GLOW),
    ([{"name": "both", "groups": ["k?y", "key", "fill"], "exposure": 1}], 2 * KEY + 2 * FILL + GLOW),
    ([{"name": "specular", "mute": True}], KEY + FILL),
    ([{"name": "a", "groups": "*_key", "exposure": 1}], BEAUTY + KEY / 2),
    ([{"name": "RGBA_key", "exposure": 1}, {"name": "key", "exposure": 1}], BEAUTY + 3 * KEY),
    ([{"name": "a", "groups": "*", "mute": True}, {"name": "diffuse_key", "mute": True}], GLOW - KEY / 2),
    ([{"name": "rim", "optional": True, "solo": True, "exposure": 3}], BEAUTY)])
def test_gains(render, entries, expected):
    assert np.allclose(mixed(*entries), expected, atol=1e-6)


def test_kelvin_is_a_black_bodys_colour():
    write_layers("in.exr", root=flat([1, 1, 1]), RGBA_key=flat([1, 1, 1]))
    # CIE illuminant A, and the black body at 6504 K, in Rec.709 by their published chromaticities.
    gain = np.array([1.8452, 0.8261, 0.2333]) / [1.0434, 0.9836, 1.0350]
    warm = mixed({"name": "key", "kelvin": 2856})[0, 0]
    assert np.allclose(warm, gain / (gain @ [0.2126, 0.7152, 0.0722]), atol=0.005)
    assert mixed({"name": "key", "kelvin": 1667}).min() == 0


def test_passes_are_converted_and_repaired_as_the_beauty_is():
    write_layers("twice.exr", {"colorInteropID": "lin_ap1_scene"}, root=BEAUTY + KEY)
    write_layers("in.exr", {"colorInteropID": "lin_ap1_scene"}, root=BEAUTY, RGBA_key=KEY)
    assert np.allclose(mixed({"name": "key", "exposure": 1}), look("twice.exr"), atol=1e-6)
    faulty = KEY.copy()
    faulty[1, 2] = np.nan
    write_layers("in.exr", root=BEAUTY, RGBA_key=faulty)
    assert np.allclose(mixed({"name": "key", "exposure": 1}), BEAUTY + np.nan_to_num(faulty))
    assert report("in.exr", *sets(lights__key__mute=1), "-o", "out.png")[0]["non_finite_pixels"] == 1


def test_only_the_chosen_view_layer_counts_in_any_part():
    def part(pixels, name, **options):
        return pixels, {"channels": [f"{name}.{c}" for c in "RGB"], "display": (0, 0, 6, 4), "oiio:subimagename": name,
                        **options}

    write_parts("in.exr", part(BEAUTY, "A.Combined"), part(BEAUTY, "B.Combined"), part(FILL, "B.Combined_key"),
                part(KEY[:2, :3], "A.Combined_key", origin=(1, 1)), part(FILL, "B.Combined_rim"))
    expected = BEAUTY.copy()
    expected[1:3, 1:4] -= KEY[0, 0]
    assert np.allclose(mixed({"name": "key", "mute": True}, flags=("--layer", "A")), expected)
    assert np.allclose(mixed({"name": "key", "mute": True}, flags=("--layer", "B")), BEAUTY - FILL)
    assert "--layer chooses another" in mixed({"name": "rim"}, flags=("--layer", "A"), status=3)
    write_layers("in.exr", Composite__Combined=BEAUTY, A__Combined=KEY, A__Combined_key=KEY)
    assert np.allclose(mixed({"name": "key", "mute": True}), BEAUTY - KEY)


def test_a_name_that_matches_nothing_lists_what_there_is(render):
    error = mixed({"name": "a", "groups": ["key", "fil"]}, status=3)
    assert all(text in error for text in ("in.exr", '"fil"', "lights.a.groups", "fill, key", "specular"))
    assert not Path("look.exr").exists()
    run(SPHERES, "-o", "plain.png")
    assert "no light groups" in mixed({"name": "key"}, path="plain.png", status=3)
    assert (mixed({"name": "key", "optional": True, "mute": True}, path="plain.png") == look("plain.png")).all()
    write_layers("in.exr", root=BEAUTY, specular=GLOW)
    assert "no light groups for" in run("in.exr", *sets(lights__specular__solo=1), "-o", "out.png").err


def test_the_meter_and_bloom_see_the_mix_and_a_track_knows_it():
    for frame in 1, 2:
        shutil.copy(PASSES, f"room.{frame}.exr")
    mix = sets(lights__sun__exposure='{"keys": [[1, -2], [2, 2]]}')
    usual = *sets(exposure__mode="histogram", bloom__intensity=0.5, exposure__adaptation="none"), "-o", "out/"
    run("room.#.exr", *mix, "-t", "none", *sets(output__type="float"), "-o", "mixed.#.exr")
    direct, mixed_first = report("room.#.exr", *mix, *usual), report("mixed.#.exr", *usual)
    assert [frame["ev100"] for frame in direct] == pytest.approx([frame["ev100"] for frame in mixed_first])
    assert direct[0]["ev100"] < direct[1]["ev100"]
    assert Path("out/room.1.png").read_bytes() == Path("out/mixed.1.png").read_bytes()
    run("meter", "room.#.exr", *mix, "-o", "track.json")
    run("room.#.exr", *mix, *usual, "--exposure-track", "track.json")
    assert "lights" in run("room.#.exr", *usual, "--exposure-track", "track.json", status=2).err
