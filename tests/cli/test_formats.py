"""Each direct reader and writer against OpenImageIO, on every layout that it takes."""

import io
import itertools
import json
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
from helpers import (FULL_LOOK, LINEAR, SANITIZED, command, contents, copy_without, ramp, read, run, sets, spec_for,
                     write, write_radiance)
from layouts import dpx, noise, png
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

# Wider than a run, taller than two bands, and a multiple of nothing.
SIZE = 389, 71
UNCONVERTED = sets(input__color_space="lin_rec709", input__alpha="premultiplied")
XMP = (b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
       b'<rdf:Description rdf:about="" xmlns:tiff="http://ns.adobe.com/tiff/1.0/" tiff:Orientation="6">'
       b'</rdf:Description></rdf:RDF></x:xmpmeta>')
TURNS = {1: lambda a: a, 2: np.fliplr, 3: lambda a: np.rot90(a, 2), 4: np.flipud, 5: lambda a: a.swapaxes(0, 1),
         6: lambda a: np.rot90(a, -1), 7: lambda a: np.rot90(a, 2).swapaxes(0, 1), 8: np.rot90}


@pytest.fixture(scope="module")
def direct(tmp_path_factory):
    """Runs a copy of the program that has no OpenImageIO to fall back on."""
    program = copy_without(tmp_path_factory.mktemp("direct"), "oiio")
    return lambda *arguments, **options: run(*arguments, executable=program, **options)


def as_rgb(pixels):
    return pixels[..., [0, 0, 0, 1][:pixels.shape[2] + 2]] if pixels.shape[2] < 3 else pixels


def stored(program, path):
    """Streamed on three threads, and the same when it is held."""
    program(path, *LINEAR, *UNCONVERTED, "-j", 3, "-o", "stored.exr")
    program("diff", path, "stored.exr")
    return read("stored.exr", True)


def assert_reads_as_openimageio(program, path, alpha=True):
    pixels, spec = stored(program, path)
    expected, theirs = read(path, True)
    turn = theirs.get_int_attribute("Orientation", 1)
    assert_array_equal(pixels, TURNS[turn](as_rgb(expected)[..., :3 + alpha]))
    assert (spec.x, spec.y) == (theirs.x, theirs.y)
    assert spec["PixelAspectRatio"] == pytest.approx(theirs.get_float_attribute("PixelAspectRatio", 1))
    part, = json.loads(program("info", path, "--json").stdout)["files"][0]["parts"]
    assert [channel["type"] for channel in part["channels"]] == [str(theirs.format)] * theirs.nchannels
    assert part["storage"] == ("tiled" if theirs.tile_width else "scanline")


@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize("color_type,channels,bits,keyed", [
    *((0, 1, bits, False) for bits in (1, 2, 4, 8, 16)), *((3, 1, bits, bits != 2) for bits in (1, 2, 4, 8)),
    *((kind, channels, bits, False) for kind, channels in ((2, 3), (4, 2), (6, 4)) for bits in (8, 16)),
    (0, 1, 4, True), (2, 3, 8, True), (2, 3, 16, True)])
def test_png(direct, color_type, channels, bits, keyed, interlaced):
    chunks = {"PLTE": noise(2 ** bits, 1, 3, 255).astype("u1").tobytes()} if color_type == 3 else {}
    if keyed:
        chunks["tRNS"] = b"\x80\x00" if color_type == 3 else bytes(2 * channels)
    path = png("a.png", noise(*SIZE, channels, 2 ** bits - 1), bits, color_type, interlaced, **chunks)
    assert_reads_as_openimageio(direct, path)


def deflated(rows, level=6, window=15, strategy=zlib.Z_DEFAULT_STRATEGY, piece=1 << 30):
    packer = zlib.compressobj(level, wbits=window, strategy=strategy)
    return b"".join(packer.compress(rows[at:at + piece]) + packer.flush(zlib.Z_SYNC_FLUSH)
                    for at in range(0, len(rows), piece)) + packer.flush()


@pytest.mark.parametrize("pack", [
    lambda rows: deflated(rows, level=0), lambda rows: deflated(rows, strategy=zlib.Z_FIXED),
    lambda rows: deflated(rows, window=9), lambda rows: deflated(rows, piece=501),
    lambda rows: deflated(rows + bytes(99999)), lambda rows: deflated(rows) + b"padding"],
    ids=["stored", "fixed codes", "small window", "flushed", "surplus rows", "padded"])
def test_a_png_is_the_same_however_its_pixels_are_packed_and_cut_into_chunks(direct, pack):
    for size, interlaced, chunk_bytes in itertools.product([SIZE, (1, 3)], [False, True], [1, 1 << 20]):
        codes = noise(*size, 3, 65535)
        pixels, _ = stored(direct, png("a.png", codes, 16, 2, interlaced, pack, chunk_bytes))
        assert_array_equal(np.rint(pixels * 65535), codes)


@pytest.mark.parametrize("cause,pack", [
    ("its pixels have the wrong checksum", lambda rows: deflated(rows)[:-4] + bytes(4)),
    ("its pixels have the wrong checksum", lambda rows: deflated(rows + b"more")[:-4] + bytes(4)),
    ("its pixels end too soon", lambda rows: deflated(rows)[:-1]),
    ("its pixels end too soon", lambda rows: deflated(rows[:-1])),
    ("its pixels end too soon", lambda rows: b""),
    ("its pixels cannot be inflated", lambda rows: b"\x78\x01\x07" + rows),
    ("its pixels cannot be inflated", lambda rows: deflated(rows, window=-15)),
    ("a row has an unknown filter", lambda rows: deflated(b"\5" + rows[1:]))])
def test_a_png_with_sound_chunks_and_unsound_pixels_is_refused(cause, pack):
    for chunk_bytes in 1, 1 << 20:
        png("a.png", noise(*SIZE, 3, 255), 8, 2, pack=pack, chunk_bytes=chunk_bytes)
        assert f"a.png: is a truncated or damaged png file: {cause}" in run("a.png", "-o", "b.png", status=3).err
    # libpng reads this one, and does not follow a checksum through several chunks.
    png("a.png", noise(*SIZE, 3, 255), 8, 2, True, pack, 1 << 20)
    assert "a.png: is a truncated or damaged png file: " in run("a.png", "-o", "b.png", status=3).err


def test_each_chunk_of_a_pngs_pixels_is_checked():
    whole = Path(png("a.png", noise(*SIZE, 3, 255), 8, 2)).read_bytes()
    middle = whole.index(b"IDAT", len(whole) // 2)
    for at in middle - 5, middle + 300, whole.rindex(b"IEND") - 5:
        Path("a.png").write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1:])
        assert "a chunk of its pixels has the wrong checksum" in run("a.png", "-o", "b.png", status=3).err


def exif(orientation):
    block = Image.Exif()
    block[274] = orientation
    return block.tobytes()


@pytest.mark.parametrize("chunks", [
    dict(pHYs=struct.pack(">2IB", 2, 3, 0), oFFs=struct.pack(">2iB", 2, -3, 0)),
    dict(iTXt=b"XML:com.adobe.xmp\0\0\0\0\0" + XMP),
    dict(tEXt=b"Raw profile type exif\0\nexif\n%8d\n%s\n" % (len(exif(3)), exif(3).hex().encode()))])
def test_png_tags(direct, chunks):
    assert_reads_as_openimageio(direct, png("a.png", noise(9, 5, 3, 255), 8, 2, **chunks))


def photograph(mode="RGB", **options):
    file = io.BytesIO()
    Image.fromarray(noise(*SIZE, 3, 255).astype("u1")).convert(mode).save(file, "jpeg", **options)
    return file.getvalue()


@pytest.mark.parametrize("mode,options", [
    *(("RGB", dict(subsampling=chroma, progressive=progressive)) for chroma in (0, 1, 2) for progressive in (0, 1)),
    ("L", {}), ("L", dict(progressive=1)), ("RGB", dict(dpi=(300, 200), optimize=True)),
    *(("RGB", dict(exif=exif(turn))) for turn in TURNS)])
def test_jpeg(direct, mode, options):
    Path("a.jpg").write_bytes(photograph(mode, **options))
    assert_reads_as_openimageio(direct, "a.jpg")


def test_jpeg_with_long_markers_stray_bytes_and_xmp(direct):
    def marker(code, data):
        return bytes([255, code]) + struct.pack(">H", len(data) + 2) + data

    clean = photograph()
    extra = marker(0xED, bytes(65000)) * 5 + marker(0xE1, b"http://ns.adobe.com/xap/1.0/\0" + XMP)
    Path("a.jpg").write_bytes(clean[:20] + extra + clean[20:] + b"more")
    assert_reads_as_openimageio(direct, "a.jpg")
    Path("b.jpg").write_bytes(clean[:20] + extra + b"\0\0" + clean[20:])
    direct("diff", "a.jpg", "b.jpg")


@pytest.mark.parametrize("dtype,channels", [("uint8", 3), ("uint16", 4), ("float", 3), ("half", 4), ("uint16", 1),
                                            ("uint8", 2)])
@pytest.mark.parametrize("layout", [
    "-c none -r 7", "-c none -B -r 999", "-c lzw -r 20", "-c zip -B -r 999", "-c packbits -8 -r 1", "-c zstd -r 40",
    "-c none -t -w 48 -l 16 -B", "-c zip -t -w 64 -l 128", "-c none -f lsb2msb -r 999"])
@pytest.mark.parametrize("planes", ["contig", "separate"])
def test_tiff(direct, dtype, channels, layout, planes):
    pixels, options = noise(101, 301, channels, 999) / 999, {"dtype": dtype, "planarconfig": planes, "tiff:half": 1}
    if "-t" in layout and planes == "separate":  # tiffcp scrambles these.
        write("a.tif", pixels, tile=48, compression=layout.split()[1], **options)
    else:
        subprocess.run(["tiffcp", *layout.split(), write("b.tif", pixels, compression="none", **options), "a.tif"],
                       check=True)
    assert_allclose(read("a.tif"), pixels, atol=0.002)
    assert_reads_as_openimageio(direct, "a.tif")


@pytest.mark.parametrize("attributes", [
    *({"Orientation": turn} for turn in TURNS), {"PixelAspectRatio": 2.0}, {"oiio:UnassociatedAlpha": 1},
    {"compression": "lzw"}])
@pytest.mark.parametrize("dtype", ["uint16", "float"])
def test_tiff_tags_and_predictors(direct, attributes, dtype):
    assert_reads_as_openimageio(direct, write("a.tif", noise(70, 45, 4, 999) / 999, dtype=dtype, **attributes))


def test_tiff_with_xmp_and_a_fourth_channel_that_is_not_alpha(direct):
    Image.fromarray(noise(9, 5, 4, 255).astype("u1"), "RGBX").save("a.tif", tiffinfo={700: XMP})
    assert_reads_as_openimageio(direct, "a.tif", alpha=False)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("bits,packing,channels", [
    *((bits, packing, channels) for bits, packing in ((8, 0), (10, 1), (10, 2), (12, 0), (12, 1), (12, 2), (16, 0))
      for channels in (3, 4)), (8, 0, 1), (16, 0, 1), (32, 0, 3)])
def test_dpx(direct, bits, packing, channels, order):
    top = 2 ** min(bits, 16) - 1
    codes = noise(*SIZE, channels, top)
    path = dpx("a.dpx", codes / top if bits == 32 else codes, bits, packing, order)
    assert_allclose(stored(direct, path)[0], as_rgb(codes / top), atol=1 / 65535)
    if (bits, packing) == (12, 1):  # OpenImageIO takes the spare bits for part of the sample, so white is not 1.
        assert_allclose(stored(direct, path)[0], read(path), atol=16 / 65535)
    else:
        assert_reads_as_openimageio(direct, path)


def test_dpx_with_a_crop_and_a_pixel_aspect(direct):
    fields = [(1408, "II", 3, 40), (1424, "II", 20, 90), (1628, "II", 4, 3)]
    assert_reads_as_openimageio(direct, dpx("a.dpx", noise(9, 45, 3, 1023), 10, fields=fields))
    assert read("stored.exr", True)[1].full_height == 90


@pytest.mark.parametrize("pixel_format", ["rgb24", "rgb48le", "rgba64be", "gbrp10le", "gbrp12be", "gray16be"])
def test_dpx_from_ffmpeg_which_pads_its_rows(direct, pixel_format):
    png("a.png", noise(*SIZE, 3, 65535), 16, 2)
    back = "rgb24" if pixel_format == "rgb24" else "rgb48be"
    for job in f"-i a.png -pix_fmt {pixel_format} a.dpx", f"-i a.dpx -pix_fmt {back} b.png":
        subprocess.run(["ffmpeg", "-v", "error", *job.split()], check=True)
    assert_allclose(stored(direct, "a.dpx")[0][..., :3], read("b.png"), atol=0.001)


@pytest.mark.parametrize("width", [1, 7, 8, 389, 32768])
def test_radiance(direct, width):
    pixels = 2.0 ** (noise(width, 35, 3, 300) / 10 - 15)
    assert_reads_as_openimageio(direct, write("coded.hdr", pixels))
    assert_reads_as_openimageio(direct, write_radiance("flat.hdr", noise(width, 35, 3, 200) / 256 + 0.1))


@pytest.mark.parametrize("kind,top,dtype", [("P6", 255, "u1"), ("P6", 65535, ">u2"), ("P5", 255, "u1"),
                                            ("P5", 65535, ">u2"), ("PF", -1, "<f4"), ("Pf", 1.0, ">f4")])
@pytest.mark.parametrize("header", ["{} {} {} {}\n", "{}\n# 1 2\n{}\t{}\n#\n{}\n", "{}\r\n{} {}\r\n{}\r\n"])
def test_ppm_and_pfm(direct, kind, top, dtype, header):
    codes = noise(*SIZE, 3 if kind in ("P6", "PF") else 1, max(int(top), 1))
    rows = codes[::-1] if "f" in dtype else codes
    Path("a.pnm").write_bytes(header.format(kind, *SIZE, top).encode() + rows.astype(dtype).tobytes())
    assert_allclose(stored(direct, "a.pnm")[0], as_rgb(codes / abs(top)), atol=1e-7)
    # OpenImageIO misreads Windows' line ends, is a code low in 16 bits, and from version 2.5 on turns the picture over.
    if "\r" not in header and oiio.VERSION < 20500:
        assert_allclose(read("stored.exr"), as_rgb(read("a.pnm")), atol=1.01 / 65535 if top == 65535 else 0, rtol=0)


@pytest.mark.parametrize("layout", ["", "-r 7 -B", "-r 999", "-t -w 48 -l 16"])
@pytest.mark.parametrize("mode,codec", [("P", "lzw"), ("P", "none"), ("1", "g4"), ("1", "g3"), ("1", "none"),
                                        ("CMYK", "zip"), ("CMYK", "none")])
def test_tiff_with_a_palette_one_bit_or_inks(direct, mode, codec, layout):
    inks = Image.fromarray(noise(101, 301, 4, 255).astype("u1"), "CMYK")
    picture = inks if mode == "CMYK" else inks.convert("RGB").convert(mode)
    picture.save("b.tif")
    subprocess.run(["tiffcp", "-c", codec, *layout.split(), "b.tif", "a.tif"], check=True)
    # Pillow stores a palette's bytes times 256, where TIFF means 257.
    slack = 1.01 if mode == "P" else 1e-4
    assert_allclose(stored(direct, "a.tif")[0] * 255, np.asarray(picture.convert("RGB")), atol=slack)
    assert ("it is CMYK" in direct("a.tif", "-o", "a.png").err) == (mode == "CMYK")


@pytest.mark.parametrize("layout", ["-c jpeg -r 16", "-c jpeg:r -r 8", "-c jpeg -r 1008", "-c jpeg -t -w 48 -l 16"])
def test_tiff_in_jpeg(direct, layout):
    pixels = ramp(101, 301)
    write("b.tif", pixels, dtype="uint8", compression="none")
    subprocess.run(["tiffcp", *layout.split(), "b.tif", "a.tif"], check=True)
    assert_allclose(stored(direct, "a.tif")[0], pixels, atol=0.03)
    assert_allclose(read("stored.exr") * 255, np.asarray(Image.open("a.tif").convert("RGB")), atol=1e-4)
    whole = Path("a.tif").read_bytes()
    scan = whole.index(b"\xff\xda") + 30
    Path("a.tif").write_bytes(whole[:scan] + b"\xff\xd9" + whole[scan + 2:])
    assert "a.tif: is a truncated or damaged tiff file" in direct("a.tif", "-o", "a.png", status=3).err


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "float"])
@pytest.mark.parametrize("names,kept", [("RGBAZ", [0, 1, 2, 3]), ("RGBZAM", [0, 1, 2, 4]), ("RGBZM", [0, 1, 2])])
def test_tiff_with_surplus_channels(direct, dtype, names, kept):
    pixels = noise(40, 35, len(names), 255) / 255
    spec = spec_for(pixels, names, dtype)
    spec.alpha_channel = names.find("A")
    output = oiio.ImageOutput.create("a.tif")
    assert output.open("a.tif", spec) and output.write_image(pixels.astype(np.float32)) and output.close()
    assert_allclose(stored(direct, "a.tif")[0], pixels[..., kept], atol=1e-6)
    part, = json.loads(direct("info", "a.tif", "--json").stdout)["files"][0]["parts"]
    assert len(part["channels"]) == len(names)


def test_cmyk_jpeg(direct):
    Image.fromarray(noise(*SIZE, 4, 255).astype("u1"), "CMYK").save("a.jpg")
    assert_reads_as_openimageio(direct, "a.jpg")
    assert_allclose(read("stored.exr") * 255, np.asarray(Image.open("a.jpg").convert("RGB")), atol=1e-4)
    assert "it is CMYK" in direct("a.jpg", "-o", "a.png").err


@pytest.mark.parametrize("kind", ["P2", "P3", "P5", "P6"])
@pytest.mark.parametrize("top", [1, 100, 255, 1023, 65535])
def test_ppm_as_text_or_with_any_largest_code(direct, kind, top):
    codes = noise(*SIZE, 3 if kind in ("P3", "P6") else 1, top)
    text = " #1 2\r\n".join("\t ".join(map(str, row.ravel())) for row in codes).encode()
    samples = text if kind in ("P2", "P3") else codes.astype(">u2" if top > 255 else "u1").tobytes()
    Path("a.pnm").write_bytes(f"{kind}\n{SIZE[0]} {SIZE[1]}\n{top}\n".encode() + samples)
    assert_allclose(stored(direct, "a.pnm")[0], as_rgb(codes / top), atol=0.501 / (65535 if top > 255 else 255))


@pytest.mark.parametrize("samples,cause", [("1 2", "it ends too soon"), ("1 -2 3", "a sample is not a whole number"),
                                           ("1 2.5 3", "a sample is not a whole number"), ("0 51 99999999999", None)])
def test_a_text_ppm_may_pass_its_largest_code_and_nothing_else(direct, samples, cause):
    Path("a.ppm").write_text(f"P3 1 1 255 {samples}")
    if cause:
        assert f"a.ppm: is a truncated or damaged pnm file: {cause}" in direct("a.ppm", "-o", "a.png", status=3).err
    else:
        assert_allclose(stored(direct, "a.ppm")[0][0, 0], [0, 0.2, 1], atol=1e-6)


def test_a_pfms_scale_multiplies_its_samples(direct):
    Path("a.pfm").write_bytes(b"PF\n1 1\n-0.25\n" + struct.pack("<3f", 1, 2, 8))
    assert_array_equal(stored(direct, "a.pfm")[0][0, 0], [0.25, 0.5, 2])


def rare_file(kind):
    if kind == "double":
        Path(write("a.tif", noise(40, 35, 3, 255) / 256, dtype="double")).rename("a")
    elif kind == "twelve bits":
        Path(write("a.tif", noise(40, 35, 3, 255) / 255, dtype="uint16", **{"oiio:BitsPerSample": 12})).rename("a")
    else:
        dpx("a", noise(40, 35, 4, 255), 8, descriptor=52)
    return "a"


@pytest.mark.parametrize("kind", ["double", "twelve bits", "abgr"])
def test_rare_variants_fall_back_to_openimageio(direct, kind):
    path = rare_file(kind)
    assert "needs hdrgrade's oiio module" in direct(path, "-o", "a.png", status=3).err
    assert_array_equal(stored(run, path)[0], as_rgb(read(path))[..., :4])


WRITTEN = [("tif", dtype, codec) for dtype in ("uint8", "uint16", "half", "float") for codec in ("zip", "lzw", "none")]
WRITTEN += [("dpx", f"uint{bits}", "zip") for bits in (8, 10, 12, 16)] + [("ppm", "uint8", "zip")]


@pytest.mark.parametrize("extension,dtype,codec", WRITTEN)
@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("grain", [0, 0.02])
def test_what_is_written_is_exact_in_openimageio_and_ffmpeg(direct, extension, dtype, codec, channels, grain):
    pixels = (ramp(*SIZE, channels) + grain * noise(*SIZE, channels, 999) / 999).astype(np.float16).astype(np.float32)
    pixels[..., 3:] = 1
    keys = sets(output__type=dtype, output__tiff_compression=codec, output__color_space="lin_rec709")
    direct(write("in.exr", pixels), "-t", "none", *keys, "-j", 3, "-o", f"a.{extension}")
    written, spec = read(f"a.{extension}", True)
    step = 1 / (2 ** int(dtype[4:]) - 1) if "uint" in dtype else 0
    assert_allclose(written[..., :3], pixels[..., :3], atol=step and step * 0.51 + 1 / 65535, rtol=0)
    assert written.shape[2] == (3 if extension == "ppm" else channels)
    assert extension != "tif" or spec["compression"] == codec
    if step and not grain:
        subprocess.run(f"ffmpeg -v error -i a.{extension} -pix_fmt rgb48be b.png".split(), check=True)
        assert_allclose(read("b.png"), pixels[..., :3], atol=2 * step)


@pytest.mark.parametrize("width", [5, 389, 32768])
def test_radiance_and_pfm_are_written_as_others_write_them(direct, width):
    pixels = (2.0 ** (noise(width, 35, 3, 300) / 10 - 15)).astype(np.float32)
    for extension in "hdr", "pfm":
        direct(write("in.exr", pixels), "-t", "none", "-o", f"a.{extension}")
    assert_array_equal(read("a.hdr"), read(write("b.hdr", pixels)))
    assert Path("a.pfm").read_bytes() == b"PF\n%d 35\n-1.0\n" % width + pixels[::-1].astype("<f4").tobytes()


def test_webp_needs_no_openimageio_and_is_lossless_at_100(direct):
    png("a.png", noise(*SIZE, 3, 255), 8, 2)
    direct("a.png", "-t", "none", "-s", "output.jpeg_quality=100", "-o", "a.webp")
    direct("diff", "a.png", "a.webp")


@pytest.mark.parametrize("extension", ["png", "jpg", "tif", "hdr", "dpx", "ppm", "pfm"])
def test_each_format_grades_as_its_exr_does_from_a_file_or_a_pipe(extension):
    name = f"in.{extension}"
    run(write("source.exr", ramp(*SIZE, 4) * [3, 3, 3, 1]), "-t", "none", "-o", name)
    run(name, *LINEAR, "-o", "in.exr")
    look = "-p", FULL_LOOK, "-s", "output.type=uint16"
    run("in.exr", *look, "-o", "expected.png")
    results = {run(name, *look, "-j", threads, "-o", "-").stdout for threads in (1, 7)}
    assert results == {run("-", *look, "-o", "-", input=Path(name).read_bytes()).stdout}
    Path("out.png").write_bytes(results.pop())
    assert_allclose(read("out.png"), read("expected.png"), atol=2 / 65535)


@pytest.mark.parametrize("extension", ["png", "jpg", "tif", "hdr", "dpx", "ppm", "pfm", "webp"])
def test_a_cut_or_damaged_file_is_named_alike_on_any_thread_count_and_leaves_nothing(extension):
    run(write("in.exr", noise(*SIZE, 3, 999) / 999), "-o", f"a.{extension}")
    whole = Path(f"a.{extension}").read_bytes()
    files = [whole[:size] for size in (40, len(whole) // 2, len(whole) - 3)]
    if extension in ("png", "tif", "hdr", "jpg"):
        middle = len(whole) // 2
        files.append(whole[:middle] + (b"\xff\xd9" if extension == "jpg" else bytes(300)) + whole[middle + 300:])
    if extension == "tif":  # Its last bytes are its colour profile.
        del files[2]
    for data in files:
        Path("bad").write_bytes(data)
        error, = {run("bad", "-j", threads, "-o", "out/a.png", status=3).err for threads in (1, 7)}
        assert error.startswith("hdrgrade: error: bad: ") and error.count("\n") == 1
        assert "truncated" in error and (not Path("out").exists() or contents("out") == {})


def test_sizes_past_the_limits_are_refused_by_name():
    def with_size(data, at, kinds, *size):
        data = bytearray(data)
        struct.pack_into(kinds, data, at, *size)
        return data

    small = Path(dpx("a.dpx", noise(4, 4, 3, 255), 8)).read_bytes()
    jpeg = photograph()
    progressive = photograph("L", progressive=1)
    start, scan = progressive.split(b"\xff\xda")[:2]
    scan = b"\xff\xda" + scan[:7] + b"\0" + scan[8:scan.index(b"\xff\xc4")]  # With all its bits, it may come again.
    for data, cause in [
            (b"P6 70000 1 255\n", "limit of 65536"), (b"PF 30000 30000 -1\n", "--max-pixels"),
            (b"P6 20000 20000 255\n123", "its pixels need 1200000000"),
            (b"#?RADIANCE\n\n-Y 99999999999 +X 9\n", "limit of 65536"),
            (b"#?RADIANCE\n\n-Y 20000 +X 20000\n1234", "too short"),
            (with_size(small, 772, ">II", 2 ** 32 - 1, 4), "limit of 65536"),
            (with_size(jpeg, jpeg.index(b"\xff\xc0") + 5, ">HH", 60000, 60000), "--max-pixels"),
            (start + scan * 600 + b"\xff\xd9", "limit of 500"),
            (Path(png("a.png", np.zeros((1, 70000, 1), int), 1, 0)).read_bytes(), "limit of 65536"),
            (Path(write("a.tif", np.zeros((1, 70000, 1)))).read_bytes(), "limit of 65536")]:
        Path("bad").write_bytes(data)
        assert cause in run("bad", "-o", "out.png", status=3).err


@pytest.mark.skipif(SANITIZED, reason="the sanitizers keep what is freed")
@pytest.mark.parametrize("extension", ["png", "jpg", "tif", "hdr", "dpx", "ppm", "pfm"])
def test_memory_does_not_grow_with_the_height(extension):
    def peak(*arguments):
        job = ["time", "-f", "%M", *command(*arguments, "-j", 1)]
        return int(subprocess.run(job, check=True, capture_output=True).stderr) * 1024

    peaks = []
    for height in 64, 16000:
        write("in.exr", np.full((height, 500, 3), 0.5), dtype="half")
        peaks.append((peak("in.exr", "-o", f"a.{extension}"), peak(f"a.{extension}", "-o", "out.jpg")))
    assert np.subtract(peaks[1], peaks[0]).max() < 16000 * 500 / 2
