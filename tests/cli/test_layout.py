"""The shape of the source tree, as docs/code.md gives it."""

import re

from helpers import ROOT

LIB = ROOT / "lib"
LAYERS = ["api", "jobs", "sequence", "io", "preset", "pipeline", "ops/scene", "ops/optics", "ops/color", "ops/tone",
          "ops/finish", "measure", "stage", "params", "image", "color", "simd", "base", "hdrgrade"]
# A reader or writer knows nothing of looks, and a module nothing but the table that it exports.
HIDDEN_FROM_IO = LAYERS[LAYERS.index("preset"):LAYERS.index("image")]
MODULE_TABLES = ["io/avif/module.h", "io/raster/module.h", "io/tiff/module.h", "ops/finish/text_module.h",
                 "ops/tone/ocio_module.h", "preset/unity/yaml_module.h"]


def layer_of(path):
    layer, = (name for name in LAYERS if path.removeprefix("include/").startswith(name + "/"))
    return layer


def includes(folder):
    """Each file's path within the folder, with each of the project's headers that it includes."""
    pairs = [(str(path.relative_to(folder)), header) for path in sorted(folder.rglob("*"))
             if path.suffix in (".h", ".cc")
             for header in re.findall(r'^\s*#\s*include\s*["<](.+)[">]', path.read_text(), re.M)
             if (LIB / header).exists() or (LIB / "include" / header).exists() or ".." in header]
    assert pairs
    return pairs


def test_includes_point_down():
    def is_allowed(user, used):
        return LAYERS.index(user) <= LAYERS.index(used) and not (user == "io" and used in HIDDEN_FROM_IO)

    assert [pair for pair in includes(LIB) if ".." in pair[1] or not is_allowed(*map(layer_of, pair))] == []
    assert [(path, header) for path, header in includes(ROOT / "modules")
            if header not in MODULE_TABLES and layer_of(header) != "base"] == []


def test_the_pipeline_names_operators_in_its_list_and_nowhere_else():
    listed = [header for path, header in includes(LIB) if path == "pipeline/operators.h" and "ops/" in header]
    defined = [str(path.relative_to(LIB)) for path in LIB.glob("ops/*/*.h") if "Phase kPhase" in path.read_text()]
    assert sorted(listed) == sorted(defined)
    names = [name for header in listed for name in re.findall(r"^struct (\w+)", (LIB / header).read_text(), re.M)]
    for path in LIB.glob("pipeline/*"):
        code = re.sub(r"//.*", "", path.read_text())
        assert path.name == "operators.h" or not re.findall(rf"\b({'|'.join(names)})\b", code), path


def test_the_tests_mirror_the_library():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("*_test.cc")}
    assert folders and [folder for folder in folders if not (LIB / folder).is_dir()] == []
