"""Looks that read a render's passes, against the codec floor of the same file."""

import os
import subprocess

import numpy as np
import OpenImageIO as oiio
from floor import floor_row, plain_row, with_floor
from timing import PLAIN, ROOT, faster, in_turns, mebibytes, read, row

ROOM = ROOT / "testdata/room/passes.exr"
MIX = "-s lights.sun.exposure=-2 -s lights.lamp.exposure=1"
# Each screen-space look's cost in release a597ad4, in floors.
RELEASED = {"contact_shadows": 2.66, "ambient_occlusion": 2.6, "subsurface": 3.2, "bounce_light": 3.07,
            "reflections": 4.77, "fog.shafts": 2.13, "all six effects": 10.5, "contact_shadows, length 12": 2.75,
            "reflections, roughness 0.3": 3.32}


def save(path, pixels, spec):
    spec.width = spec.full_width = pixels.shape[1]
    spec.height = spec.full_height = pixels.shape[0]
    output = oiio.ImageOutput.create("exr")
    assert output.open("partial.exr", spec) and output.write_image(np.ascontiguousarray(pixels, np.float32))
    output.close()
    os.rename("partial.exr", path)


def room_in_hd():
    """Each pixel five times across and down, since IDs cannot be filtered, with 2% of noise in the light."""
    if not os.path.exists("room.exr"):
        image = oiio.ImageInput.open(str(ROOM))
        pixels = image.read_image("float").repeat(5, 0).repeat(5, 1)
        noise = 1 + 0.02 * np.random.default_rng(1).standard_normal((*pixels.shape[:2], 3), np.float32)
        for index, name in enumerate(image.spec().channelnames):
            if "Combined" in name and name[-1] != "A":
                pixels[..., index] *= noise[..., "RGB".index(name[-1])]
        save("room.exr", pixels, image.spec())
    return "room.exr"


def passes(_):
    room = room_in_hd()
    look = f"{MIX} -s mattes.sofa.object=sofa -s corrections.sofa.matte=sofa -s corrections.sofa.exposure=1"
    plain_row("HD room", room)
    time, floor = with_floor(room, f"hdrgrade {room} {PLAIN} {look} -o ours.png")
    assert 0.002 < np.abs(read("ours.png") - read("plain.png")).mean() < 0.15
    floor_row("HD room, light mix and a matted correction", time, floor, 1.41)
    row("The same, peak memory", "-j 2", mebibytes(f"hdrgrade {room} {PLAIN} {look} -j 2 -o ours.png"), " MiB")

    def layer(name):
        return "--ch " + ",".join(f"{c}=ViewLayer.Combined{name}.{c}" for c in "RGB")

    time, peer = in_turns([f"hdrgrade {room} {PLAIN} {MIX} -t none -o ours.exr",
                           f"oiiotool {room} --label all {layer('')} all {layer('_sun')} --mulc -0.75 --add "
                           f"all {layer('_lamp')} --add -d half -o peer.exr"], 3)
    assert np.allclose(read("ours.exr"), read("peer.exr"), rtol=0.004, atol=0.002)
    faster("HD room, light mix to EXR", time, "oiiotool", peer, 1)
    time, peer = in_turns([f"hdrgrade {room} -s output.layers=keep -o ours.exr", f"oiiotool {room} -o peer.exr"], 3)
    subprocess.run("hdrgrade -q diff ours.exr room.exr --layer Combined_sun".split(), check=True, capture_output=True)
    faster("HD room, all 47 channels kept", time, "oiiotool", peer, None)


def room_geometry(width):
    """The room's picture, depth, normals and albedo, enlarged. Depth keeps its edges; the picture gets 2% noise."""
    path = f"room_{width}.exr"
    if not os.path.exists(path):
        layers = {"Combined": "RGBA", "Depth": "Z", "Normal": "XYZ", "DiffCol": "RGB"}
        names = tuple(f"ViewLayer.{layer}.{c}" for layer, channels in layers.items() for c in channels)
        small = oiio.ImageBufAlgo.channels(oiio.ImageBuf(str(ROOM)), names).get_pixels("float")
        small[..., 4] = 1 / small[..., 4]
        roi = oiio.ROI(0, width, 0, width * 9 // 16, 0, 1, 0, len(names))
        pixels = oiio.ImageBufAlgo.resize(oiio.ImageBuf(small), "triangle", roi=roi).get_pixels("float")
        nearest = small[..., 4].repeat(width // 384, 0).repeat(width // 384, 1)
        pixels[..., 4] = 1 / np.where(np.abs(pixels[..., 4] - nearest) < 0.01 * nearest, pixels[..., 4], nearest)
        pixels[..., :3] *= 1 + 0.02 * np.random.default_rng(1).standard_normal((*nearest.shape, 3), np.float32)
        spec = oiio.ImageSpec(1, 1, len(names), "half")
        spec.channelnames = names
        spec.channelformats = tuple(oiio.TypeDesc("float" if "Depth" in name else "half") for name in names)
        save(path, pixels, spec)
    return path


def screen_space(_):
    room = room_geometry(3840)
    view = f"{PLAIN} -s camera.fov=65 -s camera.pitch=-7.9 -s sun.azimuth=30.5 -s sun.elevation=28.7"
    looks = {name: f"-s {name}.intensity=1" for name in
             ("contact_shadows", "ambient_occlusion", "subsurface", "bounce_light", "reflections", "fog.shafts")}
    looks["fog.shafts"] += " -s fog.density=0.08 -s fog.max_distance=12"
    everything = looks["all six effects"] = " ".join(looks.values())
    looks["contact_shadows, length 12"] = looks["contact_shadows"] + " -s contact_shadows.length=12"
    looks["reflections, roughness 0.3"] = looks["reflections"] + " -s reflections.roughness=0.3"
    plain_row("4K room", room)
    for name, flags in looks.items():
        command = f"hdrgrade {room} {view} {flags} -o ours.png"
        time, floor = with_floor(room, command, rounds=3)
        assert 1e-4 < np.abs(read("ours.png") - read("plain.png")).mean() < 0.25
        floor_row(f"4K room, {name}", time, floor, RELEASED[name], f", {mebibytes(command + ' -j 2'):.0f} MiB")
    commands = [f"hdrgrade {path} {view} {everything} -j 2 -o ours.png" for path in (room, room_geometry(1920))]
    row("All six, peak memory", "-j 2", mebibytes(commands[0]), " MiB", most=480)
    row("All six, 4K over HD, time", "", np.divide(*in_turns(commands, 3)), most=4)
    row("All six, 4K over HD, memory", "", np.divide(*map(mebibytes, commands)), most=4)
