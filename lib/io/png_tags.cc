#include "io/png_tags.h"

#include <libdeflate.h>

#include <cmath>
#include <map>

#include "io/bytes.h"
#include "io/deflate.h"
#include "io/icc.h"

namespace hdrgrade {

std::string PngChunk(std::string_view type, std::string_view data) {
  const std::string body = std::string(type).append(data);
  return BigBytes32(data.size()) + body + BigBytes32(libdeflate_crc32(0, body.data(), body.size()));
}

void CheckPngChunks(std::string_view file, const std::string& name) {
  for (size_t at = kPngSignature.size(); at + 12 <= file.size();) {
    const size_t length = LoadBig32(file, at);
    if (length > file.size() - at - 12) break;
    const std::string_view body = file.substr(at + 4, length + 4);
    if (body.starts_with("IEND")) return;
    // Readers pass over an optional chunk, with a lower-case first letter, that is damaged.
    if (body[0] < 'a' && libdeflate_crc32(0, body.data(), body.size()) != LoadBig32(file, at + 8 + length)) {
      FailFile(name, "is damaged: the PNG chunk at byte {} fails its checksum", at);
    }
    at += length + 12;
  }
  FailFile(name, "is truncated: it ends before PNG's closing chunk");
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

std::optional<ColorChoice> ColorOfPng(std::string_view file, std::vector<std::string>& warnings) {
  std::map<std::string_view, std::string_view> chunks;
  for (size_t at = kPngSignature.size(); at + 12 <= file.size() && file.substr(at + 4, 4) != "IDAT";
       at += size_t{12} + LoadBig32(file, at)) {
    chunks.emplace(file.substr(at + 4, 4), file.substr(at + 8, LoadBig32(file, at)));
  }
  if (const std::string_view codes = chunks["cICP"]; codes.size() == 4) {
    const Cicp cicp{static_cast<uint8_t>(codes[0]), static_cast<uint8_t>(codes[1])};
    if (const auto space = ColorSpaceOf(cicp); space && codes[3] == 1) return ColorChoice{*space, "its cICP chunk"};
    warnings.push_back(fmt::format("its cICP chunk ({}, {}) names a colour space or range that hdrgrade does not know",
                                   cicp.primaries, cicp.transfer));
  }
  if (chunks.contains("iCCP")) return std::nullopt;
  if (chunks.contains("sRGB")) return ColorChoice{NamedColorSpace("srgb"), "its sRGB chunk"};

  ColorSpace space = NamedColorSpace("srgb");
  const std::string_view gamma = chunks["gAMA"];
  const std::string_view xy = chunks["cHRM"];
  if (gamma.size() != 4 && xy.size() != 32) return std::nullopt;
  // Writers store 1 / 2.2 for pictures that are sRGB.
  const double exponent = gamma.size() == 4 ? 1e5 / LoadBig32(gamma) : 2.2;
  if (std::abs(exponent - 2.2) > 0.03 && exponent > 0.1 && exponent < 10) {
    space.transfer = exponent == 1 ? Transfer() : Transfer{Transfer::Curve::kGamma, exponent};
  }
  if (xy.size() == 32) {
    const auto at = [&](size_t i) { return Chromaticity{LoadBig32(xy, 8 * i) / 1e5, LoadBig32(xy, 8 * i + 4) / 1e5}; };
    if (const Primaries primaries{at(1), at(2), at(3), at(0)}; IsUsable(primaries)) space.primaries = primaries;
  }
  return ColorChoice{IdentifyColorSpace(space.primaries, space.transfer), "its gAMA or cHRM chunk"};
}

}  // namespace hdrgrade
