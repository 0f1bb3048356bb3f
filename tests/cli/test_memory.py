"""Too little memory: the right bytes, or exit 3 and the old file."""

import itertools
import os
import resource
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, HELPERS, SANITIZED, command, contents, flat, ramp, read, run, sets, write

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitizer has its own allocator, and needs a vast address space")
MIB = 1 << 20
FAILING_MALLOC = str(HELPERS / "failing_malloc.so")
WRITERS = [("out.png",), ("out.png", *sets(output__png_compression="small")), ("out.jpg",),
           ("out.jpg", *sets(output__gain_map="true")), ("out.tif",),
           ("out.tif", *sets(output__tiff_compression="lzw")),
           ("out.hdr",), ("out.dpx",), ("out.pfm",), ("out.webp",), ("out.avif",), ("out.mov",),
           ("out.ppm", "--resize", "400%", *sets(burn_in__top_left="Hi")),
           *(("out.exr", *sets(output__exr_compression=codec)) for codec in ["zip", "pxr24", "dwab"]),
           ("out.exr", *sets(output__layers="keep", output__exr_compression="piz"))]


def capped(size):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (size, size))


def capped_command(size, *arguments):
    """For loops: to fork this whole process for `capped` takes longer than most runs."""
    return ["prlimit", f"--as={size}", *command(*arguments)]


def outcome(output, right, *arguments, cap="unlimited", **options):
    """Runs the job over an old file. Returns its messages and whether it succeeded. Nothing may be lost."""
    Path(output).write_bytes(b"old")
    before = set(os.listdir())
    result = subprocess.run(capped_command(cap, *arguments, "-o", output), stderr=subprocess.PIPE, text=True,
                            timeout=60, **options)
    # The failure may also come once the new file is in place.
    state = result.returncode, {right: "new", b"old": "old"}.get(Path(output).read_bytes())
    assert state in [(0, "new"), (3, "old"), (3, "new")], result.stderr
    assert set(os.listdir()) == before and (result.returncode == 0 or "error" in result.stderr)
    return result.stderr, result.returncode == 0


@pytest.mark.parametrize("writer", WRITERS, ids=" ".join)
def test_whichever_allocation_fails(writer, ffmpeg):
    """$EVERY_ALLOCATION=1 tries them all. Else the steps grow among libaom's thousands."""
    output, *flags = writer
    ffmpeg('for last; do :; done; exec cat >"${last#file:}"')
    job = write("in.exr", ramp(24, 18, 4)), "-j", "1", *flags
    run(*job, "-o", output)
    right = Path(output).read_bytes()
    preloaded = {**os.environ, "LD_PRELOAD": FAILING_MALLOC, "COUNT_AFTER_OPENING": "in.exr"}
    number = failures = 0
    while True:
        said, succeeded = outcome(output, right, *job, env={**preloaded, "FAILING_ALLOCATION": str(number)},
                                  cap=2000 * MIB)
        if succeeded and "no allocation failed" in said:
            break
        failures += not succeeded
        number += 1 if "EVERY_ALLOCATION" in os.environ else max(1, (number - 500) // 10)
    assert failures > 20


@pytest.mark.parametrize("writer", [("out.exr", *sets(output__exr_compression="dwab")), ("out.avif",),
                                    ("out.exr", *sets(output__layers="keep", output__exr_compression="piz"))],
                         ids=" ".join)
def test_under_any_cap(writer):
    output, *flags = writer
    job = write("in.exr", np.random.default_rng(1).random((300, 2000, 3)), dtype="half"), *flags
    run(*job, "-o", output)
    right = Path(output).read_bytes()
    starts = next(size for size in itertools.count(16, 2)
                  if subprocess.run(capped_command(size * MIB, "--version"), capture_output=True).returncode == 0)
    results = [outcome(output, right, *job, cap=size * MIB)[1]
               for size in [*range(starts, starts + 60, 2), 1000]]
    assert not results[0] and results[-1]


def test_there_are_no_more_threads_than_fit():
    assert "7 threads" in run(DATA / "spheres.exr", "-v", "-j", "64", "-p", "review", "-o", "a.png",
                              preexec_fn=capped(1000 * MIB)).err
    run(DATA / "spheres.exr", "-p", "review", "-o", "b.png")
    assert Path("a.png").read_bytes() == Path("b.png").read_bytes()


@pytest.mark.parametrize("number", range(4))
def test_whichever_thread_cannot_start(number):
    job = DATA / "spheres.exr", "-j", "4", "-p", "review"
    run(*job, "-o", "out.png")
    preloaded = {**os.environ, "LD_PRELOAD": FAILING_MALLOC, "FAILING_THREAD": str(number)}
    _, succeeded = outcome("out.png", Path("out.png").read_bytes(), *job, env=preloaded)
    assert number > 1 or not succeeded  # The later ones may not be wanted before the job is done.


def write_black_pfm(path, width, height):
    with open(path, "wb") as file:
        file.write(f"PF\n{width} {height}\n-1\n".encode() + struct.pack("<3f", 1, 1, 1))
        file.truncate(file.tell() + 12 * (width * height - 1))


def test_an_output_that_streams_outlives_one_that_cannot_hold_the_frame():
    write_black_pfm("big.pfm", 5000, 4000)
    for other in ("-p", "review"), sets(bloom__intensity=1):
        error = run("big.pfm", "-j", "1", "-o", "p.png", "--also", "q.png", *other, status=3,
                    preexec_fn=capped(200 * MIB)).err
        assert "memory" in error and not Path("q.png").exists()
        assert read("p.png").shape == (4000, 5000, 3)
        os.remove("p.png")


def peak_mib(*arguments):
    """By GNU time, since a child of this process would start with this one's peak."""
    timed = "time", "-f", "%M", *capped_command(2000 * MIB, *arguments)
    done = subprocess.run(timed, capture_output=True, check=True)
    return int(done.stderr.split()[-1]) / 1024


def test_any_way_to_say_a_size_has_the_same_budget(monkeypatch):
    os.mkdir("bin")
    Path("bin/ffmpeg").write_text('#!/bin/sh\ncase $* in *-encoders) exit ;; esac\n'
                                  'for last; do :; done; sleep 1.5; cksum >"${last#file:}"\n')
    Path("bin/ffmpeg").chmod(0o755)
    monkeypatch.setenv("PATH", f"bin:{os.environ['PATH']}")
    for number in range(12):
        write(f"f.{number}.exr", flat([0.5] * 3, 160, 90))
    peaks = [peak_mib("f.#.exr", "-j", "11", "--resize", size, "-o", f"out/{i}.mov")
             for i, size in enumerate(["5120x", "5120x2880", "3200%", "5120"])]
    assert max(peaks) < 1.25 * min(peaks) and max(peaks) < 2000 / 4 * 1.25 and len(set(contents("out").values())) == 1


def test_a_feather_stops_at_the_frame():
    """Down, this blur is so wide that each column becomes the mean of its two ends."""
    pixels = np.zeros((48, 64, 3))
    pixels[:20] = 1
    source = write("in.exr", pixels, PixelAspectRatio=1000.0)
    Path(source).write_bytes(Path(source).read_bytes().replace(struct.pack("<f", 1000), struct.pack("<f", 10000)))
    run(source, "-j", "1", *sets(mattes__m__channel="R", mattes__m__feather=1, output__type="float"), "--view",
        "matte:m",
        "-o", "out.exr", preexec_fn=capped(100 * MIB))
    assert read("out.exr") == pytest.approx(0.5, abs=1e-3)
