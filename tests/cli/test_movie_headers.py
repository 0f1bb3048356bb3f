"""Movies follow their frames: rate, timecode, sound and light level, with whatever ffmpeg there is."""

import json
import os
import struct
import subprocess
import wave
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
from helpers import LINEAR, contents, flat, png_chunks, probe, ramp, read, report, run, sets, write
from movies import COPY, arguments, decoded, greys, video
from renders import write_layers

AT_25 = {"framesPerSecond": (oiio.TypeRational, (25, 1))}
DROP_FRAME = 1 << 6


def shot(rate=None, first_code=None, numbers=(1001, 1002, 1003)):
    """`first_code` is in SMPTE's packed form, whose hexadecimal digits read as the timecode."""
    for place, number in enumerate(numbers):
        code = {"smpte:TimeCode": (oiio.TypeTimeCode, (first_code + place, 0))} if first_code else {}
        write(f"f.{number}.exr", flat([4.0 ** place / 8] * 3, 160, 90), **(rate or {}), **code)
    return "f.#.exr"


def timing(path="m.mov"):
    stream = video(path)["streams"][0]
    return stream["r_frame_rate"], stream["tags"]["timecode"]


def burnt(*job, text="{timecode}"):
    run(*job, *sets(burn_in__top_left=text), "-o", "burnt.png")
    return Path("burnt.png").read_bytes()


@pytest.mark.parametrize("attributes, rate", [
    (AT_25, "25/1"), ({"framesPerSecond": (oiio.TypeRational, (30000, 1001))}, "30000/1001"),
    ({"unreal/frameRate": "30.000000"}, "30/1"), ({"unreal/frameRate": "0"}, "24/1"), ({"arnold/fps": 48.0}, "48/1")])
def test_the_rate_is_the_headers(attributes, rate):
    assert run(shot(attributes), "-o", "m.mov").err == "" and timing()[0] == rate


def test_karmas_rate():
    for path in [write(f"f.{number}.exr", ramp(), FramesPerSecxnd="50") for number in (1, 2)]:
        Path(path).write_bytes(Path(path).read_bytes().replace(b"Secxnd", b"Second"))
    run("f.#.exr", "-o", "m.mov")
    assert timing()[0] == "50/1"


def test_what_is_given_wins_and_a_shown_preset_reproduces_the_run():
    frames = shot(AT_25, 0x14301005)
    for flags, expected in [((), ("25/1", "14:30:10:05")), (("--fps", "24"), ("24/1", "14:30:10:05")),
                            (("--fps", "30", *sets(output__movie__timecode="01:00:00:29")), ("30/1", "01:00:00:29")),
                            (sets(output__movie__timecode="01:00:00:24"), ("25/1", "01:00:00:24")),
                            (("--fps", "12"), ("12/1", "14:30:10:05")),
                            (sets(exposure__fps=30, exposure="null"), ("25/1", "14:30:10:05"))]:
        run(frames, *flags, "-o", "m.mov")
        assert timing() == expected
        for more in (), ("--changed",):
            Path("shown.json").write_text(run("preset", "show", *flags, *more).out)
            run(frames, "-p", "shown.json", "-o", "again.mov")
            assert Path("again.mov").read_bytes() == Path("m.mov").read_bytes()
    Path("edited.json").write_text(run("preset", "show").out.replace('"fps": 24', '"fps": 30'))
    run(frames, "-p", "edited.json", "-o", "m.mov")
    assert timing()[0] == "30/1"
    assert "is 25" in run(frames, *sets(output__movie__timecode="01:00:00:25"), "-o", "m.mov", status=2).err


def test_the_headers_timecode_follows_a_cut_and_is_burnt_in():
    frames = shot(AT_25, 0x14301005)
    assert burnt(frames, "--frames", "1003") == burnt(frames, "--frames", "1003", text="14:30:10:07")
    run(frames, "--frames", "1002-1003", "-o", "m.mov")
    assert timing()[1] == "14:30:10:06"
    os.remove("f.1002.exr")
    run(frames, "--frames", "1002-1003", "-o", "m.mov", status=3)
    assert timing()[1] == "14:30:10:06"


def test_adaptation_runs_at_the_headers_rate_in_every_shard():
    job = shot({"framesPerSecond": (oiio.TypeRational, (6, 1))}), "-p", "review", *sets(exposure__adaptation="eye")
    for shard in "1/2", "2/2":
        run(*job, "--shard", shard, "-o", "header/")
    run(*job, "--fps", "6", "-o", "six/")
    run(*job, "--fps", "24", "-o", "default/")
    assert contents("header") == contents("six") != contents("default")


def test_drop_frame():
    job = shot(), "--fps", "29.97", *sets(output__movie__timecode="01:00:59;28")
    assert run(*job, "-o", "m.mov").err == "" and timing() == ("30000/1001", "01:00:59;28")
    assert burnt(*job, "--frames", "1003") == burnt(*job, "--frames", "1003", text="01:01:00;02")
    for fps, code, words in ("25", "01:00:00;00", "29.97"), ("29.97", "01:01:00;01", "leaves out"):
        assert words in run("f.#.exr", "--fps", fps, *sets(output__movie__timecode=code), "-o", "m.mov", status=2).err
    run(shot({"framesPerSecond": (oiio.TypeRational, (30000, 1001))}, 0x10000002 | DROP_FRAME), "-o", "m.mov")
    assert timing() == ("30000/1001", "10:00:00;02")


@pytest.mark.parametrize("start, levels",
                         [(None, [1, 2]), (1, [3, 4]), (3, [1, 2]), (4, [0, 1]), (-2, [6, 0]), (99, [0, 0])])
def test_the_sound_starts_at_its_frame(start, levels):
    with wave.open("sound.wav", "w") as file:
        file.setparams((1, 2, 48000, 0, "NONE", ""))
        file.writeframes(np.repeat(np.arange(1, 7) * 1000, 2000).astype("<i2").tobytes())
    job = *greys([1, 2, 3, 4]), *sets(output__movie__audio="sound.wav"), "-o", "m.mov"
    said = run(*job, "--frames", "3-4", *(sets(output__movie__audio_start=start) if start else ())).err
    assert "output.movie.audio_start to 1" in said if start is None else said == ""
    raw = subprocess.run("ffmpeg -v error -i m.mov -f s16le -".split(), capture_output=True, check=True).stdout
    assert np.array_equal(np.frombuffer(raw, "<i2"), np.repeat(np.array(levels) * 1000, 2000))
    assert run(*job, "--frames", "1-2").err == ""


def test_a_frame_that_is_read_otherwise_is_named():
    write_layers("f.1.exr", beauty=ramp(), diffuse=ramp())
    write_layers("f.2.exr", diffuse=ramp())
    for flags in ("-o", "out/"), ("-o", "m.mp4"), ("--shard", "2/2", "-o", "out/"):
        assert "f.2.exr: its layer is diffuse" in run("f.#.exr", *flags).err
    assert run("f.#.exr", "--layer", "diffuse", "-o", "out/").err == ""
    write("g.1.exr", ramp())
    write("g.2.exr", ramp(), colorInteropID="lin_ap1_scene", **AT_25)
    warnings = report("g.#.exr", "-o", "m.mp4")[1]["warnings"]
    assert len(warnings) == 2 and "colour space is acescg" in warnings[0] and "frame rate is 25" in warnings[1]
    assert run("g.#.exr", *sets(input__color_space="acescg"), "-o", "out/").err == ""


def test_a_slate_without_alpha_is_warned_of_once():
    for number, channels in enumerate([3, 4, 4]):
        write(f"f.{number}.exr", ramp(32, 16, channels))
    assert run("f.#.exr", "-o", "m.mov").err.count("alpha") == 1
    assert run("f.#.exr", "-o", "m.mp4").err == run("f.#.exr", *sets(output__alpha="flatten"), "-o", "m.mov").err == ""


def test_hdr_in_dnxhr_decodes_as_prores_does():
    bars = write("bars.exr", np.repeat(np.eye(3)[None] * 2, 128, 0).repeat(96, 1))
    run(bars, "-p", "hdr10", "-o", "prores.mov", "--also", "dnxhr.mov", *sets(output__movie__codec="dnxhr"))
    prores, dnxhr = (decoded(name, "rgb48le", "scale=flags=accurate_rnd+full_chroma_int").reshape(128, -1,
                                                                                                  3)[64, 48::96] / 65535
                     for name in ("prores.mov", "dnxhr.mov"))
    assert dnxhr == pytest.approx(prores, abs=3 / 1023)
    assert probe("dnxhr.mov", "color_primaries,color_transfer").startswith("smpte2084,bt2020")


@pytest.mark.parametrize("channels", [3, 4])
def test_the_content_light_level(channels):
    pixels = np.ones((70, 500, channels))
    pixels[:7, :, 1] = 4
    job = write("in.exr", pixels), "-t", "none", *sets(output__color_space="rec2100_pq",
                                                       input__color_space="lin_rec2020")
    run(*job, "-o", "out.png", "--also", "out.avif", "--also", "sdr.png", *sets(output__color_space="srgb"))
    levels = 4 * 203, round(1.3 * 203)
    assert struct.unpack(">2I", png_chunks("out.png")["cLLI"]) == tuple(10000 * level for level in levels)
    assert b"\0\0\0\x0cclli" + struct.pack(">2H", *levels) in Path("out.avif").read_bytes()
    assert "cLLI" not in png_chunks("sdr.png") and run(*job, "-o", "-").stdout == Path("out.png").read_bytes()
    run("out.png", *LINEAR, *sets(output__color_space="lin_rec2020"), "-o", "back.exr")
    assert read("back.exr") == pytest.approx(pixels, abs=0.01)
    assert decoded("out.avif", "rgb48le").reshape(70, 500, 3) / 65535 == pytest.approx(read("out.png")[..., :3],
                                                                                       abs=0.02)


def test_hevc_has_the_grades_peak_as_its_light_level_and_keeps_to_the_threads(ffmpeg):
    job = write("f.exr", ramp()), "-p", "hdr10", "-j", "1", "-o", "m.mp4"
    run(*job)
    level, = (data for data in video("m.mp4")["frames"][0]["side_data_list"] if "max_content" in data)
    assert level["max_content"] == level["max_average"] == 1000
    ffmpeg(COPY)
    run(*job)
    assert ":pools=1 " in arguments()


@pytest.mark.parametrize("flags, missing", [(("-p", "hdr10"), "libx265"), (sets(output__type="uint10"), "libx264"),
                                            (sets(output__movie__audio="f.1.exr"), "aac")])
def test_an_encoder_that_is_missing_is_named_before_any_frame_is_graded(ffmpeg, flags, missing):
    ffmpeg(COPY, ["libopenh264", "prores_ks"])
    result = run(*greys([1, 2]), *flags, "-o", "m.mp4", "--report", "-", status=3)
    assert f"the encoder {missing}" in result.err and not Path("arguments").exists()
    assert [frame["clipped_fraction"] for frame in json.loads(result.out)["frames"]] == [None, None]


def test_openh264_stands_in_for_x264(ffmpeg):
    ffmpeg(COPY, ["libopenh264"])
    assert "libopenh264" in run(*greys([1]), "-o", "m.mp4").err and "-c:v libopenh264 -b:v " in arguments()
    ffmpeg(COPY, ["libopenh264", "libx264"])
    assert run(*greys([1]), "-o", "m.mp4").err == "" and "libx264" in arguments()


def test_ffmpeg_4s_false_alarm_is_not_passed_on(ffmpeg):
    alarm = ("echo '[mov @ 0x55] Application provided duration: -9223372036854775808 / timestamp: -9223372036854775808 "
             "is out of range for mov/mp4 format' >&2; ")
    ffmpeg(alarm + COPY)
    assert run(*greys([1]), "-o", "m.mov").err == ""
    ffmpeg(alarm + "echo the sound is damaged >&2; " + COPY)
    assert run(*greys([1]), "-o", "m.mov").err.endswith("ffmpeg said: the sound is damaged\n")
