"""A contact sheet against a run for each of its cells."""

import json
import subprocess

import numpy as np
import OpenImageIO as oiio
from frames import frame
from timing import in_turns, row

LOOKS = "action-cam autumn blender cinematic daylight dusk fluorescent interior neutral night-glare print-film sci-fi"


def sheets(_):
    for name, key, flag, values in [("looks", "preset", "-p", LOOKS.split()),
                                    ("exposures", "exposure", "-e", [f"{i / 4 - 1}" for i in range(12)])]:
        command = f"hdrgrade sheet {frame()} --vary {key}={','.join(values)} -o sheet.png"
        runs = [f"hdrgrade {frame()} {flag} {value} --resize 480x -s output.alpha=flatten -o cell.png"
                for value in values]
        together, *apart = in_turns([command, *runs], 5, 2)
        cell = json.loads(subprocess.check_output([*command.split(), "--json"]))["cells"][-1]
        pixels = oiio.ImageInput.open("sheet.png").read_image("float")[cell["y"]:, cell["x"]:][:cell["height"],
                                                                                               :cell["width"]]
        assert np.array_equal(pixels, oiio.ImageInput.open("cell.png").read_image("float"))
        row(f"A sheet of twelve {name} of a 4K frame, over twelve runs",
            f"{together * 1000:.0f} ms, runs {sum(apart) * 1000:.0f} ms", together / sum(apart), most=0.5)
