"""Every format that is read or written, on one 4K frame, against the fastest peer that gives the right picture."""

import subprocess
from pathlib import Path

from frames import converted, frame
from timing import FFMPEG, FFMPEG_PNG, PLAIN, VIPS_PNG, in_turns, mebibytes, row, seconds, shows

FFMPEG_SRGB = "-vf zscale=tin=linear:t=iec61966-2-1,format="
OIIO_SRGB = "--colorconvert linear sRGB"


def vips(source, output, space="srgb"):
    return f"vips colourspace {source} {output} {space}"


def ffmpeg(source, flags, output):
    return f"{FFMPEG} -i {source} {flags} {output}"


def oiiotool(source, flags, output):
    return f"oiiotool {source} {flags} -o {output}"


def compare(name, arguments, extension, peers, least=None):
    """We write ours.EXTENSION and the peers peer.EXTENSION. Only one of several peers has to manage it."""
    def is_right(command, output):
        Path(output).unlink(missing_ok=True)
        return subprocess.run(command.split(), capture_output=True).returncode == 0 and shows(output, frame())

    command = f"hdrgrade {arguments} -o ours.{extension}"
    assert is_right(command, f"ours.{extension}"), command
    able = [peer for peer in peers if is_right(peer, f"peer.{extension}")]
    assert able, peers
    peer = min(able, key=lambda each: seconds(each, 1)) if len(able) > 1 else able[0]
    is_quick = seconds(peer, 1) < 0.5
    time, peer_time = in_turns([command, peer], 5, 2) if is_quick else (seconds(command, 9), seconds(peer, 3))
    row(name, f"{time * 1000:.0f} ms, {mebibytes(command):.0f} MiB; "
        f"{peer.split()[0]} {peer_time * 1000:.0f} ms, {mebibytes(peer):.0f} MiB", peer_time / time, least=least)


def inputs(_):
    for kind in "piz", "dwaa", "float", "tiled", "multilayer":
        source, layered = frame(kind=kind), kind == "multilayer"
        compare(f"EXR in, {kind}", f"{source} {PLAIN}", "png", [
            vips(source, VIPS_PNG),
            f"{FFMPEG} {'-layer Combined' * layered} -i {source} {FFMPEG_SRGB}rgb24 {FFMPEG_PNG} peer.png",
            oiiotool("-i:ch=Combined.R,Combined.G,Combined.B " * layered + source, OIIO_SRGB, "peer.png")], 1)

    # A target is set against vips alone.
    for name, file, flags, least in [
            ("Radiance in", "in.hdr", "", 1.5),
            ("TIFF in, float, uncompressed", "float.tif", "-d float --compression none", 1.5),
            ("TIFF in, 16-bit, zip", "zip.tif", f"{OIIO_SRGB} -d uint16 --compression zip", None),
            ("TIFF in, 8-bit, LZW", "lzw.tif", f"{OIIO_SRGB} -d uint8 --compression lzw", None),
            ("PNG in, 16-bit", "16.png", f"{OIIO_SRGB} -d uint16", 1.2),
            ("PNG in, 8-bit", "8.png", f"{OIIO_SRGB} -d uint8", None),
            ("JPEG in", "in.jpg", f"{OIIO_SRGB} --compression jpeg:95", 1),
            ("WebP in", "in.webp", f"{OIIO_SRGB} -d uint8 --compression webp:95", None),
            ("DPX in, 10-bit", "in.dpx", f"{OIIO_SRGB} -d uint10", None),
            ("PPM in", "in.ppm", f"{OIIO_SRGB} -d uint8", None),
            ("PFM in", "in.pfm", "", None)]:
        source, linear = converted(file, flags), OIIO_SRGB not in flags
        others = [ffmpeg(source, f"{FFMPEG_SRGB}rgb24 " * linear + "-q:v 2", "peer.jpg"),
                  oiiotool(source, f"{OIIO_SRGB} " * linear + "--compression jpeg:95", "peer.jpg")]
        compare(name, f"{source} -t none", "jpg", [vips(source, "peer.jpg[Q=95]")] + others * (not least), least)


def outputs(_):
    source = frame()

    def any_peer(extension, options, space, pixels, flags=""):
        output = f"peer.{extension}"
        return [vips(source, output + options, space), ffmpeg(source, FFMPEG_SRGB + pixels, output),
                oiiotool(source, f"{OIIO_SRGB} {flags}", output)]

    def tiff(codec, ffmpeg_codec):
        return any_peer("tif", f"[compression={codec}]", "rgb16", f"rgb48le -compression_algo {ffmpeg_codec}",
                        f"-d uint16 --compression {codec}")

    def dpx(pixels):
        return [f"{FFMPEG} -apply_trc iec61966_2_1 -i {source} -pix_fmt {pixels} peer.dpx"]

    for name, flags, extension, peers, least in [
            ("JPEG out", "", "jpg", any_peer("jpg", "[Q=95]", "srgb", "rgb24 -q:v 2"), 1),
            ("PNG out, 16-bit", "-s output.type=uint16", "png",
             any_peer("png", VIPS_PNG.removeprefix("peer.png"), "rgb16", f"rgb48be {FFMPEG_PNG}", "-d uint16"), 1),
            ("TIFF out, 16-bit, zip", "", "tif", [vips(source, "peer.tif[compression=deflate,level=1]", "rgb16")], 8),
            ("TIFF out, 16-bit, LZW", "-s output.tiff_compression=lzw", "tif", tiff("lzw", "lzw"), None),
            ("TIFF out, 16-bit, uncompressed", "-s output.tiff_compression=none", "tif", tiff("none", "raw"), None),
            ("DPX out, 16-bit", "", "dpx", dpx("rgb48le"), 4),
            ("DPX out, 10-bit", "-s output.type=uint10", "dpx", dpx("gbrp10le"), None),
            ("WebP out", "", "webp", [vips(source, "peer.webp[Q=95,effort=2]")], 1),
            ("PPM out", "", "ppm", [vips(source, "peer.ppm")], 2.5),
            ("Radiance out", "", "hdr", [f"vips copy {source} peer.hdr"], 2.5),
            ("PFM out", "", "pfm", [ffmpeg(source, "-pix_fmt gbrpf32le -vf vflip", "peer.pfm")], None)]:
        compare(name, f"{source} {PLAIN} {flags}", extension, peers, least)
    compare("EXR out", f"{source} -t none", "exr",
            [ffmpeg(source, "-compression zip16 -format half", "peer.exr"), oiiotool(source, "", "peer.exr")], 1)
