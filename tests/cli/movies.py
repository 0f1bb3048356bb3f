"""Frames for movies, and ways to read the result."""

import json
import subprocess
from pathlib import Path

import numpy as np
from helpers import flat, unsrgb, write

# Keeps its arguments, and takes the raw frames for the movie.
COPY = 'printf "%s\\n" "$@" >arguments; for last; do :; done; cat >"${last#file:}"'


def greys(numbers, name="f", width=16, height=16):
    """Frames whose 8-bit Y' under -t none is 100 more than their number."""
    for number in numbers:
        write(f"{name}.{number}.exr", flat([unsrgb(np.array((84 + number % 100) / 219))] * 3, width, height))
    return f"{name}.#.exr", "-t", "none"


def arguments():
    return " ".join(Path("arguments").read_text().splitlines())


def decoded(path, pixel_format, filters="null"):
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", f"file:{path}", "-vf", filters, "-f", "rawvideo", "-pix_fmt",
                          pixel_format, "-"], capture_output=True, check=True).stdout
    return np.frombuffer(raw, np.float32 if "f32" in pixel_format else np.uint16)


def video(path):
    return json.loads(subprocess.run(["ffprobe", "-v", "error", "-show_streams", "-show_frames", "-show_format", "-of",
                                      "json", f"file:{path}"], capture_output=True, check=True).stdout)
