#include "io/icc.h"

#include <lcms2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>

#include "base/memory_limit.h"
#include "base/numbers.h"
#include "color/cube_lut.h"

namespace hdrgrade {
namespace {

using Profile = std::unique_ptr<void, decltype(&cmsCloseProfile)>;

using Curves = std::array<const cmsToneCurve*, 3>;

cmsCIExyY XyY(Chromaticity c) { return {c.x, c.y, 1}; }

double At(const cmsToneCurve* curve, double x) { return cmsEvalToneCurveFloat(curve, Float(x)); }

// Within half an 8-bit sRGB code.
template <class Function>
bool Follow(const Curves& curves, const Function& function) {
  constexpr int kSteps = 51;
  for (const cmsToneCurve* curve : curves) {
    for (int step = 0; step <= kSteps; ++step) {
      const double x = Double(step) / kSteps;
      if (!(std::abs(SrgbFromLinear(At(curve, x)) - SrgbFromLinear(function(x))) < 0.5 / 255)) return false;
    }
  }
  return true;
}

Transfer TableOf(const Curves& curves, bool floating) {
  constexpr int kStepsPerUnit = 4096;
  const int top = floating ? 16 : 1;
  auto lut = std::make_shared<CubeLut>();
  lut->shaper.size = top * kStepsPerUnit + 1;
  lut->shaper.high.fill(top);
  for (int i = 0; i < lut->shaper.size; ++i) {
    for (const cmsToneCurve* curve : curves) {
      const double value = At(curve, Double(i) / kStepsPerUnit);
      lut->shaper.entries.push_back(std::isnan(value) ? 0 : Float(std::clamp(value, 0.0, 1e6)));
    }
    lut->shaper.entries.push_back(0);
  }
  return {.curve = Transfer::Curve::kTable, .table = std::move(lut)};
}

Transfer TransferOf(const Curves& curves, bool floating) {
  if (Follow(curves, LinearFromSrgb)) return {Transfer::Curve::kSrgb};
  const double gamma = -std::log2(At(curves[1], 0.5));
  if (!(gamma > 0.1 && gamma < 10) || !Follow(curves, [&](double x) { return std::pow(x, gamma); }))
    return TableOf(curves, floating);
  return std::abs(gamma - 1) < 0.002 ? Transfer() : Transfer{Transfer::Curve::kGamma, gamma};
}

// ICC 4.4 lets a profile name its space, which is how PQ and HLG pictures are tagged. Their curves are only a fallback.
std::optional<ColorSpace> SpaceOfCicpTag(cmsHPROFILE profile) {
  constexpr uint32_t kCicp = 0x63696370;  // "cicp"
  // After the type and four spare bytes: primaries, transfer, matrix, and 1 for full range.
  std::array<uint8_t, 12> tag{};
  if (cmsReadRawTag(profile, static_cast<cmsTagSignature>(kCicp), tag.data(), tag.size()) != tag.size() || tag[11] != 1)
    return std::nullopt;
  const auto space = ColorSpaceOf({tag[8], tag[9]});
  return space && space->transfer.is_hdr() ? space : std::nullopt;
}

std::string MakeProfile(const ColorSpace& space) {
  const std::array<double, 5> srgb = {2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
  const std::unique_ptr<cmsToneCurve, decltype(&cmsFreeToneCurve)> curve(
      space.transfer.curve == Transfer::Curve::kSrgb ? cmsBuildParametricToneCurve(nullptr, 4, srgb.data())
                                                     : cmsBuildGamma(nullptr, space.transfer.gamma),
      &cmsFreeToneCurve);
  const std::array<cmsToneCurve*, 3> curves = {curve.get(), curve.get(), curve.get()};
  const cmsCIExyY white = XyY(space.primaries.white);
  const cmsCIExyYTRIPLE primaries{XyY(space.primaries.red), XyY(space.primaries.green), XyY(space.primaries.blue)};
  const Profile profile(cmsCreateRGBProfile(&white, &primaries, curves.data()), &cmsCloseProfile);
  const std::unique_ptr<cmsMLU, decltype(&cmsMLUfree)> name(cmsMLUalloc(nullptr, 1), &cmsMLUfree);
  if (!profile || !name) throw std::bad_alloc();
  cmsMLUsetASCII(name.get(), "en", "US", space.name == "srgb" ? "sRGB" : space.name.c_str());
  cmsWriteTag(profile.get(), cmsSigProfileDescriptionTag, name.get());

  cmsUInt32Number size = 0;
  cmsSaveProfileToMem(profile.get(), nullptr, &size);
  std::string bytes(size, 0);
  cmsSaveProfileToMem(profile.get(), bytes.data(), &size);
  // The header holds the time of writing. Make it the first moment of the year 2000.
  return bytes.replace(24, 12, std::string_view("\x07\xd0\0\1\0\1\0\0\0\0\0\0", 12));
}

std::optional<ColorSpace> ReadProfile(std::string_view bytes, bool floating) {
  const Profile profile(cmsOpenProfileFromMem(bytes.data(), static_cast<cmsUInt32Number>(bytes.size())),
                        &cmsCloseProfile);
  if (!profile) return std::nullopt;
  if (auto named = SpaceOfCicpTag(profile.get())) return named;
  const bool grey = cmsGetColorSpace(profile.get()) == cmsSigGrayData;
  const auto curve = [&](cmsTagSignature tag) {
    return static_cast<const cmsToneCurve*>(cmsReadTag(profile.get(), grey ? cmsSigGrayTRCTag : tag));
  };
  const Curves curves = {curve(cmsSigRedTRCTag), curve(cmsSigGreenTRCTag), curve(cmsSigBlueTRCTag)};
  // Against Lab, a grey curve gives lightness and not light.
  if (std::ranges::count(curves, nullptr) > 0 || (grey && cmsGetPCS(profile.get()) != cmsSigXYZData))
    return std::nullopt;
  const Transfer transfer = TransferOf(curves, floating);
  if (grey) return IdentifyColorSpace(kRec709, transfer);

  std::array<Vec3, 3> colorants{};
  const std::array tags = {cmsSigRedColorantTag, cmsSigGreenColorantTag, cmsSigBlueColorantTag};
  for (size_t c = 0; c < 3; ++c) {
    const auto* xyz = static_cast<const cmsCIEXYZ*>(cmsReadTag(profile.get(), tags[c]));
    if (xyz == nullptr) return std::nullopt;
    colorants[c] = {xyz->X, xyz->Y, xyz->Z};
  }
  // Colorants are stored adapted to D50. Try each white that a named space has; any white describes the same colours.
  std::optional<ColorSpace> space;
  for (const Chromaticity white : {kAcesWhite, kD65}) {
    const auto xy = [&](size_t c) {
      const Vec3 v = BradfordAdaptation(kD50, white) * colorants[c];
      return Chromaticity{v[0] / (v[0] + v[1] + v[2]), v[1] / (v[0] + v[1] + v[2])};
    };
    const Primaries primaries{xy(0), xy(1), xy(2), white};
    if (!IsUsable(primaries)) return std::nullopt;
    space = IdentifyColorSpace(primaries, transfer);
    if (space->name != "custom") break;
  }
  return space;
}

}  // namespace

bool IccCanDescribe(const ColorSpace& space) {
  return space.is_color() && !space.transfer.is_hdr() && !SamePrimaries(space.primaries, kCieXyz);
}

std::string IccProfileOf(const ColorSpace& space) {
  return IccCanDescribe(space) ? WithAllItsMemory([&] { return MakeProfile(space); }) : "";
}

std::optional<ColorSpace> ColorSpaceOfIcc(std::string_view bytes, bool floating) {
  return WithAllItsMemory([&] { return ReadProfile(bytes, floating); });
}

}  // namespace hdrgrade
