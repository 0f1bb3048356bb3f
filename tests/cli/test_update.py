"""--update writes what is stale and nothing else, and ends with the bytes of a fresh run."""

import json
import os
import random
import shutil
import signal
import subprocess
import time
import wave
from pathlib import Path

import pytest
from shots import SMOOTH, cube, frame, fresh, identities, numbers, reasons, save, shot, stamp, tree, updated
from helpers import command, flat, report, run, sets, write
from movies import COPY
from renders import IDS, declared, ranks, write_layers

OUT = Path("out")
ALL = [1, 2, 3, 4, 5, 6]


def scramble(*paths):
    """Nothing can be read from them any more, but their sizes and times stay."""
    for path in paths:
        status = os.stat(path)
        Path(path).write_bytes(bytes(status.st_size))
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.mark.parametrize("look", [(), SMOOTH, ("-p", "unreal", "-s", "white_balance.auto=1")])
def test_a_run_with_nothing_to_do_reads_no_frame(look):
    job = (shot(), *look, "-o", "out/", "--also", "out/m.mp4")
    assert len(updated(*job)) == 7 and tree(OUT) == fresh(*job)
    scramble(*Path("in").iterdir())
    assert {output["status"] for each in report(*job, "--update") for output in each["outputs"]} == {"skipped"}
    assert updated(*job) == set() and run(*job, "--update").err == ""


@pytest.mark.parametrize("adaptation, stale", [("none", [3]), ("smooth", [1, 2, 3, 4, 5]), ("eye", [3, 4, 5, 6]),
                                               ("lock", ALL)])
def test_a_new_frame_makes_those_stale_whose_exposure_it_moves(adaptation, stale):
    job = (shot(), *SMOOTH, *sets(exposure__adaptation=adaptation), "-o", "out/")
    updated(*job)
    frame("in/f.0003.exr", 9)
    why = reasons(*job)
    assert why.pop("out/f.0003.png") == "in/f.0003.exr has changed"
    assert set(why.values()) <= {"the applied exposure has changed"}
    assert numbers(updated(*job)) == stale and tree(OUT) == fresh(*job)
    stamp("in/f.0003.exr")
    assert numbers(updated(*job)) == [3]


def test_a_frame_that_is_not_asked_for_counts_and_so_does_the_light():
    job = (shot(), *sets(white_balance__auto=1, white_balance__neutral=[0.5, 0.5], exposure__smooth_seconds=0.025),
           "--frames", "1-3", "-o", "out/")
    updated(*job)
    write("in/f.0005.exr", flat([0.5, 0.4, 0.2], 16, 16))
    assert reasons(*job) == {"out/f.0003.png": "the applied light has changed"}
    assert numbers(updated(*job)) == [3] and tree(OUT) == fresh(*job)


def test_rewording_a_preset_changes_nothing():
    save("look.json", '{"bloom": {"intensity": 0.1}, "exposure": {"compensation": 1}}')
    job = (shot(), "-o", "out/")
    updated(*job, "-p", "look.json")
    save("base.json", '{"exposure.compensation": 1.0, // brighter\n"fog.color": "#123", "output.jpeg_quality": 5}')
    save("look.json", '{"extends": "base.json", "description": "New", "bloom.intensity": "1e-1"}')
    save("whole.json", run("preset", "show", "look.json").out)
    for look in [("-p", "look.json"), ("-p", "whole.json"),
                 ("-e", 1, "-s", "bloom.intensity=0.1", "--fps", 30, "-j", 1),
                 ("-p", "look.json", *sets(mattes__unused__ellipse="{}", input__non_finite="fail"))]:
        assert updated(*job, *look) == set()
    assert set(reasons(*job, "-e", 1).values()) == {"bloom.intensity has changed"}
    assert set(reasons(*job, "-p", "look.json", "--view", "bloom").values()) == {"--view has changed"}


def test_the_format_counts_where_the_name_does_not_say_it():
    job = (frame("f.exr"), "-o", "out/picture", "--format")
    assert [len(updated(*job, name)) for name in ("ppm", "ppm", "pfm", "dpx")] == [1, 0, 1, 1]


def test_a_keyframe_makes_only_its_own_frames_stale():
    def job(last):
        return shot_, *sets(vignette__intensity=f'{{"keys": [[1, 0], [4, 0], [6, {last}]]}}'), "-o", "out/"

    shot_ = shot()
    updated(*job(0.5))
    assert numbers(updated(*job(0.9))) == [5, 6] and tree(OUT) == fresh(*job(0.9))


def test_each_output_goes_by_its_own_settings_and_a_new_one_meters_nothing(ffmpeg):
    ffmpeg(COPY)
    job = (shot(), *SMOOTH, "--frames", "1-2", "-o", "out/")
    updated(*job, "--also", "out/small/", "--resize", 8)
    scramble("in/f.0003.exr", "in/f.0004.exr")
    assert updated(*job, "--also", "out/small/", "--resize", 9) == {"small/f.0001.png", "small/f.0002.png"}
    assert run(*job, "--also", "out/m.mp4", "--update").err == ""


@pytest.mark.parametrize("key, path, stale", [
    ("lut.path", "x/look.cube", ALL), ("plate.path", "x/plate.####.png", [2]), ("plate.path", "x/plate.exr", ALL),
    ("overlays.logo.path", "x/logo.png", ALL), ("passes.extra.path", "x/{stem}.####.exr", [2]),
    ("exposure.mask", "x/mask.exr", ALL), ("burn_in.font", "x/font.ttf", ALL)])
def test_a_file_that_it_was_made_from(key, path, stale):
    names = sorted({path.replace("{stem}", "f").replace("####", f"{number:04}") for number in ALL})
    for name in names:
        if name.endswith(".ttf"):
            save(name, Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf").read_bytes())
        else:
            save(name, cube(0.5)) if name.endswith(".cube") else frame(name)
    more = {"exposure.mask": sets(exposure__mode="auto", exposure__metering="mask"),
            "burn_in.font": sets(burn_in__top_left="x")}
    job = (shot(), "-s", f"{key}={path}", *more.get(key, ()), "-o", "out/")
    updated(*job)
    assert updated(*job) == set()
    changed = stamp(names[1 % len(names)])
    assert set(reasons(*job).values()) == {f"{changed} has changed"}
    assert numbers(updated(*job)) == stale


def test_a_scene_plate_has_a_say_in_the_neighbours_exposure():
    for number in ALL:
        write(f"f.{number}.exr", flat([0.1, 0.1, 0.1, 0.2], 16, 16))
        frame(f"plate.{number}.exr")
    job = ("f.#.exr", *SMOOTH, "-s", "plate.path=plate.#.exr", "-o", "out/")
    updated(*job)
    frame("plate.6.exr", 20)
    assert numbers(updated(*job)) == [4, 5, 6] and tree(OUT) == fresh(*job)


def test_a_manifest_beside_the_frame_and_an_optional_pass_that_arrives():
    write_layers("f.1.exr", declared("c", manif_file="ids.json"), root=flat([0.2] * 3),
                 c00=ranks((IDS["torus"], flat([1])[..., 0])))
    save("ids.json", json.dumps({"torus": f"{IDS['torus']:08x}"}))
    job = ("f.#.exr", *sets(mattes__m__object="tor*", passes__z__path="z.#.exr", passes__z__optional="true"), "--view",
           "matte:m", "-o", "out/")
    assert updated(*job) and not updated(*job)
    stamp("ids.json")
    assert reasons(*job) == {"out/f.1.png": "ids.json has changed"} and updated(*job)
    write("z.1.exr", flat([1]))
    assert reasons(*job) == {"out/f.1.png": "z.1.exr has changed"}


OCIO = """ocio_profile_version: 2
environment: {GAIN: a}
search_path: .
roles: {scene_linear: linear, default: linear}
file_rules:
  - !<Rule> {name: camera, colorspace: camera, pattern: "*cam*", extension: exr}
  - !<Rule> {name: Default, colorspace: default}
displays: {Screen: [!<View> {name: A, colorspace: shown}, !<View> {name: B, colorspace: camera}]}
colorspaces:
  - !<ColorSpace> {name: linear}
  - !<ColorSpace> {name: camera, to_scene_reference: !<FileTransform> {src: camera.cube}}
  - !<ColorSpace> {name: shown, from_scene_reference: !<FileTransform> {src: $GAIN.cube}}
"""


def test_all_that_chooses_an_opencolorio_transform(monkeypatch):
    monkeypatch.setenv("OCIO", os.path.abspath(save("config.ocio", OCIO)))
    for name, gain in ("a", 0.5), ("b", 0.6), ("camera", 0.7):
        save(f"{name}.cube", cube(gain))
    job = (frame("cam.exr"), frame("cg.exr"), "-t", "ocio", "-o", "out/")
    assert updated(*job) and not updated(*job)
    both = {"cam.png", "cg.png"}
    for change, stale in [(lambda: save("camera.cube", cube(0.2)), {"cam.png"}),
                          (lambda: save("a.cube", cube(0.1)), both),
                          (lambda: monkeypatch.setenv("GAIN", "b"), both),
                          (lambda: monkeypatch.setenv("OCIO_ACTIVE_VIEWS", "B"), both)]:
        change()
        assert updated(*job) == stale and tree(OUT) == fresh(*job)


def test_a_movie_is_stale_if_a_frame_or_its_header_is(ffmpeg):
    ffmpeg(COPY)
    with wave.open("sound.wav", "w") as file:
        file.setparams((1, 2, 48000, 0, "NONE", ""))
    job = [shot(), *sets(output__movie__audio="sound.wav"), "-o", "out/m.mp4"]
    updated(*job)
    for change, why in [(lambda: frame("in/f.0002.exr", 3), "in/f.0002.exr has changed"),
                        (lambda: frame("in/f.0007.exr"), "in/f.0007.exr is new to it"),
                        (lambda: os.remove("in/f.0007.exr"), "in/f.0007.exr is no longer read"),
                        (lambda: os.remove("in/f.0003.exr"), "in/f.0003.exr is no longer read"),
                        (lambda: stamp("sound.wav"), "sound.wav has changed"),
                        (lambda: job.extend(["--fps", 25]), "the frame rate has changed"),
                        (lambda: job.extend(sets(output__movie__timecode="01:00:00:00")),
                         "the movie's timecode has changed"),
                        (lambda: job.extend(sets(output__movie__crf=30)), "output.movie.crf has changed"),
                        (lambda: job.extend(["-j", 1]), "-j, which the encoder's bytes depend on, has changed")]:
        assert reasons(*job) == {}
        change()
        assert reasons(*job) == {"out/m.mp4": why}
        assert updated(*job) == {"m.mp4"} and tree(OUT) == fresh(*job)


def test_a_burnt_in_timecode_follows_the_sequences_first_frame():
    job = (shot(numbers=[2, 3], width=200, height=60), "--frames", "2-3",
           *sets(burn_in__top_left="{timecode}", output__movie__timecode="01:00:00:00"), "-o", "out/")
    updated(*job)
    frame("in/f.0001.exr")
    assert numbers(updated(*job)) == [2, 3] and tree(OUT) == fresh(*job)


def resealed(text):
    """With the check line of its new content, which is 64-bit FNV-1a."""
    body, value = text[:text.rindex("check\t")], 0xcbf29ce484222325
    for byte in body.encode():
        value = (value ^ byte) * 0x100000001b3 % 2 ** 64
    return f"{body}check\t{value:016x}\n"


@pytest.mark.parametrize("spoil, why", [
    (lambda text: None, "it has no record"), (lambda text: "", "its record is damaged"),
    (lambda text: text[:-9], "its record is damaged"),
    (lambda text: text.replace("0.", "1.", 2), "its record is damaged"),
    (lambda text: resealed(text.replace("file\t", "what\t")), "its record is damaged"),
    (lambda text: resealed(text.replace("record\t1", "record\t2")), "its record is from a later version"),
    (lambda text: resealed(text.replace("version\t", "version\t9")), "the program's version has changed")])
def test_a_bad_record_only_makes_its_output_stale(spoil, why):
    job = (shot(), *SMOOTH, "-o", "out/")
    updated(*job)
    for path in [OUT / ".hdrgrade/f.0002.png.record", *OUT.glob(".hdrgrade/*.metered")]:
        assert resealed(path.read_text()) == path.read_text()
        text = spoil(path.read_text())
        path.unlink() if text is None else path.write_text(text)
    assert reasons(*job) == {"out/f.0002.png": why}
    assert numbers(updated(*job)) == [2] and tree(OUT) == fresh(*job) and not updated(*job)


def test_an_output_that_has_been_changed_and_one_whose_frame_has_gone():
    job = (shot(), "-o", "out/")
    updated(*job)
    os.remove("out/f.0001.png")
    save("out/f.0002.png", "mine")
    run("in/f.0003.exr", "-e", 2, "-o", "out/")
    os.remove("in/f.0006.exr")
    save("out/.hdrgrade/notes.txt", "mine")
    before = {path: path.read_bytes() for path in OUT.rglob("*") if path.is_file()}
    assert list(reasons(*job).values()) == ["it does not exist", *["it has changed since it was written"] * 2]
    assert before == {path: path.read_bytes() for path in OUT.rglob("*") if path.is_file()}
    assert numbers(updated(*job)) == [1, 2, 3] and all(path.exists() for path in before)


def test_a_project_may_move_and_be_named_in_any_way_but_another_file_is_another():
    save("p/look.cube", cube(0.5))
    run(shot("p/v1/f"), "-s", "lut.path=p/look.cube", *SMOOTH, "-o", "p/out/", "--update")
    os.renames("p", "deeper/q")
    os.chdir("deeper/q")
    os.symlink("v1", "latest")
    job = ("-s", f"lut.path={Path('look.cube').resolve()}", *SMOOTH, "-o", "../q/out")
    assert updated("./latest/f.%04d.exr", *job) == set()
    shutil.copytree("v1", "v2")
    os.remove("latest")
    os.symlink("v2", "latest")
    assert numbers(updated("latest/f.####.exr", *job)) == ALL


@pytest.mark.parametrize("name", ["a\tb\nc", "x" * 251, b"\xff\xfe", "{dir} #"])
def test_any_name(name):
    source = os.fsencode(name) + b".exr"
    os.rename(frame("f.exr"), source)
    job = (source, "-p", "review", "-o", "out/")
    assert len(updated(*job)) == 1 and updated(*job) == set()


def test_the_checks_and_failures_of_a_whole_run_come_again(ffmpeg):
    ffmpeg(COPY)
    job = (shot(), "-t", "none", "-o", "out/", "--also", "out/m.mp4")
    write("in/f.0001.exr", flat([0.1, 0.1, float("nan")], 16, 16))
    updated(*job)
    for check in ("--max-clipped", 50), sets(input__non_finite="fail"):
        errors = [[line for line in run(*words, *check, status=1).err.splitlines() if "error" in line]
                  for words in ((*job, "--update"), [word.replace("out/", "fresh/") for word in job])]
        assert [line.replace("out/", "fresh/") for line in errors[0]] == errors[1]
    assert updated(*job) == {"m.mp4"} and updated(*job, "--max-clipped", 50, status=1) == set()
    save("in/f.0002.exr", "broken")
    assert updated(*job, status=3) == updated(*job, status=3) == {"m.mp4"} and Path("out/f.0002.png").exists()


def test_a_track_outranks_the_records_and_leaves_nothing_in_them():
    job = (shot(), *SMOOTH, "-o", "out/")
    run("meter", *job[:-2], "-o", "track.json")
    track = json.loads(Path("track.json").read_text())
    track["frames"][0]["metered_ev100"] += 3
    save("track.json", json.dumps(track))
    updated(*job, "--exposure-track", "track.json")
    for more in (), ("--exposure-track", "track.json"):
        assert numbers(updated(*job, *more)) == [1, 2, 3] and tree(OUT) == fresh(*job, *more)


def test_shards_that_only_meter_leave_the_others_nothing_to_meter():
    job = (shot(), *SMOOTH, "-o", "out/")
    assert [updated(*job, "--meter-only", "--shard", f"{i}/2") for i in (1, 2)] == [set(), set()]
    expected = fresh(*job, "--shard", "1/2")
    scramble("in/f.0004.exr", "in/f.0005.exr")
    assert run(*job, "--shard", "1/2", "--update").err == "" and tree(OUT) == expected


def test_what_comes_from_a_pipe_is_always_stale():
    data = Path(frame("f.exr")).read_bytes()
    for _ in range(2):
        before = identities(OUT)
        run("-", "-o", "out/f.png", "--update", input=data)
        assert identities(OUT) != before and not (OUT / ".hdrgrade").exists()


def test_without_room_for_the_records_the_outputs_are_still_written():
    save("out/.hdrgrade", "mine")
    job = (shot(), *SMOOTH, "-o", "out/")
    assert run(*job, "--update").err.count("does the work again next time") == 1
    assert tree(OUT) == fresh(*job) and Path("out/.hdrgrade").read_text() == "mine"


@pytest.mark.parametrize("flags, cause", [
    (("--update", "-o", "-"), "is a stream"), (("--update", "--skip-existing", "-o", "out/"), "one of the two"),
    (("--meter-only", "-o", "out/"), "needs --update")])
def test_what_cannot_be_updated(flags, cause):
    assert cause in run(frame("f.exr"), *flags, status=2).err


class Show:
    """Two shots, a movie, and the random things that happen to them."""
    JOB = ("-r", "in", "--look-file", "look.json", "-p", "base.json", "-o", "out/")
    REEL = ("--also", "out/reel.mp4", *sets(burn_in__top_left="{ev100}"))

    def __init__(self, seed):
        self.dice = random.Random(seed)
        self.touched = set()  # The outputs that may be written though their bytes stay.
        for name in "ab":
            shot(f"in/{name}/f", width=96, height=32)
        save("look.cube", cube(0.9))
        self.preset()
        self.look()

    def any_frame(self):
        folder, number = self.dice.choice("ab"), self.dice.randrange(1, 9)
        return Path(f"in/{folder}/f.{number:04}.exr"), f"{folder}/f.{number:04}.png"

    def render(self):
        frame(self.any_frame()[0], self.dice.uniform(0.1, 30), 96, 32)

    def remove_frame(self):
        source, output = self.any_frame()
        if len(list(source.parent.glob("*.exr"))) > 2:
            source.unlink(missing_ok=True)
            (OUT / output).unlink(missing_ok=True)
            self.touched.add("reel.mp4")

    def preset(self):
        adaptation = self.dice.choice(["smooth", "eye", "lock", "none"])
        save("base.json", json.dumps({"extends": "review", "exposure.adaptation": adaptation, "output.type": "uint16",
                                      "exposure.smooth_seconds": 0.02, "exposure.compensation": self.dice.random()}))

    def look(self):
        keys = [[2, 0.1], [4, 0.1], [8, self.dice.uniform(0.3, 1)]]
        save("in/b/look.json", json.dumps({"lut.path": "../../look.cube", "vignette.intensity": {"keys": keys}}))

    def reword(self):
        save("base.json", json.dumps({**json.loads(Path("base.json").read_text()), "description": str(time.time())}))

    def lut(self):
        save("look.cube", cube(self.dice.uniform(0.2, 1)))

    def lose(self, spoil):
        name = self.dice.choice(sorted(tree(OUT)))
        spoil(OUT / name)
        self.touched.add(name)

    def delete_output(self):
        self.lose(Path.unlink)

    def spoil_output(self):
        self.lose(lambda path: path.write_bytes(path.read_bytes()[:50]))

    def spoil_records(self):
        self.lose(lambda path: (path.parent / ".hdrgrade" / f"{path.name}.record").write_text("hdrgrade record\t1\n"))
        self.dice.choice(sorted(OUT.rglob("*.metered"))).write_text("{")

    def shards(self):
        self.render()
        tasks = [subprocess.Popen(command(*self.JOB, "--update", "-q", "--shard", f"{i}/3"))
                 for i in self.dice.sample([1, 2, 3], 2)]
        assert [task.wait() for task in tasks] == [0, 0]

    def kill(self):
        self.preset()
        process = subprocess.Popen(command(*self.JOB, *self.REEL, "--update", "-v", "-j", 1), stderr=subprocess.PIPE)
        for _ in range(self.dice.randrange(1, 150)):
            process.stderr.readline()
        process.send_signal(signal.SIGKILL)
        process.communicate()


@pytest.mark.parametrize("seed", range(4))
def test_after_any_change_the_bytes_are_a_fresh_runs_and_nothing_else_is_written(seed, ffmpeg):
    ffmpeg(COPY)
    show = Show(seed)
    job = (*show.JOB, *show.REEL, "-j", 1)
    updated(*job)
    changes = [show.render, show.remove_frame, show.preset, show.look, show.reword, show.lut, show.delete_output,
               show.spoil_output, show.spoil_records, show.shards, show.kill] * 2
    show.dice.shuffle(changes)
    for change in changes:
        change()
        before, stale = tree(OUT), set(reasons(*job))
        written, expected = updated(*job), fresh(*job)
        assert tree(OUT) == expected and stale == {f"out/{name}" for name in written}, change.__name__
        needless = {name for name in written if before.get(name) == expected[name]} - show.touched
        assert not needless, change.__name__
        show.touched.clear()
