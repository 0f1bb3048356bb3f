#include "color/color_space.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/text.h"

namespace hdrgrade {
namespace {

using Curve = Transfer::Curve;
using Meaning = ColorSpace::Meaning;

Transfer Gamma(double gamma) { return {Curve::kGamma, gamma}; }
// SMPTE ST 428-1 puts the code 1 at 52.37 nits, and white at 48.
Transfer CinemaGamma() { return {Curve::kGamma, 2.6, 52.37 / 48}; }

struct Entry {
  std::string_view name;
  Primaries primaries;
  Transfer transfer;
  // From the Color Interop Forum's recommendations for textures and for displays.
  std::string_view scene_id;
  std::string_view display_id;
  std::string_view aliases = {};  // Letters and digits only.
};

const std::vector<Entry>& Entries() {
  static const std::vector<Entry> entries = {
      {"lin_rec709",
       kRec709,
       {},
       "lin_rec709_scene",
       "lin_rec709_display",
       "linear linsrgb linearsrgb linearrec709 linearrec709srgb scenelinearrec709srgb utilitylinearsrgb "
       "utilitylinearrec709 linearbt709 linrec709srgb"},
      {"lin_p3d65",
       kP3D65,
       {},
       "lin_p3d65_scene",
       "lin_p3d65_display",
       "linearp3d65 lineardcip3d65 scenelineardcip3d65 utilitylinearp3d65 lindisplayp3"},
      {"lin_rec2020",
       kRec2020,
       {},
       "lin_rec2020_scene",
       "lin_rec2020_display",
       "linearrec2020 scenelinearrec2020 utilitylinearrec2020 linearbt2020"},
      {"lin_adobergb", kAdobeRgb, {}, "lin_adobergb_scene", "", "linearadobergb utilitylinearadobergb"},
      {"acescg", kAp1, {}, "lin_ap1_scene", "", "acesacescg linap1 linearacescg"},
      {"aces2065_1", kAp0, {}, "lin_ap0_scene", "", "acesaces20651 linap0 aces linearaces"},
      {"xyz", kCieXyz, {}, "lin_ciexyzd65_scene", "", "ciexyz ciexyzd65 linearciexyzd65 ociolinciexyzd65display"},
      {"srgb",
       kRec709,
       {Curve::kSrgb},
       "srgb_rec709_scene",
       "srgb_rec709_display",
       "srgbtexture srgbtx utilitysrgbtexture srgbencodedrec709srgb"},
      {"display_p3", kP3D65, {Curve::kSrgb}, "srgb_p3d65_scene", "srgb_p3d65_display", "srgbep3d65display"},
      {"srgb_ap1", kAp1, {Curve::kSrgb}, "srgb_ap1_scene", ""},
      {"rec709", kRec709, Gamma(2.4), "g24_rec709_scene", "g24_rec709_display"},
      {"g22_rec709", kRec709, Gamma(2.2), "g22_rec709_scene", "g22_rec709_display"},
      {"g18_rec709", kRec709, Gamma(1.8), "g18_rec709_scene", ""},
      {"g22_ap1", kAp1, Gamma(2.2), "g22_ap1_scene", ""},
      {"g22_adobergb", kAdobeRgb, Gamma(563.0 / 256), "g22_adobergb_scene", "g22_adobergb_display", "adobergb"},
      {"g26_p3d65", kP3D65, Gamma(2.6), "", "g26_p3d65_display"},
      {"g26_xyzd65", kCieXyz, CinemaGamma(), "", "g26_xyzd65_display"},
      {"rec2100_pq", kRec2020, {Curve::kPq}, "", "pq_rec2020_display"},
      {"pq_p3d65", kP3D65, {Curve::kPq}, "", "pq_p3d65_display"},
      {"pq_xyzd65", kCieXyz, {Curve::kPq}, "", "pq_xyzd65_display"},
      {"rec2100_hlg", kRec2020, {Curve::kHlg}, "", "hlg_rec2020_display"},
      {"acescct", kAp1, {Curve::kAcesCct}, "ocio:acescct_ap1_scene", "", "acesacescct acescctap1"},
      {"cineon", kRec709, {Curve::kCineon}, "", ""},
      // Its curve gives X, Y and Z as fractions of the white's.
      {"lab", {kCieXyz.red, kCieXyz.green, kCieXyz.blue, kD50}, {Curve::kLab}, "", ""}};
  return entries;
}

// H.273, tables 2 and 3. Where two codes mean the same, the first is written.
constexpr Chromaticity kIlluminantC{0.310, 0.316};
constexpr Primaries kSmpte170{{0.630, 0.340}, {0.310, 0.595}, {0.155, 0.070}, kD65};
constexpr std::array<std::pair<int, Primaries>, 11> kCicpPrimaries = {
    {{1, kRec709},
     {4, {{0.67, 0.33}, {0.21, 0.71}, {0.14, 0.08}, kIlluminantC}},
     {5, {{0.64, 0.33}, {0.29, 0.60}, {0.15, 0.06}, kD65}},
     {6, kSmpte170},
     {7, kSmpte170},
     {8, {{0.681, 0.319}, {0.243, 0.692}, {0.145, 0.049}, kIlluminantC}},
     {9, kRec2020},
     {10, kCieXyz},
     {11, {kP3D65.red, kP3D65.green, kP3D65.blue, {0.314, 0.351}}},
     {12, kP3D65},
     {22, {{0.630, 0.340}, {0.295, 0.605}, {0.155, 0.077}, kD65}}}};

const std::vector<std::pair<int, Transfer>>& CicpTransfers() {
  // Video tagged BT.709, BT.601 or BT.2020 is shown with BT.1886's gamma of 2.4.
  static const std::vector<std::pair<int, Transfer>> transfers = {
      {1, Gamma(2.4)},      {4, Gamma(2.2)},  {5, Gamma(2.8)},  {6, Gamma(2.4)},    {8, {}},
      {13, {Curve::kSrgb}}, {14, Gamma(2.4)}, {15, Gamma(2.4)}, {16, {Curve::kPq}}, {17, CinemaGamma()},
      {18, {Curve::kHlg}}};
  return transfers;
}

ColorSpace SpaceOf(const Entry& entry) { return {std::string(entry.name), entry.primaries, entry.transfer}; }

bool SameTransfer(const Transfer& a, const Transfer& b) {
  return a.curve == b.curve && a.table == b.table &&
         (a.curve != Curve::kGamma || (std::abs(a.gamma - b.gamma) < 0.005 && a.gain == b.gain));
}

std::string LettersAndDigits(std::string_view text) {
  std::string out = Lower(text);
  std::erase_if(out, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
  return out;
}

std::optional<ColorSpace> SpaceOfId(const std::string& key) {
  if (key.empty()) return std::nullopt;
  for (const Entry& entry : Entries()) {
    ColorSpace space = SpaceOf(entry);
    if (key == LettersAndDigits(entry.scene_id)) return space;
    space.meaning = Meaning::kDisplayLight;
    if (key == LettersAndDigits(entry.display_id)) return space;
  }
  return std::nullopt;
}

}  // namespace

ColorSpace NamedColorSpace(std::string_view name) {
  if (name == "adobe_rgb") name = "g22_adobergb";  // As presets name it, and as reports do.
  for (const Entry& entry : Entries()) {
    if (entry.name == name) return SpaceOf(entry);
  }
  throw std::logic_error("no colour space is named " + std::string(name));
}

ColorSpace IdentifyColorSpace(const Primaries& primaries, const Transfer& transfer) {
  for (const Entry& entry : Entries()) {
    if (SamePrimaries(entry.primaries, primaries) && SameTransfer(entry.transfer, transfer)) return SpaceOf(entry);
  }
  return {"custom", primaries, transfer};
}

bool SameEncoding(const ColorSpace& a, const ColorSpace& b) {
  return SamePrimaries(a.primaries, b.primaries) && SameTransfer(a.transfer, b.transfer) &&
         (!a.transfer.is_hdr() || a.transfer.white_nits == b.transfer.white_nits);
}

std::optional<Cicp> CicpOf(const ColorSpace& space) {
  for (const auto& [primaries_code, primaries] : kCicpPrimaries) {
    for (const auto& [transfer_code, transfer] : CicpTransfers()) {
      if (space.is_color() && SamePrimaries(primaries, space.primaries) && SameTransfer(transfer, space.transfer)) {
        return Cicp{primaries_code, transfer_code};
      }
    }
  }
  return std::nullopt;
}

std::optional<ColorSpace> ColorSpaceOf(Cicp cicp) {
  for (const auto& [primaries_code, primaries] : kCicpPrimaries) {
    for (const auto& [transfer_code, transfer] : CicpTransfers()) {
      if (primaries_code == cicp.primaries && transfer_code == cicp.transfer) {
        return IdentifyColorSpace(primaries, transfer);
      }
    }
  }
  return std::nullopt;
}

std::string_view InteropIdOf(const ColorSpace& space) {
  if (space.meaning == Meaning::kData) return "data";
  const auto entry = std::ranges::find(Entries(), space.name, &Entry::name);
  if (entry == Entries().end()) return {};
  // What is encoded for a display is display light, whatever came before.
  if (space.meaning == Meaning::kDisplayLight || !space.transfer.is_linear()) return entry->display_id;
  return space.meaning == Meaning::kSceneLight ? entry->scene_id : "";
}

std::optional<ColorSpace> ColorSpaceOfTag(std::string_view tag) {
  const std::string key = LettersAndDigits(tag);
  // On floating-point data this names the primaries, not BT.1886.
  if (key == "rec709") return ColorSpace();
  if (auto space = SpaceOfId(key)) return space;
  for (const Entry& entry : Entries()) {
    // A tag does not say how L*, a* and b* are scaled.
    if (key.empty() || entry.transfer.curve == Curve::kLab) continue;
    if (key == LettersAndDigits(entry.name) || std::ranges::count(Split(entry.aliases, ' '), key) > 0)
      return SpaceOf(entry);
  }
  // Behind a studio's namespace only an ID is sure to mean the same as anywhere else.
  const auto parts = Split(tag, ':');
  return parts.size() == 2 ? SpaceOfId(LettersAndDigits(parts.back())) : std::nullopt;
}

double SrgbFromLinear(double linear) {
  return linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

double LinearFromSrgb(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

}  // namespace hdrgrade
