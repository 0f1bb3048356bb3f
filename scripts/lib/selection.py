"""Which checks a set of changed files calls for. Paths are relative to the checkout."""

import re
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import Iterable

from includes import ROOT, reaches

PRODUCT = ["lib/*", "apps/*", "modules/*"]
# These may change any result.
AFFECT_ALL_TESTS = ["CMakeLists.txt", "*/CMakeLists.txt", "cmake/*", "presets/*", "testdata/*"]
AFFECT_ALL_LINT = [".clang-format", ".clang-tidy", "setup.cfg", "scripts/lint", "scripts/lib/tidy.py"]
# Tests that read files which they neither include nor import, and those files.
READS = {
    "tests/api/routes_test.cc": ["lib/ops/*", "lib/pipeline/*", "lib/stage/*"],
    "tests/fuzz/seeds_test.cc": ["tests/fuzz/*"],
    "tests/cli/test_blender.py": ["docs/renderers.md"],
    "tests/cli/test_bundling.py": ["scripts/lib/bundle.py", "packaging/bundle/*"],
    "tests/cli/test_docs.py": ["README.md", "docs/*", "packaging/*", *PRODUCT],
    "tests/cli/test_layout.py": ["*.cc", "*.h"],
    "tests/cli/test_scripts.py": ["scripts/*", ".clang-tidy"],
}
# The slow checks, and the files that are reason enough to wait for each.
SCRIPTS = {
    "scripts/test-slurm": ["scripts/hdrgrade-slurm", "tests/slurm/*"],
    "scripts/test-package": ["cmake/Package.cmake", "docs/example/*", "lib/include/*"],
}


@dataclass
class Selection:
    lint: list[str] | None  # None for every file.
    unit_tests: list[str]
    cli_tests: list[str]
    scripts: list[str]


def matching(paths: Iterable[str], patterns: list[str]) -> list[str]:
    return [path for path in paths if any(fnmatch(path, pattern) for pattern in patterns)]


def files(pattern: str) -> list[str]:
    return sorted(str(path.relative_to(ROOT)) for path in ROOT.glob(pattern))


def text_of(path: str) -> str:
    return (ROOT / path).read_text()


def is_unit_test_for(test: str, changed: str) -> bool:
    """Whether it includes the file or that file's header, or lies in the folder that mirrors the file's."""
    path = ROOT / changed
    if {path, path.with_suffix(".h")} & reaches(ROOT / test):
        return True
    return changed.startswith("lib/") and Path(test).parent.parts[1:] == Path(changed).parent.parts[1:]


def cli_tests_for(changed: str, tests: list[str]) -> list[str]:
    path = Path(changed)
    if changed in tests:
        return [changed]
    if matching([changed], ["tests/cli/*", "tests/bench/*.json", "tests/api/host.cc", "tests/support/*.c"]):
        return tests
    if not matching([changed], PRODUCT):
        return []
    # A guess: those that speak of the file by its name, or else by its folder's. If none does, it may be any.
    for word in path.stem.removesuffix("-inl"), path.parent.name:
        mention = re.compile(rf"(?<![a-z]){re.escape(word)}s?(?![a-z])")
        if found := [test for test in tests if mention.search(test + text_of(test)) and test not in READS]:
            return found
    return tests


def select(changed: list[str]) -> Selection:
    """`changed` may name files that have been deleted."""
    unit, cli = files("tests/**/*_test.cc"), files("tests/cli/test_*.py")
    if not matching(changed, AFFECT_ALL_TESTS):
        chosen = {test for test, patterns in READS.items() if matching(changed, patterns)}
        chosen |= {test for path in changed for test in unit if is_unit_test_for(test, path)}
        chosen |= {test for path in changed for test in cli_tests_for(path, cli)}
        unit, cli = ([test for test in tests if test in chosen] for tests in (unit, cli))
    lint = None if matching(changed, AFFECT_ALL_LINT) else [path for path in changed if (ROOT / path).is_file()]
    scripts = [script for script, patterns in SCRIPTS.items() if matching(changed, [script, *patterns])]
    return Selection(lint, unit, cli, scripts)


def suites_in(tests: list[str]) -> list[str]:
    """GoogleTest's."""
    return sorted({suite for test in tests for suite in re.findall(r"^TEST(?:_[FP])?\((\w+),", text_of(test), re.M)})
