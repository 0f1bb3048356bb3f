#include "color/camera_log.h"

#include <array>
#include <cmath>
#include <numbers>

namespace hdrgrade {

double CameraLog::ValueAtBreak() const {
  return log_slope * std::log2(linear_slope * linear_break + linear_offset) + log_offset;
}

double CameraLog::ToeSlope() const {
  if (toe_slope > 0) return toe_slope;
  return log_slope * linear_slope / ((linear_slope * linear_break + linear_offset) * std::numbers::ln2);
}

Mat3 CameraLog::GamutFrom(const Primaries& working) const {
  const Mat3 from_aces_white = Inverse(cones) * Diagonal(Ratio(cones * XyzOf(kD65), cones * XyzOf(kAcesWhite))) * cones;
  return Inverse(XyzFromRgb(gamut)) * from_aces_white * BradfordAdaptation(kD65, kAcesWhite) * XyzFromRgb(working);
}

// The makers' numbers, in the form and with the adaptations that OpenColorIO's built-in transforms have. LogC3 is that
// of EI 800. LogC4's curve is from ARRI's specification.
std::span<const CameraLog> CameraLogs() {
  // CIECAM02's.
  constexpr Mat3 kCat02 = FromRows({0.7328, 0.4296, -0.1624}, {-0.7036, 1.6975, 0.0061}, {0.0030, 0.0136, 0.9834});
  constexpr double kLog10OfTwo = std::numbers::ln2 / std::numbers::ln10;
  constexpr double kC4Slope = (1023.0 - 95) / 1023 / 14;
  constexpr double kC4Black = 95.0 / 1023;
  constexpr double kC4Gain = (262144.0 - 16) / 117.45;
  // clang-format off
  static const std::array logs = {
      CameraLog{"arri_logc3", 0.2471896383 * kLog10OfTwo, 0.3855369987, 1 / 0.18, 0.052272275,
                (1.0 / 9 - 0.052272275) * 0.18, {{0.684, 0.313}, {0.221, 0.848}, {0.0861, -0.102}, kD65}, kCat02},
      CameraLog{"arri_logc4", kC4Slope, kC4Black - 6 * kC4Slope, kC4Gain, 64,
                (std::exp2(6 - kC4Black / kC4Slope) - 64) / kC4Gain,
                {{0.7347, 0.2653}, {0.1424, 0.8576}, {0.0991, -0.0308}, kD65}, kCat02},
      CameraLog{"slog3_cine", 261.5 / 1023 * kLog10OfTwo, 420.0 / 1023, 1 / 0.19, 0.01 / 0.19, 0.01125,
                {{0.766, 0.275}, {0.225, 0.8}, {0.089, -0.087}, kD65}, kCat02, (171.2102946929 - 95) / 0.01125 / 1023},
      CameraLog{"vlog", 0.241514 * kLog10OfTwo, 0.598206, 1, 0.00873, 0.01,
                {{0.73, 0.28}, {0.165, 0.84}, {0.1, -0.03}, kD65}, kBradfordCones},
      CameraLog{"red_log3g10", 0.224282 * kLog10OfTwo, 0, 155.975327, 0.01 * 155.975327 + 1, -0.01,
                {{0.780308, 0.304253}, {0.121595, 1.493994}, {0.095612, -0.084589}, kD65}, kBradfordCones}};
  // clang-format on
  return logs;
}

}  // namespace hdrgrade
