"""Files as renderers write them: the still life with all of its passes, tiled to HD, in four compressions.

The times are the processors', over all threads."""

import os
import subprocess

import numpy as np
import OpenImageIO as oiio
from timing import FFMPEG, FFMPEG_TONEMAP, PLAIN, ROOT, cpu_seconds, in_turns, read, row

BEAUTY = "ViewLayer.Combined"
# Channels are stored in the order of their names, and no pass comes before the first of these or after the last.
BEAUTY_NAMES = {"alone": "", "first": "", "last": "rgba."}


def production_frame(compression, place):
    """Makes the file unless it is there, and returns its name. The passes keep their types."""
    path = f"production_{compression}_{place}.exr"
    if os.path.exists(path):
        return path
    hero = oiio.ImageInput.open(str(ROOT / "testdata/still_life/all_passes.exr"))
    stored, pixels = hero.spec(), np.tile(hero.read_image("float"), (4, 4, 1))
    kept = [c for c, name in enumerate(stored.channelnames) if place != "alone" or name.startswith(BEAUTY + ".")]
    spec = oiio.ImageSpec(1920, 1080, len(kept), "half")
    spec.channelnames = tuple(stored.channelnames[c].replace(BEAUTY + ".", BEAUTY_NAMES[place]) for c in kept)
    spec.channelformats = tuple(stored.channelformat(c) for c in kept)
    spec.attribute("compression", compression)
    output = oiio.ImageOutput.create("exr")
    assert output.open("partial.exr", spec) and output.write_image(pixels[..., kept].copy()) and output.close()
    os.rename("partial.exr", path)
    return path


def ffmpeg_time(source, prefix):
    """In words. It reads some of these wrongly, and says so but exits 0."""
    layer = f"-layer {prefix[:-1]}" if prefix else ""
    command = f"{FFMPEG} {layer} -i {source} {FFMPEG_TONEMAP}:m=470bg:r=pc,format=yuvj444p -q:v 2 peer.jpg"
    trial = subprocess.run(command.split(), capture_output=True)
    return "fails" if trial.returncode or trial.stderr else f"{cpu_seconds(command, 2) * 1000:.0f}"


def production(_):
    for compression in "zip", "zips", "piz", "dwaa":
        times, has_targets = {}, compression in ("piz", "dwaa")
        for place, prefix in BEAUTY_NAMES.items():
            source = production_frame(compression, place)
            job = f"hdrgrade {source} {PLAIN} -s shadow_catcher.enabled=false -o"
            times[place], library = in_turns(
                [f"env HDRGRADE_EXR= {job} ours.jpg", f"env HDRGRADE_EXR=library {job} library.jpg"],
                15 if place == "alone" else 5, 1, cpu_seconds)
            assert np.array_equal(read("ours.jpg"), read("library.jpg")) and read("ours.jpg").std() > 0.1
            channels = ",".join(f"{c}={prefix}{c}" for c in "RGB")
            oiiotool = cpu_seconds(f"oiiotool {source} --ch {channels} -o peer.jpg", 2)
            row(f"HD {compression.upper()}, the beauty {place}, against OpenEXR's reader",
                f"{times[place] * 1000:.0f} ms, {library * 1000:.0f}; oiiotool {oiiotool * 1000:.0f}, "
                f"ffmpeg {ffmpeg_time(source, prefix)}", library / times[place],
                least={"alone": 1.4, "last": 1.8}.get(place) if has_targets else None)
        row(f"HD {compression.upper()}, the beauty first over alone", "", times["first"] / times["alone"],
            most=2.5 if has_targets else None)
