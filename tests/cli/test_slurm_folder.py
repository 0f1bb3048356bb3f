"""What hdrgrade-slurm does to its work folder, with a stand-in for sbatch. scripts/test-slurm runs a real cluster."""

import os
import subprocess
from pathlib import Path

import pytest
from helpers import PROGRAM, ROOT, SPHERES, contents


@pytest.fixture(autouse=True)
def work_folder():
    os.mkdir("w")
    os.mkdir("stubs")
    Path("stubs/sbatch").write_text("#!/bin/sh\ncat >/dev/null\necho 7\n")
    Path("stubs/scontrol").write_text("#!/bin/sh\nexit 1\n")
    for tool in Path("stubs").iterdir():
        tool.chmod(0o755)


def put(*names):
    for name in names:
        Path("w", name).write_text(name)


def submit(shards, *flags, status=0):
    variables = {**os.environ, "PATH": f"stubs:{os.environ['PATH']}", "HDRGRADE": PROGRAM}
    result = subprocess.run([ROOT / "scripts/hdrgrade-slurm", "--shards", str(shards), "--work-dir", "w", SPHERES,
                             "-o", "out.png", *flags], env=variables, capture_output=True, text=True)
    assert result.returncode == status, result.stderr
    return result.stderr


def visible():
    return {name for name in contents("w") if not name.startswith(".")}


def test_only_the_files_of_earlier_tasks_are_removed():
    own = {"status-notes.txt", "track-final.json", "grade-v1.log", "grade-1.log.bak", "track-2024.json",
           "track-01.json"}
    put(*own)
    submit(3)
    put("status-1", "status-3", "grade-3.log", "track-2.json")
    submit(2)
    assert visible() == own


@pytest.mark.parametrize("name", ["track-2.json", "grade-1.log"])
def test_a_file_that_a_task_would_overwrite_is_refused(name):
    put(name)
    assert name in submit(2, status=2)
    assert contents("w") == {name: name.encode()}


@pytest.mark.parametrize("flags", [["--watch"], ["--depfile", "job.d"], ["--update", "--overwrite"]])
def test_what_a_cluster_cannot_do_is_refused(flags):
    assert flags[0].strip("-") in submit(2, *flags, status=2)


def test_a_folder_from_a_release_without_a_ledger_is_taken_over():
    put("status-1", "grade-1.log", "track-1.json", "track-2.json", "track-2024.json")
    submit(2)
    assert visible() == {"track-2024.json"}
