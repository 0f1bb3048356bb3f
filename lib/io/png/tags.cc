#include "io/png/tags.h"

#include <libdeflate.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/bytes.h"
#include "io/deflate/deflate.h"
#include "io/exif.h"
#include "io/icc.h"

namespace hdrgrade {
namespace {

// Its bytes are the primaries, the transfer, the matrix, and 1 for full range.
void ReadCicp(std::string_view codes, bool sixteen_bits, FileTags& tags) {
  const Cicp cicp{static_cast<uint8_t>(codes[0]), static_cast<uint8_t>(codes[1])};
  const double code = sixteen_bits ? 256.0 / 65535 : 1.0 / 255;
  if (codes[3] == 0) tags.range = SampleRange::Between(16 * code, 235 * code);
  if (const auto space = ColorSpaceOf(cicp); space && codes[2] == 0) {
    tags.color = {*space, "its cICP chunk"};
  } else {
    tags.color_warnings.push_back(
        fmt::format("its cICP chunk ({}, {}, {}) names a colour space that hdrgrade does not know", cicp.primaries,
                    cicp.transfer, static_cast<uint8_t>(codes[2])));
  }
}

void ReadOlderChunks(PngChunks& chunks, FileTags& tags) {
  ColorSpace space = NamedColorSpace("srgb");
  if (chunks.contains("sRGB")) {
    tags.color = {space, "its sRGB chunk"};
    return;
  }
  const std::string_view gamma = chunks["gAMA"];
  const std::string_view xy = chunks["cHRM"];
  if (gamma.size() != 4 && xy.size() != 32) return;
  // Writers store 1 / 2.2 for pictures that are sRGB.
  const double exponent = gamma.size() == 4 ? 1e5 / LoadBig32(gamma) : 2.2;
  if (!(exponent > 0.1 && exponent < 10)) {
    tags.color_warnings.emplace_back("its gAMA chunk is out of range, and is ignored");
  } else if (std::abs(exponent - 2.2) > 0.03) {
    space.transfer = exponent == 1 ? Transfer() : Transfer{Transfer::Curve::kGamma, exponent};
  }
  if (xy.size() == 32) {
    const auto at = [&](size_t i) { return Chromaticity{LoadBig32(xy, 8 * i) / 1e5, LoadBig32(xy, 8 * i + 4) / 1e5}; };
    if (const Primaries primaries{at(1), at(2), at(3), at(0)}; IsUsable(primaries)) {
      space.primaries = primaries;
    } else {
      tags.color_warnings.emplace_back("its cHRM chunk spans no colour space, and is ignored");
    }
  }
  tags.color = {IdentifyColorSpace(space.primaries, space.transfer), "its gAMA or cHRM chunk"};
}

}  // namespace

std::string PngChunk(std::string_view type, std::string_view data) {
  const std::string body = std::string(type).append(data);
  return BigBytes32(data.size()) + body + BigBytes32(libdeflate_crc32(0, body.data(), body.size()));
}

std::string PngColorChunks(const ColorSpace& space) {
  using std::string_literals::operator""s;
  if (space.name == "srgb") {
    // With the fallbacks that the standard recommends.
    return PngChunk("sRGB", "\0"s) + PngChunk("gAMA", BigBytes32(45455)) +
           PngChunk("cHRM", BigBytes32(31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000));
  }
  std::string chunks;
  if (const auto cicp = CicpOf(space)) {
    chunks = PngChunk("cICP", std::string{static_cast<char>(cicp->primaries), static_cast<char>(cicp->transfer), 0, 1});
  }
  if (const std::string profile = IccProfileOf(space); !profile.empty()) {
    const Buffer packed(Deflater::Bound(profile.size()));
    const size_t size = Deflater().Compress(reinterpret_cast<const uint8_t*>(profile.data()), profile.size(),
                                            Deflater::Framing::kZlib, packed.data());
    chunks += PngChunk("iCCP", (space.name + "\0\0"s).append(AsText(packed.data(), size)));
  }
  return chunks;
}

PngChunks ChunksOfPng(const InputFile& file) {
  constexpr std::array<std::string_view, 6> kWanted = {"IHDR", "cICP", "sRGB", "gAMA", "cHRM", "eXIf"};
  constexpr size_t kMostBytes = size_t{1} << 20;  // Only Exif is ever long, and what it says here comes early.
  PngChunks chunks;
  for (uint64_t at = kPngSignature.size(); at + kPngChunkLeadBytes + kPngChunkChecksumBytes <= file.size();) {
    const std::string lead = file.ReadUpTo(at, kPngChunkLeadBytes);
    const size_t length = LoadBig32(lead);
    const std::string type = lead.substr(4);
    if (type == "IEND") return chunks;
    // Colour chunks count only before the pixels. Exif is found after them too.
    const bool counts = !chunks.contains(type) && (!chunks.contains("IDAT") || type == "eXIf");
    if (counts && std::ranges::count(kWanted, type) > 0)
      chunks[type] = file.ReadUpTo(at + kPngChunkLeadBytes, std::min(length, kMostBytes));
    if (counts && (type == "IDAT" || type == "iCCP")) chunks[type];
    at += kPngChunkLeadBytes + length + kPngChunkChecksumBytes;
  }
  FailFile(file.name(), "is truncated: it ends before PNG's closing chunk");
}

FileTags TagsOfPng(PngChunks chunks, std::string_view profile) {
  constexpr size_t kDepthAt = 8;  // In IHDR, after the width and the height.
  FileTags tags;
  tags.orientation = OrientationOfExif(chunks["eXIf"]);
  const std::string_view layout = chunks["IHDR"];
  if (chunks["cICP"].size() == 4) ReadCicp(chunks["cICP"], layout.size() > kDepthAt && layout[kDepthAt] == 16, tags);
  if (tags.color || (!profile.empty() && ColorSpaceOfIcc(profile, false))) return tags;
  ReadOlderChunks(chunks, tags);
  // Beside an sRGB chunk, libpng drops a valid profile too.
  if (chunks.contains("iCCP") && !chunks.contains("sRGB") && (tags.color || profile.empty()))
    tags.color_warnings.emplace_back(kUnusableProfile);
  return tags;
}

}  // namespace hdrgrade
