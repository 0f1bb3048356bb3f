"""Our own PIZ and DWA decoders, through the program."""

import os
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
from helpers import DATA, LINEAR, ramp, read, run, sets, write, write_parts
from renders import PASSES, write_layers

LIBRARY = {**os.environ, "HDRGRADE_EXR": "library"}


def saved_again(source, compression, tile=0):
    image = oiio.ImageBuf(str(source))
    image.specmod().attribute("compression", compression)
    image.set_write_tiles(tile, tile)
    assert image.write("again.exr")
    return "again.exr"


@pytest.mark.parametrize("compression, tile", [("piz", 0), ("piz", 64), ("dwaa", 0), ("dwaa", 48), ("dwab", 0)])
def test_every_job_gives_the_bytes_that_the_library_gives(compression, tile):
    source = saved_again(DATA / "still_life/all_passes.exr", compression, tile)
    for flags in [("-p", "review", "-j", 3),
                  sets(output__crop=[33, 41, 200, 101], lights__key__exposure=1, fog__density=0.1),
                  (*LINEAR, *sets(output__layers="keep"))]:
        run(source, *flags, "-o", "ours.exr")
        run(source, *flags, "-o", "library.exr", env=LIBRARY)
        assert Path("ours.exr").read_bytes() == Path("library.exr").read_bytes()
    (kept, spec), stored = read("ours.exr", with_spec=True), read(source)
    others = [".Combined." not in name for name in spec.channelnames]
    assert sum(others) == 56 and np.array_equal(kept[..., others], stored[..., others])


def test_parts_with_windows_and_codecs_of_their_own():
    pixels = ramp(30, 70, 1) * 9
    window = {"display": (0, 0, 45, 90)}
    write_parts("a.exr", (ramp(55, 99, 4), {"name": "rgba", "compression": "dwaa", "origin": (-5, -3), **window}),
                (pixels, {"name": "z", "channels": ["Z"], "compression": "piz", "origin": (7, 11), **window}))
    job = "a.exr", *sets(fog__density=0.1), "--format", "exr", "-o", "-"
    assert run(*job).stdout == run(*job, env=LIBRARY).stdout != run("a.exr", *job[3:]).stdout


def test_damage_counts_where_it_is_read_and_qc_reads_everything():
    data = bytearray(Path(saved_again(PASSES, "piz")).read_bytes())
    run("again.exr", "-o", "whole.png")
    data[-3000:-10] = bytes(2990)
    Path("late.exr").write_bytes(data)
    run("late.exr", "-o", "late.png")
    assert np.array_equal(read("late.png"), read("whole.png"))
    assert "is damaged at row 192" in run("qc", "late.exr", status=1).out
    run("diff", "golden.exr", "late.exr", "--update", status=3)


def test_the_library_can_be_asked_for_and_has_its_own_words_for_damage():
    data = bytearray(Path(write("a.exr", ramp(45, 9), compression="piz", dtype="half")).read_bytes())
    table = next(at for at in range(len(data)) if int.from_bytes(data[at:at + 8], "little") == at + 8)
    data[table + 18:table + 20] = b"\xff\xff"
    Path("a.exr").write_bytes(data)
    ours, library = (run("a.exr", "-o", "a.png", env=env, status=3).err for env in (None, LIBRARY))
    assert "a.exr: is damaged at row 0: its table of values is corrupt" in ours
    assert "a.exr: is damaged: " in library


def test_a_wrong_choice_of_decoder_is_refused():
    error = run(write("a.exr", ramp()), "-o", "a.png", env={**os.environ, "HDRGRADE_EXR": "libary"}, status=2).err
    assert "HDRGRADE_EXR" in error and "library" in error


def test_dwa_layers_that_versions_of_openexr_order_differently_get_a_warning():
    def warning(compression, channels):
        path = write_layers("a.exr", {"compression": compression}, root=ramp(channels=channels), AO=ramp(), spec=ramp())
        return run(path, "-o", "a.png").err

    assert "layers root, AO have each other's colours" in warning("dwaa", 3)
    assert warning("dwaa", 4) == warning("piz", 3) == ""
