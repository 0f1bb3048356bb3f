"""What --update costs, how planning a tree scales, and an idle --watch."""

import os
import shutil
import subprocess
import time
from pathlib import Path

from frames import frame, sequence
from timing import in_turns, row, seconds, shows


def linked(sources, folder, count):
    """A shot in which the sources come round again, as hard links."""
    os.makedirs(folder)
    for number in range(count):
        if number < len(sources):
            shutil.copy(sources[number], f"{folder}/f.{number:04}.exr")
        else:
            os.link(f"{folder}/f.{number % len(sources):04}.exr", f"{folder}/f.{number:04}.exr")


def made_show(frames):
    """Ten shots of a hundred frames to a sequence, each with a look file."""
    for shot in range(frames // 100):
        folder = f"batches/show{frames}/sq{shot // 10}/sh{shot}"
        linked([frame("tiny")], folder, 100)
        Path(folder, "look.json").write_text(f'{{"extends": "review", "adjust.saturation": {1 + shot / 1e4}}}')
    return f"hdrgrade -r batches/show{frames} --look-file look.json --update -o batches/graded{frames}/"


def from_nothing(command, runs):
    shutil.rmtree("batches/first", ignore_errors=True)
    return seconds(command, runs)


def share_of_a_core(command, duration=30):
    def used():
        user, system = Path(f"/proc/{process.pid}/stat").read_text().split()[13:15]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    with subprocess.Popen(command.split(), stderr=subprocess.PIPE, text=True) as process:
        assert any("graded 1000 frames" in line for line in process.stderr)
        before = used()
        time.sleep(duration)
        share = (used() - before) / duration
        process.terminate()
    return share


def batches(_):
    shutil.rmtree("batches", ignore_errors=True)
    shot = sequence(24)
    linked([shot % number for number in range(1, 25)], "batches/hd", 240)
    for name, look in ("plain", "-s output.alpha=flatten"), ("review", "-p review"):
        grade = f"hdrgrade batches/hd/f.%04d.exr {look} -o batches/first/"
        plain, first = in_turns([grade, f"{grade} --update"], 9, 1, from_nothing)
        assert shows("batches/first/f.0001.png", shot % 2)
        again = seconds(f"{grade} --update")
        row(f"240 HD frames, {name}, a first --update over no flag", f"{first:.2f} s, {plain:.2f} s", first / plain,
            most=1.03)
        row(f"240 HD frames, {name}, nothing to do", f"{again * 1000:.0f} ms", 100 * again / plain, "%", most=3)

    few, many = made_show(10_000), made_show(100_000)
    short, long = in_turns([f"{few} --dry-run", f"{many} --dry-run"], 7)
    row("Planning 100,000 frames over 10,000", f"{long:.2f} s, {short:.2f} s", long / short, most=10)
    for command in few, many:
        subprocess.run(command.split(), check=True)
    short, long = in_turns([few, many], 5)
    row("The same, with nothing to do", f"{long:.2f} s, {short:.2f} s", long / short)

    linked([frame("tiny")], "batches/watched", 1000)
    watch = "hdrgrade batches/watched/f.%04d.exr -p review --watch -o batches/live/"
    row("An idle --watch on 1,000 frames, of a core", "", 100 * share_of_a_core(watch), "%", most=2)
    shutil.rmtree("batches")
