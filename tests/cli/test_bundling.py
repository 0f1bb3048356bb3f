"""How scripts/lib/bundle.py keeps the bundle's promises. scripts/test-bundle tries the bundle itself."""

import re
import subprocess
import sys

import pytest
from helpers import PROGRAM, ROOT

sys.path.insert(0, str(ROOT / "scripts/lib"))
from bundle import Elf, Refusal, check_glibc, chosen_licence, parse_elf  # noqa: E402


@pytest.mark.parametrize("expression,chosen", [
    ("MIT", "MIT"), ("GPL-2.0-only OR FTL", "FTL"), ("LGPL-2.1-only or MPL-1.1", "LGPL-2.1-only"),
    ("GPL-3.0-only WITH GCC-exception-3.1", "GPL-3.0-only WITH GCC-exception-3.1"), ("GPL-2.0-or-later", None),
    ("AGPL-3.0-only", None), ("IJG AND GPL-2.0-only", None), ("", None)])
def test_no_licence_is_gpl_without_an_exception(expression, chosen):
    assert chosen_licence(expression) == chosen


def test_only_opencolorios_module_may_need_a_newer_glibc():
    files = {"hdrgrade": Elf(["libz.so.1", "libc.so.6"], (2, 28)), "libz.so.1": Elf([], (2, 4)),
             "ocio.so": Elf(["libOpenColorIO.so"], (2, 14)), "libOpenColorIO.so": Elf(["libz.so.1"], (2, 33)),
             "tiff.so": Elf(["libtiff.so"], (2, 14)), "libtiff.so": Elf(["libOpenColorIO.so"], (2, 14))}
    check_glibc(files, ["hdrgrade", "ocio.so"], "2.28")
    with pytest.raises(Refusal, match="tiff.so must run on glibc 2.28, and libOpenColorIO.so needs 2.33"):
        check_glibc(files, ["tiff.so"], "2.28")


def test_a_programs_needs_are_read_as_readelf_has_them():
    def output_of(*words):
        return subprocess.run([*words, PROGRAM], capture_output=True, text=True, check=True).stdout

    ours, theirs = parse_elf(output_of("objdump", "-p")), output_of("readelf", "--dynamic", "--version-info")
    assert ours.needed == re.findall(r"Shared library: \[(.*)\]", theirs) and "libc.so.6" in ours.needed
    assert ours.glibc[1] == max(map(int, re.findall(r"Name: GLIBC_2\.(\d+)", theirs)))


def test_every_package_is_pinned_to_a_build_that_is_wanted():
    def lines_of(name):
        return [line for line in (ROOT / "packaging/bundle" / name).read_text().splitlines() if line[:1] not in "#"]

    pinned = lines_of("pinned.txt")
    assert all(re.fullmatch(r"[\w.+-]+=[\w.!+]+=\w+", line) for line in pinned)
    assert [wanted for wanted in lines_of("wanted.txt")
            if not any(re.match(re.escape(wanted) + "[=.]", line) for line in pinned)] == []
