"""Movies, as ffprobe and ffmpeg read them, and as a stand-in for ffmpeg is sent them."""

import json
import os
import resource
import signal
import subprocess
import time
import wave
from pathlib import Path

import numpy as np
import pytest
from helpers import SANITIZED, SPHERES, codes, command, flat, probe, ramp, read, report, run, sets, unsrgb, write
from movies import COPY, arguments, decoded, greys, video

PATCHES = np.array([[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0.5, 0.5, 0.5], [0.8, 0.55, 0.4], [0, 0, 0],
                    [0.1] * 3])


def sent(path="m.mp4"):
    return list(np.fromfile(path, np.uint8).reshape(-1, 16 * 24)[:, 0].astype(int) - 100)


def files():
    return sorted(path.name for path in Path().iterdir() if path.suffix != ".exr")


@pytest.mark.parametrize("name, keys, codec, pixels, tags", [
    ("m.mp4", {}, "h264", "yuv420p", "bt709 iec61966-2-1 bt709"),
    ("m.mkv", dict(output__color_space="rec709", output__type="uint16"), "h264", "yuv420p10le", "bt709 bt709 bt709"),
    ("m.mov", dict(output__color_space="display_p3"), "prores", "yuv422p10le", "smpte432 iec61966-2-1 bt709"),
    ("m.mov", dict(output__movie__codec="dnxhr"), "dnxhd", "yuv422p10le", "bt709 iec61966-2-1 bt709"),
    ("m.mp4", dict(output__movie__codec="hevc"), "hevc", "yuv420p10le", "bt709 iec61966-2-1 bt709"),
    ("m.mp4", dict(output__color_space="rec2100_pq"), "hevc", "yuv420p10le", "bt2020 smpte2084 bt2020nc"),
    ("m.mkv", dict(output__color_space="rec2100_hlg"), "hevc", "yuv420p10le", "bt2020 arib-std-b67 bt2020nc"),
    ("m.mov", dict(output__color_space="rec2100_pq", output__movie__codec="h264"), "h264", "yuv420p10le",
     "bt2020 smpte2084 bt2020nc")])
def test_ffmpeg_reads_the_tags_and_the_colours_of_an_odd_sized_movie(name, keys, codec, pixels, tags):
    for number in 1001, 1002:
        write(f"f.{number}.exr", np.tile(unsrgb(PATCHES).repeat(32, 0)[:255], (121, 1, 1)))
    assert run("f.####.exr", "-t", "none", *sets(**keys), "-o", name).err == ""
    movie = video(name)
    stream = movie["streams"][0]
    assert [stream[key] for key in ("codec_name", "pix_fmt", "width", "height", "r_frame_rate")] == [
        codec, pixels, 256, 122, "24/1"]
    assert movie["frames"][0]["color_range"] == "tv"
    assert [stream[f"color_{key}"] for key in ("primaries", "transfer", "space")] == tags.split()
    assert len(movie["frames"]) == 2 and "00:00:41:17" in [*stream["tags"].values(), *movie["format"]["tags"].values()]
    assert "422" in pixels or stream["chroma_location"] == "left"

    run("f.1001.exr", "-t", "none", *sets(**{**keys, "output__type": "uint16"}), "-o", "still.png")
    green, blue, red = decoded(name, "gbrpf32le", "zscale=m=gbr").reshape(2, 3, 122, 256)[1, :, 60, 16::32]
    assert codes(np.dstack([red, green, blue]), read("still.png")[60, 16::32]) < (2 if pixels == "yuv420p" else 1)


@pytest.mark.parametrize("keys, nits", [({}, 1000), (dict(output__white_nits=100, tonemap__gran_turismo__peak=6), 600)])
def test_hdr10_names_the_peak_of_the_grade(keys, nits):
    run(write("f.exr", ramp()), "-p", "hdr10", *sets(**keys), "-o", "m.mp4")
    display, = (data for data in video("m.mp4")["frames"][0]["side_data_list"] if "max_luminance" in data)
    assert (display["max_luminance"], display["red_x"]) == (f"{nits * 10000}/10000", "34000/50000")


def test_prores_keeps_straight_alpha_also_for_a_frame_without_it():
    write("f.1.exr", flat([0.5, 0, 0, 0.5], 32, 16))
    write("f.2.exr", flat([1, 1, 1], 32, 16))
    run("f.#.exr", "-t", "none", "-o", "m.mov", "--also", "m.mp4")
    assert video("m.mov")["streams"][0]["profile"] == "4444" and probe("m.mp4", "pix_fmt").startswith("yuv420p")
    planes = decoded("m.mov", "yuva444p12le").reshape(2, 4, -1)[..., 99] / 4
    assert np.abs(planes - [[250, 409, 960, 512], [940, 512, 512, 1023]]).max() <= 1


@pytest.mark.parametrize("fps, rate", [("23.976", "24000/1001"), ("30000/1001", "30000/1001"), ("59.94", "60000/1001"),
                                       ("25", "25/1"), ("12.5", "25/2"), ("23.99", "2399/100")])
def test_the_frame_rate(fps, rate):
    run(*greys([1, 2, 3]), "--fps", fps, "-o", "m.mp4")
    assert video("m.mp4")["streams"][0]["r_frame_rate"] == rate


def test_the_pixel_aspect_is_kept():
    run(write("f.exr", ramp(), PixelAspectRatio=4 / 3), "-o", "m.mp4")
    assert video("m.mp4")["streams"][0]["sample_aspect_ratio"] == "4:3"


@pytest.mark.parametrize("flags, timecode", [
    (("--frames", "1003"), "00:00:41:19"), (("--fps", 25), "00:00:40:01"), (sets(output__movie__timecode="none"), None),
    (("--frames", "1003", *sets(output__movie__timecode="01:00:00:23")), "01:00:01:01")])
def test_timecode(flags, timecode):
    run(*greys([1001, 1002, 1003]), *flags, "-o", "m.mov")
    assert video("m.mov")["streams"][0]["tags"].get("timecode") == timecode


@pytest.mark.parametrize("seconds, name, codec",
                         [(0.1, "m.mov", "pcm_s24le"), (3, "m.mov", "pcm_s24le"), (3, "m.mp4", "aac")])
def test_audio_is_cut_or_padded_and_its_name_stays_text(seconds, name, codec):
    sound = "-i concat:a|b $(x);.wav"
    with wave.open(sound, "w") as file:
        file.setparams((1, 2, 48000, 0, "NONE", ""))
        file.writeframes((np.sin(np.arange(int(48000 * seconds)) / 9) * 9000).astype("<i2").tobytes())
    run(*greys([1, 2, 12]), *sets(output__movie__audio=sound), f"--output=-y http:%s '/{name}")
    stream = video(f"-y http:%s '/{name}")["streams"][1]
    assert stream["codec_name"] == codec and float(stream["duration"]) == pytest.approx(0.5, abs=0.001)


def test_the_arguments_and_frames_that_ffmpeg_gets(ffmpeg):
    ffmpeg(COPY)
    run(*greys([1, 2, 3]), *sets(output__movie__crf=23), "-j", 3, "-o", "m.mp4")
    assert sent() == [1, 2, 3]
    assert arguments().startswith(
        "-v error -nostdin -y -f rawvideo -pixel_format yuv420p -video_size 16x16 -framerate 24/1 -i pipe:0 -vf "
        "setparams=range=tv:color_primaries=bt709:color_trc=iec61966-2-1:colorspace=bt709,setsar=1/1 -c:v libx264 "
        "-preset medium -crf 23 -threads 3 -chroma_sample_location left -timecode 00:00:00:01 -fflags +bitexact "
        "-movflags +faststart+write_colr -f mp4 file:")


def test_hevc_takes_any_thread_count():
    run(*greys([1]), *sets(output__movie__codec="hevc"), "-j", 40, "-o", "m.mkv")
    assert probe("m.mkv", "codec_name") == "hevc"


@pytest.mark.parametrize("rule, expected",
                         [("hold", [2, 2, 2, 2, 5, 5, 7, 7]), ("black", [-84, 2, -84, -84, 5, -84, 7, -84])])
def test_missing_frames_are_filled_in(ffmpeg, rule, expected):
    ffmpeg(COPY)
    frames = greys([1, 2, 5, 7, 8])
    greys([6], width=18)
    for number in 1, 8:
        Path(f"f.{number}.exr").write_bytes(Path(f"f.{number}.exr").read_bytes()[:-9])
    result = run(*frames, *sets(output__movie__missing=rule), "-o", "m.mp4", "--report", "-", status=3)
    assert sent() == expected
    assert "missing frames 3-4" in result.err
    assert "f.6.exr: gives a picture of 18 x 16, and m.mp4 is 16 x 16" in result.err
    assert [frame["status"] for frame in json.loads(result.out)["frames"]] == "failed ok ok failed ok failed".split()


def test_a_list_of_frames_gives_those_and_no_others(ffmpeg):
    ffmpeg(COPY)
    frames = greys([1, 2, 3, 6])
    run(*frames, "--frames", "1,3,6", "-o", "m.mp4")
    assert sent() == [1, 3, 6]
    run(*frames, "--frames", "3-4,9", "-o", "m.mp4", status=3)
    assert sent() == [3, 3, 3]
    run("f.6.exr", "f.1.exr", "f.6.exr", "-t", "none", "-o", "m.mp4")
    assert sent() == [6, 1, 6]


def test_a_folder_gets_a_movie_for_each_sequence(ffmpeg):
    ffmpeg(COPY)
    Path("shot").mkdir()
    greys([5, 6], "shot/")
    run(greys([1, 2], "a")[0], *greys([3], "b"), "shot/.#.exr", "-o", "out/", "--format", "mp4")
    movies = {path.name: sent(path) for path in Path("out").iterdir()}
    assert movies == {"a.mp4": [1, 2], "b.mp4": [3], "shot.mp4": [5, 6]}
    run(".", "-t", "none", "-o", "{stem}_v1.mp4")
    assert sent("a_v1.mp4") == [1, 2] and sent("b_v1.mp4") == [3]
    Path("out/a.mp4").write_text("old")
    statuses = [frame["status"] for frame in report("a.#.exr", "b.#.exr", "--skip-existing", "-o", "out/{stem}.mp4")]
    assert statuses == ["skipped"] * 3 and Path("out/a.mp4").read_text() == "old"


@pytest.mark.parametrize("script, words", [
    (None, "needs the ffmpeg program, which is not on the PATH"),
    ("echo first >&2; echo the cause >&2; exit 7", "failed with exit code 7: first | the cause"),
    (COPY + "; rm arguments; exit 1", "failed with exit code 1"),
    ("head -c 400 >/dev/null; kill -9 $$", "ended by signal 9"),
    ('for last; do :; done; echo part >"${last#file:}"; sleep 0.3', "before it had read everything"),
    ("cat >/dev/null", "wrote nothing")])
@pytest.mark.parametrize("size", [16, 700])
def test_when_ffmpeg_fails_the_old_movie_stays_and_the_other_outputs_are_done(ffmpeg, monkeypatch, script, words, size):
    ffmpeg(script) if script else monkeypatch.setenv("PATH", "/nowhere")
    Path("m.mp4").write_text("old")
    result = run(*greys(range(1, 6), width=size, height=size), "-o", "out/", "--also", "m.mp4", "--report", "r.json",
                 status=3)
    assert words in result.err and result.err.count("\n") == 1
    assert Path("m.mp4").read_text() == "old" and files() == ["m.mp4", "out", "r.json"] and len(os.listdir("out")) == 5
    for frame in json.loads(Path("r.json").read_text())["frames"]:
        assert [part["status"] for part in (frame, *frame["outputs"])] == ["failed", "ok", "failed"]
        assert words in frame["error"]


@pytest.mark.parametrize("name", ["m.mp4", "m.mov", "m.mkv"])
def test_a_disk_that_fills_up_at_the_very_end_leaves_no_movie(name):
    job = *greys([1, 2]), "-j", 1, "-o", name
    run(*job)
    limit = Path(name).stat().st_size - 1
    Path(name).unlink()
    error = run(*job, status=3, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))).err
    assert "File too large" in error and files() == []


@pytest.mark.parametrize("damage", ["gap", "empty", "all"])
def test_no_movie_is_written_if_it_must_not_or_cannot_be(damage):
    frames = greys([1, 2, 3])
    for number in [1, 2, 3] if damage == "all" else [2]:
        Path(f"f.{number}.exr").unlink() if damage == "gap" else Path(f"f.{number}.exr").write_text("")
    rule = sets(output__movie__missing="hold" if damage == "all" else "fail")
    assert "m.mp4: is not written" in run(*frames, *rule, "-o", "m.mp4", status=3).err
    assert files() == []


def test_an_encoder_that_prints_much_does_not_block(ffmpeg):
    ffmpeg(f"yes early | head -c 3000000 >&2; {COPY}; yes late | head -c 3000000")
    result = run(*greys([1, 2, 3], width=1000, height=1000), "-o", "m.mp4")
    assert result.out == "" and "ffmpeg said: late | late" in result.err and len(result.err) < 200
    assert Path("m.mp4").stat().st_size == 3 * 1_500_000


def test_a_signal_ends_ffmpeg_too_and_leaves_nothing(ffmpeg):
    ffmpeg("echo $$ >id.tmp; mv id.tmp id; exec sleep 60")
    with subprocess.Popen(command(*greys([1, 2]), "-o", "m.mp4")) as process:
        while not Path("id").exists() and process.poll() is None:
            time.sleep(0.01)
        process.terminate()
    assert process.returncode == -signal.SIGTERM and files() == ["id"]
    status = Path(f"/proc/{Path('id').read_text().strip()}/stat")
    assert not status.exists() or ") Z " in status.read_text()


@pytest.mark.skipif(SANITIZED, reason="the sanitizers keep what is freed")
def test_a_slow_encoder_holds_the_grade_back(ffmpeg):
    ffmpeg('for last; do :; done; sleep 1; wc -c >"${last#file:}"')
    job = ["time", "-f", "%M", *command(*greys(range(1, 101)), "--resize", "800x", "-j", 2, "-o", "m.mp4", "--frames")]
    peaks = [int(subprocess.run([*job, span], capture_output=True, check=True).stderr) for span in ("1-10", "1-100")]
    assert int(Path("m.mp4").read_text()) == 100 * 800 * 1200 and peaks[1] < peaks[0] + 8000


@pytest.mark.parametrize("flags, words", [
    (("--shard", "1/2"), "--shard"), (("-o", "-", "--format", "mp4"), "a movie needs a file"),
    (("-o", "m.####.mp4"), "frame number"), (sets(output__color_space="lin_rec709"), "linear"),
    (sets(output__movie__codec="prores"), ".mp4"), (sets(output__movie__codec="dnxhr"), ".mp4"),
    (sets(output__movie__codec="av1"), "expected one of"), (sets(output__movie__crf=52), "0 to 51"),
    (sets(output__movie__audio="none.wav"), "none.wav: cannot open"), (sets(output__movie__audio="."), "cannot open"),
    (sets(output__movie__timecode="00:00:00:24"), "fewer than 24"),
    (sets(output__movie__timecode="soon"), "HH:MM:SS:FF"),
    (sets(output__type="half"), "output.type"), (sets(output__type="uint8", output__movie__codec="hevc"), "10 bits"),
    (("-o", "m.mov", *sets(output__movie__codec="dnxhr")), "at least 256 x 120"),
    (("--resize", "50%", *sets(output__movie__codec="hevc")), "at least 16 x 16"),
    (("--resize", "16385x"), "at most 16384"), (("--fps", "0"), "exposure.fps")])
def test_a_movie_that_cannot_work_is_bad_usage(flags, words):
    assert words in run(*greys([1, 2]), "-o", "m.mp4", *flags, "--also", "out/", status=2).err
    assert files() == []


def test_a_gap_past_the_limit_and_a_movie_for_a_heat_map_are_refused():
    assert "limit of 1000000 pictures" in run(*greys([1, 2000000]), "-o", "m.mp4", status=2).err
    assert "is a movie" in run("diff", SPHERES, SPHERES, "-o", "m.mp4", status=2).err
