// The few things that a grade needs from Exif.
#pragma once

#include <optional>
#include <string_view>

#include "image/source.h"

namespace hdrgrade {

// Not set if the block is damaged or does not say.
std::optional<Orientation> OrientationOfExif(std::string_view exif);
// Whether it marks the picture as Adobe RGB, as cameras do in place of a profile.
bool ExifSaysAdobeRgb(std::string_view exif);
// From an XMP packet, which counts only where Exif does not say.
std::optional<Orientation> OrientationOfXmp(std::string_view xmp);
// From a whole WebP file.
std::optional<Orientation> OrientationOfWebp(std::string_view file);

}  // namespace hdrgrade
