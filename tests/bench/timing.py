"""Timing a command, checking its picture, and printing the result against a target."""

import json
import subprocess
from pathlib import Path

import numpy as np
import OpenImageIO as oiio

ROOT = Path(__file__).resolve().parents[2]
BIN = ROOT / "build/bin"
PLAIN = "-s output.alpha=flatten"
FFMPEG = "ffmpeg -v error -y"
FFMPEG_PNG = "-compression_level 1 -pred avg"
FFMPEG_TONEMAP = "-vf exposure=-0.3,tonemap=hable:desat=0,zscale=tin=linear:t=iec61966-2-1"
VIPS_PNG = "peer.png[compression=1,filter=avg]"
misses = []


def timed(command, runs):
    subprocess.run(["hyperfine", "-N", "--style=none", f"--warmup={int(runs > 1)}", f"--runs={runs}",
                    "--export-json=times.json", command], check=True, stderr=subprocess.DEVNULL)
    return json.loads(Path("times.json").read_text())["results"][0]


def seconds(command, runs=15):
    """The median."""
    return timed(command, runs)["median"]


def cpu_seconds(command, runs):
    """The mean, over all of its threads."""
    times = timed(command, runs)
    return times["user"] + times["system"]


def in_turns(commands, rounds, runs=1, measure=seconds):
    """Each command's median. They take turns, so that a busy spell of the machine slows them alike."""
    times = [[measure(command, runs) for command in commands] for _ in range(rounds)]
    return np.median(times, axis=0)


def mebibytes(command):
    done = subprocess.run(["time", "-f", "%M", *command.split()], check=True, capture_output=True)
    return int(done.stderr.split()[-1]) / 1024


def read(path):
    return oiio.ImageInput.open(str(path)).read_image(0, 0, 0, 3, "float")[::5, ::5]


def encoded(linear):
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * np.clip(linear, 1e-9, 1) ** (1 / 2.4) - 0.055)


def shows(output, source):
    """Whether it is that picture under some rising tone curve, by rank correlation."""
    def ranks(values):
        return np.clip(values.ravel(), 0, 1).argsort(kind="stable").argsort()

    pixels, scene = read(output), read(source)
    return pixels.shape == scene.shape and np.corrcoef(ranks(pixels), ranks(scene))[0, 1] > 0.97


def ours(source, flags, output="ours.png", runs=15):
    time = seconds(f"hdrgrade {source} {flags} -o {output}", runs)
    assert shows(output % 1 if "%" in output else output, source % 1 if "%" in source else source), (source, flags)
    return time


def row(name, detail, value, unit="x", least=None, most=None):
    missed = (least is not None and value < least) or (most is not None and value > most)
    target = f"at least {least}" if least is not None else f"at most {most}" if most is not None else ""
    print(f"{name:<62}{detail:<52}{value:>7.2f}{unit:<5}{target:<14}{'MISSED' if missed else ''}".rstrip(), flush=True)
    if missed:
        misses.append(name)


def faster(name, time, peer, peer_time, least):
    row(name, f"{time * 1000:.0f} ms, {peer} {peer_time * 1000:.0f} ms", peer_time / time, least=least)
