"""diff on two files: the noise test, FLIP, --allow and every layer."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
from helpers import DATA, command, flat, ramp, read, run, srgb, write, write_parts, write_png
from renders import HERO, IDS, PASSES, ROOM, declared, layers, ranks, write_layers

TAKE = ROOM / "take_a.exr"


def diff(*arguments, status=0, **options):
    return json.loads(run("diff", *arguments, "--json", status=status, **options).stdout)


def noisy(seed, level=0.5, shape=(64, 80, 3)):
    return level * (1 + 0.1 * np.random.default_rng(seed).standard_normal(shape))


@pytest.mark.parametrize("other, sigmas, words", [
    ("take_b", 4.00, None), ("noisy", 4.34, None), ("clean", 4.09, None),
    ("take_moved", 6.45, "18% darker at 240,152 (16 x 16)"),
    ("take_tinted", 19.98, "19% more green at 224,128 (32 x 32)"),
    ("take_no_shadow", 29.05, "26% brighter at 192,128 (64 x 64)"),
    ("take_dimmer", 30, "7.5% darker at 192,152 (64 x 64)")])
def test_noise_passes_and_a_change_in_the_room_does_not(other, sigmas, words):
    result = diff(TAKE, ROOM / f"{other}.exr", "--noise", "-o", "heat.png", status=int(words is not None))
    assert result["sigmas"] == pytest.approx(sigmas, abs=0.006) and result["reason"] == words
    assert result["passed"] == result["same"] == (words is None) and "flip_mean" not in result
    heat = read("heat.png")
    if words is None:
        assert heat.mean() < 0.001 and heat[..., 0].max() == 0
    elif other != "take_dimmer":
        assert heat[..., 0].max() > 0.9 and heat[:100].max() < 0.3 and heat[:, :170].max() < 0.3


def made_up_suite(count, noise_of, change=None):
    """The golden is drawn first, and then the new."""
    random = np.random.default_rng(count)
    y, x = np.mgrid[:48, :64]
    for side in "golden", "new":
        os.mkdir(side)
    for number in range(count):
        scene = (0.02 + (x + y) / 100 * (1 + (x // 13 + y // 9) % 3))[..., None] * random.uniform(0.2, 1, 3)
        for side in "golden", "new":
            pixels = scene * noise_of(random, number, side == "new", scene.shape)
            if change and side == "new":
                change(random, pixels)
            Path(f"{side}/{number}.pfm").write_bytes(b"PF\n64 48\n-1\n" + pixels.astype("<f4").tobytes())
    done = subprocess.run(command("diff", "golden", "new", "--noise", "--json"), capture_output=True)
    result = json.loads(done.stdout)
    assert len(result["pairs"]) == count and all(pair["sigmas"] > 0 for pair in result["pairs"])
    return sum(pair["status"] == "failed" for pair in result["pairs"])


def test_at_most_2_of_1000_pairs_of_made_up_noise_fail():
    def noise(random, number, is_new, shape):
        if number % 3 == 0:
            return 1 + 0.1 * random.standard_normal(shape)
        if number % 3 == 1:
            return random.lognormal(-0.5, 1, shape)
        return 1 + (0.3 if is_new else 0.03) * random.standard_normal(shape)

    assert made_up_suite(1000, noise) <= 2


def test_a_small_patch_under_noise_is_found_99_times_in_100():
    def change(random, pixels):
        y, x = random.integers(0, 33), random.integers(0, 49)
        pixels[y:y + 16, x:x + 16] *= random.choice([0.8, 1.2])

    assert made_up_suite(200, lambda random, _n, _new, shape: 1 + 0.1 * random.standard_normal(shape), change) >= 198


def test_tolerance_and_sigmas_move_the_verdict_and_every_test_counts():
    a, b = write("a.exr", noisy(1)), write("b.exr", noisy(2, 0.52))
    assert diff(a, b, "--noise", status=1)["reason"].endswith("% brighter over the whole picture")
    diff(a, b, "--noise", "--tolerance", 0.05)
    diff(a, b, "--noise", "--tolerance", 0.03, "--sigmas", 15)
    reason = diff(a, b, "--noise", "--flip", 0.001, "--max-error", 0.01, status=1)["reason"]
    assert [word in part for word, part in zip(["largest", "brighter", "FLIP"], reason.split("; "))] == [True] * 3
    broken = noisy(2)
    broken[5, 5] = np.nan
    assert "NaN" in diff(a, write("nan.exr", broken), "--noise", "--flip", 1, status=1)["reason"]
    assert diff(a, write("small.exr", ramp()), "--noise", status=1)["sigmas"] is None


@pytest.mark.parametrize("flags, words", [
    (("--tolerance", 0.1), "--noise"), (("--sigmas", 5), "--noise"), (("--allow", 1), "--max-error"),
    (("--ppd", 30), "--flip"), (("--flip-exposures", "0,1"), "--flip"), (("--flip", 2), "0 to 1"),
    (("--flip", 1, "--flip-exposures", "3"), "START,STOP"), (("--flip", 1, "--flip-exposures", "3,1"), "lower first"),
    (("--noise", "--tolerance", "nan"), "0 to 1"), (("--frames", 1), "pattern"), (("--html", ""), "empty"),
    (("--json", "--junit", "-"), "standard output"), (("--html", "page.txt"), ".html"),
    (("--html", "r.html", "--junit", "./r.html"), "both"), (("--junit", "a.exr"), "never overwritten")])
def test_a_flag_that_would_do_nothing_or_harm_is_refused(flags, words):
    a = write("a.exr", ramp())
    assert words in run("diff", a, a, *flags, status=2).err and os.listdir() == ["a.exr"]


def test_the_tests_take_light_however_it_is_stored():
    light = noisy(1, 0.3)
    plain = write("a.exr", noisy(2, 0.3))
    expected = diff(plain, write("b.exr", light), "--noise", "--flip", 1)
    run("b.exr", "-t", "none", "-s", "output.color_space=acescg", "-s", "output.type=float", "-o", "aces.exr")
    write_png("b.png", np.round(srgb(light) * 65535).astype(np.uint16))
    write("overscan.exr", np.pad(light, ((3, 3), (5, 5), (0, 0)), constant_values=99), origin=(5, 7),
          display=(10, 10, 80, 64))
    for other in "aces.exr", "b.png", "overscan.exr":
        result = diff(plain, other, "--noise", "--flip", 1)
        assert result["sigmas"] == pytest.approx(expected["sigmas"], abs=0.01)
        assert result["flip_mean"] == pytest.approx(expected["flip_mean"], abs=1e-4)


def test_alpha_is_tested_too_and_a_place_counts_from_the_display_window():
    def with_alpha(seed):
        return np.dstack([noisy(seed), noisy(seed + 9)[..., 0]])

    thinner = with_alpha(2)
    thinner[32:48, 16:32, 3] /= 2
    window = {"origin": (-7, 9), "display": (-7, 9, 80, 64)}
    reason = diff(write("a.exr", with_alpha(1), **window), write("b.exr", thinner), "--noise", status=1)["reason"]
    assert reason[2:] == "% less opaque at 16,32 (16 x 16)" and abs(int(reason[:2]) - 50) <= 1


def test_flip_gives_what_nvidias_tool_gives_whatever_the_threads():
    results = [run("diff", TAKE, ROOM / "take_no_shadow.exr", "--flip", 0.09, "--noise", "--json", "-j", threads,
                   status=1).out for threads in (1, 3)]
    result = json.loads(results[0])
    assert results[0] == results[1] and "FLIP" in result["reason"]
    assert result["flip_mean"] == pytest.approx(0.09093, abs=1e-5)
    assert result["flip_max"] == pytest.approx(0.9233, abs=1e-4)
    run("diff", TAKE, ROOM / "take_no_shadow.exr", "--flip", 0.091, "-o", "heat.png")
    assert read("heat.png")[..., 1].max() == 1


def test_two_integer_pictures_get_ldr_flip_and_the_flags_reach_hdr_flip():
    black, white = (write(f"{v}.png", flat([v] * 3), dtype="uint8") for v in (0, 1))
    assert diff(black, white, "--flip", 1)["flip_mean"] == pytest.approx(0.96738, abs=2e-5)
    assert "integer" in diff(black, white, "--flip", 1, "--flip-exposures", "0,1")["warnings"][0]
    a, b = write("a.exr", noisy(1, 100)), write("b.exr", noisy(2, 50))
    assert diff(a, b, "--flip", 1)["flip_mean"] < 0.01
    darker = diff(a, b, "--flip", 1, "--flip-exposures", "-10,-6")["flip_mean"]
    assert darker > 0.3 and diff(a, b, "--flip", 1, "--flip-exposures", "-10,-6", "--ppd", 10)["flip_mean"] != darker


def test_allow_lets_a_share_of_the_pixels_be_beyond_the_limit():
    changed = flat([0.51] * 3, 50, 20)
    changed[3, :7] = 9
    a, b = write("a.exr", flat([0.5] * 3, 50, 20)), write("b.exr", changed)
    diff(a, b, "--max-error", 0.02, "--allow", 0.7)
    assert "0.7% of the pixels" in diff(a, b, "--max-error", 0.02, "--allow", 0.69, status=1)["reason"]
    diff(a, b, "--max-error", 0.001, "--allow", 50, status=1)


def test_layers_that_are_left_out_are_named_and_all_layers_finds_any_one_channel():
    names = ["R", "G", "B", "A", "Z", "N.X", "N.Y", "N.Z", "spec.R", "spec.G", "spec.B", "spec.A", "v.X", "v.Y", "v.Z",
             "v.W", "odd.one", "odd.two", "mist.Z"]
    pixels = np.random.default_rng(1).random((9, 11, len(names)))
    a = write("a.exr", pixels, channels=names)
    assert all(name in diff(a, a)["warnings"][0] for name in ["Z", "N", "spec", "v.W", "odd.two", "mist"])
    assert diff(a, a, "--all-layers")["warnings"] == diff(TAKE, TAKE)["warnings"] == []
    for index, name in enumerate(names):
        changed = pixels.copy()
        changed[8, 10, index] += 0.25
        b = write("b.exr", changed, channels=names, compression="piz")
        diff(a, b, status=int(index < 4))
        result = diff(a, b, "--all-layers", "--max-error", 0.2, "-o", "heat.png", status=1)
        failed, = (layer for layer in result["layers"] if not layer["passed"])
        assert failed["name"] in ("root" if index < 4 else name, name.split(".")[0])
        assert failed["max_error"] == pytest.approx(0.25) and read("heat.png")[8, 10].max() == 1


def test_the_beauty_is_one_layer_when_another_is_taken_as_the_picture():
    a = write_layers("a.exr", root=ramp(channels=4), spec=ramp())
    assert [layer["name"] for layer in diff(a, a, "--all-layers", "--layer", "spec")["layers"]] == ["spec", "root"]


def test_a_layer_or_channel_that_either_side_lacks_fails():
    both = write_layers("both.exr", root=ramp(), diffuse=ramp(), spec=ramp())
    less = write_layers("less.exr", root=ramp(), diffuse=ramp())
    assert diff(both, less, "--all-layers", "--noise", status=1)["reason"] == "the new file lacks spec"
    assert diff(less, both, "--all-layers", status=1)["reason"] == "the golden lacks spec"
    thin = write_layers("thin.exr", root=ramp(), diffuse=ramp()[..., :2])
    assert diff(less, thin, "--all-layers", status=1)["reason"] == "diffuse: has R G in place of R G B"
    renamed = write_layers("renamed.exr", beauty=ramp(), diffuse=ramp())
    assert "beauty" in diff(less, renamed, "--all-layers", status=1)["reason"]
    png = write("a.png", ramp(), dtype="uint16")
    assert "diffuse" in diff(png, less, "--all-layers", "--max-error", 1, status=1)["reason"]


def test_layers_are_matched_however_they_are_stored_and_a_file_needs_no_picture():
    pixels, names = layers(One__Combined=ramp(), Two__Combined=ramp() / 2)
    one = write("one.exr", pixels, channels=names, dtype="half", tile=16)
    parts = write_parts("parts.exr", (pixels[..., :3], {"channels": names[:3], "name": "a"}),
                        (pixels[..., 3:], {"channels": names[3:], "name": "b"}))
    run("diff", one, parts, status=3)
    assert [layer["name"] for layer in diff(one, parts, "--all-layers")["layers"]] == ["One.Combined", "Two.Combined"]
    with open(parts, "rb") as piped:
        diff(one, "-", "--all-layers", stdin=piped)
    for path in HERO, PASSES, DATA / "spheres_multilayer.exr":
        assert len(diff(path, path, "--all-layers", "--noise")["layers"]) > 5


def test_each_layer_gets_the_noise_test_and_flip_is_for_the_picture():
    def render(path, seed, spec=0.5, near=5.0):
        depth = np.where(np.arange(80) < 40, 1e10, near)[None, :, None].repeat(64, 0)
        pixels, names = layers(root=noisy(seed), spec=noisy(seed + 5, spec))
        return write(path, np.dstack([pixels, depth]), channels=[*names, "Z"])

    a = render("a.exr", 1)
    diff(a, render("b.exr", 2), "--all-layers", "--noise")
    assert "spec: it differs, and FLIP is" in diff(a, "b.exr", "--all-layers", "--flip", 1, status=1)["reason"]
    result = diff(a, render("c.exr", 2, spec=0.25, near=6), "--all-layers", "--noise", status=1)
    assert result["sigmas"] < 6 and "spec: 50% darker" in result["reason"]
    assert "Z: 6 in place of 5 at" in result["reason"]


def test_cryptomattes_are_compared_by_what_they_cover():
    torus, plain = IDS.values()
    cover = np.tile(np.linspace(0, 1, 45, dtype=np.float32), (37, 1))

    def matte(path, *pairs, manifest=IDS):
        levels = {f"Crypto0{i // 2}": ranks(*pairs[i:i + 2]) for i in range(0, len(pairs), 2)}
        return write_layers(path, declared("Crypto", manifest), root=ramp(), **levels)

    a = matte("a.exr", (torus, cover), (plain, 1 - cover))
    others = {"unused": 0x12345678, **dict(reversed(IDS.items()))}
    diff(a, matte("order.exr", (plain, 1 - cover), (0x3F000000, 0 * cover), (torus, cover), manifest=others),
         "--all-layers")
    diff(a, matte("renumbered.exr", (0x3F800000, cover), (plain, 1 - cover), manifest={**IDS, "torus": 0x3F800000}),
         "--all-layers", "--noise", "--max-error", 0)
    assert "manifest" in diff(a, matte("bare.exr", (torus, cover), (plain, 1 - cover), manifest=None),
                              "--all-layers")["warnings"][0]
    swapped = matte("swapped.exr", (plain, cover), (torus, 1 - cover))
    renamed = matte("renamed.exr", (torus, cover), (plain, 1 - cover), manifest={"ring": torus, "равнина": plain})
    for other in swapped, renamed:
        result = diff(a, other, "--all-layers", "--noise", status=1)
        assert result["reason"].startswith("Crypto: other IDs") and result["layers"][1]["max_error"] == 1


@pytest.mark.parametrize("name, kind", [("IndexOB.X", "float"), ("things.number", "uint")])
def test_an_id_that_is_near_another_is_still_another(name, kind):
    def with_ids(path, number):
        spec = oiio.ImageSpec(8, 8, 4, "float")
        spec.channelnames = "R", "G", "B", name
        spec.channelformats = tuple(map(oiio.TypeDesc, ["float"] * 3 + [kind]))
        output = oiio.ImageOutput.create(path)
        stored = number if kind == "float" else number / (2 ** 32 - 1)
        assert output.open(path, spec) and output.write_image(flat([0, 0, 0, stored], 8, 8))
        output.close()
        return path

    a = with_ids("a.exr", 1000)
    diff(a, with_ids("same.exr", 1000), "--all-layers", "--noise")
    assert "other IDs" in diff(a, with_ids("b.exr", 1001), "--all-layers", "--noise", status=1)["reason"]
