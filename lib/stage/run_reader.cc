#include "stage/run_reader.h"

#include <limits>

#include "image/unpack.h"

namespace hdrgrade {

RunReader::RunReader(const ImageSpec& spec, const StageList& stages)
    : spec_(spec), stages_(stages.ForWorker()), gain_(stages_.TakeOpeningGain()) {
  side_.spec = &spec;
  pixels_.side = &side_;
}

Pixels& RunReader::Read(const Planes& planes, int x, int y, int count) {
  UnpackRepaired(spec_, planes, x, y, count, pixels_, gain_);
  side_.planes = &planes;
  stages_(pixels_);
  return pixels_;
}

float RunReader::Peak(const Planes& planes, int x, int y, int count) const {
  if (!stages_.empty() || gain_ <= 0) return std::numeric_limits<float>::infinity();
  const Window stored = Intersection({x, y, count, 1}, spec_.data).From(spec_.data);
  return stored.empty() ? 0 : planes.Peak(y, stored.x, stored.right()) * gain_;
}

}  // namespace hdrgrade
