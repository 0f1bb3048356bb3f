"""Descriptors, owners, late errors and containers."""

import json
import os
import struct
import subprocess
import time
from pathlib import Path

import pytest
from helpers import HELPERS, PROGRAM, SANITIZED, SPHERES, command, contents, flat, run, write

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


def shell(line, status=0):
    result = subprocess.run(["bash", "-c", f'"$0" "$1" {line}', PROGRAM, SPHERES], capture_output=True, text=True)
    assert result.returncode == status, result.stderr
    return result


@pytest.mark.parametrize("name,number", [("/dev/stderr", 2), ("/dev/fd/3", 3), ("/proc/self/fd/7", 7), ("link", 3)])
def test_a_descriptor_gets_its_bytes_after_what_its_file_held(name, number):
    os.symlink("/dev/fd/3", "link")
    Path("log").write_bytes(b"before\n")
    shell(f"-o out.png --report {name} {number}>>log")
    before, report = Path("log").read_text().split("\n", 1)
    assert before == "before" and json.loads(report)["frames"][0]["status"] == "ok"
    Path("log").write_bytes(b"before\n")
    shell(f"-o {name} {number}>>log")
    assert Path("log").read_bytes() == b"before\n" + Path("out.png").read_bytes()


def test_a_closed_descriptor_is_never_mistaken_for_one_of_our_files():
    assert "not open for writing" in shell("-o /dev/fd/3 --report r.json 3>&-", status=3).stderr
    assert "not open for writing" in shell("-o - --report r.json >&-", status=3).stderr
    assert contents(".") == {}
    shell("gone.exr -o out/ --report r.json 2>&-", status=3)
    assert len(json.loads(Path("r.json").read_text())["frames"]) == 2


@needs_root
def test_an_overwritten_file_keeps_its_owner_and_access_list():
    Path("out.png").write_bytes(b"old")
    os.chown("out.png", 1234, 5678)
    # Linux's form of user::rw- user:99:rw- group::--- mask::rw- other::---
    entries = (1, 6, -1), (2, 6, 99), (4, 0, -1), (16, 6, -1), (32, 0, -1)
    access = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr("out.png", "system.posix_acl_access", access)
    except OSError:
        access = None  # The file system has none.
    run(SPHERES, "-o", "out.png")
    status = os.stat("out.png")
    assert (status.st_uid, status.st_gid) == (1234, 5678) and status.st_size > 3
    assert access is None or os.getxattr("out.png", "system.posix_acl_access") == access


def test_a_slow_non_blocking_pipe_is_waited_for():
    data = SPHERES.read_bytes()
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    with subprocess.Popen(command("-", "-o", "out.png"), stdin=reader) as process, open(writer, "wb", 0) as pipe:
        os.close(reader)
        for piece in data[:100], data[100:]:
            time.sleep(0.2)
            pipe.write(piece)
    assert process.returncode == 0 and Path("out.png").read_bytes() == run(SPHERES, "-o", "-").stdout


def test_no_message_is_lost_to_a_full_non_blocking_pipe():
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    names = [f"{'gone' * 50}{i}.exr" for i in range(1000)]
    with subprocess.Popen(command(*names, "-o", "out/"), stderr=writer), open(reader) as pipe:
        os.close(writer)
        time.sleep(0.5)
        assert pipe.read().count("No such file") == len(names)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer's library must be the first to load")
@pytest.mark.parametrize("call,flags", [("close", []), ("fsync", ["--fsync"])])
def test_a_late_write_error_exits_3_and_leaves_the_old_file(call, flags):
    failing = {**os.environ, "LD_PRELOAD": str(HELPERS / "failing_disk.so"), "FAILING_CALL": call}
    Path("old.png").write_bytes(b"old")
    for job in [SPHERES, "-o", "old.png"], [SPHERES, "-o", "new.png"], ["meter", SPHERES, "-o", "track.json"]:
        assert "quota" in run(*job, *flags, env=failing, status=3).err
    assert contents(".") == {"old.png": b"old"}
    with open("redirected", "wb") as file:
        assert "quota" in run(SPHERES, "-o", "-", *flags, env=failing, stdout=file, status=3).err
    run(SPHERES, "-o", "new.png", env={**failing, "FAILING_CALL": "fsync"})
    run(SPHERES, "-o", "old.png", *flags)
    assert Path("old.png").read_bytes() == Path("new.png").read_bytes() == run(SPHERES, "-o", "-", *flags).stdout


@needs_root
@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="one core is the least already")
def test_a_containers_share_of_the_processor_caps_the_default_threads():
    if subprocess.run("unshare --mount mount --bind . /sys/fs/cgroup".split(), capture_output=True).returncode != 0:
        pytest.skip("needs a mount namespace")
    os.makedirs("groups/cpu")
    for name, text in ("cpu.max", "5000 10000"), ("cpu/cpu.cfs_quota_us", "5000"), ("cpu/cpu.cfs_period_us", "10000"):
        Path("groups", name).write_text(text)
    inside = ["unshare", "--mount", "sh", "-c", 'mount --bind groups /sys/fs/cgroup && exec "$@"', "sh"]
    for flags, threads in ([], 1), (["-j", "3"], 3):
        job = command(write("in.exr", flat([1, 1, 1])), "-v", *flags, "-o", "out.png")
        assert f" {threads} threads" in subprocess.run(inside + job, capture_output=True, text=True, check=True).stderr
