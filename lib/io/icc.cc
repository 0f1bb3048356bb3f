#include "io/icc.h"

#include <lcms2.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "base/numbers.h"

namespace hdrgrade {
namespace {

using Profile = std::unique_ptr<void, decltype(&cmsCloseProfile)>;

constexpr Chromaticity kD50{0.3457, 0.3585};

cmsCIExyY XyY(Chromaticity c) { return {c.x, c.y, 1}; }

std::optional<Transfer> TransferOf(const cmsToneCurve* curve) {
  if (curve == nullptr) return std::nullopt;
  const auto at = [&](double x) { return Double(cmsEvalToneCurveFloat(curve, Float(x))); };
  const auto follows = [&](const auto& function) {
    return std::ranges::all_of(std::array{0.05, 0.1, 0.25, 0.75, 1.0},
                               [&](double x) { return std::abs(at(x) - function(x)) < 0.001; });
  };
  if (follows(LinearFromSrgb)) return Transfer{Transfer::Curve::kSrgb};
  const double gamma = -std::log2(at(0.5));
  if (!(gamma > 0.1 && gamma < 10) || !follows([&](double x) { return std::pow(x, gamma); })) return std::nullopt;
  return std::abs(gamma - 1) < 0.002 ? Transfer() : Transfer{Transfer::Curve::kGamma, gamma};
}

}  // namespace

std::string IccProfileOf(const ColorSpace& space) {
  if (space.transfer.is_hdr()) return {};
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

std::optional<ColorSpace> ColorSpaceOfIcc(std::string_view bytes) {
  const Profile profile(cmsOpenProfileFromMem(bytes.data(), static_cast<cmsUInt32Number>(bytes.size())),
                        &cmsCloseProfile);
  if (!profile) return std::nullopt;
  const bool grey = cmsGetColorSpace(profile.get()) == cmsSigGrayData;
  const auto transfer = TransferOf(
      static_cast<const cmsToneCurve*>(cmsReadTag(profile.get(), grey ? cmsSigGrayTRCTag : cmsSigGreenTRCTag)));
  if (!transfer) return std::nullopt;
  if (grey) return IdentifyColorSpace(kRec709, *transfer);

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
    space = IdentifyColorSpace(primaries, *transfer);
    if (space->name != "custom") break;
  }
  return space;
}

}  // namespace hdrgrade
