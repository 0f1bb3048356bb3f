import os

import pytest
from chromium import chromium


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("OCIO", raising=False)


@pytest.fixture
def ffmpeg(monkeypatch, tmp_path_factory):
    """Puts a shell script in ffmpeg's place. Without `encoders` it lists none, and is taken to have them all."""
    def replace(script, encoders=()):
        listing = "".join(f"echo ' V..... {name} About it'; " for name in encoders)
        script = f"case $* in *-encoders) echo ' ------'; {listing}exit ;; esac\n{script}"
        folder = tmp_path_factory.mktemp("bin")
        (folder / "ffmpeg").write_text(f"#!/bin/sh\n{script}\n")
        (folder / "ffmpeg").chmod(0o755)
        monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")
    return replace


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as driver:
        yield driver
