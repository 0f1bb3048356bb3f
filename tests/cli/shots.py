"""Small shots, and ways to see what a run has written."""

import itertools
import os
import re
import shutil
from pathlib import Path

import numpy as np
from helpers import ramp, run, write

# A frame's exposure is made from the two on each side.
SMOOTH = ("-p", "review", "-s", "exposure.smooth_seconds=0.025")
times = itertools.count(1_700_000_000)


def stamp(path):
    """Gives the file a time of its own, however coarse the file system's clock is."""
    os.utime(path, (time := next(times), time))
    return str(path)


def save(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(text.encode() if isinstance(text, str) else text)
    return stamp(path)


def frame(path, gain=1.0, width=16, height=16, **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    return stamp(write(path, ramp(width, height) * np.float32(gain), **options))


def shot(name="in/f", numbers=range(1, 7), **options):
    for number in numbers:
        frame(f"{name}.{number:04}.exr", 1 + number % 7 / 2, **options)
    return f"{name}.####.exr"


def cube(gain):
    return "LUT_1D_SIZE 2\n0 0 0\n" + f"{gain} 1 1\n"


def tree(folder):
    """Each file that is not hidden, by its path there."""
    paths = (path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file())
    return {str(path): (folder / path).read_bytes() for path in paths if not any(p[0] == "." for p in path.parts)}


def identities(folder):
    return {name: ((status := os.stat(Path(folder, name))).st_ino, status.st_ctime_ns) for name in tree(Path(folder))}


def updated(*arguments, folder="out", status=0):
    """The names in the folder that --update writes."""
    before = identities(folder)
    run(*arguments, "--update", status=status)
    return {name for name, identity in identities(folder).items() if before.get(name) != identity}


def numbers(names):
    return sorted(int(name.split(".")[-2]) for name in names if not name.endswith(".mp4"))


def reasons(*arguments, status=0):
    """Why each stale output is."""
    lines = run(*arguments, "--update", "--dry-run", status=status).out
    assert all(line.endswith(")") for line in lines.splitlines())
    return dict(re.findall(r" -> (.*) \(stale: (.*)\)", lines))


def fresh(*arguments, status=0):
    """What a plain run writes into out/, which is left as it was."""
    shutil.rmtree("fresh", ignore_errors=True)
    run(*(re.sub("^out/", "fresh/", str(word)) for word in arguments), status=status)
    return tree(Path("fresh"))
