"""Plates and shadow catchers."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import LINEAR, SPHERES, codes, flat, probe, ramp, read, report, run, sets, srgb, write, write_png
from PIL import Image
from renders import HERO, PLATE, channels_of, layers, write_layers

WHITE = "--background", "white"


def caught(path="a.exr", shadow=(0.2, 0.4, 0.6), color=(0, 0, 0, 0), **options):
    pixels, names = layers(root=flat(color), **{"Shadow Catcher": flat(shadow)})
    return write(path, pixels, channels=names, **options)


def picture(*arguments, output="out.png"):
    assert run(*arguments, "-o", output).err == ""
    return read(output)


def noise_plate(width, height, path="plate.png"):
    return write_png(path, np.random.default_rng(1).integers(0, 256, (height, width, 3), np.uint8))


@pytest.mark.parametrize("flags", [
    (), ("-p", "product"), ("-t", "agx", "-e", "2"), sets(working_space="acescg", vignette__intensity=0.5),
    sets(corrections__c__lift=[0.05] * 3, grain__intensity=0.5),
    sets(lens__distortion=0.5, output__crop=[0, 0, 640, 300]),
    sets(corrections__c__lift=[0.05] * 3, corrections__c__matte="m", mattes__m__ellipse="{}")])
def test_a_display_plate_keeps_its_own_codes_where_nothing_covers_it(flags):
    write("empty.exr", flat([0, 0, 0, 0], 640, 300), colorInteropID="lin_rec709_scene")
    noise_plate(640, 300)
    run("empty.exr", *flags, *sets(plate__path="plate.png"), "-o", "out.png")
    assert np.array_equal(read("out.png"), read("plate.png"))


def test_a_jpeg_plate_is_as_another_decoder_has_it_and_an_exr_is_graded_and_metered():
    write("empty.exr", flat([0, 0, 0, 0], 960, 540))
    run("empty.exr", *sets(plate__path=PLATE), "-o", "out.png")
    assert codes(read("out.png"), np.asarray(Image.open(PLATE)) / 255) < 0.01
    write("a.exr", flat([0.1, 0.1, 0.1, 0.5], 45, 37))
    write("plate.exr", 8 * ramp())
    write("sum.exr", 0.1 + 4 * ramp())
    look = "-p", "cinematic", *sets(exposure__mode="auto")
    assert codes(picture("a.exr", *look, *sets(plate__path="plate.exr")), picture("sum.exr", *look)) <= 1.01


@pytest.mark.parametrize("fit, shape", [
    ("cover", (90, 30)), ("cover", (30, 200)), ("cover", (7, 5)), ("stretch", (90, 30))])
def test_a_plate_of_another_size_is_fitted_as_an_output_would_be(fit, shape):
    write("empty.exr", flat([0, 0, 0, 0], 48, 72))
    noise_plate(*shape)
    run("empty.exr", *sets(plate__path="plate.png", plate__fit=fit), "-o", "out.png")
    assert codes(read("out.png"), picture("plate.png", "-t", "none", "--resize", "48x72", *sets(output__fit=fit),
                                          output="resized.png")) <= 1.01


def test_shadows_darken_the_background_and_the_plate_or_else_become_alpha():
    caught(color=(0.1, 0.1, 0.1, 0.5))
    shadow = np.array([0.2, 0.4, 0.6])
    flatten = *LINEAR, *WHITE, *sets(output__alpha="flatten")
    assert picture("a.exr", *flatten, output="o.exr")[0, 0] == pytest.approx(0.1 + 0.5 * shadow)
    write("plate.exr", flat([2, 2, 2]))
    plated = picture("a.exr", *LINEAR, *sets(plate__path="plate.exr"), output="o.exr")
    assert plated[0, 0] == pytest.approx(0.1 + shadow)
    assert picture("a.exr", *LINEAR, output="o.exr")[0, 0] == pytest.approx([0.1, 0.1, 0.1, 0.8])
    for off in "shadow_catcher.layer=none", "shadow_catcher.enabled=false", "shadow_catcher.strength=0":
        assert picture("a.exr", *LINEAR, "-s", off, output="o.exr")[0, 0, 3] == 0.5
    for output in "o.png", "o.tif":
        for size in "100%", "50%":
            assert picture("a.exr", "--resize", size, output=output)[0, 0, 3] == pytest.approx(0.8, abs=0.002)


@pytest.mark.parametrize("output", ["o.png", "o.tif", "o.exr"])
@pytest.mark.parametrize("framing", [
    (), ("--resize", "50%"), sets(output__crop=[50, 25, 350, 230]), sets(output__size="480x350", output__fit="pad")])
def test_a_sharpened_cut_out_keeps_its_shadows(framing, output):
    flags = HERO, "-t", "none", *framing
    soft, sharp = picture(*flags, output=output), picture(*flags, *sets(output__sharpen=1), output=output)
    bare = picture(*flags, *sets(shadow_catcher__enabled="false"), output=output)
    assert np.array_equal(soft[..., 3], sharp[..., 3]) and (sharp[..., 3] - bare[..., 3]).max() > 0.5


def test_kept_layers_keep_the_stored_alpha_so_the_shadow_is_laid_down_once():
    run(HERO, "-t", "none", *sets(output__layers="keep"), "-o", "kept.exr")
    alpha = 0, "ViewLayer.Combined.A"
    assert np.array_equal(channels_of("kept.exr")[alpha], channels_of(HERO)[alpha])
    assert np.array_equal(picture("kept.exr"), picture(HERO))


def test_there_is_no_shadow_where_the_pass_is_not_stored_or_not_a_number():
    caught(shadow=(np.nan, 0.5, np.inf), origin=(2, 2), display=(0, 0, 10, 8))
    flattened = picture("a.exr", *LINEAR, *WHITE, *sets(output__alpha="flatten"), "-q", output="o.exr")
    assert flattened[0, 0] == pytest.approx([1, 1, 1]) and flattened[3, 3] == pytest.approx([1, 0.5, 1])
    write("b.exr", flat([0.1, 0.1, 0.1, 0.5], 10, 8))
    write("shadow.exr", flat([0.5]), channels=["Y"], origin=(2, 2), display=(0, 0, 10, 8))
    alpha = picture("b.exr", *LINEAR, *sets(passes__shadow_catcher__path="shadow.exr"), output="o.exr")[..., 3]
    assert (alpha[0, 0], alpha[3, 3], alpha[3, 9]) == (0.5, 0.75, 0.5)


def test_the_lens_moves_the_shadow_with_the_picture():
    blot = np.pad(np.ones((10, 10, 1)), ((4, 26), (40, 10), (0, 0)))
    write_layers("shadow.exr", root=flat([0, 0, 0, 0], 60, 40), shadow_catcher=1 - blot.repeat(3, 2))
    write("thing.exr", blot * [0, 0, 0, 1])
    lens = sets(lens__distortion=0.6)
    run("shadow.exr", *lens, "-o", "shadow.png")
    run("thing.exr", *lens, "-o", "thing.png")
    assert codes(read("shadow.png"), read("thing.png")) <= 1.01 < codes(read("thing.png")[..., 3:], blot)


def test_the_light_mix_leaves_the_catchers_own_light_out():
    plain = picture(HERO, *LINEAR, output="plain.exr")
    doubled = picture(HERO, *LINEAR, *sets(lights__all__groups="*", lights__all__exposure=1), output="o.exr")
    assert np.allclose(doubled[..., :3], 2 * plain[..., :3], rtol=0.005, atol=1e-4)
    dimmed = picture(HERO, *LINEAR, *sets(lights__key__mute="true"), output="o.exr")
    assert dimmed.min() > -0.01 and dimmed[..., :3].sum() < 0.9 * plain[..., :3].sum()


def test_grain_leaves_a_shadowed_background_alone_at_any_size():
    caught()
    for size in "100%", "200%":
        run("a.exr", *WHITE, *sets(output__alpha="flatten", grain__intensity=1), "--resize", size, "-o", "out.png")
        assert codes(read("out.png"), srgb(np.array([0.2, 0.4, 0.6]))) <= 0.51


def moving_plate(extension):
    for frame in 1, 2, 3:
        write(f"shot.{frame}.exr", flat([0.1 * frame, 0.1, 0.1, 0.5], 64, 200))
        write(f"plate.{frame:04}.{extension}", np.random.default_rng(frame).random((200, 64, 3)) * frame / 3,
              dtype="half" if extension == "exr" else "uint8")
    return sets(plate__path=f"plate.####.{extension}")


@pytest.mark.parametrize("extension", ["jpg", "exr"])
@pytest.mark.parametrize("spoil", [os.remove, lambda path: os.truncate(path, os.path.getsize(path) * 2 // 3)])
def test_a_bad_plate_fails_its_frame_and_its_output_alone(extension, spoil):
    plate = *moving_plate(extension), *sets(exposure__mode="auto", exposure__adaptation="smooth")
    run("shot.#.exr", *plate, "-o", "whole/")
    third = read("whole/shot.3.png")
    assert third.shape == (200, 64, 3) and (third[..., 1] > 0).all()
    spoil(f"plate.0002.{extension}")
    frames = report("shot.#.exr", "-o", "bare/", "--also", "out/", *plate, status=3)
    assert [frame["status"] for frame in frames] == ["ok", "failed", "ok"]
    assert frames[1]["error"].startswith(f"shot.2.exr: plate.path: plate.0002.{extension}: ")
    assert len(os.listdir("bare")) == 3 and sorted(os.listdir("out")) == ["shot.1.png", "shot.3.png"]
    if extension == "jpg":  # It has no say in the metering.
        assert Path("out/shot.3.png").read_bytes() == Path("whole/shot.3.png").read_bytes()


def test_a_moving_plate_is_the_same_in_shards_and_in_a_movie():
    plate = *moving_plate("exr"), *sets(exposure__mode="auto", plate__exposure='{"keys": [[1, 0], [3, -2]]}')
    run("shot.#.exr", *plate, "-o", "whole/", "--also", "movie.mov")
    run("meter", "shot.#.exr", *plate, "-o", "track.json")
    run("shot.#.exr", *plate, "--shard", "3/3", "--exposure-track", "track.json", "-j", "1", "-o", "part/")
    assert Path("part/shot.3.png").read_bytes() == Path("whole/shot.3.png").read_bytes()
    assert probe("movie.mov", "pix_fmt").split()[0].startswith("yuv422p10le")
    write("plate.0003.exr", flat([9, 9, 9], 64, 200))
    tracked, fresh = (report("shot.#.exr", *plate, *more, "-o", "out/")[2]["metered_ev100"]
                      for more in (("--exposure-track", "track.json"), ()))
    assert tracked == fresh
    assert "plate.fit" in run("shot.#.exr", *plate, *sets(plate__fit="stretch"), "--exposure-track", "track.json",
                              "-o", "out/", status=2).err


def test_a_display_plate_changes_no_track_and_no_figure():
    run("meter", SPHERES, *sets(exposure__mode="auto"), "-o", "track.json")
    track = json.loads(Path("track.json").read_text())
    track["frames"][0]["metered_ev100"] = -1
    Path("track.json").write_text(json.dumps(track))
    bare, plated = (report(SPHERES, *sets(exposure__mode="auto"), *more,
                           "--exposure-track", "track.json", "-o", "o.jpg")[0]
                    for more in ((), sets(plate__path=PLATE, plate__exposure=3)))
    assert plated["metered_ev100"] == -1 and plated["clipped_fraction"] == bare["clipped_fraction"] > 0


def test_mistakes_are_named():
    write("opaque.exr", flat([1, 1, 1]))
    noise_plate(6, 4)
    assert "hides the plate" in run("opaque.exr", *sets(plate__path="plate.png"), "-o", "out.png").err
    assert "never overwritten" in run(SPHERES, *sets(plate__path="plate.png"), "-o", "plate.png", status=2).err
    assert "plate.path: gone.jpg" in run(SPHERES, *sets(plate__path="gone.jpg"), "-o", "out.png", status=3).err
    assert "no layer floor" in run(HERO, *sets(shadow_catcher__layer="floor"), "-o", "out.png", status=3).err
    assert "plate.fit has no effect" in run(SPHERES, *sets(plate__fit="stretch"), "-o", "out.png").err
    assert "left out: plate" in run("bake", *sets(plate__path="plate.png"), "-o", "look.cube").err
    assert "shadow catcher  ViewLayer.Shadow Catcher" in run("info", HERO).out


def test_a_browser_shows_the_cut_out_with_its_shadow():
    run(HERO, "-p", "product", "-o", "cut.png")
    Path("page.html").write_text('<body style="margin:0;background:#fff"><img src="cut.png">')
    subprocess.run(["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--user-data-dir=profile",
                    "--window-size=600,500", "--screenshot=shown.png", "page.html"], check=True, capture_output=True)
    shown = read("shown.png")
    assert shown[20:60, 300:, :3].mean() > 0.995 and shown[206:209, 220:260, :3].mean() < 0.6
