"""Passes that a renderer has written to files of their own."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
from helpers import LINEAR, flat, ramp, read, report, run, sets, srgb, write, write_png
from renders import IDS, PASSES, channels_of, declared, matte, ranks, write_layers

FOG = sets(fog__density=0.1)
EVERY_PASS = sets(fog__density=0.05, camera__fov=65, bounce_light__intensity=1, lights__sun__exposure=-2,
                  mattes__m__object="sofa", corrections__c__matte="m", corrections__c__exposure=1)


def write_pfm(path, pixels):
    Path(path).write_bytes(b"PF\n%d %d\n-1\n" % pixels.shape[1::-1] + pixels[::-1].astype("<f4").tobytes())


def split_room():
    """Each of the room's passes in a file, as renderers write them. Returns the keys that name those."""
    channels = {name.removeprefix("ViewLayer."): pixels for (_, name), pixels in channels_of(PASSES).items()}

    def layer(name, suffixes="RGB"):
        return np.dstack([channels[f"{name}.{suffix}"] for suffix in suffixes])

    write("room.exr", layer("Combined", "RGBA"))
    write("z.exr", layer("Depth", "Z"), channels=["Z"])
    write_pfm("n.pfm", layer("Normal", "XYZ"))
    write("albedo.tif", layer("DiffCol"))
    write("sun.exr", layer("Combined_sun"), tile=32)
    names = [name for name in channels if name.startswith("CryptoObject")]
    tags = {tag.name: tag.value for tag in oiio.ImageInput.open(str(PASSES)).spec().extra_attribs
            if "crypto" in tag.name}
    write("ids.exr", np.dstack([channels[name] for name in names]), channels=names, **tags)
    return sets(passes__depth__path="z.exr", passes__normal__path="n.pfm", passes__albedo__path="albedo.tif",
                passes__sun__path="sun.exr", passes__ids__path="ids.exr")


def graded(*arguments, output="out.exr"):
    assert run(*arguments, *LINEAR, "-o", output).err == ""
    return read(output)


def test_a_render_in_many_files_is_as_in_one():
    files = split_room()
    whole = graded(PASSES, *EVERY_PASS)
    assert np.array_equal(graded("room.exr", *EVERY_PASS, *files), whole)
    assert np.array_equal(graded("room.exr", *EVERY_PASS, *sets(passes__all__path=PASSES), "-j", "1"), whole)
    assert "sofa" in run("info", "room.exr", *files).out
    run("inspect", "room.exr", *EVERY_PASS, *files, "-o", "page.html")


def test_the_main_file_wins_a_tie_and_says_so():
    write("a.exr", flat([1, 1, 1, 2]), channels="RGBZ")
    write("z.exr", flat([9]), channels=["Z"])
    own = graded("a.exr", *FOG)
    result = run("a.exr", *FOG, *sets(passes__depth__path="z.exr"), *LINEAR, "-o", "b.exr")
    assert "passes.depth is not read" in result.err
    assert np.array_equal(read("b.exr"), own)
    other = graded("a.exr", *FOG, *sets(passes__far__path="z.exr", input__depth="far"))
    assert other[0, 0, 0] == pytest.approx(0.5 + 0.5 * np.exp(-0.9))


def test_a_light_group_in_both_files_is_mixed_once():
    write_layers("a.exr", root=flat([1, 1, 1]), RGBA_key=flat([0.5] * 3))
    write_layers("b.exr", Other__Combined=flat([9] * 3), Other__RGBA_key=flat([9] * 3),
                 Other__RGBA_rim=flat([0.25] * 3))
    muted = sets(passes__b__path="b.exr", lights__all__groups="*", lights__all__mute="true")
    assert graded("a.exr", *muted)[0, 0, 0] == 0.25


def test_windows_are_laid_on_each_other_by_the_display_window():
    pixels, mask = ramp(40, 50), ramp(40, 50, 1)[::-1]
    write("a.exr", pixels[10:30, 5:25], origin=(12, 7), display=(7, -3, 40, 50))
    write("m.exr", np.pad(mask, ((2, 2), (2, 2), (0, 0)), constant_values=1), origin=(-2, -2), display=(0, 0, 40, 50))
    assert np.array_equal(matte("a.exr", *sets(passes__mask__path="m.exr"), channel="mask"), mask[..., 0])
    run("a.exr", "-o", "alone.exr")
    run("a.exr", *sets(passes__depth__path="m.exr"), "-o", "among.exr", "--also", "fog.exr", *FOG)
    assert Path("among.exr").read_bytes() == Path("alone.exr").read_bytes()


def test_colours_are_decoded_as_their_own_file_says():
    write("a.exr", flat([0.5, 0.5, 0.5]))
    write_png("key.png", np.full((4, 6, 3), 100, np.uint8))
    doubled = sets(lights__key__exposure=1)
    added = graded("a.exr", *doubled, *sets(passes__key__path="key.png")) - 0.5
    assert srgb(added) == pytest.approx(100 / 255, abs=1e-4)
    # A linear file with no tag has the picture's primaries.
    write_layers("both.exr", root=flat([0.5] * 3), key=flat([0.4, 0.1, 0]))
    write("key.exr", flat([0.4, 0.1, 0]))
    wide = *doubled, *sets(input__color_space="acescg")
    assert np.array_equal(graded("a.exr", *wide, *sets(passes__key__path="key.exr")), graded("both.exr", *wide))


def test_a_manifest_is_found_beside_its_own_file_and_guarded():
    write("a.exr", flat([1, 1, 1]))
    os.mkdir("ids")
    Path("ids/names.json").write_text(json.dumps({"torus": f"{IDS['torus']:08x}"}))
    write_layers("ids/c.exr", declared("object", manif_file="names.json"), object00=ranks((IDS["torus"], flat([0.5]))))
    files = sets(passes__c__path="ids/c.exr")
    assert matte("a.exr", *files, object="tor*") == pytest.approx(0.5)
    assert "never overwritten" in run("a.exr", *files, "-o", "out.png", "--report", "ids/names.json", status=2).err


def shot(frames=(1, 2, 3)):
    os.makedirs("z", exist_ok=True)
    for frame in frames:
        write(f"shot.{frame:04}.exr", flat([1, 1, 1]))
        write(f"z/shot_z.{frame:03}.exr", flat([frame]), channels=["Z"])
        shutil.copy(f"z/shot_z.{frame:03}.exr", f"shot.{frame:04}-depth.tmp")


@pytest.mark.parametrize("path", ["z/shot_z.###.exr", "z/{stem}_z.%04d.exr", "z/shot_z.$F.exr", "{stem}-depth.tmp"])
def test_each_frame_gets_its_own_file(path):
    shot()
    flags = *FOG, *LINEAR, *sets(passes__depth__path=path)
    run("shot.####.exr", *flags, "-o", "out/####.exr")
    run("shot.0002.exr", *flags, "-o", "still.exr")
    fogged = [read(f"out/{n:04}.exr")[0, 0, 0] for n in (1, 2, 3)]
    assert fogged == pytest.approx(0.5 + 0.5 * np.exp([-0.1, -0.2, -0.3]))
    assert np.array_equal(read("still.exr"), read("out/0002.exr"))


@pytest.mark.parametrize("spoil, cause", [
    (os.remove, "No such file"), (lambda path: Path(path).write_text("words"), "is not an image"),
    (lambda path: os.truncate(path, os.path.getsize(path) - 9), "truncated"),
    (lambda path: write(path, flat([1], 7, 4)), "is 7 x 4, but the frame is 6 x 4")])
def test_a_bad_file_fails_its_frame_by_name_and_the_batch_goes_on(spoil, cause):
    shot()
    spoil("z/shot_z.002.exr")
    frames = report("shot.####.exr", *FOG, *sets(passes__depth__path="z/shot_z.###.exr"), "-o", "out/", status=3)
    assert [frame["status"] for frame in frames] == ["ok", "failed", "ok"] and len(os.listdir("out")) == 2
    assert "z/shot_z.002.exr" in frames[1]["error"] and cause.lower() in frames[1]["error"].lower()


def test_what_cannot_work_is_refused_in_words():
    write("a.exr", flat([1, 1, 1, 2]), channels="RGBZ")
    write_png("n.png", np.full((4, 6, 3), 128, np.uint8))
    assert "a.exr: passes.z.path: z.####.exr: has a place for a frame number" in run(
        "a.exr", *sets(passes__z__path="z.####.exr"), "-o", "out.png", status=3).err
    assert "n.png: has integer samples" in run(
        "a.exr", *sets(passes__normal__path="n.png", camera__fov=50, ambient_occlusion__intensity=1), "-o", "out.png",
        status=3).err
    run("a.exr", *sets(passes__z__path="z.####.exr", passes__z__optional="true", passes__y__path="none.exr",
                       passes__y__optional="true"), "-o", "out.png")
    Path("many.json").write_text(json.dumps({"passes": {f"p{n}": {"path": "a.exr"} for n in range(65)}}))
    assert "limit of 64" in run("preset", "check", "many.json", status=2).err
    Path("gone.json").write_text('{"passes": {"z": {"path": "gone.exr"}}}')
    assert "gone.exr" in run("preset", "check", "gone.json", status=2).err


def test_no_output_replaces_a_pass_file():
    shot()
    before = Path("z/shot_z.002.exr").read_bytes()
    error = run("shot.####.exr", *sets(passes__depth__path="z/shot_z.###.exr"), "-o", "z/shot_z.###.exr", status=2).err
    assert "never overwritten" in error and Path("z/shot_z.002.exr").read_bytes() == before


def test_a_track_notices_a_pass_that_is_rendered_again():
    shot([1])
    flags = "shot.####.exr", *FOG, *sets(passes__depth__path="z/shot_z.###.exr", exposure__mode="auto")
    run("meter", *flags, "-o", "track.json")
    track = json.loads(Path("track.json").read_text())
    track["frames"][0]["metered_ev100"] = 12
    Path("track.json").write_text(json.dumps(track))

    def metered(*more):
        return report(*flags, *more, "-o", "out/")[0]["metered_ev100"]

    assert metered("--exposure-track", "track.json") == 12
    write("z/shot_z.001.exr", flat([20]), channels=["Z"])
    assert metered("--exposure-track", "track.json") == metered() != 12
