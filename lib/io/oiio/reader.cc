#include "io/oiio/reader.h"

#include "base/module.h"
#include "io/dpx/header.h"
#include "io/raster/rows.h"
#include "io/readers.h"
#include "io/tiff/tags.h"

namespace hdrgrade {
namespace {

std::string Decode(const std::string& format, const InputFile& file, const HeaderCheck& go_on) {
  const auto* module = static_cast<const OiioModule*>(
      LoadModule("oiio", fmt::format("{}: reading this kind of {}", file.name(), format)));
  std::string bytes = file.ReadUpTo(0, file.size());
  // OpenImageIO reads a turned DPX with rows of the wrong length.
  if (format == "dpx") ClearDpxOrientation(bytes);
  const int subimage = format == "tiff" ? PictureDirectoryOfTiff(file) : 0;
  return AsDamage(file, format, [&] { return module->read(format, bytes, subimage, go_on); });
}

}  // namespace

Raster ReadWithOiio(const std::string& format, const InputFile& file, int64_t max_pixels) {
  Raster raster;
  Decode(format, file, [&](const RasterHeader& header) {
    for (const Window& w : {header.data, header.display})
      CheckedWindow(file.name(), "size", w.x, w.y, w.width, w.height, max_pixels);
    raster.header = header;
    return false;
  });
  if (format == "dpx") raster.tags = TagsOfDpx(file.ReadUpTo(0, kDpxHeaderBytes));
  if (format == "tiff") raster.tags = TagsOfTiff(raster.header, file.name());
  raster.rows = [format, seen = raster.header](const std::shared_ptr<const InputFile>& pixels, const ImageSpec& spec) {
    return RowsInMemory(spec, Decode(format, *pixels, [&](const RasterHeader& header) {
                          if (header.data != seen.data || header.planes != seen.planes)
                            FailFile(pixels->name(), "changed while it was being read");
                          return true;
                        }));
  };
  return raster;
}

}  // namespace hdrgrade
