// Pictures within an HTML page.
#pragma once

#include <string>

#include "image/axis_filter.h"
#include "image/grid.h"
#include "image/sink.h"
#include "measure/picture_pair.h"

namespace hdrgrade {

OutputSpec SrgbSpec(const Window& window);

// Averages squares of `factor` pixels a side. Each strip becomes one row of the picture.
class ShrinkingSink final : public StripSink {
 public:
  ShrinkingSink(const OutputSpec& output_spec, int factor);
  std::unique_ptr<StripEncoder> NewEncoder() override;

  const AxisFilter across;
  Grid picture;
};

// Fills the sink, and finishes it.
void WriteRuns(const RunSource& source, StripSink& sink);

// An sRGB picture as a data: URI. `extension` is "png" or "jpeg".
std::string DataUri(const RunSource& picture, const Window& size, const std::string& extension, int jpeg_quality);
std::string DataUri(const Grid& picture, const std::string& extension, int jpeg_quality = 85);

}  // namespace hdrgrade
