#include "stage/run_reader.h"

#include <limits>

#include "image/unpack.h"

namespace hdrgrade {

RunReader::RunReader(const ImageSpec& spec, const StageList& stages, const Channels& channels)
    : spec_(spec), alpha_alone_(spec), stages_(stages.ForWorker()), gain_(stages_.TakeOpeningGain()) {
  alpha_alone_.color.fill(ImageSpec::kAbsent);
  side_.Provide(channels);
  side_.spec = &spec;
  pixels_.side = &side_;
}

Pixels& RunReader::Read(const Planes& planes, int x, int y, int count) {
  const bool is_replaced = stages_.replaced().Contains(Window{x, y, count, 1}.From(spec_.display));
  UnpackRepaired(is_replaced ? alpha_alone_ : spec_, planes, x, y, count, pixels_, gain_);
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
