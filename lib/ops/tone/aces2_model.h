// The constants and tables of the ACES 2.0 output transform for one display, in double precision. The formulas and
// numbers are those of the Academy's Lib.Academy.OutputTransform.ctl and Lib.Academy.Tonescale.ctl.
#pragma once

#include <array>
#include <vector>

#include "color/primaries.h"

namespace hdrgrade::aces2 {

inline constexpr double kReferenceNits = 100;  // What 1 stands for.
inline constexpr int kDegrees = 360;

// The colour appearance model: Hellwig and Fairchild 2022, simplified, in a dim surround.
inline constexpr double kConePower = 0.42;
inline constexpr double kConeOffset = 27.13;
inline constexpr double kMostResponse = 0.99;
inline constexpr double kWhiteLightness = 100;
inline constexpr double kLightnessPower = 1.137056021345;  // 0.59 * (1.48 + sqrt(0.2))

inline constexpr double kToneContrast = 1.15;
inline constexpr double kToneFlare = 0.04;

// The least that a toe of the chroma compression bends, and where the expansion starts.
inline constexpr double kLeastToe = 0.001;
// The colourfulness that chroma is measured by: a constant, then the cosines and sines of 1, 2 and 3 times the hue.
inline constexpr std::array kChromaHarmonics = {77.12896, 11.34072, 14.66441, 16.46899, -6.37224, 7.88380, 9.19364};

inline constexpr double kCuspSmoothing = 0.12;
inline constexpr double kCuspToMiddle = 1.3;
inline constexpr double kFocusBlend = 0.3;
inline constexpr double kLeastHeadroom = 1e-4;
inline constexpr double kUntouchedShare = 0.75;  // Of the way to the gamut's boundary.

// Lightness, colourfulness, and hue in degrees from 0.
struct Jmh {
  double j = 0;
  double m = 0;
  double h = 0;
};

// The model for light in some primaries, adapted to their white.
class Appearance {
 public:
  explicit Appearance(const Primaries& primaries);

  Jmh Of(const Vec3& rgb) const;
  Vec3 ColorOf(const Jmh& seen) const;

  double white_cone;  // Each cone's signal for white.
  double white_response;
  Mat3 cones_from_rgb, rgb_from_cones;
  Mat3 opponents_from_responses, responses_from_opponents;  // Achromatic, where white is 1; red-green; yellow-blue.
};

// The limiting gamut at one hue.
struct Slice {
  double hue = 0;
  double cusp_j = 0;
  double cusp_m = 0;
  double upper_power = 1;
};

// Colours are compressed along J = j + slope * M.
struct Line {
  double j = 0;
  double slope = 0;
  double cusp_j = 0;  // Where the line through the cusp meets the same axis.
};

class Model {
 public:
  // It takes a few milliseconds.
  Model(double peak_nits, const Primaries& limit);

  Line LineThrough(double j, double m, const Slice& slice) const;
  // The colourfulness at which the line leaves the limiting gamut.
  double BoundaryOn(const Line& line, const Slice& slice) const;

  Appearance scene{kAp1};
  Appearance display;
  double peak;  // As light, and as lightness.
  double peak_j;

  // The tone scale is f^2 / (f + kToneFlare), with f = tone_height * (Y / (Y + tone_width))^kToneContrast.
  double most_scene_light = 0;
  double tone_height = 0;
  double tone_width = 0;

  double chroma_scale = 0;
  double expansion = 0;
  double expansion_floor = 0;
  double compression = 0;

  double grey_j = 0;
  double focus_distance = 0;
  double lower_power = 0;

  // Both run from hue 0 to 360, ends included.
  std::vector<double> reach;  // For each degree, AP1's greatest colourfulness at the peak's lightness.
  std::vector<Slice> slices;  // About a degree apart, with one at each corner of AP1 and of the gamut.

 private:
  std::vector<double> SliceHues() const;
  Slice SliceAt(double hue) const;
};

}  // namespace hdrgrade::aces2
