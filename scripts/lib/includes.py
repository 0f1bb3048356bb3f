"""Which of the project's files a C++ file includes."""

import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SEARCHED = [ROOT / "lib", ROOT / "lib/include", ROOT / "tests"]


def include_names(path: Path) -> list[str]:
    """As they are written."""
    return re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text(), re.M)


@cache
def included_by(path: Path) -> list[Path]:
    return [folder / name for name in include_names(path) for folder in (path.parent, *SEARCHED)
            if (folder / name).is_file()]


def reaches(path: Path) -> set[Path]:
    """The file itself, and all that it includes, directly or not."""
    found, waiting = set(), [path]
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += included_by(file)
    return found
