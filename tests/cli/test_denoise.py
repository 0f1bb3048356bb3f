"""Denoising and fireflies. What the library is given is checked with a stand-in, which needs no installation."""

import json
import os
import pty
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import (HELPERS, LINEAR, SANITIZED, command, contents, flat, read, report, run, sets,
                     skip_without_denoiser, write)
from renders import HERO, PLATE, ROOM, channels_of, write_layers

NOISY = ROOM / "noisy.exr"
FAST = "--denoise", *sets(denoise__quality="fast", denoise__prefilter="false")
RAW = sets(denoise__prefilter="false")


@pytest.fixture
def library():
    skip_without_denoiser()


@pytest.fixture
def filters(monkeypatch):
    """Puts tests/support/fake_oidn.c in the library's place. Returns what gives the filters that a run logs."""
    monkeypatch.setenv("HDRGRADE_OIDN", str(HELPERS / "fake_oidn.so"))
    monkeypatch.setenv("FAKE_OIDN_LOG", "filters.log")

    def of(*arguments, output="out.exr"):
        Path("filters.log").write_text("")
        of.err = run(*arguments, "--denoise", *LINEAR, "-o", output).err
        return [json.loads(line) for line in Path("filters.log").read_text().splitlines()]
    return of


def codes_from_clean(*flags):
    run(ROOM / "clean.exr", "-t", "none", "-o", "clean.png")
    assert run(NOISY, "-t", "none", *flags, "-o", "out.png").err == ""
    return 255 * np.sqrt(np.mean((read("out.png")[..., :3] - read("clean.png")) ** 2))


def test_the_noisy_room_comes_near_the_clean_one(library):
    assert codes_from_clean() > 12 and codes_from_clean("--denoise") < 2.8
    assert 2.8 < codes_from_clean("--denoise", *sets(denoise__albedo="none", denoise__normal="none")) < 3.2


def test_the_bytes_depend_on_neither_threads_nor_shards(library):
    for frame in 1, 2, 3:
        os.symlink(HERO if frame == 2 else NOISY, f"shot.{frame}.exr")
    look = "shot.#.exr", *FAST, *sets(exposure__mode="auto", exposure__adaptation="smooth"), "--format", "exr"
    run(*look, "-j", "5", "-o", "whole/")
    for shard in "1/2", "2/2":
        run(*look, "-j", "1", "--shard", shard, "-o", "parts/")
    assert contents("whole") == contents("parts")


@pytest.mark.skipif(SANITIZED, reason="the sanitizers reserve terabytes")
def test_a_small_budget_changes_no_byte_and_too_little_memory_is_an_error(library):
    def limited(mebibytes):
        return lambda: resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20,) * 2)

    write("large.exr", np.random.default_rng(1).random((900, 1600, 3)), dtype="half")
    job = "large.exr", "-q", *FAST, *LINEAR, "-j", "2"
    run(*job, "-o", "free.exr")
    run(*job, "-o", "tiled.exr", preexec_fn=limited(1100))
    assert Path("free.exr").read_bytes() == Path("tiled.exr").read_bytes()
    assert "not enough memory" in run(*job, "-o", "none.exr", preexec_fn=limited(330), status=3).err


def test_glass_and_shadows_are_smoothed_and_the_empty_sky_stays_empty(library):
    def roughness(plane):
        return np.abs(np.diff(plane, axis=1)).mean()

    run(HERO, *LINEAR, "-o", "noisy.exr", "--also", "clean.exr", *FAST, "--also", "colour.exr", *FAST,
        *sets(denoise__alpha="false"))
    noisy, clean, colour = read("noisy.exr"), read("clean.exr"), read("colour.exr")
    for place in np.s_[110:170, 115:160, 3], np.s_[170:230, 20:120, 3], np.s_[120:190, 200:270, 0]:
        assert roughness(clean[place]) < 0.3 * roughness(noisy[place])
        assert clean[place].mean() == pytest.approx(noisy[place].mean(), rel=0.1, abs=0.03)
    assert np.array_equal(colour[..., 3], noisy[..., 3])
    assert not clean[:25].any() and (clean[120:190, 200:270, 3] == 1).all()


def test_a_lowered_group_leaves_no_noise_behind(library):
    channels = channels_of(NOISY)
    write_layers("rest.exr", **{name: np.dstack([value(c) for c in "RGB"]) for name, value in {
        "root": lambda c: (channels[0, f"ViewLayer.Combined.{c}"].astype(float)
                           - channels[0, f"ViewLayer.Combined_sun.{c}"]),
        "albedo": lambda c: channels[0, f"ViewLayer.Denoising Albedo.{c}"],
        "N": lambda c: channels[0, f"ViewLayer.Denoising Normal.{'XYZ'['RGB'.index(c)]}"]}.items()})
    run(NOISY, *FAST, *sets(lights__sun__mute="true"), "-o", "muted.png")
    run("rest.exr", *FAST, "-o", "rest.png")
    assert np.abs(read("muted.png")[..., :3] - read("rest.png")).max() * 255 <= 1.01


def test_the_whole_job_is_one_command(library):
    flags = "--denoise", "-p", "product", "--resize", "2000x", *sets(
        plate__path=PLATE, overlays__logo__path=HERO.with_name("logo.png"), output__sharpen=0.4)
    assert run(HERO, *flags, "-o", "hero.jpg").err == "" and read("hero.jpg").shape == (1125, 2000, 3)


def test_without_the_library_it_says_how_to_get_it(monkeypatch):
    Path("empty.so").write_text("")
    for path in "/no/such/library.so", "./empty.so", str(HELPERS / "failing_disk.so"):
        monkeypatch.setenv("HDRGRADE_OIDN", path)
        error = run(NOISY, "--denoise", "-o", "out/", status=2).err
        assert path in error and "conda-forge openimagedenoise" in error and not os.path.exists("out")
    run("meter", NOISY, "--denoise")
    run("info", NOISY, "--denoise")


@pytest.mark.parametrize("albedo, normal, others", [
    ("ViewLayer.Denoising Albedo", "ViewLayer.Denoising Normal", ["ViewLayer.DiffCol", "ViewLayer.Normal"]),
    ("ViewLayer.DiffCol", "ViewLayer.Normal", []), ("denoise_albedo", "N", ["albedo", "diffuse_albedo"]),
    ("albedo", "N", ["diffuse_albedo"]), ("albedo", "normal", []), ("Albedo", "Ns", ["N"]),
    ("Denoise Albedo", "Denoise Normal", ["Normal"]), ("VRayDiffuseFilter", "VRayNormals", [])])
def test_each_renderers_guides_are_found(filters, albedo, normal, others):
    picture = "ViewLayer.Combined" if "." in albedo else "root"
    write_layers("a.exr", **{picture: flat([1, 2, 3]), albedo: flat([0.25, 0.5, 7]), normal: flat([0, -1, 0]),
                             **{name: flat([0.125] * 3) for name in others}})
    only, = filters("a.exr", *RAW)
    assert (only["color"], only["albedo"], only["normal"], filters.err) == ([1, 2, 3], [0.25, 0.5, 1], [0, -1, 0], "")
    assert f"denoise guides  albedo from {albedo}, normals from {normal}\n" in run("info", "a.exr").out
    assert json.loads(run("info", "a.exr", "--json").out)["files"][0]["denoise"]["albedo"] == albedo


def test_guides_can_be_named_left_out_or_in_other_files(filters):
    write_layers("a.exr", root=flat([1, 1, 1]), N=flat([0, 0, 1]), mine=flat([0.25] * 3))
    assert filters("a.exr", *RAW)[0]["albedo"] == [0.5] * 3
    for key in "denoise.albedo=mine", "input.albedo=mine":
        assert filters("a.exr", *RAW, "-s", key)[0]["albedo"] == [0.25] * 3 and filters.err == ""
    write("albedo.tif", flat([0.75] * 3))
    assert filters("a.exr", *RAW, *sets(passes__albedo__path="albedo.tif"))[0]["albedo"] == [0.75] * 3
    assert "albedo from albedo," in run("info", "a.exr", *sets(passes__albedo__path="albedo.tif")).out
    assert "normal" not in filters("a.exr", *sets(denoise__normal="none"))[0] and "Denoising Data" in filters.err
    assert len(filters("a.exr", *sets(denoise__normal="none", denoise__albedo="none"))) == 1 and filters.err == ""
    assert "no layer gone" in run("a.exr", "--denoise", *sets(denoise__albedo="gone"), "-o", "out.png", status=3).err


def test_the_filters_are_set_up_as_the_librarys_manual_says(filters):
    albedo, normal, color = filters(NOISY, "-j", "3", *sets(denoise__quality="balanced"))
    assert [sorted({"color", "albedo", "normal"} & set(each)) for each in (albedo, normal, color)] == [
        ["albedo"], ["normal"], ["albedo", "color", "normal"]]
    assert color["albedo"] == pytest.approx(np.array(albedo["albedo"]) / 2, abs=1e-6) and not albedo["hdr"]
    settings = {"device": 1, "filter": "RT", "numThreads": 3, "setAffinity": 0, "hdr": 1, "cleanAux": 1, "quality": 5}
    assert settings.items() <= color.items() and 0 < color["maxMemoryMB"] <= 4096
    assert not filters(NOISY, *RAW)[0]["cleanAux"]


def test_it_is_given_the_files_own_primaries_and_mixed_by_its_strength(filters):
    write("a.exr", flat([0, 1, 0]), colorInteropID="lin_ap1_scene")
    assert filters("a.exr", "-q")[0]["color"] == pytest.approx([0, 1, 0], abs=1e-5)
    run("a.exr", "-q", *LINEAR, "-o", "plain.exr", "--also", "half.exr", "--denoise", *sets(denoise__strength=0.5))
    assert read("plain.exr").min() < 0 and np.allclose(read("half.exr"), 0.75 * read("plain.exr"), atol=1e-5)


def test_it_starts_from_blenders_noisy_picture_unless_that_was_composited(filters):
    render = {"V__Combined": flat([1, 1, 1, 0]), "V__Noisy Image": flat([3, 3, 3, 0]), "V__Combined_key": flat([2] * 3)}
    write_layers("a.exr", **render)
    assert filters("a.exr", *sets(lights__key__exposure=-1))[0]["color"] == [2, 2, 2]
    assert "starts from V.Noisy Image" in run("info", "a.exr").out
    write_layers("a.exr", **render,
                 **{"V__Shadow Catcher": flat([0.5] * 3), "V__Noisy Shadow Catcher": flat([0.25] * 3)})
    assert filters("a.exr")[0]["color"] == [0.25] * 3
    write_layers("a.exr", **render, Composite__Combined=flat([5, 5, 5, 1]))
    assert filters("a.exr")[0]["color"] == [5, 5, 5]


@pytest.mark.parametrize("partial, count", [(2, 1), (3, 2)])
def test_alpha_is_denoised_if_over_two_percent_is_partly_covered(filters, partial, count):
    pixels = flat([0.5, 0.5, 0.5, 1], 10, 10)
    pixels[0, :partial, 3] = 0.5
    write("a.exr", pixels)
    assert len(filters("a.exr")) == count
    expected = pixels[..., 3].copy()
    expected[:2, :partial + 1] /= count
    assert np.array_equal(read("out.exr")[..., 3], expected)


def test_overscan_is_denoised_with_the_picture(filters):
    write("a.exr", flat([1, 1, 1], 12, 8), origin=(-2, -2), display=(0, 0, 8, 4))
    assert filters("a.exr")[0]["size"] == [12, 8] and (read("out.exr") == 0.5).all()


@pytest.mark.parametrize("adaptation", ["none", "eye", "smooth", "lock"])
def test_a_frame_is_denoised_once_and_metered_without(filters, adaptation):
    for frame in 1, 2, 3:
        os.symlink(HERO, f"shot.{frame}.exr")
    look = "shot.#.exr", *RAW, *sets(exposure__mode="auto", exposure__adaptation=adaptation, white_balance__auto=1)
    others = ("--also", "plate/", *sets(plate__path=PLATE, output__type="uint8"), "--also", "relit/", "--format", "exr",
              *sets(shadow_catcher__strength=0.5, camera__fov=40, lens__distortion=0.1, exposure__metering="spot"))
    assert len(filters(*look, "--denoise", *LINEAR, "--report", "report.json", *others, output="out/####.exr")) == 3 * 3
    denoised = json.loads(Path("report.json").read_text())["frames"]
    assert [frame["ev100"] for frame in denoised] == [frame["ev100"] for frame in report(*look, "-q", "-o", "plain/")]


def test_inspect_and_match_denoise_once(filters):
    for job in ("inspect", NOISY, "-o", "page.html"), ("match", NOISY, PLATE, "-o", "look.json"):
        Path("filters.log").write_text("")
        run(*job, "--denoise", *RAW, *sets(exposure__mode="auto"))
        assert len(Path("filters.log").read_text().splitlines()) == 1


@pytest.mark.parametrize("code, words", [("4", "not enough memory"), ("1", "Open Image Denoise says: it was told")])
def test_the_librarys_failure_fails_the_frame(filters, monkeypatch, code, words):
    monkeypatch.setenv("FAKE_OIDN_ERROR", code)
    error = run(NOISY, "-o", "plain.png", "--also", "out.png", "--denoise", status=3).err
    assert words in error and "noisy.exr" in error and sorted(os.listdir()) == ["filters.log", "plain.png"]


def test_a_long_one_shows_a_progress_bar_on_a_terminal(filters, monkeypatch):
    def shown(*flags):
        screen, terminal = pty.openpty()
        subprocess.run(command(NOISY, "--denoise", *RAW, *flags, "-o", "out.png"), stderr=terminal, check=True)
        os.write(terminal, b"end")
        text = os.read(screen, 1 << 16).decode()
        os.close(screen)
        os.close(terminal)
        return text

    monkeypatch.setenv("FAKE_OIDN_SECONDS", "1")
    bars = shown()
    assert "denoising [####" in bars and "% " in bars and "left" in bars and shown("-q") == "end"


def test_fireflies_are_removed_before_the_meter_and_the_bloom_and_counted():
    pixels = flat([0.2, 0.2, 0.2], 40, 30)
    write("clean.exr", pixels)
    pixels[5, 5] = pixels[20, 30] = pixels[20, 31] = 900
    write("specks.exr", pixels)
    look = sets(bloom__intensity=1, exposure__mode="auto")
    frame, = report("specks.exr", *look, *sets(fireflies__threshold=4), "-o", "out.png")
    plain, = report("clean.exr", *look, "-o", "clean.png")
    assert (frame["fireflies"], plain["fireflies"]) == (3, None) and np.array_equal(read("out.png"), read("clean.png"))
    floor = sets(fireflies__threshold=4, fireflies__floor=900.5)
    assert report("specks.exr", *floor, "-o", "out.png")[0]["fireflies"] == 0
