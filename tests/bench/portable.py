"""The bundle in dist/, against the main build."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from frames import frame, sequence
from production import production_frame
from timing import BIN, PLAIN, ROOT, in_turns, read, row

# As fast, within what two timings of one program differ by.
MOST = 1.05


def fresh_copies():
    """The two programs. How a file was written changes how soon it is mapped, so both are copied in the same way."""
    version = subprocess.run(["hdrgrade", "--version"], check=True, capture_output=True, text=True).stdout.split()[1]
    name = f"hdrgrade-{version}-linux-x86_64"
    if not (ROOT / f"dist/{name}.tar.gz").exists():
        sys.exit("Run scripts/bundle first")
    for folder in name, "bundle", "main":
        shutil.rmtree(folder, ignore_errors=True)
    subprocess.run(["tar", "--extract", "--file", ROOT / f"dist/{name}.tar.gz"], check=True)
    subprocess.run(["cp", "--archive", name, "bundle"], check=True)
    Path("main/bin").mkdir(parents=True)
    subprocess.run(["cp", BIN / "hdrgrade", "main/bin"], check=True)
    Path("main/lib").symlink_to(BIN.parent / "lib")
    os.sync()
    return "main/bin/hdrgrade", "bundle/bin/hdrgrade"


def bundle(_):
    (reference, program), full = fresh_copies(), "-p full-look.json"
    room, hero = ROOT / "testdata/room/passes.exr", ROOT / "testdata/still_life/hero.exr"
    effects = " ".join(f"-s {name}.intensity=1" for name in ("ambient_occlusion", "bounce_light", "reflections"))
    for name, job, output, runs in [
            ("8x8 frame (start-up)", f"{frame('tiny')} {PLAIN}", "png", 30),
            ("4K frame, plain", f"{frame()} {PLAIN}", "png", 3),
            ("4K frame, full", f"{frame()} {full}", "png", 3),
            ("24 HD frames, full", f"{sequence(24)} {full}", "%04d.png", 1),
            ("60 PIZ channels to JPEG", f"{production_frame('piz', 'last')} {PLAIN}", "jpg", 2),
            ("4K frame to TIFF", f"{frame()} {PLAIN}", "tif", 2),
            ("three screen-space effects", f"{room} -s camera.fov=65 {effects}", "png", 3),
            ("a quick denoise", f"{hero} --denoise -s denoise.quality=fast {PLAIN}", "png", 1)]:
        main, bundled = in_turns([f"{reference} {job} -o main.{output}", f"{program} {job} -o bundled.{output}"],
                                 21, runs)
        last = output.replace("%04d", "0024")
        # A code's difference before the JPEG encoder can be several after it.
        assert np.abs(read(f"main.{last}") - read(f"bundled.{last}")).max() * 255 < (8 if output == "jpg" else 1.01)
        row(f"The bundle over the main build: {name}", f"{bundled * 1000:.1f} ms, {main * 1000:.1f} ms", bundled / main,
            most=MOST)
