"""Runs the real program, and writes and reads its files with OpenImageIO."""

import json
import os
import shutil
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("HDRGRADE", str(ROOT / "build/bin/hdrgrade"))
# The build folder's bin, which has the libraries and programs that only tests use.
HELPERS = Path(os.environ.get("HDRGRADE_TEST_HELPERS", Path(PROGRAM).parent))
# The modules that this program was built without. A test that turns out to need one is skipped.
LEFT_OUT = os.environ.get("HDRGRADE_LEFT_OUT", "").split()
SANITIZED = os.environ.get("SANITIZED") == "1"
DATA = ROOT / "testdata"
CASES = DATA / "cases"
SPHERES = DATA / "spheres.exr"
TUNNEL = DATA / "tunnel/tunnel.####.exr"
FULL_LOOK = ROOT / "tests/bench/full-look.json"
HDRIS = Path("/usr/share/blender/datafiles/studiolights/world")
ORANGE = [0.5, 0.2, 0.05]
LINEAR = ("-t", "none", "-s", "output.type=float")


def command(*arguments):
    return [PROGRAM, *(a if isinstance(a, bytes) else str(a) for a in arguments)]


def run(*arguments, status=0, **options):
    """The result's `out` and `err` are its streams as text."""
    options.setdefault("stdout", subprocess.PIPE)
    options.setdefault("timeout", 300)
    result = subprocess.run(command(*arguments), stderr=subprocess.PIPE, **options)
    result.err = result.stderr.decode()
    result.out = (result.stdout or b"").decode(errors="replace")
    for module in LEFT_OUT:
        if f"needs hdrgrade's {module} module" in result.err and "executable" not in options:
            pytest.skip(f"{os.environ['PYTEST_CURRENT_TEST']} needs the {module} module, which was left out")
    assert result.returncode == status, result.err
    return result


def skip_without_denoiser():
    trial = subprocess.run(command(SPHERES, "--denoise", "--dry-run", "-o", "unused.png"), capture_output=True)
    if trial.returncode != 0 and not os.environ.get("DENOISER_REQUIRED"):
        pytest.skip(f"{os.environ['PYTEST_CURRENT_TEST']} needs Open Image Denoise, which is not installed")


def copy_without(folder, *modules):
    """Copies the installation, less those modules and the denoiser, and returns the program's path."""
    prefix = Path(PROGRAM).parents[1]
    Path(folder, "bin").mkdir(parents=True)
    for path in prefix.glob("lib*/**/hdrgrade/*.*"):
        if path.stem not in modules and "OpenImageDenoise" not in path.name:
            (folder / path.relative_to(prefix)).parent.mkdir(parents=True, exist_ok=True)
            (folder / path.relative_to(prefix)).symlink_to(path)
    return shutil.copy(PROGRAM, Path(folder, "bin").resolve())


def library_version(check):
    """Of the library behind one of doctor's checks, which need not be the one that Python has."""
    detail = json.loads(run("doctor", "--json").stdout)["checks"][check]["detail"]
    return tuple(map(int, detail.rsplit(" ", 1)[1].rstrip(")").split(".")))


def sets(**keys):
    """Two underscores stand for a dot."""
    return [word for key, value in keys.items() for word in ("-s", f"{key.replace('__', '.')}={value}")]


def report(*arguments, status=0):
    return json.loads(run(*arguments, "--report", "-", status=status).stdout)["frames"]


def spec_for(pixels, channels=None, dtype="float", origin=(0, 0), display=None, tile=0, **attributes):
    height, width, count = pixels.shape
    spec = oiio.ImageSpec(width, height, count, dtype)
    if channels:
        spec.channelnames = tuple(channels)
    spec.x, spec.y = origin
    if display:
        spec.full_x, spec.full_y, spec.full_width, spec.full_height = display
    spec.tile_width = spec.tile_height = tile
    for name, value in attributes.items():
        spec.attribute(name, *(value if isinstance(value, tuple) else (value,)))
    return spec


def write_parts(path, *parts):
    """Each part is its pixels and the options of spec_for."""
    specs = tuple(spec_for(pixels, **options) for pixels, options in parts)
    output = oiio.ImageOutput.create(str(path))
    assert output.open(str(path), specs if len(specs) > 1 else specs[0]), output.geterror()
    for index, (pixels, _) in enumerate(parts):
        assert index == 0 or output.open(str(path), specs[index], "AppendSubimage")
        assert output.write_image(np.ascontiguousarray(pixels, np.float32)), output.geterror()
    output.close()
    return str(path)


def write(path, pixels, **options):
    return write_parts(path, (pixels, options))


def read(path, with_spec=False):
    """The data window as stored, with integers scaled to 0 to 1."""
    config = oiio.ImageSpec()
    config.attribute("oiio:UnassociatedAlpha", 1)
    image = oiio.ImageInput.open(str(path), config)
    assert image, oiio.geterror()
    pixels = image.read_image(0, 0, 0, image.spec().nchannels, "float")
    assert pixels is not None, image.geterror()
    return (pixels, image.spec()) if with_spec else pixels


def as_read(path, *arguments):
    """What hdrgrade takes from a file, as linear Rec.709."""
    run(path, *LINEAR, *arguments, "-o", "as_read.exr")
    return read("as_read.exr")


def flat(values, width=6, height=4):
    return np.tile(np.array(values, np.float32), (height, width, 1))


def ramp(width=45, height=37, channels=3):
    """Smooth, different in each channel, and exact as half floats."""
    y, x, c = np.mgrid[:height, :width, :channels]
    return (0.1 + (x + 2 * y) / (width + 2 * height) * (0.8 - 0.15 * c)).astype(np.float16).astype(np.float32)


def codes(a, b):
    return np.abs(a - b).max() * 255


def srgb(linear):
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * np.maximum(linear, 1e-9) ** (1 / 2.4) - 0.055)


def unsrgb(encoded):
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def relit(pixels, kelvin):
    """Under a black body's light instead of one at 6504 K: Bradford's adaptation, and Krystek's fit of the locus."""
    def white(t):
        u = (0.860117757 + 1.54118254e-4 * t + 1.28641212e-7 * t * t) / (1 + 8.42420235e-4 * t + 7.08145163e-7 * t * t)
        v = (0.317398726 + 4.22806245e-5 * t + 4.20481691e-8 * t * t) / (1 - 2.89741816e-5 * t + 1.61456053e-7 * t * t)
        return bradford @ [1.5 * u / v, 1, (4 - u - 10 * v) / (2 * v)]

    bradford = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])
    cones = bradford @ [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    return pixels @ (np.linalg.inv(cones) @ np.diag(white(kelvin) / white(6504)) @ cones).T


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def graded(path, *arguments, output="out.png", warning=None):
    """The first pixel. There must be no warning, or else the one named."""
    error = run(path, *arguments, "-o", output).err
    assert warning in error if warning else error == "", error
    return read(output)[0, 0]


def linear(path, *arguments, warning=None):
    return graded(path, *LINEAR, *arguments, output="linear.exr", warning=warning)


def assert_codes(pixel, expected, top=255):
    assert len(pixel) == len(expected) and np.abs(pixel * top - expected).max() <= 1.01, pixel * top


def png_chunks(path):
    data, at, chunks = Path(path).read_bytes(), 8, {}
    while at < len(data):
        size, = struct.unpack_from(">I", data, at)
        chunks[data[at + 4:at + 8].decode()] = data[at + 8:at + 8 + size]
        at += size + 12
    return chunks


def write_png(path, pixels, **chunks):
    """`pixels` are uint8 or uint16 codes. The chunks go before them."""
    height, width, channels = pixels.shape
    rows = b"".join(b"\0" + row.astype(pixels.dtype.newbyteorder(">")).tobytes() for row in pixels)
    layout = struct.pack(">2I5B", width, height, 8 * pixels.itemsize, 6 if channels == 4 else 2, 0, 0, 0)
    bodies = [name.encode() + data for name, data in
              {"IHDR": layout, **chunks, "IDAT": zlib.compress(rows), "IEND": b""}.items()]
    Path(path).write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body)) for body in bodies))
    return path


def write_radiance(path, pixels, header="", axes=("-Y", "+X"), kind="rgbe"):
    """For values below 1."""
    samples = np.dstack([np.round(pixels * 256), np.full(pixels.shape[:2], 128)]).astype(np.uint8)
    size = f"{axes[0]} {pixels.shape[0]} {axes[1]} {pixels.shape[1]}"
    Path(path).write_bytes(f"#?RADIANCE\n{header}FORMAT=32-bit_rle_{kind}\n\n{size}\n".encode() + samples.tobytes())
    return path


def probe(path, entries):
    return subprocess.run(["ffprobe", "-v", "error", "-show_entries", f"stream={entries}", "-of", "csv=p=0", path],
                          capture_output=True, text=True, check=True).stdout.strip()
