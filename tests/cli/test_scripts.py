"""What the scripts choose to build, lint and test."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import PROGRAM, ROOT, run
from selection import files, select, suites_in

# These replace the real ones in a copy of setup.sh. Each program says what it is.
STUBS = """
install_packages() { :; }
machine_simd() { echo "$MACHINE"; }
build() {
  local folder=$1/bin
  [[ $2 == hdrgrade_program ]] || folder+=-${2##*_}
  mkdir -p "$folder" && rm -f "$folder/hdrgrade"
  printf '#!/bin/sh\\necho %s\\n' "$2" >"$folder/hdrgrade" && chmod +x "$folder/hdrgrade"
}
"""


def output_of(*command, **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("HDRGRADE")}
    return subprocess.run(command, env={**environment, **variables}, capture_output=True, text=True).stdout.strip()


@pytest.fixture
def stubbed_scripts():
    shutil.copytree(ROOT / "scripts", "scripts")
    with open("scripts/lib/setup.sh", "a") as setup:
        setup.write(STUBS)


def test_the_first_command_builds_each_machines_own_target(stubbed_scripts):
    assert output_of("scripts/hdrgrade", MACHINE="avx2") == output_of("build/bin/hdrgrade") == "hdrgrade_program_avx2"
    assert output_of("scripts/hdrgrade", MACHINE="sse4") == "hdrgrade_program_sse4"


@pytest.mark.parametrize("command,variables", [
    (["scripts/hdrgrade"], {"MACHINE": ""}), (["scripts/hdrgrade"], {"HDRGRADE_SIMD": "sse4"}),
    (["scripts/hdrgrade-slurm", "--shards", "2", "in.exr", "-o", "out.png"], {"PATH": f"stubs:{os.environ['PATH']}"})])
def test_every_target_is_built_where_others_may_run_and_is_then_kept(stubbed_scripts, command, variables):
    os.mkdir("stubs")
    for tool in "sbatch", "scontrol", "squeue":
        os.symlink(shutil.which("false"), f"stubs/{tool}")
    output_of("scripts/hdrgrade", MACHINE="avx2")
    output_of(*command, **{"MACHINE": "avx2", **variables})
    assert output_of("build/bin/hdrgrade") == output_of("scripts/hdrgrade", MACHINE="avx2") == "hdrgrade_program"


@pytest.mark.skipif(platform.machine() != "x86_64", reason="elsewhere there is one target")
def test_the_scripts_find_the_target_that_the_program_does():
    found = output_of("bash", "-c", 'source "$0" && machine_simd', ROOT / "scripts/lib/setup.sh") or "scalar"
    assert f"(SIMD target {found})" in run("--version", env={**os.environ, "HDRGRADE_SIMD": ""}).out


def test_an_operator_calls_for_its_own_tests_and_the_random_looks():
    chosen = select(["lib/ops/optics/vignette.cc"])
    suites = suites_in(chosen.unit_tests)
    assert {"VignetteTest", "RoutesTest"} <= set(suites) and "TonemapTest" not in suites
    assert "tests/cli/test_docs.py" in chosen.cli_tests and "tests/cli/test_system.py" not in chosen.cli_tests
    assert (chosen.lint, chosen.scripts) == (["lib/ops/optics/vignette.cc"], [])


def test_other_changes_call_for_what_they_can_affect():
    every_unit_test, every_cli_test = files("tests/**/*_test.cc"), files("tests/cli/test_*.py")
    assert (select(["docs/code.md"]).unit_tests, select(["docs/code.md"]).cli_tests) == ([], ["tests/cli/test_docs.py"])
    assert select(["tests/cli/test_also.py"]).cli_tests == ["tests/cli/test_also.py"]
    assert select(["tests/cli/helpers.py"]).cli_tests == select(["lib/qqq/zzz.cc"]).cli_tests == every_cli_test
    assert "tests/ops/optics/lens_test.cc" in select(["tests/support/distortion.cc"]).unit_tests
    assert select(["lib/CMakeLists.txt"]).unit_tests == every_unit_test
    assert select(["scripts/hdrgrade-slurm"]).scripts == ["scripts/test-slurm"]
    assert select([".clang-tidy"]).lint is None and select(["lib/base/deleted.cc"]).lint == []


@pytest.mark.skipif(shutil.which("clang-tidy") is None, reason="needs clang-tidy, which scripts/lint installs")
@pytest.mark.parametrize("name,fault,finding", [
    ("lib/a/two.cc", "int* Null() { return 0; }", "two.cc:2:22: error: use nullptr"),
    ("lib/a/aces2.h", "inline int* Null() { return 0; }", "aces2.h:1:29: error: use nullptr"),
    ("lib/a/two.cc", "namespace n { int v; }\nusing n::v;", "two.cc:3:10: error: using decl 'v' is unused"),
    ("lib/a/two.cc", "size_t count;", "two.cc:2:1: error: "),
    ("lib/a/stray.cc", "", "No CMake target compiles")])
def test_lint_by_folder_finds_a_fault_wherever_it_is(name, fault, finding):
    def tidy(named):
        return subprocess.run([sys.executable, "-B", "scripts/lib/tidy.py", "--alone", "build", named], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    shutil.copytree(ROOT / "scripts", "scripts")
    shutil.copy(ROOT / ".clang-tidy", ".")
    for folder in "lib/a", "build":
        os.makedirs(folder)
    sources = [Path(f"lib/a/{stem}.cc").resolve() for stem in ("one", "two")]
    for path, text in zip([*sources, Path("lib/a/aces2.h")], ["#include <stddef.h>\n", '#include "aces2.h"\n', ""]):
        path.write_text(text)
    Path("build/compile_commands.json").write_text(json.dumps(
        [{"file": str(source), "command": f"c++ -o a.dir/{source.name}.o -c {source.name}"} for source in sources]))
    assert tidy("lib/a/one.cc").returncode == 0
    with open(name, "a") as file:
        file.write(fault + "\n")
    found = tidy(name)
    assert found.returncode == 1 and finding in found.stdout, found.stdout


INSTALLER = """#!/bin/sh
echo "$*" >>installs.log
[ -z "$FAILS" ] || exit 1
while [ "$1" != --prefix ]; do shift; done
mkdir -p "$2/lib" "$2/share/doc/OpenImageDenoise" && cd "$2"
touch lib/libOpenImageDenoise.so.2 lib/libOpenImageDenoise_core.so.2.5.1 lib/libOpenImageDenoise_device_cpu.so.2.5.1 \\
  share/doc/OpenImageDenoise/LICENSE.txt share/doc/OpenImageDenoise/third-party-programs.txt
"""


@pytest.fixture
def installs(stubbed_scripts):
    """Gives what runs scripts/hdrgrade with the real program and a stand-in for micromamba, and counts the installs."""
    with open("scripts/lib/setup.sh", "a") as setup:
        setup.write(f'build() {{ mkdir -p "$1/bin" && ln -sf "{PROGRAM}" "$1/bin/hdrgrade"; }}\n')
    os.mkdir("stubs")
    Path("stubs/micromamba").write_text(INSTALLER)
    Path("stubs/micromamba").chmod(0o755)
    Path("installs.log").write_text("")

    def after(*arguments, **variables):
        path = f"{os.getcwd()}/stubs:{os.environ['PATH']}"
        assert output_of("scripts/hdrgrade", "preset", "show", *arguments, MACHINE="", PATH=path, **variables)[0] == "{"
        return Path("installs.log").read_text().splitlines()
    return after


@pytest.mark.parametrize("flags", [
    ["--denoise"], ["-s", "denoise.strength=1"], ["-p", "look.json"], ["--preset=look.json"]])
def test_the_denoiser_is_installed_once_when_it_is_first_needed(installs, flags):
    Path("base.json").write_text('{"denoise": {"strength": 1}}')
    Path("look.json").write_text('{"extends": "base.json"}')
    Path("plain.json").write_text('{"bloom": {"intensity": 1}}')
    assert installs("-p", "plain.json") == installs(*flags, HDRGRADE_OIDN="mine.so") == []
    assert len(installs(*flags, FAILS="1")) == 1 and not os.listdir("build/lib/hdrgrade")
    assert len(installs(*flags)) == len(installs(*flags)) == 2
    assert "--override-channels --channel conda-forge" in installs()[1]
    assert len(os.listdir("build/lib/hdrgrade")) == 4 and not os.path.exists("build/oidn")
