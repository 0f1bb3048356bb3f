"""Contact sheets: each cell is the picture that the grade alone gives."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from helpers import CASES, DATA, SPHERES, TUNNEL, codes, flat, ramp, read, run, sets, write, write_parts
from renders import PASSES
from shots import SMOOTH, cube, frame, fresh, reasons, save, shot, stamp, tree, updated

WIDTH = 120
HERO = DATA / "still_life/hero.exr"


def sheet(*arguments, output="sheet.png", width=WIDTH, status=0):
    """Each cell as --json gives it, with its `pixels`."""
    cells = json.loads(run("sheet", *arguments, "--cell", width, "-o", output, "--json", status=status).out)["cells"]
    pixels = read(output)
    return [{**cell, "pixels": pixels[cell["y"]:, cell["x"]:][:cell["height"], :cell["width"]]} for cell in cells]


def labels(cells):
    return [cell["label"] for cell in cells]


def columns(cells):
    return len({cell["x"] for cell in cells})


def planned(*arguments):
    return [line.split(" -> ")[0] for line in run("sheet", *arguments, "-o", "s.png", "--dry-run").out.splitlines()]


def is_graded(cell, *arguments, output="alone.png"):
    run(*arguments, "--resize", f"{WIDTH}x", *sets(output__alpha="flatten"), "-o", output)
    return np.array_equal(cell["pixels"], read(output))


def test_every_preset_at_three_exposures():
    names = [line.split()[0] for line in run("preset", "list").out.splitlines()]
    names = [name for name in names if name not in ("hdr10", "dailies")]
    cells = sheet(HERO, "-e", 5, "--vary", "preset=all", "--vary", "exposure=-1,0,1")
    assert labels(cells) == [f"preset={name}, exposure={stops}" for stops in (-1, 0, 1) for name in names]
    assert columns(cells) == len(names)
    for cell in cells[::2]:
        name, stops = (part.split("=")[1] for part in cell["label"].split(", "))
        assert is_graded(cell, HERO, "-p", name, "-e", stops), cell["label"]


@pytest.mark.parametrize("output, flags", [
    ("s.exr", ()), ("s.tif", sets(output__type="uint16", output__color_space="display_p3")), ("s.png", ("-p", "hdr10")),
    ("s.dpx", ()), ("s.png", ("--view", "false_color")), ("s.png", ("--background", "white", "-p", "product")),
    ("s.png", sets(output__crop=[40, 20, 100, 200], burn_in__top_left="{stem}", output__sharpen=1, grain__intensity=1)),
    ("s.png", sets(plate__path=DATA / "still_life/plate.jpg", lights__key__exposure=1))])
def test_a_cell_has_all_that_a_grade_has(output, flags):
    for cell, value in zip(sheet(HERO, *flags, "--vary", "bloom.intensity=0,0.5", output=output), (0, 0.5)):
        assert is_graded(cell, HERO, *flags, *sets(bloom__intensity=value), output=f"alone.{output}")


def test_a_cell_is_in_the_sheets_colour_space_whatever_its_preset_asks():
    _, cell = sheet(SPHERES, "--vary", "preset=neutral,hdr10")
    assert is_graded(cell, SPHERES, "-p", "hdr10", *sets(output__color_space="srgb"))


@pytest.mark.parametrize("wedge, values", [
    ("exposure=-0.3..0.6x4", "-0.3 0 0.3 0.6"), ("adjust.contrast=2..1x3,0.5", "2 1.5 1 0.5"),
    ("bloom.tint=[1,0,0], #abc", "[1,0,0] #abc"), ('burn_in.top_left="a,\\"b",{frame},1..', '"a,\\"b" {frame} 1..'),
    ('bloom.intensity={"keys":[[1,0],[2,1]]},1', '{"keys":[[1,0],[2,1]]} 1'), ("TONEMAP=none", "none")])
def test_how_values_are_written(wedge, values):
    assert [label.split("=", 1)[1] for label in planned(SPHERES, "--vary", wedge)] == values.split()


def test_all_tone_maps_have_opencolorio_only_with_a_config(monkeypatch):
    own = planned(SPHERES, "--vary", "tonemap=all")
    assert len(own) == 11 and "tonemap=agx" in own
    monkeypatch.setenv("OCIO", str(CASES / "aces.ocio"))
    cell, = (cell for cell in sheet(SPHERES, "--vary", "tonemap=all") if cell["label"] not in own)
    assert is_graded(cell, SPHERES, "-t", "ocio")


def test_a_frame_and_a_preset_are_read_only_once():
    """So both may be pipes."""
    reading, writing = os.pipe()
    os.write(writing, b'{"extends": "review"}')
    os.close(writing)
    flags = ("--vary", "tonemap=all", "--vary", "input.layer=Combined,Combined_sun", "--cell", 64)
    run("sheet", "-", "-p", f"/dev/fd/{reading}", *flags, "-o", "piped.png", input=PASSES.read_bytes(),
        pass_fds=[reading])
    os.close(reading)
    run("sheet", PASSES, "-p", "review", *flags, "-j", 1, "-o", "plain.png")
    assert Path("piped.png").read_bytes() == Path("plain.png").read_bytes()


def test_frames_are_spread_over_a_sequence_and_keep_its_adaptation():
    cells = sheet(TUNNEL, "-p", "unreal", "--max-cells", 4)
    assert labels(cells) == [f"tunnel.{number}.exr" for number in (1001, 1009, 1016, 1024)] and columns(cells) == 2
    assert all(is_graded(cell, TUNNEL, "-p", "unreal", "--frames", cell["label"][7:11]) for cell in cells)
    assert planned(TUNNEL, "--max-cells", 1, "--frames", "1001-1005") == ["tunnel.1003.exr"]
    assert len(planned(shot(numbers=range(30)))) == 24 and len(planned("in")) == 30
    assert columns(sheet(TUNNEL)) == 6 and columns(sheet(TUNNEL, "--columns", 8)) == 8


def test_a_show_has_each_shots_look_and_a_row_for_each_frame():
    shots = shot("show/a/f", [1, 2, 3]), shot("show/b/f", [1, 2], width=64)
    save("show/b/look.json", '{"extends": "dusk"}')
    cells = sheet("-r", "show", "--look-file", "look.json", "--max-cells", 2, "--vary", "exposure=0,1")
    assert columns(cells) == 2 and labels(cells)[3:5] == ["a/f.0003.exr, exposure=1", "b/f.0001.exr, exposure=0"]
    assert is_graded(cells[3], shots[0], "--frames", 3, "-e", 1)
    assert is_graded(cells[4], shots[1], "--frames", 1, "-p", "dusk")
    assert planned(*shots, "--frames", 1) == ["show/a/f.0001.exr", "show/b/f.0001.exr"]


def test_labels_lie_between_the_pictures_and_stay_text():
    names = ["a.exr", "{frame} \x1b[2J<b>.exr", "x" * 200 + ".exr"]
    cells = sheet(*(write(name, flat([0.2] * 3, 40, 10 * (i + 1))) for i, name in enumerate(names)), "--columns", 2)
    assert labels(cells) == names and [cell["height"] for cell in cells] == [30, 60, 90]
    rest = read("sheet.png")[..., 0]
    for cell in cells:
        assert np.ptp(cell["pixels"]) < 0.01
        rest[cell["y"]:, cell["x"]:][:cell["height"], :cell["width"]] = 0
    assert all(rest[cell["y"] + cell["height"]:, cell["x"]:][:20, :WIDTH].max() > 0.7 for cell in cells)


def test_the_layers_of_a_render():
    cells = {cell["label"].removeprefix("ViewLayer."): cell for cell in sheet(PASSES, "--layers", "-p", "review")}
    assert list(cells) == ["Combined", "Combined_key", "Combined_lamp", "Combined_sun", "Combined_world", "Depth",
                           "DiffCol", "Normal", "CryptoMaterial", "CryptoObject"]
    for name in "Combined", "Combined_sun", "DiffCol":
        assert is_graded(cells[name], PASSES, "-p", "review", "--layer", name)
    for name in "Depth", "Normal", "CryptoObject":
        assert 0.2 < cells[name]["pixels"].mean() < 0.8 and cells[name]["pixels"].std() > 0.1


@pytest.mark.parametrize("compression", ["zip", "piz", "dwaa", "b44"])
def test_data_is_made_visible(compression):
    def halves(left, right):
        return np.hstack([flat(left, WIDTH // 2, 8), flat(right, WIDTH // 2, 8)])

    depth = np.hstack([flat([value], WIDTH // 4, 8) for value in (2, 20, 200, 1e10)])
    layers = {"R G B": ramp(WIDTH, 8), "Z": depth, "N.X N.Y N.Z": halves([0, 0, 1], [-1, 0, float("nan")]),
              "Vector.X Vector.Y Vector.Z": halves([8, -4, 3], [0, 0, 0]),
              "uv.U uv.V": halves([0.25, 0.5], [0.5, 0.75]),
              "P.X P.Y P.Z": halves([-5, 0, 5], [15, 15, 15]), "IndexOB.X": halves([1], [2])}
    write("f.exr", np.dstack(list(layers.values())), channels=" ".join(layers).split(), compression=compression)
    cells = {cell["label"]: cell for cell in sheet("f.exr", "--layers", "-e", 3)}
    assert is_graded(cells["root"], "f.exr", "-e", 3)
    shown = {name: cell["pixels"][4, [15, 45, 75, 105]] for name, cell in cells.items()}
    assert codes(shown["Z"][:, 0], [0, 0.5, 1, 1]) < 1.01 and codes(*shown["IndexOB"][1:3]) > 20
    for name, expected in {"N": [[0.5, 0.5, 1], [0, 0.5, 0.5]], "Vector": [[1, 0.25, 0.5], [0.5] * 3],
                           "uv": [[0.25, 0.5, 0], [0.5, 0.75, 0]], "P": [[0, 0.25, 0.5], [1] * 3]}.items():
        assert codes(shown[name][1:3], expected) < 1.01, name


def test_layers_in_parts_with_windows_of_their_own_and_files_that_have_no_picture():
    write_parts("parts.exr", (ramp(40, 30), dict(name="rgba", display=(0, 0, 40, 30))),
                (ramp(20, 10), dict(name="spec", origin=(-5, 8), display=(0, 0, 40, 30))))
    write("depth.exr", ramp(40, 30, 1) * 50, channels=["Z"])
    cells = sheet("parts.exr", "depth.exr", frame("f.png"), "--layers", "--vary", "exposure=0,1")
    assert labels(cells)[::2] == [f"{name}, exposure=0"
                                  for name in ("parts.exr, rgba", "parts.exr, spec", "depth.exr, root", "f.png")]
    assert is_graded(cells[3], "parts.exr", "--layer", "spec", "-e", 1) and is_graded(cells[7], "f.png", "-e", 1)
    assert np.array_equal(cells[4]["pixels"], cells[5]["pixels"]) and np.ptp(cells[4]["pixels"]) > 0.9


def test_a_cell_that_fails_stays_empty_and_says_so():
    job = (shot(numbers=[1, 2]), "--frames", "1-3", "--vary", "fog.density=0,1")
    cells = sheet(*job, status=3)
    assert ["error" in cell for cell in cells] == [False, True, False, True, True, True]
    assert "depth" in cells[1]["error"] and np.ptp(cells[1]["pixels"]) == 0 and is_graded(cells[2], "in/f.0002.exr")
    assert "frame 3 is missing" in run("sheet", *job, "-o", "sheet.png", "--dry-run", status=3).err
    old = Path("sheet.png").read_bytes()
    assert "is not written" in run("sheet", "gone.exr", "-o", "sheet.png", status=3).err
    assert Path("sheet.png").read_bytes() == old


def test_a_sheet_is_stale_if_any_of_its_cells_is():
    save("look.cube", cube(0.5))
    job = ["sheet", shot(numbers=range(1, 10)), *SMOOTH, "--max-cells", 2, "--vary", "exposure.metering=spot,average",
           *sets(lut__path="look.cube"), "-o", "out/s.png"]
    first = run(*job, "--update", "--json").out
    assert run(*job, "--update", "--json").out == first and json.loads(first)["cells"]
    frame("in/f.0005.exr", 9)
    for change, why in [(lambda: frame("in/f.0002.exr", 9), "the applied exposure"),
                        (lambda: stamp("in/f.0009.exr"), "in/f.0009.exr"), (lambda: stamp("look.cube"), "look.cube"),
                        (lambda: job.extend(["--cell", 99]), "output.size"),
                        (lambda: job.extend(["--columns", 4]), "--columns")]:
        assert updated(*job) == set()
        change()
        assert reasons(*job) == {"out/s.png": f"{why} has changed"} and updated(*job) == {"s.png"}
        run(*job, "-o", "fresh.png")
        assert Path("fresh.png").read_bytes() == Path("out/s.png").read_bytes()
    assert "look.cube" in run(*job, "--depfile", "-").out


def test_the_labels_font_is_a_source_of_the_sheet():
    font = save("font.ttf", Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf").read_bytes())
    job = ("sheet", frame("f.exr"), "--layers", *sets(burn_in__font=font), "-o", "out/s.png")
    assert run(*job, "--update").err == "" and tree(Path("out")) != fresh(*job[:3], *job[-2:])
    stamp(font)
    assert reasons(*job) == {"out/s.png": "font.ttf has changed"}


def test_a_sheet_among_its_frames_is_known_by_its_record():
    frame("in/f.exr")
    assert [updated("sheet", "in", "-o", "in/s.png", folder="in") for _ in range(2)] == [{"s.png"}, set()]


def test_a_key_without_effect_is_warned_of():
    assert "bloom.knee has no effect" in run("sheet", SPHERES, "--vary", "bloom.knee=0,1", "-o", "s.png").err


@pytest.mark.parametrize("flags, cause", [
    (("--vary", "exposure"), "KEY=A,B"), (("--vary", "exposure=1,,2"), "empty value"),
    (("--vary", "exposure=0..1"), "-1..1x5"),
    (("--vary", "exposure=dark"), "-40 to 40"), (("--vary", "blom.intensity=1"), "bloom"),
    (("--vary", "preset=dsuk"), "dusk"),
    (("--vary", "output.jpeg_quality=1,9"), "whole sheet"),
    (("-t", "agx", "--vary", "tonemap.operator=none"), "--tonemap sets"),
    (("--vary", "exposure=0", "--vary", "exposure=1"), "twice"), (("--vary", "exposure=0") * 3, "at most two"),
    (("--vary", "exposure=0..1x33", "--vary", "adjust.contrast=0..1x32"), "1024 cells"),
    ((TUNNEL, "--vary", "exposure=0..1x50"), "lower --max-cells"), (("-o", "s.mp4"), "one picture"),
    (("-o", "out/"), "one picture"),
    (("-o", "f.exr"), "also an input"), (("-o", "-", "--json"), "both go to standard output"),
    (("-", "--layers"), "is a stream"),
    (("f.exr", "--cell", 9000, "--columns", 2, "-o", "s.webp"), "16383"), (("--cell", 0), "--cell")])
def test_what_is_refused(flags, cause):
    assert cause in run("sheet", frame("f.exr"), "-o", "s.png", *flags, status=2).err and os.listdir() == ["f.exr"]


def test_a_folder_named_sheet_is_still_graded():
    frame("sheet/f.exr")
    run("sheet", "-o", "out/")
    run("sheet", "sheet", "-o", "out/all.png")
    assert sorted(os.listdir("out")) == ["all.png", "f.png"]
