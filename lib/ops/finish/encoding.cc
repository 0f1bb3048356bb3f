#include "ops/finish/encoding.h"

#include "ops/finish/transfer.h"

namespace hdrgrade {

void ChangeEncoding(const Setup& setup, const ColorSpace& target, StageList& stages) {
  if (stages.encoding) {
    AddRecoding(*stages.encoding, target, stages);
  } else {
    if (setup.frame.input.color_space.is_color()) stages.AddConversion(setup.working, target.primaries);
    AddEncoding(target.transfer, stages);
  }
  stages.encoding = target;
}

void DropNegatives::Prepare(const Setup& /*setup*/, StageList& stages) const { stages.Add(DropNegativesStage()); }

}  // namespace hdrgrade
