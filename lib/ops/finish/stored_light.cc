#include "ops/finish/stored_light.h"

#include "ops/finish/premultiply.h"
#include "ops/finish/transfer.h"

namespace hdrgrade {

StageList LightFromStored(const ImageSpec& input, const Primaries& working) {
  StageList stages;
  const Transfer& transfer = input.color_space.transfer;
  const bool encoded_with_alpha = input.has_alpha() && !input.straight_alpha && !transfer.is_linear();
  if (input.range != SampleRange()) stages.Add(RescaleStage(input.range.scale, input.range.offset));
  if (encoded_with_alpha) stages.Add(UnpremultiplyStage());
  AddDecoding(transfer, stages);
  if (encoded_with_alpha || (input.has_alpha() && input.straight_alpha))
    stages.Add(PremultiplyStage(encoded_with_alpha));
  if (input.color_space.is_color()) stages.AddConversion(input.color_space.primaries, working);
  return stages;
}

}  // namespace hdrgrade
