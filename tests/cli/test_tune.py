"""The program behind the page of `tune`: its pictures, the preset that it saves, and whom it answers."""

import json
import os
import shlex
import shutil
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from helpers import CASES, DATA, HELPERS, LEFT_OUT, PROGRAM, SPHERES, TUNNEL, copy_without, flat, run, write
from tuning import Tune, codes, graded

pytestmark = pytest.mark.skipif("http" in LEFT_OUT, reason="tune needs the http module, which was left out")

HERO = DATA / "still_life/all_passes.exr"
ROOM = DATA / "room/passes.exr"


def saved(tune, edits=None, **request):
    assert "error" not in tune.ask("save", edits=edits or {}, **request)
    return json.loads(Path("look.json").read_text())


def wait_until(holds):
    for _ in range(6000):
        if holds():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


@pytest.fixture
def filters(monkeypatch):
    """Gives how often the stand-in for the denoiser has run."""
    monkeypatch.setenv("HDRGRADE_OIDN", str(HELPERS / "fake_oidn.so"))
    monkeypatch.setenv("FAKE_OIDN_LOG", "filters.log")
    Path("filters.log").write_text("")
    return lambda: len(Path("filters.log").read_text().splitlines())


@pytest.mark.parametrize("source, flags, edits", [
    (HERO, ["-p", "product"], {"lights.key.exposure": -1, "mattes.m.object": "mug*", "corrections.c.matte": "m",
                               "corrections.c.hue_shift": 90}),
    (HERO, ["-s", f"plate.path={DATA / 'still_life/plate.jpg'}", "-e", 1], {"plate.exposure": -1}),
    (ROOM, ["-p", "interior", "--resize", "300x"], {"camera.fov": 65, "ambient_occlusion.intensity": 1,
                                                    "output.crop": [10, 20, 200, 100], "output.sharpen": 1}),
    (SPHERES, ["-p", "dailies", "-t", "aces2"], {"white_balance.neutral": [0.5, 0.9], "burn_in.top_left": "{ev100}"}),
    (SPHERES, ["-p", DATA / "evening.asset"], {"lens.distortion": 0.4, "curves.red": [[0, 0.1], [1, 1]]}),
    (CASES / "stills/adobe.jpg", [], {"adjust.saturation": 0.5})])
def test_the_saved_preset_gives_the_exact_picture_and_nearly_the_preview(source, flags, edits):
    with Tune(source, *flags) as tune:
        start = tune.picture(kind="start")
        preview, exact = tune.picture(edits, "preview"), tune.picture(edits)
        saved(tune, edits)
    assert np.array_equal(start, graded(source, *flags)) and np.array_equal(exact, graded(source, "-p", "look.json"))
    assert not np.array_equal(start, exact) and np.abs(preview.mean((0, 1)) - exact.mean((0, 1))).max() < 1.5


@pytest.mark.parametrize("preset", ["review", "unreal"])
def test_a_frame_is_exposed_as_in_its_sequence(preset):
    edits = {"exposure.metering": "spot", "white_balance.auto": 1, "burn_in.top_left": "{timecode} {ev100}"}
    with Tune(TUNNEL, "-p", preset, "--frames", "1010-1020") as tune:
        assert len(tune.ask("open")["frames"]) == 11
        tune.picture(frame=3)
        pictures = {1010 + place: tune.picture(edits, frame=place) for place in (8, 0)}
        saved(tune, edits)
        command = shlex.split(tune.ask("open")["command"])
    run(*command[1:])
    assert len(os.listdir("graded")) == 11
    for number, picture in pictures.items():
        assert np.array_equal(picture, codes(f"graded/tunnel.{number}.png"))


def test_a_large_frame_has_a_smaller_preview_and_thumbnail():
    ramp = np.linspace(0, 4, 2560)[None, :, None] * np.linspace(0.1, 1, 90)[:, None, None] * [1, 0.7, 0.4]
    with Tune(write("wide.exr", ramp, display=(-40, -10, 2560, 90), origin=(-40, -10)), "-p", "cinematic") as tune:
        exact = tune.picture()
        preview, thumbnail = tune.picture(kind="preview"), tune.picture(kind="thumbnail")
        assert tune.picture({"output.crop": [100, 0, 1000, 60]}, "preview").shape == (30, 500, 4)
    assert (exact.shape, preview.shape, thumbnail.shape) == ((90, 2560, 4), (45, 1280, 4), (9, 256, 4))
    assert np.abs(exact.reshape(45, 2, 1280, 2, 4).mean((1, 3)) - preview).mean() < 1


def test_an_hdr_look_is_shown_in_srgb_and_says_so():
    with Tune(SPHERES, "-p", "hdr10") as tune:
        answer = tune.ask("picture", kind="exact")
        assert saved(tune) == {"version": 1, "extends": "hdr10"}
    assert answer["warnings"] == ["the output is in rec2100_pq; this page shows the grade in sRGB"]
    assert np.array_equal(codes(answer["file"]), graded(SPHERES, "-p", "hdr10", "-s", "output.color_space=srgb"))


def test_no_later_change_denoises_again(filters):
    with Tune(HERO, "--denoise") as tune:
        noisy = tune.picture(kind="preview")
        assert filters() == 0
        exact = tune.picture()
        once = filters()
        assert np.abs(tune.picture(kind="preview") - exact).mean() < 0.1 < np.abs(noisy - exact).mean()
        for edits in [{"exposure.mode": "histogram"}, {"bloom.intensity": 0.2}, {"denoise.strength": 0},
                      {"mattes.m.object": "ball", "corrections.c.matte": "m", "corrections.c.exposure": 1},
                      {"camera.fov": 40, "ambient_occlusion.intensity": 1}]:
            for kind in "preview", "exact", "thumbnail":
                tune.picture(edits, kind, preset="dusk")
        assert filters() == once > 0
        tune.picture({"lights.key.exposure": 1})
        tune.picture(kind="start")
        tune.picture({"lights.key.exposure": 1, "adjust.contrast": 1.2})
        assert filters() == 3 * once


def test_a_newer_change_cancels_an_older_but_keeps_its_denoising(filters, monkeypatch):
    monkeypatch.setenv("FAKE_OIDN_SECONDS", "2")
    with Tune(SPHERES, "--denoise") as tune, ThreadPoolExecutor() as pool:
        older = pool.submit(tune.ask, "picture", kind="exact")
        wait_until(lambda: tune.ask("status")["step"] == "denoise")
        tune.picture({"exposure.compensation": 1})
        assert older.result().get("isCancelled") and filters() == 1


def test_previews_go_on_while_the_denoiser_runs(filters, monkeypatch):
    """The stand-in takes far longer than the test does."""
    monkeypatch.setenv("FAKE_OIDN_SECONDS", "600")
    with ThreadPoolExecutor() as pool, Tune(SPHERES, "--denoise") as tune:
        pool.submit(tune.ask, "picture", kind="exact")
        wait_until(lambda: tune.ask("status")["step"] == "denoise")
        dark, bright = (tune.picture({"exposure.compensation": stops}, "preview").mean() for stops in (-1, 1))
        assert tune.picture({"bloom.intensity": 1, "exposure.compensation": 1}, "preview").mean() > bright
        assert "expected -40 to 40" in tune.ask("picture", edits={"exposure.compensation": 99})["error"]
        assert dark + 20 < bright and tune.ask("status")["step"] == "denoise" and filters() == 0


@pytest.mark.parametrize("plate", ["plate.jpg", "plate.exr"])
def test_changes_that_overtake_each_other_leave_nothing_behind(plate, filters):
    run(DATA / "still_life/plate.jpg", "-t", "none", "--resize", "1600x", "-o", plate)
    random = np.random.default_rng(1)
    choices = {"bloom.intensity": [0, 0.2], "lens.distortion": [0, 0.3], "lights.key.exposure": [0, 1],
               "exposure.mode": ["manual", "histogram"], "output.sharpen": [0, 1], "output.size": ["900x", None],
               "fireflies.threshold": [None, 4], "denoise.strength": [0, 1]}
    looks = [{key: values[random.integers(2)] for key, values in choices.items()} for _ in range(60)]
    with Tune(HERO, "-s", f"plate.path={plate}") as tune, ThreadPoolExecutor(4) as pool:
        kinds = random.choice(["preview", "exact", "thumbnail", "start"], len(looks))
        answers = list(pool.map(lambda edits, kind: tune.ask("picture", edits=edits, kind=kind), looks, kinds))
        assert not any("error" in answer for answer in answers) and any("isCancelled" in answer for answer in answers)
        for edits in looks[-3:]:
            saved(tune, edits)
            assert np.array_equal(tune.picture(edits), graded(HERO, "-p", "look.json"))


def test_a_plate_or_a_mask_that_changes_is_read_again():
    flags = "-s", "plate.path=plate.exr", "-s", "bloom.intensity=1", "-s", "bloom.threshold=0", \
            "-s", "mattes.m.image=mask.exr", "-s", "mattes.m.feather=0.1", "-s", "corrections.c.matte=m", \
            "-s", "corrections.c.exposure=-2"
    for name in "plate.exr", "mask.exr":
        write(name, flat([0.1] * 3))
    with Tune(write("in.exr", flat([0.1, 0.1, 0.1, 0.5])), *flags) as tune:
        for name in "plate.exr", "mask.exr":
            before = tune.picture()
            os.rename(write("new.exr", flat([0.6] * 3)), name)
            now = tune.picture()
            assert np.array_equal(now, graded("in.exr", *flags)) and not np.array_equal(now, before)


def test_a_key_that_a_table_is_built_from_builds_it_again():
    with Tune(SPHERES, "-p", "night-glare") as tune:
        before, after = tune.picture(), tune.picture({"bloom.convolution.blades": 4})
    assert np.array_equal(after, graded(SPHERES, "-p", "night-glare", "-s", "bloom.convolution.blades=4"))
    assert not np.array_equal(before, after)


def test_an_empty_file_is_a_preset_that_is_not_saved_yet():
    Path("look.json").touch()
    with Tune(SPHERES) as tune:
        assert tune.ask("open")["saved"] is None and saved(tune) == {"version": 1}


def test_a_frame_that_is_rendered_again_is_read_again():
    with Tune(write("in.exr", flat([0.1] * 3))) as tune:
        before = tune.picture()
        os.rename(write("new.exr", flat([0.5] * 3)), "in.exr")
        assert np.array_equal(tune.picture(), graded("in.exr")) and before[0, 0, 0] < 100
        Path("in.exr").write_bytes(b"half written")
        assert tune.ask("picture")["error"] in run("in.exr", "-o", "a.png", status=3).err


def test_a_probe_goes_back_through_the_crop_and_the_lens():
    with Tune(HERO) as tune:
        plain = tune.ask("probe", x=0.5, y=0.55, names=True)
        assert plain["pixel"] == [240, 148] and plain["light"][0] > 5 * plain["light"][1]
        assert {(name["kind"], name["name"]) for name in plain["names"]} == {("material", "glaze"), ("object", "mug")}
        tune.picture({"output.crop": [140, 170, 60, 60], "output.size": "200x100", "output.fit": "pad"})
        assert tune.ask("probe", x=0.5, y=0.5, names=True)["names"][1]["name"] == "ball"
        assert "place" not in tune.ask("probe", x=0.1, y=0.5)
        tune.picture({"lens.scale": 2, "lens.distortion": 0.001})
        assert tune.ask("probe", x=0.1, y=0.5)["place"] == pytest.approx([0.3, 0.5], abs=0.003)


def test_only_what_was_changed_is_saved():
    with Tune(SPHERES, "-p", "product", "-s", "grain.intensity=0.2", "-e", 1) as tune:
        edits = {"bloom.intensity": 0.1, "tonemap.operator": "pbr_neutral", "adjust.contrast": 1}
        assert saved(tune, edits) == {"version": 1, "extends": "product", "exposure": {"compensation": 1},
                                      "bloom": {"intensity": 0.1}, "grain": {"intensity": 0.2}}
        assert saved(tune, preset="dusk")["extends"] == ["product", "dusk"]
    first = Path("look.json").read_text()
    with Tune(SPHERES, "-p", "product", "-p", "look.json") as tune:
        assert tune.ask("open")["saved"] == first
        assert saved(tune, preset="autumn")["extends"] == ["product", "autumn"]


def test_what_the_page_cannot_edit_is_kept_and_paths_still_lead_there():
    for folder in "looks", "luts":
        os.mkdir(folder)
    shutil.copy(CASES / "stills/logc3.cube", "luts/film.cube")
    shutil.copy(DATA / "still_life/logo.png", "logo.png")
    Path("studio.json").write_text('{"vignette": {"intensity": 0.3}, "corrections": {"old": {"exposure": 2}}}')
    keyed = {"keys": [[1001, -1], [1024, 1]]}
    own = {"$schema": "schema.json", "Exposure.Compensation": keyed, "lut": {"path": "../luts/film.cube"},
           "description": "Café", "vignette": {"intensity": 0.3}}
    Path("looks/a.json").write_text("// Ask Finishing first.\n" + json.dumps(own), encoding="utf-16")
    edits = {"lut.strength": 0.5, "corrections.old": None}
    with Tune(TUNNEL, "-p", "studio.json", "-s", "overlays.logo.path=logo.png", output="looks/a.json") as tune:
        shown = tune.picture(edits, frame=4)
        assert tune.ask("picture", frame=23)["values"]["exposure.compensation"] == 1
        tune.ask("save", edits=edits)
    comment, text = Path("looks/a.json").read_text().split("\n", 1)
    preset = json.loads(text)
    assert comment == "// Ask Finishing first." and preset.pop("exposure")["compensation"]["keys"] == keyed["keys"]
    assert preset == {"$schema": "schema.json", "version": 1, "extends": "../studio.json", "description": "Café",
                      "vignette": {"intensity": 0.3}, "corrections": {"old": None},
                      "lut": {"path": "../luts/film.cube", "strength": 0.5},
                      "overlays": [{"name": "logo", "path": "../logo.png"}]}
    assert np.array_equal(shown, graded(DATA / "tunnel/tunnel.1005.exr", "-p", "looks/a.json"))


def test_a_file_that_changed_meanwhile_is_overwritten_only_when_asked():
    with Tune(SPHERES) as tune:
        for theirs in '{"grain.size": 2}', '{"grain.size": 3}':
            Path("look.json").write_text(theirs)
            assert tune.ask("save")["hasChangedOnDisk"] and Path("look.json").read_text() == theirs
            assert tune.ask("overwrite")["saved"] == Path("look.json").read_text()
        assert saved(tune, {"grain.size": 4})["grain"] == {"size": 4}
        assert "expected 0.25 to 16" in tune.ask("save", edits={"grain.size": 99})["error"]
        assert json.loads(Path("look.json").read_text())["grain"] == {"size": 4} and os.listdir() == ["look.json"]


@pytest.mark.parametrize("arguments, status, words", [
    ([SPHERES, "-o", "look.png"], 2, "look.png: tune saves a preset"),
    (["-", "-o", "look.json"], 2, "so it needs a file"),
    (["absent.exr", "-o", "look.json"], 3, "absent.exr"),
    (["absent.####.exr", "-o", "look.json"], 3, "absent.####.exr"),
    ([SPHERES, "-o", "broken.json"], 2, "broken.json: bloom.intensity is 500"),
    ([SPHERES, "-o", "parent.json", "-p", "child.json"], 2, "makes a loop"),
    ([SPHERES, "-o", "look.json", "-p", "-"], 2, "could not extend it"),
    ([SPHERES, "-o", "look.json", "-s", "lights.key.exposure=1"], 3, "light group")])
def test_a_job_that_cannot_work_ends_before_it_listens(arguments, status, words):
    files = {"broken.json": '{"bloom.intensity": 500}', "parent.json": "{}", "child.json": '{"extends": "parent.json"}'}
    for name, text in files.items():
        Path(name).write_text(text)
    result = run("tune", *arguments, "--no-open", status=status, input=b"{}", timeout=60)
    assert words in result.err and result.out == "" and sorted(os.listdir()) == sorted(files)


def test_it_says_what_it_lacks_and_a_folder_called_tune_is_still_graded():
    said = run("tune", SPHERES, "-o", "look.json", status=3, executable=copy_without("bare", "http")).err
    assert "tune needs hdrgrade's http module" in said
    os.mkdir("tune")
    shutil.copy(SPHERES, "tune/a.exr")
    run("tune", "-o", "out/")
    assert os.listdir("out") == ["a.png"]


def test_it_opens_a_browser_and_does_not_share_its_port(monkeypatch):
    Path("xdg-open").write_text('#!/bin/sh\necho noise; echo "$1" >opened.part; mv opened.part opened\n')
    Path("xdg-open").chmod(0o755)
    monkeypatch.setenv("PATH", f"{os.getcwd()}:{os.environ['PATH']}")
    with Tune(SPHERES, opens=True) as tune:
        wait_until(Path("opened").exists)
        assert Path("opened").read_text() == tune.address + "\n"
        said = run("tune", SPHERES, "-o", "b.json", "--port", tune.port, status=3, timeout=60).err
        assert f"port {tune.port}: cannot listen on it: Address already in use" in said
    with Tune(SPHERES, "--port", tune.port) as again:
        assert again.port == tune.port and again.root != tune.root and len(again.root) > 32


def test_it_listens_on_loopback_alone():
    with Tune(SPHERES) as tune:
        rows = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()]
        assert [row[1] for row in rows if row[1].endswith(f":{tune.port:04X}") and row[3] == "0A"] == [
            f"0100007F:{tune.port:04X}"]


def test_a_request_needs_the_token_and_a_loopback_host():
    with Tune(SPHERES) as tune:
        wrong = tune.root[:-2] + ("0/" if tune.root[-2] != "0" else "1/")
        for method, name in ("GET", ""), ("GET", "tune/main.js"), ("POST", "picture"), ("POST", "save"):
            body = "{}" if method == "POST" else None
            for root in "/", wrong, tune.root[:-2] + "/", "/x" + tune.root:
                assert tune.send(method, root + name, body)[0] == 403
            for host in "example.test", "127.0.0.1.example.test", "localhost.example.test:80", "localhost:x", "":
                assert tune.send(method, tune.root + name, body, Host=host)[0] == 403
            for origin in "http://example.test", "null":
                assert tune.send(method, tune.root + name, body, Origin=origin)[0] == 403
        assert os.listdir() == []
        # Through ssh -L the port may be another.
        for host in "localhost:9", "127.0.0.1", "[::1]:8080":
            assert tune.send("POST", tune.root + "picture", "{}", Host=host, Origin=f"http://{host}")[0] == 200


def test_no_request_reads_or_writes_another_file():
    Path("secret.json").write_text('{"description": "a secret"}')
    Path("secret.cube").write_text("LUT_1D_SIZE 2\n1 1 1\n0 0 0\n")
    with Tune(SPHERES) as tune:
        for path in "secret.json", "../secret.json", "tune/../../secret.json", "%2e%2e/secret.json", "/secret.json", \
                    os.path.abspath("secret.json"), "checks/report.js", "tune/session.cc", "save":
            status, body = tune.send("GET", tune.root + path)
            assert status == 404 and b"secret" not in body
        paths = [field["key"] for field in tune.ask("open")["controls"] if field["kind"] == "path"]
        requests = [{"edits": {key: "secret.cube"}} for key in paths + ["extends", "LUT.Path", "lut.path "]] + [
            {"edits": {"lut": {"path": "secret.cube"}}}, {"edits": {"overlays.a": {"path": "secret.cube"}}},
            {"edits": {"overlays": [{"name": "a", "path": "secret.cube"}]}}, {"preset": "secret.json"}]
        assert len(paths) > 8
        for request in requests:
            for name in "picture", "save":
                assert tune.send("POST", tune.root + name, json.dumps(request))[0] == 400, request
        assert tune.send("PUT", tune.root + "other.json", "{}")[0] == 404
        assert saved(tune, output="other.json", path="other.json") == {"version": 1}
    assert sorted(os.listdir()) == ["look.json", "secret.cube", "secret.json"]


def test_a_request_has_a_size_limit_and_a_bad_one_does_no_harm():
    with Tune(SPHERES) as tune:
        def status_of(header):
            with socket.create_connection(("127.0.0.1", tune.port)) as connection:
                connection.sendall(f"POST {tune.root}save HTTP/1.1\r\nHost: localhost\r\n{header}\r\n\r\n".encode())
                return int(connection.makefile().readline().split()[1])

        assert status_of(f"Content-Length: {2 ** 20 + 1}") == status_of(f"Content-Length: {2 ** 40}") == 413
        for header in "Transfer-Encoding: chunked", "Content-Length: 9\r\nContent-Encoding: gzip", "Accept: */*":
            assert status_of(header) == 411
        for body in "", "[]", "{", '{"frame": 1}', '{"frame": -1}', '{"kind": 3}', '{"edits": []}', "[" * 5000:
            assert tune.send("POST", tune.root + "picture", body, Content_Type="application/json")[0] == 400
        assert tune.picture().any() and os.listdir() == []


def test_the_batch_command_takes_any_name():
    name = "it's $(touch x) #1.exr"
    with Tune(shutil.copy(SPHERES, name), output="my look.json") as tune:
        tune.ask("save")
        command = tune.ask("open")["command"]
    subprocess.run(["sh", "-c", command.replace("hdrgrade", shlex.quote(PROGRAM), 1)], check=True)
    assert os.listdir("graded") == [name.replace(".exr", ".png")] and not os.path.exists("x")
