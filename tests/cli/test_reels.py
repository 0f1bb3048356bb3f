"""Several shots in one movie, and the slate before it."""

import os
import subprocess
import wave
from pathlib import Path

import numpy as np
import pytest
from shots import SMOOTH, frame, save, shot
from helpers import flat, probe, run, sets, unsrgb, write
from movies import COPY, arguments, decoded, greys, video

BLACK = 16


def lumas(path, width, height):
    """Of each raw picture that the stand-in for ffmpeg was sent."""
    return np.fromfile(path, np.uint8).reshape(-1, height * 3 // 2, width)[:, :height].astype(int)


def box_of(mask):
    rows, columns = np.nonzero(mask)
    return [columns.min(), rows.min(), columns.max() + 1 - columns.min(), rows.max() + 1 - rows.min()]


def test_shots_play_in_the_order_given_or_else_by_name(ffmpeg):
    ffmpeg(COPY)
    for folder, numbers in ("sh10", [1, 2]), ("sh9", [5, 7]), ("", [20, 21]), ("zz", [30]):
        os.makedirs(f"show/{folder}", exist_ok=True)
        greys(numbers, f"show/{folder}/x")
    run("show/sh10/x.#.exr", "show/zz/x.30.exr", "show/sh9/x.#.exr", "-t", "none", "-o", "m.mp4")
    assert list(lumas("m.mp4", 16, 16)[:, 0, 0] - 100) == [1, 2, 30, 5, 5, 7] and "-timecode 00:00:00:01" in arguments()
    greys([40, 41], "show/a")
    run("-r", "show", "-t", "none", "-o", "m.mp4", "--also", "{dir}.mp4")
    assert list(lumas("m.mp4", 16, 16)[:, 0, 0] - 100) == [40, 41, 5, 5, 7, 1, 2, 20, 21, 30]
    assert list(lumas("show.mp4", 16, 16)[:, 0, 0] - 100) == [40, 41, 20, 21]


def test_each_shot_has_its_own_look_adaptation_and_burn_ins(ffmpeg):
    ffmpeg(COPY)
    flags = (*SMOOTH, *sets(burn_in__top_left="{timecode} {frame}"), "--look-file", "look.json")
    save("show/b/look.json", '{"extends": "cinematic", "output.movie.timecode": "02:00:00:00"}')
    alone = b""
    for name in "abc":
        run(shot(f"show/{name}/f", range(ord(name), ord(name) + 3), width=200, height=60), *flags, "-o", "m.mp4")
        alone += Path("m.mp4").read_bytes()
    assert run("-r", "show", *flags, "-o", "m.mp4").err == "" and Path("m.mp4").read_bytes() == alone


@pytest.mark.parametrize("first, flags, size, boxes", [
    (dict(), (), (64, 32), [[0, 0, 64, 32], [24, 0, 16, 32], [0, 8, 64, 16]]),
    (dict(PixelAspectRatio=2.0), (), (64, 32), [[0, 0, 64, 32], [28, 0, 8, 32], [0, 0, 64, 32]]),
    (dict(), ("--resize", "128x"), (128, 64), [[0, 0, 128, 64], [48, 0, 32, 64], [0, 16, 128, 32]]),
    (dict(), ("--resize", "40x40"), (40, 40), [[0, 10, 40, 20], [10, 0, 20, 40], [0, 15, 40, 10]]),
    (dict(), ("--resize", "40x40", *sets(output__fit="cover")), (40, 40), [[0, 0, 40, 40]] * 3)])
def test_every_shot_is_fitted(ffmpeg, first, flags, size, boxes):
    ffmpeg(COPY)
    for name, sides, options in ("a", (64, 32), first), ("b", (100, 200), {}), ("c", (16, 4), {}):
        write(f"{name}.1.exr", flat([0.5] * 3, *sides), **options)
    run("a.#.exr", "b.#.exr", "c.#.exr", *flags, "-o", "m.mp4")
    assert "-video_size {}x{}".format(*size) in arguments()
    pictures = lumas("m.mp4", *size)
    assert [box_of(picture > BLACK) for picture in pictures] == boxes and np.ptp(pictures[pictures > BLACK]) <= 2


def test_a_frame_of_another_size_than_its_shot_is_still_a_fault(ffmpeg):
    ffmpeg(COPY)
    shots = shot("a", [1]), shot("b", [1, 2, 3], width=32)
    frame("b.0002.exr", width=48)
    errors = run(*shots, "-o", "m.mp4", status=3).err
    assert "b.0002.exr: gives a picture of 48 x 16" in errors and "1 of 4 frames failed" in errors
    assert len(lumas("m.mp4", 16, 16)) == 4


def test_shots_that_disagree_about_the_movie():
    for name in "ab":
        Path(f"show/{name}").mkdir(parents=True)
        write(f"show/{name}/f.exr", flat([0.2, 0.2, 0.2, 0.5], 32, 16))
    job = ("-r", "show", "--look-file", "look.json", "-o", "m.mov")
    run(*job)
    assert probe("m.mov", "pix_fmt").startswith("yuva")
    save("show/b/look.json", '{"output.alpha": "flatten", "exposure.fps": 30, "output.movie.missing": "black"}')
    warnings = run(*job).err
    assert all(text in warnings for text in ("not at 30", "takes output.movie from its first", "another shot"))
    assert probe("m.mov", "pix_fmt").startswith("yuv422") and len(video("m.mov")["frames"]) == 2
    save("show/b/look.json", '{"extends": "hdr10"}')
    assert "show/b/f.exr asks for 10-bit prores in rec2100_pq" in run(*job, status=2).err


SLATE = sets(output__movie__slate='["{stem} {frame}", "", "{timecode}"]')


def test_a_slate_comes_before_the_same_frames_with_the_middle_ones_thumbnail(ffmpeg):
    ffmpeg(COPY)
    job = (*greys(range(1, 6), width=400, height=200), *sets(burn_in__bottom_left="{frame}"))
    run(*job, "-o", "plain.mp4")
    assert run(*job, *SLATE, "-o", "m.mp4").err == ""
    slate, *rest = lumas("m.mp4", 400, 200)
    assert np.array_equal(rest, lumas("plain.mp4", 400, 200))
    assert box_of(slate[:, 200:] > BLACK) == [20, 60, 160, 80] and np.abs(slate[60:140, 220:380] - 103).max() <= 1
    assert slate[:, :200].max() > 200 and slate[:, :20].max() == slate[95:105, :200].max() == BLACK
    run(*job, *sets(output__movie__slate='["f 1", "", "00:00:00:01"]'), "-o", "literal.mp4")
    assert Path("literal.mp4").read_bytes() == Path("m.mp4").read_bytes()


def test_the_thumbnail_has_its_own_shots_look_and_exposure_and_a_bad_frame_is_passed_over(ffmpeg):
    ffmpeg(COPY)
    for name, count in ("a", 2), ("b", 6):
        os.makedirs(f"show/{name}")
        for number in range(count):
            write(f"show/{name}/f.{number}.exr", flat([unsrgb(np.array(0.2 + number / 10))] * 3, 400, 200))
    save("show/b/look.json", '{"extends": "unreal", "bloom": null, "vignette": null}')
    job = ("-r", "show", "--look-file", "look.json", *SLATE, "-o", "m.mp4")
    for status, middle in (0, 4), (3, 5):
        run(*job, status=status)
        slate, *rest = lumas("m.mp4", 400, 200)[:, 70:130, 230:370].mean((1, 2))
        assert len(rest) == 8 and np.argmin(np.abs(np.array(rest) - slate)) == middle
        save("show/b/f.2.exr", "no image")


def test_each_movie_of_a_folder_has_its_own_slate(ffmpeg):
    ffmpeg(COPY)
    shots = [greys(numbers, name, 400, 200)[0] for name, numbers in [("a", [1, 2, 3]), ("b", [11, 12, 13])]]
    run(*shots, "-t", "none", *SLATE, "-o", "{stem}.mp4")
    for name, middle in ("a", 102), ("b", 112):
        assert abs(lumas(f"{name}.mp4", 400, 200)[0, 100, 300] - middle) <= 1


@pytest.mark.parametrize("keys, before", [
    ({}, "00:00:00:00"), (dict(output__movie__timecode="00:00:00:00"), "23:59:59:23"),
    (dict(output__movie__timecode="00:01:00;02", exposure__fps=29.97), "00:00:59;29")])
def test_the_sound_and_the_timecode_of_the_other_frames_do_not_move(keys, before):
    with wave.open("s.wav", "w") as file:
        file.setparams((1, 2, 48000, 0, "NONE", ""))
        file.writeframes(np.arange(1, 20000, dtype="<i2").tobytes())
    run(*greys([1, 2, 3], width=320, height=180), *SLATE, *sets(output__movie__audio="s.wav", **keys), "-o", "m.mov")
    movie = video("m.mov")["streams"][0]
    assert (movie["tags"]["timecode"], movie["nb_frames"]) == (before, "4")
    sound = np.frombuffer(subprocess.check_output("ffmpeg -v error -i m.mov -f s16le -".split()), "<i2")
    per_frame = 48000 / keys.get("exposure__fps", 24)
    assert abs(np.flatnonzero(sound)[0] - per_frame) <= 1 and abs(len(sound) - 4 * per_frame) <= 1
    assert sound[sound > 0][0] == 1


def test_a_slate_is_opaque_and_in_hdr_as_white_as_a_burn_in():
    write("f.1.exr", flat([0.1, 0.1, 0.1, 0.3], 1280, 720))
    run("f.#.exr", *SLATE, "-p", "hdr10", *sets(output__alpha="keep"), "-o", "m.mov")
    luma, _, _, alpha = decoded("m.mov", "yuva444p12le").reshape(2, 4, 720, 1280)[0] / 4
    text = luma[:, :640]
    assert alpha.min() >= 1023 and np.percentile(text[text > 500], 75) == pytest.approx(573, abs=4)  # 203 nits.


@pytest.mark.parametrize("lines, status, message", [
    ('["{nope}"]', 2, "{meta:NAME}"), ('["a", 1]', 2, "a list of lines"),
    (str(["x"] * 33).replace("'", '"'), 2, "at most 32"),
    (str(["x"] * 32).replace("'", '"'), 0, "20 of the slate's lines are left out"), ("漢" + "x" * 900, 0, "U+6F22")])
def test_a_slate_that_is_wrong_or_too_large(ffmpeg, lines, status, message):
    ffmpeg(COPY)
    job = (*greys([1], width=400, height=200), *sets(output__movie__slate=lines))
    assert message in run(*job, "-o", "m.mp4", status=status).err
    assert status == 2 or "the output is a movie" in run(*job, "-o", "f.png").err
