// Exif, XMP, ICC profiles and the names of colour spaces.

#include "fuzz/targets.h"
#include "io/exif.h"
#include "io/icc.h"
#include "io/lut/other_formats.h"

namespace hdrgrade {

void FuzzTags(const std::string& input) {
  OrientationOfXmp(input);
  OrientationOfExif(input);
  OrientationOfWebp(input);
  AsForeignLut(input, input);
  ColorSpaceOfTag(input);
  ColorSpaceOfIcc(input, false);
}

}  // namespace hdrgrade
