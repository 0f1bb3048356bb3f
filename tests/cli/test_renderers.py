"""Each renderer's passes and camera are found."""

import json

import numpy as np
import OpenImageIO as oiio
import pytest
from helpers import CASES, LINEAR, as_read, flat, read, run, sets, write
from renders import declared, layers, matte, ranks, write_layers

FILES = CASES / "renderers"
FOG = sets(fog__density=0.3, fog__top_height=3)
CUBE = 0xA8FCE865  # The ID of that name.
HALF_COVERED = ranks((np.tile([CUBE, 0x3F000000], (4, 3)), 1))
# Of the camera in the files: at (1, 5, 2), and looking 30 degrees down.
WORLD_TO_CAMERA = np.array([[0.5, 0.4330127, 0.75, 0], [0, 0.8660254, -0.5, 0], [0.8660254, -0.25, -0.4330127, 0],
                            [-2.2320508, -4.2631397, 2.6160254, 1]])


def silent(path, *arguments):
    assert run(path, *LINEAR, *arguments, "-o", "out.exr").err == ""
    return read("out.exr")


def matrix(values):
    return oiio.TypeMatrix, tuple(np.ravel(values))


def scene_with(**attributes):
    return write("in.exr", read(FILES / "ndc_camera.exr"), channels="RGBZ", **attributes)


def projection(standard):
    across, down = 3 ** 0.5, 3 ** 0.5 * 96 / 54
    screen = np.array([[across, 0, 0, 0], [0, down, 0, 0], [0, 0, 1, 1], [0, 0, -0.1, 0]])
    to_unit = np.array([[0.5, 0, 0, 0], [0, -0.5, 0, 0], [0, 0, 1, 0], [0.5, 0.5, 0, 1]])
    return WORLD_TO_CAMERA @ screen @ (to_unit if standard else np.eye(4))


def test_blenders_manifest_lists_raw_hashes():
    assert matte(FILES / "blender_hash.exr", object="Cube.181").mean() == pytest.approx(0.186, abs=1e-3)
    assert matte(FILES / "blender_hash.exr", object="Cube*").mean() == pytest.approx(0.186, abs=1e-3)


@pytest.mark.parametrize("layer, tag", [
    ("ViewLayer_CryptoObject00", "ViewLayer.CryptoObject"), ("View_Layer_CryptoObject00", "View Layer.CryptoObject"),
    ("CryptoObject00", "ViewLayer.CryptoObject"), ("VRayCryptomatte00", None), ("crypto_object00", None)])
def test_a_cryptomatte_is_found_under_another_name_or_with_no_tags(layer, tag):
    path = write_layers("in.exr", tag and declared(tag, {"Cube": CUBE}), root=flat([0.5] * 3), **{layer: HALF_COVERED})
    assert silent(path, *sets(mattes__m__object="Cube"), "--view", "matte:m").mean() == 0.5
    wrong = run(path, *sets(mattes__m__object="Cub"), "--view", "matte:m", "-o", "out.png", status=3 if tag else 0)
    assert '"Cub"' in wrong.err


def test_another_view_layers_cryptomatte_is_not_taken():
    tags = {**declared("A.CryptoObject", {"Cube": CUBE}), **declared("B.CryptoObject", {"Cone": CUBE}, key="1111111")}
    path = write_layers("in.exr", tags, A__Combined=flat([0.5] * 3), A__CryptoObject00=HALF_COVERED)
    assert matte(path, object="Cube").mean() == matte(FILES / "nuke_crypto.exr", object="Cube").mean() == 0.5
    assert "Cone" in matte(path, object="Cone", status=3)


@pytest.mark.parametrize("others", [{}, {"RGBA_key": flat([1] * 3), "RGBA_fill": flat([1] * 3)}])
def test_info_lists_a_file_without_a_picture(others):
    path = write_layers("in.exr", declared("CryptoObject", {"Cube": CUBE}), CryptoObject00=HALF_COVERED, **others)
    result = run("info", path)
    assert "no picture" in result.out and "CryptoObject: Cube" in result.out and result.err == ""
    listed = json.loads(run("info", path, "--json").out)["files"][0]
    assert listed["cryptomattes"] == [{"layer": "CryptoObject", "names": ["Cube"]}] and listed["layer"] is None
    assert listed["light_groups"] == (["fill", "key"] if others else [])
    assert "no layer" in run("info", path, "--layer", "absent", status=3).err


def test_every_way_to_store_the_camera_gives_the_true_one():
    true = silent(scene_with(), *FOG, *sets(camera__fov=60, camera__pitch=-30, camera__height=5))
    assert [true.min(), true.max()] == pytest.approx([0.326, 0.471], abs=1e-3)
    for name, flags in ("vray", sets(camera__up="z")), ("ndc", ()), ("redshift", ()):
        assert silent(FILES / f"{name}_camera.exr", *FOG, *flags) == pytest.approx(true, abs=1e-4), name
    unreal = {"unreal/camera/curRot/pitch": "-30.0", "unreal/camera/curRot/yaw": "60", "unreal/camera/curPos/z": "5"}
    for attributes in [
            *({"worldToNDC": matrix(turn(projection(standard)))} for standard in (False, True)
              for turn in (np.array, np.transpose)),
            {"rs/camera/fov": 60.0, "rs/camera/transform": matrix(np.linalg.inv(WORLD_TO_CAMERA))},
            {"worldToNDC": matrix(projection(True).T), "worldToCamera": matrix(WORLD_TO_CAMERA.T)},
            *({**unreal, f"unreal/{place}/fov": "60.000000"} for place in ["layerData/rgba", "Cine1/FinalImage"])]:
        assert silent(scene_with(**attributes), *FOG) == pytest.approx(true, abs=1e-4), attributes


def test_unreals_angles_have_the_senses_of_the_camera_keys():
    angles = {"pitch": -30, "yaw": 40, "roll": 15}
    flags = *sets(camera__fov=60, sun__elevation=10), "--view", "contact_shadows"
    shape = read(FILES / "unreal.exr")[..., :4]
    told = write("told.exr", shape, channels="RGBZ", **{f"unreal/camera/curRot/{k}": str(v) for k, v in angles.items()})
    given = silent(write("plain.exr", shape, channels="RGBZ"), *flags,
                   *sets(**{f"camera__{k}": v for k, v in angles.items()}))
    assert silent(told, *flags) == pytest.approx(given, abs=1e-4)
    fog = *FOG, *sets(camera__height=5)
    told = scene_with(**{"unreal/camera/FinalImage/fov": "60",
                         **{f"unreal/camera/curRot/{k}": str(v) for k, v in angles.items()}})
    assert silent(told, *fog) == pytest.approx(
        silent(told, *fog, *sets(camera__fov=60, camera__pitch=-30, camera__roll=15)), abs=1e-4)


@pytest.mark.parametrize("attributes", [
    {"worldToNDC": matrix(WORLD_TO_CAMERA)}, {"worldToNDC": matrix(np.zeros(16))},
    {"unreal/A/FinalImage/fov": "60", "unreal/B/FinalImage/fov": "30"}])
def test_no_field_of_view_is_made_up(attributes):
    assert "camera.fov" in run(scene_with(**attributes), *FOG, "-o", "out.png", status=3).err


def test_fog_says_that_it_leaves_the_pose_out():
    flags = *FOG, *sets(camera__fov=60)
    assert "camera.pitch" in run(FILES / "ndc_camera.exr", *LINEAR, *flags, "-o", "level.exr").err
    assert np.array_equal(read("level.exr"), silent(scene_with(), *flags))
    silent(FILES / "ndc_camera.exr", *flags, *sets(camera__pitch=0))


def test_pbrts_matrix_is_transposed():
    pbrt, standard = (silent(FILES / f"{name}_camera.exr", *sets(camera__fov=60), "--view", "contact_shadows")
                      for name in ("pbrt", "openexr"))
    assert pbrt == pytest.approx(standard, abs=1e-4)


def test_normals_are_found():
    view = "--view", "ambient_occlusion"
    assert np.array_equal(silent(FILES / "normals_vray.exr", *view), silent(FILES / "normals_N.exr", *view))
    found = silent(FILES / "unreal.exr", *view)
    named = sets(input__normal="FinalImageMovieRenderQueue_WorldNormal", camera__fov=60)
    assert np.array_equal(found, silent(FILES / "unreal.exr", *view, *named))
    assert not np.array_equal(found, silent(FILES / "unreal.exr", *view, *sets(input__normal="none")))


def test_each_of_unreals_cameras_has_its_own_depth():
    silent(FILES / "unreal_cameras.exr", *sets(fog__density=0.1))
    depth = "FinalImageMovieRenderQueue_WorldDepth_"
    path = write_layers("in.exr", root=flat([1e-6] * 3), FinalImage_A=flat([1e-6] * 3),
                        **{depth + "A": flat([1] * 3), depth + "B": flat([2] * 3)})
    for layer, distance in ("FinalImage_A", 1), ("root", 2):
        fogged = silent(path, "--layer", layer, *sets(fog__density=0.5, fog__color=1))
        assert fogged == pytest.approx(1 - np.exp(-0.5 * distance), abs=1e-4)


def test_the_best_albedo_is_taken():
    bounce = sets(bounce_light__intensity=1, bounce_light__fallback=[1, 1, 1])
    assert np.median(silent(FILES / "arnold_albedo.exr", *bounce)) == pytest.approx(0.18, abs=0.005)

    def with_passes(**named):
        pixels, names = layers(V__Combined=flat([1e-6] * 3), **named)
        return write("in.exr", np.dstack([pixels, flat([3])]), channels=[*names, "V.Depth.Z"], CameraFov=60.0)

    denoising = {"V__Denoising Albedo": flat([0.25] * 3)}
    assert silent(with_passes(**denoising), *bounce) == pytest.approx(0.25, abs=0.01)
    assert as_read(with_passes(**denoising, V__DiffCol=flat([0.75] * 3)), *bounce) == pytest.approx(0.75, abs=0.01)
