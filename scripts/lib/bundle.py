"""Turns an installation that was built with conda-forge's tools into the portable bundle and its wheel.

Usage: bundle.py TOOLS STAGED DIST OLDEST_GLIBC. scripts/bundle runs it, with TOOLS/bin first on the PATH.
"""

import gzip
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

ROOT = Path(__file__).resolve().parents[2]
MOST_BYTES = 100 << 20
BINUTILS = "x86_64-conda-linux-gnu-"
LIBRARIES = Path("libexec/hdrgrade")
MANUAL = Path("share/doc/hdrgrade")
LICENCES = MANUAL / "licences"
# The parts of glibc, which must be the system's own.
SYSTEM_LIBRARIES = {"ld-linux-x86-64.so.2", "libc.so.6", "libdl.so.2", "libm.so.6", "libpthread.so.0", "librt.so.1"}
# What is opened at run time, and so is named by no file's list of libraries.
OPENED_LIBRARIES = ["libOpenImageDenoise.so.2", "libOpenImageDenoise_device_cpu.so.2.*"]
# oneTBB looks for these at every start, and works without them. A file of that name ends its search at once.
UNWANTED_LIBRARIES = ["libtbbmalloc.so.2", "libtcm.so.1"]
FONT = "fonts/DejaVuSansMono.ttf"
HEADER_ONLY_PACKAGES = ["cli11", "cpp-httplib", "nlohmann_json"]
# conda-forge's OpenColorIO needs this, and does not declare it. On an older system its module alone is refused.
NEWER_GLIBC = {"ocio.so": "2.33"}
# These packages name a licence, and leave its text to another.
LICENCE_TEXTS_FROM = {"libfreetype6": "freetype", "libgcc": "binutils_impl_linux-64",
                      "libstdcxx": "binutils_impl_linux-64"}

Version = tuple[int, ...]


class Refusal(Exception):
    """The bundle would break one of its promises."""


@dataclass(frozen=True)
class Package:
    name: str
    version: str
    build: str
    licence: str
    files: tuple[str, ...]
    # Its files as they were published. The installed ones have the builder's paths written into them.
    folder: Path


@dataclass(frozen=True)
class Elf:
    needed: list[str]
    glibc: Version


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def version_of(text: str) -> Version:
    return tuple(map(int, text.split(".")))


def dotted(version: Version) -> str:
    return ".".join(map(str, version))


def read_packages(tools: Path) -> dict[str, Package]:
    records = [json.loads(path.read_text()) for path in (tools / "conda-meta").glob("*.json")]
    return {record["name"]: Package(record["name"], record["version"], record["build"], record.get("license", ""),
                                    tuple(record["files"]), Path(record["extracted_package_dir"]))
            for record in records}


def parse_elf(listing: str) -> Elf:
    """Takes what `objdump -p` prints."""
    return Elf(re.findall(r"^ +NEEDED +(\S+)", listing, re.M),
               max(map(version_of, re.findall(r"\bGLIBC_([\d.]+)$", listing, re.M)), default=()))


def read_elf(path: Path) -> Elf:
    return parse_elf(output_of(BINUTILS + "objdump", "-p", path))


def chosen_licence(expression: str) -> str | None:
    """The first choice in an SPDX expression that has no GPL without an exception. None if there is none."""
    for choice in re.split(r" OR ", expression, flags=re.I):
        terms = re.split(r" AND ", choice, flags=re.I)
        if choice and not any(re.search(r"(?<!L)GPL", term) and " WITH " not in term for term in terms):
            return choice
    return None


def check_glibc(files: dict[str, Elf], starts: list[str], oldest: str) -> None:
    """Each of `starts`, with all that it loads, must run on the oldest glibc, or on the one that is noted for it."""
    for start in starts:
        loaded = [start]
        for name in loaded:
            loaded += [needed for needed in files[name].needed if needed in files and needed not in loaded]
        newest = max(loaded, key=lambda name: files[name].glibc)
        allowed = NEWER_GLIBC.get(start, oldest)
        if files[newest].glibc > version_of(allowed):
            raise Refusal(f"{start} must run on glibc {allowed}, and {newest} needs {dotted(files[newest].glibc)}")


def add_libraries(tools: Path, staged: Path, packages: dict[str, Package], oldest_glibc: str) -> set[Package]:
    """Copies in all that the program and its modules load, and returns the packages that it came from."""
    owners = {file: package for package in packages.values() for file in package.files}
    used: set[Package] = set()

    def copy(file: str, name: str) -> Path:
        """Under the name that it is asked for by, since a wheel cannot hold links."""
        if not (tools / file).exists():
            raise Refusal(f"{name} is needed, and is in none of conda-forge's packages")
        file = str((tools / file).resolve().relative_to(tools.resolve()))
        used.add(owners[file])
        return Path(shutil.copyfile(owners[file].folder / file, staged / LIBRARIES / name))

    copy(FONT, Path(FONT).name)
    queue = [staged / "bin/hdrgrade", *sorted((staged / LIBRARIES).glob("*.so"))]
    for pattern in OPENED_LIBRARIES:
        library, = (tools / "lib").glob(pattern)
        queue.append(copy(f"lib/{library.name}", library.name))
    starts = [path.name for path in queue]
    files: dict[str, Elf] = {}
    for path in queue:
        output_of(BINUTILS + "strip", "--strip-unneeded", path)
        # The program's RPATH serves all of its libraries, and each further one would slow its start. Unlike a RUNPATH,
        # it outranks the LD_LIBRARY_PATH that a renderer's start-up script has set.
        output_of("patchelf", "--remove-rpath", path)
        if path.parent.name == "bin":
            output_of("patchelf", "--force-rpath", "--set-rpath", f"$ORIGIN/../{LIBRARIES}", path)
        files[path.name] = read_elf(path)
        for name in files[path.name].needed:
            if name not in SYSTEM_LIBRARIES and not (staged / LIBRARIES / name).exists():
                queue.append(copy(f"lib/{name}", name))
    check_glibc(files, starts, oldest_glibc)
    for name in UNWANTED_LIBRARIES:
        (staged / LIBRARIES / name).write_text("This is no library. It keeps oneTBB from searching the system for an\n"
                                               "optional one, which would take time and could find another version.\n")
    return used


def licence_texts(package: Package) -> list[Path]:
    listed = [package.folder / file for file in package.files
              if re.search(r"^share/(licenses/|doc/.*/third-party)", file)]
    return [path for path in [*sorted((package.folder / "info/licenses").rglob("*")), *listed] if path.is_file()]


def add_licences(staged: Path, used: set[Package], packages: dict[str, Package]) -> None:
    lines = ["The bundle has these libraries, and this font, as conda-forge builds them. Each has its licence in the",
             "folder of its name. Its source is at the address given, and the recipe that built it is in the",
             "conda-forge package of that version and build. The libraries are shared ones in libexec/hdrgrade, and",
             "you may replace them. Portions of this software are copyright The FreeType Project (freetype.org), and",
             "it is based in part on the work of the Independent JPEG Group.", ""]
    for package in sorted(used, key=lambda package: package.name):
        licence = chosen_licence(package.licence)
        if licence is None:
            raise Refusal(f"{package.name} has the licence '{package.licence}', which the bundle may not have")
        texts = licence_texts(package)
        if package.name in LICENCE_TEXTS_FROM:
            wanted = "FTL.TXT" if licence == "FTL" else "COPYING3"
            texts += [text for text in licence_texts(packages[LICENCE_TEXTS_FROM[package.name]]) if text.name == wanted]
        if not texts:
            raise Refusal(f"{package.name} comes without the text of its licence")
        (staged / LICENCES / package.name).mkdir(parents=True)
        for text in texts:
            shutil.copyfile(text, staged / LICENCES / package.name / text.name)
        about = json.loads((package.folder / "info/about.json").read_text())
        address = about.get("dev_url") or about.get("home") or "see its recipe"
        lines.append(f"{package.name} {package.version} ({package.build}): {licence}; {address}")
    (staged / LICENCES / "README.txt").write_text("\n".join(lines) + "\n")


def sample_files(pages: list[Path]) -> set[Path]:
    """Those of testdata that the pages' commands name, from the checkout's top."""
    blocks = [block for page in pages for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.S)]
    named = [path for pattern in re.findall(r"testdata/[\w/.#*]+", "".join(blocks))
             for path in ROOT.glob(pattern.replace("#", "?").rstrip("/"))]
    files = [file for path in named for file in (path.rglob("*") if path.is_dir() else [path]) if file.is_file()]
    return {file.relative_to(ROOT) for file in [*files, ROOT / "testdata/README.md"]}


def add_samples(staged: Path) -> None:
    """So that the manual's commands run in the manual's folder."""
    for file in sample_files(list((staged / MANUAL).rglob("*.md"))):
        (staged / MANUAL / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / file, staged / MANUAL / file)


def mode_of(path: Path) -> int:
    """The same whoever builds it, so that anyone can run what anyone has unpacked."""
    return 0o755 if path.is_dir() or path.parent.name == "bin" else 0o644


def write_archive(staged: Path, name: str, path: Path) -> None:
    with open(path, "wb") as file, gzip.GzipFile("", "wb", fileobj=file, mtime=0) as packed, \
            tarfile.open(fileobj=cast(IO[bytes], packed), mode="w") as archive:
        for source in [staged, *sorted(staged.rglob("*"))]:
            entry = tarfile.TarInfo(str(name / source.relative_to(staged)))
            entry.mode, entry.mtime = mode_of(source), int(os.environ["SOURCE_DATE_EPOCH"])
            if source.is_dir():
                entry.type = tarfile.DIRTYPE
                archive.addfile(entry)
                continue
            entry.size = source.stat().st_size
            with open(source, "rb") as contents:
                archive.addfile(entry, contents)


def write_wheel(staged: Path, version: str, oldest_glibc: str, work: Path) -> Path:
    """pip lays its files out as the bundle has them, so the command is the program itself and starts no Python."""
    tree = work / "wheel"
    data, info = tree / f"hdrgrade-{version}.data", tree / f"hdrgrade-{version}.dist-info"
    shutil.copytree(staged, data / "data")
    (data / "data/bin").rename(data / "scripts")
    info.mkdir()
    (info / "METADATA").write_text(
        f"Metadata-Version: 2.1\nName: hdrgrade\nVersion: {version}\nSummary: Fast HDR grading of rendered frames\n\n"
        "This installs the hdrgrade command, and has no Python API. The manual and the licences of the libraries\n"
        "are in share/doc/hdrgrade, beside the bin folder that has the command.\n")
    (info / "WHEEL").write_text("Wheel-Version: 1.0\nGenerator: hdrgrade\nRoot-Is-Purelib: false\n"
                                f"Tag: py3-none-manylinux_{oldest_glibc.replace('.', '_')}_x86_64\n")
    output_of(sys.executable, "-m", "wheel", "pack", "--dest-dir", work, tree)
    return next(work.glob("*.whl"))


def main(tools: Path, staged: Path, dist: Path, oldest_glibc: str) -> None:
    packages = read_packages(tools)
    if not all(package.folder.is_dir() for package in packages.values()):
        raise Refusal(f"the installer's cache has lost its packages; delete {tools.parent}, and run it again")
    used = add_libraries(tools, staged, packages, oldest_glibc)
    add_licences(staged, used | {packages[name] for name in HEADER_ONLY_PACKAGES}, packages)
    add_samples(staged)
    for path in staged.rglob("*"):
        path.chmod(mode_of(path))
    version = output_of(staged / "bin/hdrgrade", "--version").split()[1]
    name = f"hdrgrade-{version}-linux-x86_64"
    dist.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=dist) as folder:
        archive = Path(folder, f"{name}.tar.gz")
        write_archive(staged, name, archive)
        made = [archive, write_wheel(staged, version, oldest_glibc, Path(folder))]
        for path in made:
            if path.stat().st_size > MOST_BYTES:
                raise Refusal(f"{path.name} has {path.stat().st_size >> 20} MiB, and may have {MOST_BYTES >> 20}")
        for path in made:
            print(path.replace(dist / path.name))


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), sys.argv[4])
    except Refusal as refusal:
        sys.exit(f"scripts/bundle: {refusal}")
