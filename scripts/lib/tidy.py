"""Runs clang-tidy on the sources that are among the files or include one of them. Nearly all of a run goes on headers,
so a folder's sources are checked together, as one generated unit.
"""

import argparse
import json
import os
import platform
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from includes import ROOT, reaches

# A kernel's source is the same for every SIMD target, so one target is enough.
EXTRA_FLAGS = ["-DHWY_COMPILE_ONLY_STATIC", "-Wno-unknown-warning-option",
               *(["-march=haswell", "-maes"] if platform.machine() == "x86_64" else [])]
# misc-unused-using-decls looks only at the file that clang-tidy is started on, and only outside functions.
USING_DECLARATION = re.compile(r"^using [\w:]+;", re.M)


@dataclass
class Unit:
    """Sources of one folder, which are compiled with the same flags for the same CMake target."""

    compiler: str
    flags: list[str]
    sources: list[Path] = field(default_factory=list)


def units_of(database: Path) -> list[Unit]:
    units: dict[tuple[str, ...], Unit] = {}
    for entry in json.loads(database.read_text()):
        source = Path(entry["file"])
        if source.is_relative_to(database.parent):
            continue
        # The command ends in -o OBJECT -c SOURCE.
        compiler, *flags, _, object_file, _, _ = shlex.split(entry["command"])
        folder = source.parent.relative_to(ROOT).parts[:2]
        alone = str(source) if USING_DECLARATION.search(source.read_text()) else ""
        key = (*folder, object_file.split(".dir/")[0], alone, *flags)
        units.setdefault(key, Unit(compiler, flags)).sources.append(source)
    return list(units.values())


def passes(*command: str | Path) -> bool:
    """Prints its findings in one piece."""
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    print(re.sub(r"(?m)^.* generated\.\n", "", done.stdout), end="", flush=True)
    return done.returncode == 0


def is_tidy(unit: Unit, generated: Path) -> bool:
    main = unit.sources[0]
    if len(unit.sources) > 1:
        main = generated
        main.write_text("".join(f'#include "{source}"  // NOLINT(bugprone-suspicious-include)\n'
                                for source in unit.sources))
    return passes("clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", main, "--", *unit.flags,
                  *EXTRA_FLAGS)


def compiles_alone(unit: Unit, source: Path) -> bool:
    """In a unit or a batch, a neighbour's includes can hide that one is missing."""
    return passes(unit.compiler, "-fsyntax-only", "-w", *unit.flags, *EXTRA_FLAGS, source)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--alone", action="store_true", help="also compile each named source on its own")
    parser.add_argument("build", type=Path, help="a folder with compile_commands.json")
    parser.add_argument("files", type=Path, nargs="+")
    options = parser.parse_args()
    build, named = options.build.resolve(), {path.resolve() for path in options.files}
    units = units_of(build / "compile_commands.json")
    known = {source for unit in units for source in unit.sources}
    if strays := sorted(str(path) for path in named - known if path.suffix != ".h"):
        sys.exit(f"No CMake target compiles {', '.join(strays)}, so clang-tidy cannot check it")

    chosen = [unit for unit in units if any(reaches(source) & named for source in unit.sources)]
    # The longest first, so that the cores finish together.
    chosen.sort(key=lambda unit: -sum(source.stat().st_size for source in unit.sources))
    with TemporaryDirectory(dir=build) as folder, ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        checks = [pool.submit(is_tidy, unit, Path(folder, f"unit_{number}.cc")) for number, unit in enumerate(chosen)]
        checks += [pool.submit(compiles_alone, unit, source) for unit in chosen for source in unit.sources
                   if options.alone and source in named and len(unit.sources) > 1]
    sys.exit(0 if all(check.result() for check in checks) else 1)


if __name__ == "__main__":
    main()
