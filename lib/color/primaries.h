// Primaries, whites and the matrices between them. All colours meet in CIE XYZ under D65.
#pragma once

#include "color/matrix.h"

namespace hdrgrade {

struct Chromaticity {
  double x = 0;
  double y = 0;
};

struct Primaries {
  Chromaticity red, green, blue, white;
};

inline constexpr Chromaticity kD65{0.3127, 0.3290};
inline constexpr Chromaticity kD50{0.3457, 0.3585};
inline constexpr Chromaticity kAcesWhite{0.32168, 0.33767};
inline constexpr Primaries kRec709{{0.64, 0.33}, {0.30, 0.60}, {0.15, 0.06}, kD65};
inline constexpr Primaries kP3D65{{0.680, 0.320}, {0.265, 0.690}, {0.150, 0.060}, kD65};
inline constexpr Primaries kRec2020{{0.708, 0.292}, {0.170, 0.797}, {0.131, 0.046}, kD65};
inline constexpr Primaries kAdobeRgb{{0.64, 0.33}, {0.21, 0.71}, {0.15, 0.06}, kD65};
inline constexpr Primaries kAp1{{0.713, 0.293}, {0.165, 0.830}, {0.128, 0.044}, kAcesWhite};
inline constexpr Primaries kAp0{{0.7347, 0.2653}, {0, 1}, {0.0001, -0.0770}, kAcesWhite};
inline constexpr Primaries kCieXyz{{1, 0}, {0, 1}, {0, 0}, {1.0 / 3, 1.0 / 3}};

// From XYZ (Lam 1985).
inline constexpr Mat3 kBradfordCones =
    FromRows({0.8951, 0.2664, -0.1614}, {-0.7502, 1.7135, 0.0367}, {0.0389, -0.0685, 1.0296});

// The reflectance of a grey card, which tone maps and contrast pivot on.
inline constexpr double kMiddleGrey = 0.18;

// True within the rounding that files show.
bool SamePrimaries(const Primaries& a, const Primaries& b);
// False for primaries that span no colour space.
bool IsUsable(const Primaries& primaries);

Vec3 XyzOf(Chromaticity white);
// The white of a black body, 1667 to 25000 K (Kang et al. 2002).
Chromaticity PlanckianWhite(double kelvin);
Mat3 BradfordAdaptation(Chromaticity from, Chromaticity to);

// Adapted to D65, except for CIE XYZ itself, which is absolute.
Mat3 XyzFromRgb(const Primaries& primaries);
Mat3 Conversion(const Primaries& from, const Primaries& to);
// The weights of Y, under the primaries' own white.
Vec3 LuminanceWeights(const Primaries& primaries);
// The same, as rounded in ITU-R BT.709 (item 3.2) and BT.2020 (table 4). Video's luma is defined by these.
inline constexpr Vec3 kRec709Luma{0.2126, 0.7152, 0.0722};
inline constexpr Vec3 kRec2020Luma{0.2627, 0.6780, 0.0593};

}  // namespace hdrgrade
