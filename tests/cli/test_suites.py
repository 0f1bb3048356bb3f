"""diff on folders and sequences: pairing, rules, --update, heat maps and JUnit."""

import json
import os
import resource
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import DATA, flat, ramp, read, run, write
from renders import write_layers

SUITE = DATA / "suite"


def put(path, value=0.5):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    return write(path, flat([value] * 3, 20, 12))


def statuses(*arguments, status=0):
    result = json.loads(run("diff", *arguments, "--json", status=status).stdout)
    found = {pair["name"]: pair["status"] for pair in result["pairs"]}
    assert result["version"] == 1 and result["passed"] == (set(found.values()) <= {"ok", "skipped"})
    return found


def tree(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture
def every_status():
    for name, golden, new in [("a.exr", 0.5, 0.5), ("deep/er/b.exr", 0.5, 0.7), ("c.exr", 0.5, None),
                              ("sub/d.exr", None, 0.5), ("cut.exr", 0.5, 0.5), ("z.png", 0.5, 0.5)]:
        for side, value in ("golden", golden), ("new", new):
            if value is not None:
                put(f"{side}/{name}", value)
    Path("new/cut.exr").write_bytes(Path("new/cut.exr").read_bytes()[:-20])
    return {"a.exr": "ok", "c.exr": "missing", "cut.exr": "unreadable", "deep/er/b.exr": "failed", "sub/d.exr": "new",
            "z.png": "ok"}


def test_the_lost_shadows_are_found_with_nothing_tuned():
    job = "diff", SUITE / "golden", SUITE / "new", "--noise", "--all-layers"
    printed = [run(*job, "--json", "-j", threads, "-o", f"heat{threads}/", status=1).out for threads in (1, 4)]
    sigmas = {pair["name"]: round(pair["sigmas"], 1) for pair in json.loads(printed[0])["pairs"]}
    assert sigmas == {"t02.exr": 2.9, "t03.exr": 21.2, "t06.exr": 4.1, "t07.exr": 10.4}
    assert printed[0] == printed[1] and tree("heat1") == tree("heat4") and set(tree("heat1")) == {"t03.png", "t07.png"}
    assert run(*job, status=1).out.splitlines() == [
        "failed     t03.exr: 7.1% brighter at 64,32 (64 x 64)", "failed     t07.exr: 33% brighter at 32,56 (16 x 16)",
        "4 pairs: 2 ok, 2 failed"]
    assert run(*job, "-q", status=1).out == "" and "ok         t02.exr: 2.93" in run(*job, "-v", status=1).out


def test_one_bad_file_stops_no_other_pair(every_status):
    put("new/.hidden/x.exr")
    Path("new/notes.txt").write_text("no picture")
    Path("new/old.bmp").write_text("no picture")
    os.symlink("..", "new/deep/loop")
    assert statuses("golden", "new/", status=3) == every_status
    said = run("diff", "golden", "new", status=3)
    assert "error: new/cut.exr" in said.err and "old.bmp" in said.err
    assert "deep/er/b.exr: 240 of 240 pixels differ, by up to 0.2\n" in said.out
    assert "different: no threshold is given" in run("diff", "golden/a.exr", "new/deep/er/b.exr", status=1).out
    os.remove("new/cut.exr")
    os.symlink("nowhere.exr", "new/cut.exr")
    assert statuses("golden", "new", status=3) == every_status
    os.remove("new/cut.exr")
    assert statuses("golden", "new", status=1)["cut.exr"] == "missing"


def test_no_pair_is_bad_usage_and_a_lost_folder_an_error():
    os.mkdir("a")
    os.mkdir("b")
    assert "no picture" in run("diff", "a", "b", "--junit", "r.xml", status=2).err and not Path("r.xml").exists()
    run("diff", "a/s.####.exr", "b/s.####.exr", status=2)
    put("b/x.exr")
    assert "--update" in run("diff", "gone", "b", status=3).err
    assert "two folders" in run("diff", "b/x.exr", "b", status=3).err
    assert statuses("b", "a", status=1) == {"x.exr": "missing"}
    assert statuses("b", "b") == {"x.exr": "ok"}


def test_linked_folders_are_searched_and_the_other_side_and_the_heat_maps_are_not():
    put("elsewhere/a.exr")
    put("out/golden/linked/a.exr", 0.6)
    os.symlink("../elsewhere", "out/linked")
    for _again in range(2):
        assert statuses("out/golden", "out", "-o", "out/heat", status=1) == {"linked/a.exr": "failed"}
    assert read("out/heat/linked/a.png").shape == (12, 20, 3)


def test_heat_maps_take_neither_a_picture_nor_each_others_name():
    for name in "a.exr", "a.png", "b.exr", "in/c.png", "c.exr":
        put(f"golden/{name}", 0.2)
        put(f"new/{name}", 0.8)
    before = tree("golden"), tree("new")
    for output in "new/", "./golden", "heat.png":
        run("diff", "golden", "new", "-o", output, status=2)
    assert "never overwritten" in run("diff", "golden", "new", "-o", "new/in/", status=2).err
    run("diff", "golden", "new", "-o", "heat/", status=1)
    assert set(tree("heat")) == {"a.exr.png", "a.png.png", "b.png", "c.png", "in/c.png"}
    assert before == (tree("golden"), tree("new"))


def test_sequences_are_paired_by_frame():
    for frame in 8, 9, 10:
        put(f"golden/shot.{frame:04}.exr")
    for frame in 9, 10, 11:
        put(f"new/v2_{frame}.exr", 0.5 if frame < 10 else 0.6)
    both = "golden/shot.####.exr", "new/v2_%d.exr"
    assert list(statuses(*both, status=1).items()) == [
        ("shot.0008.exr", "missing"), ("shot.0009.exr", "ok"), ("shot.0010.exr", "failed"), ("shot.0011.exr", "new")]
    assert statuses(*both, "--frames", 9) == {"shot.0009.exr": "ok"}
    assert statuses(*both, "--frames", "9,20", status=1)["shot.0020.exr"] == "missing"
    run("diff", *both, "--update")
    assert set(statuses(*both, "--frames", "9-11").values()) == {"ok"}


RULES = {"rules": [{"match": "glass/*", "noise": True, "tolerance": 0.3}, {"match": "wip_*", "skip": True},
                   {"match": ["glass/strict*"], "tolerance": None}, {"match": "loose.exr", "max_error": 0.2}]}
RULED = {"glass/deep/a.exr": "ok", "glass/strict.exr": "failed", "glass/wip_b.exr": "skipped", "loose.exr": "ok",
         "plain.exr": "failed", "wip_new.exr": "skipped"}


def ruled_suite():
    for name in RULED:
        put(f"golden/{name}")
        put(f"new/{name}", 0.6)
    os.remove("golden/wip_new.exr")


@pytest.mark.parametrize("text", [
    json.dumps(RULES).encode(),
    ("// Ours.\r\n" + json.dumps(RULES, indent=1).replace("]\n}", "],\r\n}")).encode("utf-16"),
    json.dumps(RULES).replace("max_error", "Max-Error").replace("0.3", '"0.3"').replace("true", '"True"')
    .replace("glass/", ".\\\\glass\\\\").replace("null", "false").replace("rules", "RULES").encode("utf-8-sig")])
def test_later_rules_win_however_the_file_was_saved(text):
    ruled_suite()
    Path("rules.json").write_bytes(text)
    assert statuses("golden", "new", "--rules", "rules.json", status=1) == RULED


def test_rules_win_over_flags_and_an_idle_one_is_named():
    ruled_suite()
    Path("rules.json").write_text('{"rules": [{"match": "plain.exr", "max_error": null}, {"match": "tpyo*", "skip": 1},'
                                  '{"match": "wip*", "skip": true}]}')
    job = "golden", "new", "--rules", "rules.json", "--max-error", 1
    assert [name for name, status in statuses(*job, status=1).items() if status == "failed"] == ["plain.exr"]
    assert "rule 2 (tpyo*) matches no picture" in run("diff", *job, status=1).err
    run("diff", "golden/plain.exr", "new/plain.exr", *job[2:], status=1)
    assert "tolerance has no effect" in run("diff", *job, "--tolerance", 0.1, status=1).err
    Path("rules.json").write_text('{"rules": [{"match": "*", "skip": true}]}')
    assert "nothing is compared" in run("diff", *job).err


@pytest.mark.parametrize("text, words", [
    ('{"rules": [{"match": "*", "tolerence": 1}]}', "unknown key \"tolerence\"; did you mean tolerance?"),
    ('{"rules": [{"match": "*"}, {"noise": true}]}', "rule 2 has no \"match\""), ("{}", "no list of rules"),
    ('{"rules": [{"match": "*", "sigmas": 99}]}', "rule 1: sigmas is 99"), ("[1]", "not an object"),
    ('{"rules": [{"match": "*", "flip": true}]}', "flip is true"), ('{"rules": [', "rules.json"),
    ('{"rules": [{"match": "*", "flip_exposures": [2, 1]}]}', "lower first"),
    ('{"version": 2, "rules": []}', "version"),
    ('{"rules": [{"match": "*", "noise": true, "Noise": false}]}', "repeated")])
def test_bad_rules_are_refused_before_any_pair(text, words):
    ruled_suite()
    Path("rules.json").write_text(text)
    before = tree("golden")
    error = run("diff", "golden", "new", "--rules", "rules.json", "--update", status=2).err
    assert words in error and "rules.json" in error and tree("golden") == before


def test_update_copies_what_failed_or_is_new_and_deletes_nothing(every_status):
    before, new = tree("golden"), tree("new")
    said = run("diff", "golden", "new", "--update", status=3).out
    assert tree("golden") == {**before, **{name: new[name] for name in ("deep/er/b.exr", "sub/d.exr")}}
    assert "updated    deep/er/b.exr" in said and "updated    sub/d.exr" in said and "2 goldens updated" in said
    shutil.copy("golden/cut.exr", "new")
    put("new/a.exr", 0.9)
    run("diff", "golden", "new", "--update")
    assert statuses("golden", "new", status=1) == {**dict.fromkeys(every_status, "ok"), "c.exr": "missing"}
    run("diff", "first", "new", "--update")
    assert tree("first") == tree("new")
    run("diff", "one/a.exr", "new/a.exr", "--update")
    assert tree("one") == {"a.exr": tree("new")["a.exr"]}


def test_update_never_loses_a_golden_to_a_bad_picture():
    os.mkdir("golden")
    os.mkdir("new")
    spoilt = ramp()
    spoilt[30, 40, 1] = np.nan
    dim = ramp() / 2
    for name, picture, layer in ("picture", spoilt, ramp()), ("layer", dim, spoilt), ("good", dim, ramp()):
        write_layers(f"golden/{name}.exr", root=ramp(), spec=ramp())
        write_layers(f"new/{name}.exr", root=picture, spec=layer)
    write("new/unknown.exr", spoilt)
    before = tree("golden")
    error = run("diff", "golden", "new", "--update", status=1).err
    assert "NaN or infinity in 1 pixel of spec (at 40,30)" in error and error.count("is not copied") == 3
    before["good.exr"] = tree("new")["good.exr"]
    assert tree("golden") == before

    Path("new/cut.exr").write_bytes(before["good.exr"][:-9])
    run("diff", "golden", "new", "--update", "--html", "r.html", status=3)
    assert "another format" in run("diff", "golden/good.exr", put("a.png"), "--update", status=1).err
    large = write("large.exr", np.random.default_rng(1).random((37, 45, 3)))
    run("diff", "golden/good.exr", large, "--update", status=3,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert tree("golden") == before


def test_junit_has_a_case_for_each_pair_and_names_stay_text(every_status):
    odd = "<a b=\"c\">&amp;]]>'\n\x01\uffff\udcff.exr"
    shutil.copy(put("x.exr", 0.1), f"golden/{odd}")
    shutil.copy("golden/a.exr", f"new/{odd}")
    Path("rules.json").write_text('{"rules": [{"match": "z.png", "skip": true}]}')
    run("diff", "golden", "new", "--junit", "out/r.xml", "--rules", "rules.json", "-o", "heat/", status=3)
    suite, = ElementTree.parse("out/r.xml").getroot()
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == ["7", "4", "1", "1"]
    cases = {case.get("name"): [child.tag for child in case if not child.tag.startswith("system")] for case in suite}
    assert cases == {"<a b=\"c\">&amp;]]>'\\x0a\\x01\\uffff\\xff.exr": ["failure"], "a.exr": [], "c.exr": ["failure"],
                     "cut.exr": ["error"], "deep/er/b.exr": ["failure"], "sub/d.exr": ["failure"], "z.png": ["skipped"]}
    assert "[[ATTACHMENT|heat/deep/er/b.png]]" in suite.find("*[@name='deep/er/b.exr']/system-out").text
    alone = run("diff", "golden/a.exr", "new/cut.exr", "--junit", "-", status=3).stdout
    assert "new/cut.exr" in ElementTree.fromstring(alone).find(".//error").get("message")
