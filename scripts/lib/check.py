"""Builds, lints and tests what differs from a commit, whether it is committed or not."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from includes import ROOT
from selection import select, suites_in


def git(*arguments: str) -> list[str]:
    done = subprocess.run(["git", *arguments], stdout=subprocess.PIPE)
    if done.returncode != 0:
        sys.exit(2)
    return [os.fsdecode(name) for name in done.stdout.split(b"\0") if name]


def passes(title: str, *command: str) -> bool:
    print(f"== {title}", flush=True)
    return subprocess.run(command).returncode == 0


def listed(tests: list[str]) -> str:
    return ", ".join(Path(test).stem.removeprefix("test_").removesuffix("_test") for test in tests)


def main() -> None:
    parser = argparse.ArgumentParser("scripts/check", description=__doc__)
    parser.add_argument("commit", nargs="?", default="HEAD", help="the default is HEAD")
    commit = parser.parse_args().commit
    os.chdir(ROOT)
    changed = sorted(git("diff", "--name-only", "--no-renames", "-z", f"{commit}^{{commit}}", "--") +
                     git("ls-files", "--others", "--exclude-standard", "-z"))
    if not changed:
        print(f"check: nothing differs from {commit}")
        return

    chosen = select(changed)
    if (chosen.unit_tests or chosen.cli_tests) and not passes("build", "scripts/test", "--build-only"):
        sys.exit("check: the build failed")
    results = {}
    if chosen.lint != []:
        results["lint"] = passes("lint", "scripts/lint", *(chosen.lint or []))
    if chosen.unit_tests:
        names = ":".join(f"{suite}.*:*/{suite}.*" for suite in suites_in(chosen.unit_tests))
        results["unit tests"] = passes(f"unit tests: {listed(chosen.unit_tests)}", "build/bin/hdrgrade_tests",
                                       "--gtest_brief=1", f"--gtest_filter={names}")
    if chosen.cli_tests:
        results["command-line tests"] = passes(f"command-line tests: {listed(chosen.cli_tests)}", sys.executable,
                                               *"-B -m pytest -q -p no:cacheprovider -n auto".split(),
                                               *chosen.cli_tests)
    for script in chosen.scripts:
        results[script] = passes(script, script)
    if failed := [name for name, passed in results.items() if not passed]:
        sys.exit(f"check: FAILED: {', '.join(failed)}")
    print(f"check: passed, for {len(changed)} files that differ from {commit}")


if __name__ == "__main__":
    main()
