"""The manual is true: its commands run, and what is generated is current."""

import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import DATA, HELPERS, PROGRAM, ROOT, SPHERES, read, run, skip_without_denoiser

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = ["grade", "meter", "info", "diff", "qc", "sheet", "tune", "inspect", "bake", "match", "preset show",
            "preset check", "doctor"]


def anchors_of(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", page.read_text(), flags=re.S), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_run_and_the_links_lead_somewhere(page):
    """Blocks marked `sh` are run. Those marked `console` build, install or need a cluster, and have their own tests."""
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists() and (not anchor or anchor in anchors_of(linked)), (target, anchor)
    if re.search(r"```sh\n[^`]*--denoise", text):
        skip_without_denoiser()
    # The bundle comes with the files that its manual names.
    samples = Path(PROGRAM).parents[1] / "share/doc/hdrgrade/testdata"
    shutil.copytree(samples if samples.exists() else DATA, "testdata")
    environment = {**os.environ, "PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}", "HOME": os.getcwd()}
    # In one shell, as a reader would type them. Each preset is saved as look.json.
    saving = "cat >look.json <<'EOF'\n{}EOF\nhdrgrade preset check look.json\n"
    script = "".join(block if language == "sh" else saving.format(block)
                     for language, block in re.findall(r"```(sh|jsonc)\n(.*?)```", text, re.S))
    subprocess.run(["bash", "-euxo", "pipefail", "-c", script], check=True, env=environment, stdin=subprocess.DEVNULL)


def test_the_key_reference_is_current():
    assert run("preset", "keys").out == (ROOT / "docs/keys.md").read_text(), "run: hdrgrade preset keys > docs/keys.md"


def test_the_library_example_is_the_one_that_is_built():
    assert (ROOT / "docs/example/example.cc").read_text() in (ROOT / "docs/library.md").read_text()
    subprocess.run([HELPERS / "library_example", SPHERES, "out.jpg"], check=True)
    assert read("out.jpg").shape == (360, 640, 3)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_in_the_man_page_and_the_manual(command):
    pages = (ROOT / "packaging/hdrgrade.1").read_text().replace("\\-", "-"), (ROOT / "docs/commands.md").read_text()
    flags = re.findall(r"^  (?:-.,)?(--[a-z-]+)", run(*command.split(), "--help").out, re.M)
    assert len(flags) > 3 and [flag for flag in flags for page in pages if flag not in page] == []


def test_the_help_keeps_its_columns_with_any_cli11():
    text = run("--help").out
    for line in ("Usage: hdrgrade [OPTIONS] SUBCOMMAND", "Usage: hdrgrade grade [OPTIONS] INPUT...",
                 "  -e,--exposure STOPS           Brighten by this many stops", "  hdrgrade render.exr -o render.png"):
        assert line in text.splitlines()
    assert "Usage: hdrgrade diff [OPTIONS] IMAGE IMAGE\n" in run("diff", "--help").out
    assert "Usage: hdrgrade preset show [OPTIONS] [PRESET...]\n" in run("preset", "show", "--help").out


def test_version_names_the_simd_target():
    assert "SIMD target scalar" in run("--version", env={**os.environ, "HDRGRADE_SIMD": "scalar"}).out
    assert "HDRGRADE_SIMD" in run("--version", env={**os.environ, "HDRGRADE_SIMD": "mmx"}, status=2).err


@pytest.mark.skipif(platform.machine() != "x86_64", reason="elsewhere scalar code fuses multiply and add too")
def test_the_named_simd_target_is_the_one_that_runs():
    """Without fused multiply-add, the last bits of a float differ."""
    job = SPHERES, "-v", "-s", "output.type=float", "--format", "exr", "-o", "-"
    if not {"avx2", "fma"} <= set(Path("/proc/cpuinfo").read_text().split()):
        pytest.skip("this processor does not fuse them")
    best, scalar = (run(*job, env={**os.environ, "HDRGRADE_SIMD": name}) for name in ("avx2", "scalar"))
    assert "SIMD target avx2" in best.err and "SIMD target scalar" in scalar.err and best.stdout != scalar.stdout
    assert "SIMD target avx" in run(*job).err


@pytest.mark.parametrize("words,expected", [
    ("-p cin", "cinematic"), ("-s bloom.kn", "bloom.knee"), ("-t pb", "pbr_neutral"),
    ("diff --mea", "--mean-error"), ("insp", "inspect"), ("preset sc", "schema")])
def test_both_shells_complete(words, expected):
    bash = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _hdrgrade; printf "%s\\n" "${COMPREPLY[@]%=}"'
    zsh = ('compadd() { [[ $1 == -a ]] && print -l ${(P)2} || print -l -- $@ }; _files() {}; '
           'words=("$@"); CURRENT=$#; PREFIX=$@[-1]; () { source "$1" } "$0"')
    for shell, script in ("bash", bash), ("zsh", zsh):
        result = subprocess.run([shell, "-c", script, ROOT / f"packaging/completion.{shell}", PROGRAM, *words.split()],
                                capture_output=True, text=True)
        assert expected in result.stdout.split(), result.stderr
