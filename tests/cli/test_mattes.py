"""Mattes, as a user meets them. tests/ops/color/mattes_test.cc has their arithmetic."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from helpers import SPHERES, flat, read, run, sets, write
from renders import IDS, PASSES, ROOM, declared, layers, look, matte, ranks, write_layers

GREY = flat([0.2, 0.2, 0.2, 1])
TORUS = np.linspace(0, 1, 24, dtype=np.float32).reshape(4, 6)
CRYPTO = ranks((IDS["torus"], TORUS), (IDS["равнина"], 1 - TORUS))


def write_render(attributes, path="in.exr"):
    return write_layers(path, attributes, root=GREY, crypto_object00=CRYPTO)


def test_the_sofas_matte_is_its_coverage():
    assert np.abs(matte(PASSES, object="sofa") - read(ROOM / "coverage.exr")[..., 0]).max() < 0.002
    assert np.allclose(matte(PASSES, object="cushion*"), matte(PASSES, material="linen"), atol=1e-6)
    assert np.allclose(matte(PASSES, object="cushion.?"), matte(PASSES, object=["cushion.L", "cushion.R"]))


def test_a_correction_acts_as_far_as_its_matte():
    flags = sets(mattes__sofa__object="sofa*", corrections__up__matte="Sofa", corrections__up__exposure=1)
    for more in (), sets(corrections__up__stage="display"):
        result = look(PASSES, *flags, *more, *sets(corrections__up__strength=0.5))
        assert np.allclose(result[..., :3], look(PASSES)[..., :3] * (1 + matte(PASSES, object="sofa")[..., None] / 2))


def test_info_and_inspect_list_the_names():
    file, = json.loads(run("info", PASSES, "--json").out)["files"]
    assert file["light_groups"] == ["key", "lamp", "sun", "world"]
    assert [entry["layer"] for entry in file["cryptomattes"]] == ["ViewLayer.CryptoMaterial", "ViewLayer.CryptoObject"]
    assert "cushion.L" in file["cryptomattes"][1]["names"]
    assert all(name in run("info", PASSES).out for name in ("key, lamp, sun, world", "red paint", "sofa"))
    write_render(declared("crypto_object", {"<b>\x1b[2J": 1 << 30}))
    assert "\x1b" not in run("info", "in.exr").out
    page = run("inspect", "in.exr", "-o", "-").out
    assert "&#60;b&#62;" in page and "<b>" not in page
    assert json.loads(run("info", SPHERES, "--json").out)["files"][0]["cryptomattes"] == []


def test_names_that_look_like_globs():
    names = ["has_*_star", "has_n_star", "rect_[_top", "Rect_]", "é_1", "1"]
    ids = 0x3f000000 + np.arange(6)
    write_layers("in.exr", declared("uWild", dict(zip(names, ids))), root=GREY, uWild=flat([9, 9, 9, 9]),
                 uWild00=ranks((ids, np.ones((4, 1)))))
    for pattern, columns in [("has_*_star", [0]), ("has_*", [0, 1]), ("rect_[*", [2]), ("?ect*", [2, 3]), ("?_1", [4]),
                             ("*", range(6)), ("1", [5]), ('["1", "R*"]', [3, 5])]:
        shown = look("in.exr", "--view", "matte:m", *sets(mattes__m__asset=pattern))[0, :, 0]
        assert list(np.flatnonzero(shown)) == list(columns), pattern


@pytest.mark.parametrize("suffixes", ["r g b a", "red green blue alpha"])
def test_ranks_are_summed_in_any_spelling(suffixes):
    pixels, names = layers(root=GREY, c00=ranks((1 << 30, TORUS / 4), (IDS["torus"], TORUS / 4)),
                           c01=ranks((IDS["torus"], TORUS / 2)))
    names[4:] = [f"c0{level}.{suffix}" for level in "01" for suffix in suffixes.split()]
    write("in.exr", pixels, channels=names, **declared("c", IDS))
    assert np.allclose(matte("in.exr", object="torus"), 0.75 * TORUS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["side/ids.json", "side\\ids.json", "C:\\gone\\ids.json"])
def test_a_sidecar_manifest(encoding, name):
    os.makedirs("shot/side")
    text = json.dumps({name: f"{bits:08X}" for name, bits in IDS.items()}, ensure_ascii=False, indent=1)
    Path("shot/ids.json" if ":" in name else "shot/side/ids.json").write_bytes(text.encode(encoding))
    write_render(declared("crypto_object", manif_file=name), "shot/in.exr")
    assert np.allclose(matte("shot/in.exr", object="ра*"), 1 - TORUS)


@pytest.mark.parametrize("fields,cause", [
    ({}, "is missing"), ({"manifest": '{"torus": "f19c'}, "damaged"), ({"manifest": '{"torus": 12}'}, "damaged"),
    ({"manifest": "[" * 100000}, "expected a JSON object"), ({"manif_file": "gone.json"}, "gone.json"),
    ({"manif_file": "pipe.json"}, "pipe.json"), ({"manif_file": "huge.json"}, "256 MiB")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_without_a_manifest_names_are_hashed(fields, cause):
    os.mkfifo("pipe.json")
    with open("huge.json", "wb") as file:
        file.truncate((256 << 20) + 1)
    write_render(declared("crypto_object", **fields))
    assert cause in run("in.exr", *sets(mattes__m__object="torus"), "--view", "matte:m", "-o", "out.png").err
    assert np.allclose(matte("in.exr", object="torus"), TORUS)
    assert np.allclose(matte("in.exr", object="равнина"), 1 - TORUS)
    assert "needs a manifest" in matte("in.exr", object="tor*", status=3)


def test_a_name_is_known_or_an_error():
    write_render(declared("crypto_object", {**IDS, **{f"tree{n}": (1 << 30) + n for n in range(5000)}}))
    assert not matte("in.exr", object="tree7").any()
    assert np.allclose(matte("in.exr", object="t*"), TORUS)
    error = matte("in.exr", object="tours", status=3)
    assert all(text in error for text in ("in.exr", "mattes.m.object", "are torus, ", "and 4982 more"))
    assert not matte("in.exr", object="tours", optional=True).any()
    assert matte(SPHERES, object="tours", optional=True, invert=True).all()
    assert "needs a Cryptomatte" in matte(SPHERES, object="torus", status=3)
    assert "input.depth" in matte(SPHERES, depth=[1, 2], status=3)
    assert "crypto_object00.G" in matte("in.exr", channel="mask.R", status=3)
    # A matte that nothing names costs nothing.
    look(SPHERES, mattes=[{"name": "m", "object": "torus"}])


def test_which_cryptomatte():
    write_layers("in.exr", {**declared("A", IDS), **declared("B", IDS, key="1"), **declared("myOBJECTs", IDS, key="2")},
                 root=GREY, A00=CRYPTO, B00=ranks((IDS["torus"], TORUS / 2)),
                 myOBJECTs00=ranks((IDS["torus"], TORUS / 4)))
    assert np.allclose(matte("in.exr", object="torus"), TORUS / 4)
    assert np.allclose(matte("in.exr", object="torus", cryptomatte="b"), TORUS / 2)
    assert "mattes.m.cryptomatte chooses" in matte("in.exr", material="torus", status=3)


@pytest.mark.parametrize("options", [{"dtype": "half"}, {"compression": "pxr24"}, {"compression": "dwaa"}])
def test_spoilt_ids_are_refused(options):
    write_render({**declared("crypto_object", IDS), **options})
    assert "spoils the IDs" in matte("in.exr", object="torus", status=3)


@pytest.mark.parametrize("flags,words", [
    (sets(corrections__a__matte="sofa"), ["corrections.a.matte", "sofa"]),
    (sets(mattes__a__add="sofa"), ["mattes.a.add", "sofa"]),
    (sets(mattes__a__add="b", mattes__b__subtract="A"), ["mattes.a.add", "loop"]),
    (sets(mattes__a__depth="[1, 3, 2, 4]"), ["mattes.a.depth", "out of order"]),
    (sets(mattes__a__hue="[1, 2, 3]"), ["mattes.a.hue", "two or four"]),
    (sets(mattes__a__gradient__to="[0.5, 0]"), ["mattes.a.gradient.to"]),
    (sets(mattes__a__image="gone.png"), ["mattes.a.image", "gone.png"]),
    (["--view", "matte:sofa"], ["matte:sofa"]), (["--view", "matte"], ["matte:NAME"])])
def test_bad_presets(flags, words):
    error = run(SPHERES, *flags, "-o", "out.png", status=2).err
    assert all(word in error for word in words), error


def test_channels_and_images():
    write_layers("in.exr", V__Combined=GREY, V__mask=np.dstack([TORUS * 2 - 0.5] * 3))
    for name in "V.mask.G", "mask.G", "mask":
        assert np.allclose(matte("in.exr", channel=name), np.clip(TORUS * 2 - 0.5, 0, 1))
    write("cut.png", np.dstack([TORUS] * 4), dtype="uint16")
    assert np.allclose(matte("cut.png", channel="A"), TORUS, atol=1e-4)
    write("mask.tif", np.array([[[0], [1]]]), dtype="uint8")
    assert np.allclose(matte("in.exr", image="mask.tif"), [0, 0, 1 / 3, 2 / 3, 1, 1])


def test_shapes_are_shown_only_where_they_are_set():
    shown = run("preset", "show", *sets(mattes__a__ellipse="{}", mattes__b__gradient__to="[1, 1]")).out
    first, second = json.loads(shown)["mattes"]
    assert (first["ellipse"]["radii"], first["gradient"], second["ellipse"]) == ([0.3, 0.3], None, None)
    Path("shown.json").write_text(shown)
    assert run("preset", "show", "shown.json").out == shown
    assert json.loads(run("preset", "show", "shown.json", *sets(mattes__a__ellipse="null")).out)["mattes"][0] == {
        **first, "ellipse": None}


@pytest.mark.parametrize("more", [(), sets(output__alpha="flatten"), sets(lens__distortion=0.4)])
def test_a_cut_out_gets_no_fringe(more):
    y, x = np.mgrid[:40, :60]
    alpha = np.clip((15 - np.hypot(x - 25, y - 20)) / 1.5, 0, 1).astype(np.float32)
    write_layers("in.exr", declared("c", IDS), root=alpha[..., None] * GREY[0, 0], c00=ranks((IDS["torus"], alpha)))
    whole = *sets(corrections__a__gain="[4, 1, 0]"), *more
    result = look("in.exr", *whole, *sets(corrections__a__matte="m", mattes__m__object="torus"))
    assert np.allclose(result, look("in.exr", *whole), atol=1e-4)
    assert np.allclose(matte("in.exr", object="torus"), alpha)


def test_a_lifted_black_shows_only_where_something_is():
    write("in.exr", GREY[:2, :2], origin=(1, 1), display=(0, 0, 6, 4))
    flags = sets(corrections__a__lift=0.1, corrections__a__matte="m", mattes__m__gradient="{}")
    run("in.exr", *flags, "-o", "out.png")
    assert np.count_nonzero(read("out.png")[..., 3]) == 4
    assert look("in.exr", *flags, *sets(output__alpha="flatten"))[3, 5, 0] > 0.09


def test_under_the_lens_a_matte_is_read_where_green_is():
    write_layers("in.exr", root=np.dstack([read(ROOM / "coverage.exr")[..., 0]] * 3))
    lens = sets(lens__distortion=0.5, lens__chromatic_aberration=1)
    moved = look("in.exr", *lens)
    assert np.allclose(matte("in.exr", *lens, channel="R"), moved[..., 1], atol=1e-6)
    doubled = look("in.exr", *lens, *sets(mattes__m__channel="R", corrections__a__matte="m", corrections__a__gain=2))
    assert np.allclose(doubled, moved * (1 + moved[..., 1:2]), atol=1e-5)


def test_a_baked_lut_leaves_out_only_the_matted_corrections():
    plain = sets(corrections__a__saturation=0.5)
    error = run("bake", *plain, *sets(mattes__m__ellipse="{}", corrections__b__matte="m", corrections__b__gain=2),
                "-o", "with.cube").err
    run("bake", *plain, "-o", "without.cube")
    assert "matted corrections" in error
    assert Path("with.cube").read_text()[-9999:] == Path("without.cube").read_text()[-9999:]
