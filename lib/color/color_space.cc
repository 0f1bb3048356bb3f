#include "color/color_space.h"

#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/text.h"

namespace hdrgrade {
namespace {

using Curve = Transfer::Curve;

struct Entry {
  std::string_view name;
  Primaries primaries;
  Transfer transfer;
  std::string_view interop_id;
  std::string_view aliases;  // Letters and digits only.
};

constexpr std::array<Entry, 11> kEntries = {{
    {"lin_rec709",
     kRec709,
     {},
     "lin_rec709_scene",
     "linear linsrgb linearsrgb linearrec709 linearrec709srgb scenelinearrec709srgb utilitylinearsrgb "
     "utilitylinearrec709 linearbt709 linrec709srgb linrec709display"},
    {"lin_p3d65",
     kP3D65,
     {},
     "lin_p3d65_scene",
     "linearp3d65 lineardcip3d65 scenelineardcip3d65 utilitylinearp3d65 lindisplayp3 linp3d65display"},
    {"lin_rec2020",
     kRec2020,
     {},
     "lin_rec2020_scene",
     "linearrec2020 scenelinearrec2020 utilitylinearrec2020 linearbt2020 linrec2020display"},
    {"acescg", kAp1, {}, "lin_ap1_scene", "acesacescg linap1 linearacescg"},
    {"aces2065_1", kAp0, {}, "lin_ap0_scene", "acesaces20651 linap0 aces linearaces"},
    {"xyz", kCieXyz, {}, "lin_ciexyzd65_scene", "ciexyz ciexyzd65 linearciexyzd65"},
    {"srgb", kRec709, {Curve::kSrgb}, "srgb_rec709_display", "srgbrec709scene srgbtexture srgbtx"},
    {"display_p3", kP3D65, {Curve::kSrgb}, "srgb_p3d65_display", "srgbp3d65scene"},
    {"rec709", kRec709, {Curve::kGamma, 2.4}, "g24_rec709_display", "g24rec709scene"},
    {"rec2100_pq", kRec2020, {Curve::kPq}, "pq_rec2020_display", ""},
    {"rec2100_hlg", kRec2020, {Curve::kHlg}, "hlg_rec2020_display", ""},
}};

constexpr std::array<std::pair<int, Primaries>, 3> kCicpPrimaries = {{{1, kRec709}, {9, kRec2020}, {12, kP3D65}}};
// Video tagged BT.709, BT.601 or BT.2020 is shown with BT.1886's gamma of 2.4.
constexpr std::array<std::pair<int, Transfer>, 9> kCicpTransfers = {{{1, {Curve::kGamma, 2.4}},
                                                                     {4, {Curve::kGamma, 2.2}},
                                                                     {6, {Curve::kGamma, 2.4}},
                                                                     {8, {}},
                                                                     {13, {Curve::kSrgb}},
                                                                     {14, {Curve::kGamma, 2.4}},
                                                                     {15, {Curve::kGamma, 2.4}},
                                                                     {16, {Curve::kPq}},
                                                                     {18, {Curve::kHlg}}}};

ColorSpace SpaceOf(const Entry& entry) { return {std::string(entry.name), entry.primaries, entry.transfer}; }

bool SameTransfer(const Transfer& a, const Transfer& b) {
  return a.curve == b.curve && (a.curve != Curve::kGamma || std::abs(a.gamma - b.gamma) < 0.005);
}

std::string LettersAndDigits(std::string_view text) {
  std::string out = Lower(text);
  std::erase_if(out, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
  return out;
}

}  // namespace

ColorSpace NamedColorSpace(std::string_view name) {
  for (const Entry& entry : kEntries) {
    if (entry.name == name) return SpaceOf(entry);
  }
  throw std::logic_error("no colour space is named " + std::string(name));
}

ColorSpace IdentifyColorSpace(const Primaries& primaries, const Transfer& transfer) {
  for (const Entry& entry : kEntries) {
    if (SamePrimaries(entry.primaries, primaries) && SameTransfer(entry.transfer, transfer)) return SpaceOf(entry);
  }
  return {"custom", primaries, transfer};
}

std::optional<Cicp> CicpOf(const ColorSpace& space) {
  for (const auto& [primaries_code, primaries] : kCicpPrimaries) {
    for (const auto& [transfer_code, transfer] : kCicpTransfers) {
      if (SamePrimaries(primaries, space.primaries) && SameTransfer(transfer, space.transfer)) {
        return Cicp{primaries_code, transfer_code};
      }
    }
  }
  return std::nullopt;
}

std::optional<ColorSpace> ColorSpaceOf(Cicp cicp) {
  for (const auto& [primaries_code, primaries] : kCicpPrimaries) {
    for (const auto& [transfer_code, transfer] : kCicpTransfers) {
      if (primaries_code == cicp.primaries && transfer_code == cicp.transfer) {
        return IdentifyColorSpace(primaries, transfer);
      }
    }
  }
  return std::nullopt;
}

std::string_view InteropIdOf(const ColorSpace& space) {
  for (const Entry& entry : kEntries) {
    if (entry.name == space.name) return entry.interop_id;
  }
  return {};
}

std::optional<ColorSpace> ColorSpaceOfTag(std::string_view tag) {
  const std::string key = LettersAndDigits(tag);
  if (key.empty()) return std::nullopt;
  // On floating-point data this names the primaries, not BT.1886.
  if (key == "rec709") return ColorSpace();
  for (const Entry& entry : kEntries) {
    if (key == LettersAndDigits(entry.name) || key == LettersAndDigits(entry.interop_id)) return SpaceOf(entry);
    for (const std::string_view alias : Split(entry.aliases, ' ')) {
      if (key == alias) return SpaceOf(entry);
    }
  }
  return std::nullopt;
}

double SrgbFromLinear(double linear) {
  return linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

double LinearFromSrgb(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

}  // namespace hdrgrade
