#include "stage/run_reader.h"

#include "image/unpack.h"

namespace hdrgrade {

RunReader::RunReader(const ImageSpec& spec, const StageList& stages)
    : spec_(spec), stages_(stages.ForWorker()), gain_(stages_.TakeOpeningGain()) {
  beside_.spec = &spec;
  pixels_.beside = &beside_;
}

Pixels& RunReader::Read(const Planes& planes, int x, int y, int count) {
  UnpackRepaired(spec_, planes, x, y, count, pixels_, gain_);
  beside_.planes = &planes;
  stages_(pixels_);
  return pixels_;
}

}  // namespace hdrgrade
