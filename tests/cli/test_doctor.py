"""What an installation can do: `hdrgrade doctor`, and builds that lack a module."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import CASES, DATA, HELPERS, LEFT_OUT, ROOT, SPHERES, command, copy_without, run

EVERY_ENCODER = ["libx264", "libx265", "prores_ks", "dnxhd", "aac"]
MOVIES = ["ffmpeg", "h264", "hevc", "prores", "dnxhr", "aac"]
# A job for each module, and its exit code without it.
JOBS = {"openexr": ([SPHERES, "-s", "output.exr_compression=piz", "-o", "a.exr"], 3),
        "tiff": ([SPHERES, "-o", "a.tif"], 3), "webp": ([CASES / "turned.webp", "-o", "a.png"], 3),
        "avif": ([SPHERES, "-o", "a.avif"], 3), "text": ([SPHERES, "-p", "dailies", "-o", "a.png"], 2),
        "yaml": ([SPHERES, "-p", DATA / "evening.asset", "-o", "a.png"], 3),
        "ocio": ([SPHERES, "-t", "ocio", "-s", f"tonemap.ocio.config={CASES / 'aces.ocio'}", "-o", "a.png"], 2),
        "oiio": (["bits.pbm", "-o", "a.png"], 3)}


def checks(**options):
    return json.loads(run("doctor", "--json", **options).stdout)["checks"]


def lacking(found, among):
    return [name for name in among if not found[name]["ok"]]


def succeeds(*arguments):
    return subprocess.run(command(*arguments), capture_output=True).returncode == 0


def test_it_agrees_with_what_the_jobs_do():
    found = checks()
    assert lacking(found, [*JOBS, "simd", "formats", "exr", "font", *MOVIES]) == LEFT_OUT
    assert found["htj2k"]["ok"] == succeeds(CASES / "htj2k32.exr", "-o", "a.png")
    assert found["htj2k"]["ok"] == ("htj2k32" in found["exr"]["detail"])
    assert found["denoiser"]["ok"] == succeeds(SPHERES, "--denoise", "--dry-run", "-o", "a.png")
    aces2 = "tonemap.ocio.config=ocio://cg-config-v4.0.0_aces-v2.0_ocio-v2.5"
    assert found["aces2"]["ok"] == succeeds(SPHERES, "-t", "ocio", "-s", aces2, "-o", "a.png")
    assert all((check["remedy"] is None) == check["ok"] for check in found.values())
    assert Path(found["font"]["detail"]).name == "DejaVuSansMono.ttf"


def test_it_names_the_simd_target_and_the_threads_in_use():
    text = run("doctor", "-j", 1, env={**os.environ, "HDRGRADE_SIMD": "scalar"}).out
    assert "ok       simd      scalar on 1 thread;" in text


@pytest.mark.parametrize("module", JOBS)
def test_a_missing_module_is_named_with_what_to_install_and_costs_nothing_else(module):
    program = copy_without(Path("copy"), module)
    found = checks(executable=program)
    assert set(lacking(found, JOBS)) == {module, *LEFT_OUT} and "-dev" in found[module]["remedy"]
    assert f"missing  {module}" in run("doctor", "-q", executable=program).out
    Path("bits.pbm").write_text("P1 2 1 0 1\n")
    arguments, status = JOBS[module]
    error = run(*arguments, executable=program, status=status).err
    assert f"needs hdrgrade's {module} module, which is not in this installation" in error
    assert "hdrgrade doctor" in error and not list(Path().glob("a.*"))
    run(SPHERES, "-p", "cinematic", "-o", "a.jpg", executable=program)


def test_a_damaged_module_is_told_from_a_missing_one():
    program = copy_without(Path("copy"), "tiff")
    module = next(Path("copy").glob("lib*/**/webp.so")).with_name("tiff.so")
    module.write_text("not a library")
    assert "could not be loaded" in checks(executable=program)["tiff"]["detail"]
    module.unlink()
    module.symlink_to(HELPERS / "fake_oidn.so")
    assert "is from another version of hdrgrade" in checks(executable=program)["tiff"]["detail"]


def test_a_module_that_needs_a_newer_c_library_is_refused_with_the_cause():
    program = copy_without(Path("copy"), "tiff")
    webp = next(Path("copy").glob("lib*/**/webp.so"))
    webp.with_name("tiff.so").write_bytes((HELPERS / "fake_oidn.so").read_bytes().replace(b"GLIBC_2.", b"GLIBC_9."))
    ours = os.confstr("CS_GNU_LIBC_VERSION")
    error = run(SPHERES, "-o", "a.tif", executable=program, status=3).err
    assert f"needs a newer C library than this system's {ours}" in error and "GLIBC_9." in error
    assert "Use a newer system" in checks(executable=program)["tiff"]["remedy"]


def test_the_denoiser_is_the_one_that_a_job_would_take():
    fake = checks(env={**os.environ, "HDRGRADE_OIDN": str(HELPERS / "fake_oidn.so")})["denoiser"]
    assert fake["detail"] == f"Open Image Denoise 2.3.0, from {HELPERS / 'fake_oidn.so'}"
    absent = checks(env={**os.environ, "HDRGRADE_OIDN": "/no/such.so"})["denoiser"]
    assert not absent["ok"] and "/no/such.so" in absent["detail"] and "conda-forge" in absent["remedy"]


def test_ffmpeg_is_asked_for_its_version_and_its_encoders(ffmpeg):
    ffmpeg("printf 'ffmpeg version 7.1\\033[2J Copyright (c) 2024\\nbuilt with gcc\\n'", EVERY_ENCODER)
    assert lacking(checks(), MOVIES) == []
    text = run("doctor").out
    assert "ffmpeg version 7.1" in text and "\033" not in text and "Copyright" not in text
    ffmpeg("", ["libopenh264", *EVERY_ENCODER[2:]])
    assert lacking(checks(), MOVIES) == ["h264", "hevc"] and "libopenh264 stands in" in checks()["h264"]["detail"]
    ffmpeg("", [])
    assert lacking(checks(), MOVIES) == MOVIES
    without = checks(env={**os.environ, "PATH": "/nowhere"})
    assert lacking(without, MOVIES) == MOVIES and "not on the PATH" in without["ffmpeg"]["detail"]


@pytest.mark.parametrize("name", ["doctor", "qc"])
def test_a_folder_with_a_new_commands_name_is_still_graded(name):
    assert "unknown flag -o" in run(name, "-o", "out/", status=2).err
    os.mkdir(name)
    shutil.copy(SPHERES, name)
    run(name, "-o", "one/")
    run("-q", name, CASES / "log.dpx", "--output=two/")
    assert os.listdir("one") == ["spheres.png"] and sorted(os.listdir("two")) == ["log.png", "spheres.png"]


def test_cmake_leaves_out_a_module_whose_library_is_missing_or_too_old():
    def configure(*options):
        result = subprocess.run(["cmake", "-S", ROOT, "-B", "build", "-G", "Ninja", "-DBUILD_TESTING=OFF", *options],
                                env={**os.environ, "PKG_CONFIG_PATH": os.path.abspath("packages")}, text=True,
                                capture_output=True)
        return result.returncode, " ".join(result.stderr.split())

    os.mkdir("packages")
    Path("packages/libtiff-4.pc").write_text("Name: libtiff\nDescription: Ubuntu 22.04's\nVersion: 4.3.0\n")
    Path("packages/raqm.pc").write_text("Name: raqm\nDescription: Half there\nVersion: 1\nRequires: no-such-package\n")
    status, said = configure("-DHDRGRADE_WITHOUT=avif")
    assert status == 0 and "leaving out the tiff module (TIFF): it needs libtiff-4>=4.5" in said
    assert "leaving out the text module" in said and "leaving out the avif module" in said
    rules = Path("build/build.ninja").read_text()
    assert [name for name in ("tiff", "text", "avif", "webp") if f"hdrgrade/{name}.so" in rules] == ["webp"]
    status, said = configure("-DHDRGRADE_REQUIRE_MODULES=ON")
    assert status != 0 and "the tiff module (TIFF) cannot be built" in said
    status, said = configure("-DHDRGRADE_REQUIRE_MODULES=OFF", "-DHDRGRADE_WITHOUT=gif")
    assert status != 0 and "gif, and there is no such module" in said

    shutil.rmtree("packages")
    status, said = configure("-DHDRGRADE_WITHOUT=")
    assert status == 0 and "Imath" not in said and "hdrgrade/tiff.so" in Path("build/build.ninja").read_text()
