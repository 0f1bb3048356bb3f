#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "color/primaries.h"

namespace hdrgrade {

// How stored values relate to linear light.
struct Transfer {
  enum class Curve { kLinear, kSrgb, kGamma, kPq, kHlg };
  Curve curve = Curve::kLinear;
  double gamma = 1;         // For kGamma: linear = stored^gamma.
  double white_nits = 203;  // For kPq and kHlg: what linear 1.0 stands for (BT.2408).

  bool is_linear() const { return curve == Curve::kLinear; }
  bool is_hdr() const { return curve == Curve::kPq || curve == Curve::kHlg; }
};

// ITU-T H.273 code points, as in PNG's cICP chunk.
struct Cicp {
  int primaries = 0;
  int transfer = 0;
};

struct ColorSpace {
  std::string name = "lin_rec709";
  Primaries primaries = kRec709;
  Transfer transfer;
};

// For one of the names that presets use.
ColorSpace NamedColorSpace(std::string_view name);
// Takes the name of the space that matches, else "custom".
ColorSpace IdentifyColorSpace(const Primaries& primaries, const Transfer& transfer);

std::optional<Cicp> CicpOf(const ColorSpace& space);
std::optional<ColorSpace> ColorSpaceOf(Cicp cicp);
// The Color Interop Forum's ID; empty if the space has none.
std::string_view InteropIdOf(const ColorSpace& space);
// From an interop ID or a name that renderers and OpenColorIO configs use, however it is punctuated.
std::optional<ColorSpace> ColorSpaceOfTag(std::string_view tag);

double SrgbFromLinear(double linear);
double LinearFromSrgb(double encoded);

}  // namespace hdrgrade
