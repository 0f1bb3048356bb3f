// Exif, XMP, ICC profiles and the names of colour spaces.

#include "fuzz.h"
#include "io/exif.h"
#include "io/icc.h"
#include "io/lut/other_formats.h"

void Fuzz(const std::string& input) {
  using namespace hdrgrade;
  OrientationOfXmp(input);
  OrientationOfExif(input);
  OrientationOfWebp(input);
  AsForeignLut(input, input);
  ColorSpaceOfTag(input);
  ColorSpaceOfIcc(input, false);
}
