"""output.layers=keep."""

import json
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
from helpers import SPHERES, flat, ramp, read, run, sets, spec_for, write, write_parts
from renders import IDS, PASSES, channels_of, declared, matte, ranks, write_layers

KEEP = sets(output__layers="keep")


def assert_kept(source, graded, *flags):
    """`graded` are the part and the names of the channels that the grade replaces."""
    run(source, *flags, "-e", 1, *KEEP, "-o", "kept.exr")
    run(source, *flags, "-e", 1, "-o", "alone.exr")
    before, after, alone = channels_of(source), channels_of("kept.exr"), channels_of("alone.exr")
    assert before.keys() == after.keys()
    for key, samples in after.items():
        expected = alone[0, "RGBA"[graded.index(key)]] if key in graded else before[key]
        assert samples.dtype == expected.dtype and samples.tobytes() == expected.tobytes(), key


@pytest.mark.parametrize("codec", ["zip", "none", "rle", "zips", "piz"])
def test_cryptomatte_works_downstream(codec):
    assert_kept(PASSES, [(0, f"ViewLayer.Combined.{c}") for c in "RGBA"], *sets(output__exr_compression=codec))
    assert (matte("kept.exr", object="cushion*") == matte(PASSES, object="cushion*")).all()
    assert read("kept.exr", True)[1].get_string_attribute("BlenderMultiChannel")


@pytest.mark.parametrize("options", [{}, {"tile": 16}, {"compression": "piz"}, {"compression": "dwab"}])
def test_every_type_and_bit_is_kept(options):
    noise = np.random.default_rng(1).integers(0, 1 << 32, (70, 45, 2), np.uint32)
    noise[0, :2, 0] = 0x7f800001, 0x80000000
    spec = spec_for(ramp(45, 70, 6), ["R", "G", "B", "bits", "id", "z" * 40], origin=(-3, 5), display=(0, 0, 50, 60),
                    **options)
    spec.channelformats = tuple(map(oiio.TypeDesc, "half half half float uint half".split()))
    image = oiio.ImageOutput.create("in.exr")
    pixels = np.dstack([ramp(45, 70), noise.view(np.float32)[..., 0], np.float32(noise[..., 1] / 2 ** 32),
                        ramp(45, 70, 1)])
    assert image.open("in.exr", spec) and image.write_image(pixels)
    image.close()
    assert_kept("in.exr", [(0, c) for c in "RGB"])


def test_parts_keep_their_places_windows_and_storage():
    def part(name, channels, pixels, **options):
        return pixels, {"channels": channels, "display": (0, 0, 45, 37), "oiio:subimagename": name, **options}

    write_parts("in.exr", part("depth", ["Z"], ramp(20, 10, 1), origin=(4, 2), compression="piz"),
                part("rgba", [*"RGBA", "mask"], ramp(channels=5)), part("N", ["N.X", "N.Y"], ramp(channels=2)))
    assert_kept("in.exr", [(1, c) for c in "RGBA"])
    image = oiio.ImageInput.open("kept.exr")
    assert [image.spec(n, 0).get_string_attribute("name") for n in range(3)] == ["depth", "rgba", "N"]
    assert image.spec(0, 0).x == 4
    assert run("in.exr", "-e", 1, *KEEP, "-j", 1, "--format", "exr", "-o", "-").stdout == Path("kept.exr").read_bytes()


def test_another_layer_is_graded_in_its_place():
    write_layers("in.exr", root=ramp(channels=4), diffuse=ramp() / 2)
    assert_kept("in.exr", [(0, f"diffuse.{c}") for c in "RGB"], "--layer", "diffuse")
    assert "would replace" in run("in.exr", *KEEP, "--layer", "diffuse.G", "-o", "out.exr", status=3).err


def test_a_glow_widens_the_window_and_the_layers_stay_in_place():
    write("in.exr", flat([9, 9, 9, 1, 7]), channels="RGBAZ", origin=(20, 40), display=(0, 0, 64, 80))
    run("in.exr", *KEEP, *sets(bloom__intensity=1), "-o", "out.exr")
    expected = np.zeros((80, 64))
    expected[40:44, 20:26] = 7
    assert (channels_of("out.exr")[0, "Z"] == expected).all()


def test_a_sidecar_is_embedded():
    Path("ids.json").write_text(json.dumps({"torus": "f19c73fd"}))
    write_layers("in.exr", declared("c", manif_file="ids.json"), root=ramp(), c00=ranks((IDS["torus"], ramp()[..., 0])))
    run("in.exr", *KEEP, "-o", "far/out.exr")
    assert (matte("far/out.exr", object="t*") == ramp()[..., 0]).all()
    Path("ids.json").unlink()
    assert "ids.json" in run("in.exr", *KEEP, "-o", "far/out.exr").err


def test_layers_in_other_primaries_are_warned_of():
    write_layers("in.exr", {"colorInteropID": "lin_ap1_scene"}, root=ramp(), diffuse=ramp())
    assert "stay in acescg" in run("in.exr", *KEEP, "-o", "out.exr").err
    assert run("in.exr", *KEEP, *sets(output__color_space="acescg"), "-o", "out.exr").err == ""


@pytest.mark.parametrize("flags", [sets(output__exr_compression="dwaa"), sets(output__exr_compression="pxr24"),
                                   sets(lens__chromatic_aberration=0.1), ["--resize", "50%"],
                                   sets(output__crop="[0, 0, 9, 9]")])
def test_what_would_spoil_them_is_refused_for_exr_alone(flags):
    assert "output.layers" in run(SPHERES, *KEEP, *flags, "-o", "out.exr", status=2).err
    assert "output.layers has no effect" in run(SPHERES, *KEEP, *flags, "-o", "out.png").err
