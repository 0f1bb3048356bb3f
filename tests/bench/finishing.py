"""Denoising against the library's own calls, and what fireflies, a plate, an overlay and sharpening add to a grade."""

import ctypes
import os
import subprocess
import time

import numpy as np
import OpenImageIO as oiio
from floor import PLAIN_IN_FLOORS, with_floor
from frames import frame, picture
from PIL import Image
from timing import PLAIN, ROOT, in_turns, mebibytes, read, row, seconds

LAYERS = {"color": "Combined.R", "albedo": "Denoising Albedo.R", "normal": "Denoising Normal.X"}


def save(path, pixels, names):
    spec = oiio.ImageSpec(pixels.shape[1], pixels.shape[0], len(names), "half")
    spec.channelnames = tuple(names)
    output = oiio.ImageOutput.create("exr")
    assert output.open("partial.exr", spec) and output.write_image(np.ascontiguousarray(pixels, np.float32))
    output.close()
    os.rename("partial.exr", path)


def noisy_room(times):
    """The room side by side, since enlarging it would blur its noise. Returns the file, and what the library takes."""
    image = oiio.ImageInput.open(str(ROOT / "testdata/room/noisy.exr"))
    pixels, names = np.tile(image.read_image("float"), (times, times, 1)), image.spec().channelnames
    if not os.path.exists(f"noisy{times}.exr"):
        save(f"noisy{times}.exr", pixels, names)
    starts = {role: names.index(f"ViewLayer.{name}") for role, name in LAYERS.items()}
    return f"noisy{times}.exr", {role: pixels[..., start:start + 3].copy() for role, start in starts.items()}


def library_seconds(images):
    """Two prefilters and the picture's, as in the library's manual, with its defaults. The result is in images."""
    installed = (ROOT / "build").glob("lib*/**/libOpenImageDenoise.so.2")
    oidn = ctypes.CDLL(os.environ.get("HDRGRADE_OIDN") or str(next(installed)))
    oidn.oidnNewDevice.restype = oidn.oidnNewFilter.restype = ctypes.c_void_p
    height, width, _ = images["color"].shape
    start = time.perf_counter()
    device = ctypes.c_void_p(oidn.oidnNewDevice(1))
    oidn.oidnCommitDevice(device)
    for roles in ["albedo"], ["normal"], ["color", "albedo", "normal"]:
        handle = ctypes.c_void_p(oidn.oidnNewFilter(device, b"RT"))
        for name, role in [*zip(roles, roles), ("output", roles[0])]:
            oidn.oidnSetSharedFilterImage(handle, name.encode(), ctypes.c_void_p(images[role].ctypes.data), 3,
                                          *map(ctypes.c_size_t, (width, height, 0, 0, 0)))
        for flag in b"hdr", b"cleanAux":
            oidn.oidnSetFilterBool(handle, flag, roles[0] == "color")
        oidn.oidnCommitFilter(handle)
        oidn.oidnExecuteFilter(handle)
        oidn.oidnReleaseFilter(handle)
    taken = time.perf_counter() - start
    assert oidn.oidnGetDeviceError(device, None) == 0
    oidn.oidnReleaseDevice(device)
    return taken


def denoising(_):
    times = []
    for _round in range(3):
        source, images = noisy_room(5)
        times.append((seconds(f"hdrgrade {source} --denoise -o ours.png", 1), library_seconds(images)))
    ours, library = np.median(times, axis=0)
    subprocess.run(f"hdrgrade {source} --denoise -t none -o ours.exr".split(), check=True)
    assert np.allclose(read("ours.exr"), images["color"][::5, ::5], rtol=0.002, atol=1e-4)
    row("HD room, denoised, over the library's own calls", f"{ours:.1f} s, library {library:.1f} s",
        ours / library, most=1.15)
    fast = seconds(f"hdrgrade {source} --denoise -s denoise.quality=fast -s denoise.prefilter=false -o ours.png", 1)
    row("The same, fast and with no prefilter", f"{fast:.1f} s", fast / library)

    source, _images = noisy_room(10)
    start = time.perf_counter()
    peak = mebibytes(f"prlimit --as={2 << 30} hdrgrade {source} --denoise -o ours.png")
    row("4K room, denoised under a 2 GiB limit, peak memory", f"{time.perf_counter() - start:.0f} s",
        peak, " MiB", most=2048)


def cut_out(size):
    """The benchmark's frame with fireflies, and clear but for a disc. Returns it, with a JPEG and an EXR plate."""
    names = f"{size}_cut_out.exr", f"{size}_plate.jpg", f"{size}_plate.exr"
    if not os.path.exists(names[0]):
        pixels = picture(size, 1, 0.02)
        codes = 255 * np.clip(pixels[:, ::-1, :3], 0, 1) ** (1 / 2.2)
        Image.fromarray(codes.astype(np.uint8)).save(names[1], quality=90)
        save(names[2], pixels[:, ::-1, :3], "RGB")
        y, x = np.mgrid[:pixels.shape[0], :pixels.shape[1]] / pixels.shape[0]
        pixels[..., :3][np.random.default_rng(1).random(y.shape) < 1e-3] += 50
        save(names[0], pixels * np.clip(300 * (0.45 - np.hypot(x - 0.9, y - 0.5)), 0, 1)[..., None], "RGBA")
    return names


def finishing(_):
    logo = ROOT / "testdata/still_life/logo.png"
    for size, name in ("hd", "HD frame"), ("4k", "4K frame"):
        _time, floor = with_floor(frame(size), f"hdrgrade {frame(size)} {PLAIN} -o ours.png")
        plain = floor * PLAIN_IN_FLOORS[name]
        source, jpeg, exr = cut_out(size)
        looks = [("removing fireflies", source, "fireflies.threshold=4", 0.5),
                 ("a JPEG plate", source, f"plate.path={jpeg}", 0.5),
                 ("an EXR plate", source, f"plate.path={exr}", None),
                 ("an overlay", frame(size), f"overlays.logo.path={logo}", 0.5),
                 ("sharpening", frame(size), "output.sharpen=0.4", 0.5)]
        for look, path, key, most in looks:
            bare, finished = in_turns([f"hdrgrade {path} {PLAIN} -o plain.png",
                                       f"hdrgrade {path} {PLAIN} -s {key} -o ours.png"], 7, 3)
            assert (read("ours.png") != read("plain.png")).any()
            row(f"{name}, what {look} adds, in plain grades",
                f"{bare * 1000:.0f} to {finished * 1000:.0f} ms, plain {plain * 1000:.0f} ms",
                (finished - bare) / plain, most=most)
