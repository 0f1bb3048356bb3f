"""The files that a look arrives in, other than .cube."""

import os
from pathlib import Path

import numpy as np
import pytest
from helpers import codes, ramp, read, run, sets, srgb, write, write_png

SLOPE, OFFSET = np.array([0.9, 0.7, 0.5]), np.array([0.05, 0.1, 0.2])
MIX = np.array([[0.8, 0.2, 0], [0.1, 0.6, 0.1], [0, 0.3, 0.7]])


def line(c):
    return c * SLOPE + OFFSET


def mixed(c):
    return c @ MIX.T


def lattice(side):
    """Indexed by blue, green and red."""
    return np.stack(np.mgrid[:side, :side, :side][::-1], -1) / (side - 1)


def rows(values, form="{:.6f}"):
    return "".join(" ".join(form.format(v) for v in row) + "\n" for row in values)


def correction(name, slope=SLOPE):
    return (f'<ColorCorrection id="{name}"><SOPNode><Description>caf\xe9</Description><Slope>{rows([slope])}</Slope>'
            f"<Offset>{rows([OFFSET])}</Offset><Power>1 1 1</Power></SOPNode>"
            "<SatNode><Saturation>1</Saturation></SatNode></ColorCorrection>\n")


XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
RED_FASTEST = lattice(3).reshape(-1, 3)
BLUE_FASTEST = RED_FASTEST[:, ::-1]
TEXTS = {
    "cc": (XML + correction("a"), line),
    "ccc": (f"{XML}<ColorCorrectionCollection>{correction('a')}</ColorCorrectionCollection>\n", line),
    "cdl": (f"{XML}<ColorDecisionList><ColorDecision>{correction('a')}</ColorDecision></ColorDecisionList>\n", line),
    "clf": (f'{XML}<ProcessList id="a" compCLFversion="3">\n<Matrix inBitDepth="32f" outBitDepth="32f">\n'
            f'<Array dim="3 3">\n{rows(MIX)}</Array>\n</Matrix>\n</ProcessList>\n', mixed),
    "3dl": ("0 341 682 1023\n" + rows(mixed(lattice(4).reshape(-1, 3)[:, ::-1]) * 4095, "{:.0f}"), mixed),
    "spi1d": (f"Version 1\nFrom 0 1\nLength 3\nComponents 3\n{{\n{rows(line(np.c_[[0, 0.5, 1]]))}}}\n", line),
    "spi3d": ("SPILUT 1.0\n3 3\n3 3 3\n" + "".join(rows([2 * c], "{:.0f}")[:-1] + " " + rows([mixed(c)])
                                                   for c in BLUE_FASTEST), mixed),
    "csp": ("CSPLUTV100\n3D\n\n" + "2\n0 1\n0 1\n" * 3 + "\n3 3 3\n" + rows(mixed(RED_FASTEST)), mixed)}


def through(path, *flags, status=0):
    source = write("in.exr", ramp()[..., ::-1] * [1, 0.5, 0.9])
    return run(source, "-t", "none", *sets(lut__path=path, output__type="uint16"), *flags, "-o", "out.png",
               status=status).err


def assert_applies(path, look, *flags):
    assert through(path, *flags) == ""
    assert codes(read("out.png"), look(srgb(read("in.exr")))) < 0.1


@pytest.mark.parametrize("extension", TEXTS)
def test_a_text_format_however_named_and_saved(extension, monkeypatch):
    text, look = TEXTS[extension]
    os.mkdir("temporary")
    monkeypatch.setenv("TMPDIR", str(Path("temporary").absolute()))
    files = {f"a.{extension}": text.encode(), f"$HOME 100%.{extension.upper()}": text.encode(),
             f"bom.{extension}": b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode(),
             f"wide.{extension}": text.replace("UTF-8", "UTF-16").encode("utf-16"),
             f"latin.{extension}": ("\n" + text.replace("UTF-8", "ISO-8859-1").rstrip()).encode("latin-1"),
             "a.3dl" if extension == "3dl" else "a.txt": text.encode()}
    for name, content in files.items():
        Path(name).write_bytes(content)
        assert_applies(name, look)
    assert os.listdir("temporary") == []


@pytest.mark.parametrize("extension", TEXTS)
@pytest.mark.parametrize("share", [0, 0.3, 0.6, 0.85])
def test_a_truncated_file_is_refused(extension, share):
    text = TEXTS[extension][0]
    Path(f"cut.{extension}").write_text(text[:int(len(text) * share)])
    error = through(f"cut.{extension}", status=2)
    assert f"cut.{extension}: " in error and len(error.splitlines()) == 1 and len(error) < 400


def test_one_of_several_corrections_is_chosen_by_id_or_with_a_warning():
    Path("reel.ccc").write_text(f"<ColorCorrectionCollection>{correction('sh010', [1, 1, 1])}{correction('sh020')}"
                                "</ColorCorrectionCollection>")
    assert "lut.id chooses among sh010, sh020" in through("reel.ccc")
    for name in "sh020", "1":
        assert_applies("reel.ccc", line, "-s", f"lut.id={name}")
    assert 'lut.id is "sh030", expected one of sh010, sh020' in through("reel.ccc", "-s", "lut.id=sh030", status=2)


def test_strength_and_log_input_work_as_for_a_cube():
    Path("a.spi3d").write_text(TEXTS["spi3d"][0])
    Path("a.cube").write_text("LUT_3D_SIZE 3\n" + rows(mixed(RED_FASTEST)))
    results = []
    for name in "a.spi3d", "a.cube":
        through(name, *sets(lut__input="log", lut__strength=0.6))
        results.append(read("out.png"))
    assert codes(*results) < 0.01


def picture(name, pixels, **chunks):
    return write_png(name, np.round(pixels * 65535).astype(np.uint16), **chunks)


def strip(table):
    return np.hstack(list(table))


@pytest.mark.parametrize("look", [mixed, lambda c: 1 - mixed(c), lambda c: c[..., [1, 2, 0]]])
def test_each_picture_layout(look):
    table = look(lattice(16))
    layouts = {"hald": table.reshape(64, 64, 3), "unreal": strip(table), "unity": strip(table)[::-1],
               "tall": np.vstack(list(table)), "grid": np.vstack([strip(table[i:i + 4]) for i in range(0, 16, 4)])}
    for name, pixels in layouts.items():
        assert_applies(picture(f"{name}.png", pixels), look)


def test_a_picture_is_taken_as_stored():
    pixels = strip(mixed(lattice(8)))
    assert_applies(write("a.exr", pixels), mixed)
    assert_applies(write("a.tif", pixels, dtype="uint16"), mixed)
    assert_applies(picture("a.png", np.dstack([pixels, 0.5 + 0 * pixels[..., 0]]), gAMA=b"\0\1\x86\xa0"), mixed)


def test_strip_green_overrules_the_guess():
    path = picture("a.png", strip(lattice(4)))
    assert_applies(path, lambda c: c * [1, -1, 1] + [0, 1, 0], "-s", "lut.strip_green=up")


@pytest.mark.parametrize("name,content,says", [
    ("a.cube", b"\x89PNG\r\n\x1a\n", "PNG"), ("a.3dl", b"LUT_1D_SIZE 2\n0 0 0\n", "line 2"),
    ("a.txt", b'<?xml version="1.0"?>\n<ColorDecisionList>', "CDL"), ("a.ocio", b"roles: {}", "tonemap.ocio.config"),
    ("a.bin", b"\0" * 36 + b"acsp", "ICC"), ("a.png", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull")])
def test_what_is_no_lut_is_named(name, content, says):
    Path(name).write_bytes(content)
    assert says in through(name, status=2).split(name, 1)[1]


def test_a_picture_of_another_shape_or_with_nan_is_refused():
    assert "100 x 10" not in through(picture("a.png", np.zeros((10, 100, 3))))
    assert "100 x 80, expected a Hald image" in through(picture("a.png", np.zeros((80, 100, 3))), status=2)
    assert "not finite" in through(write("a.exr", np.full((2, 4, 3), np.nan)), status=2)
