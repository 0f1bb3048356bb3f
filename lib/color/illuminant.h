// The colour of a scene's light, as linear Rec.709.
#pragma once

#include "color/primaries.h"

namespace hdrgrade {

// To Bradford's cone responses, each scaled to be 1 for the primaries' white.
Mat3 ConesFrom(const Primaries& primaries);
// The light with these cone responses, at luminance 1.
Vec3 IlluminantOf(const Vec3& cones);

// For colours in `working`: takes `share` of the light's cast away, in the logarithms of the cones, and keeps its
// luminance. Its cone responses must be positive.
Mat3 CastRemoval(const Vec3& illuminant, double share, const Primaries& working);

// The light that white_balance.kelvin makes white.
Vec3 IlluminantAt(double kelvin);
// The kelvin whose light is nearest in CIE 1960 uv.
double NearestKelvin(const Vec3& illuminant);

inline constexpr double kLeastKelvin = 1667;
inline constexpr double kMostKelvin = 25000;
inline constexpr double kNeutralKelvin = 6504;

}  // namespace hdrgrade
