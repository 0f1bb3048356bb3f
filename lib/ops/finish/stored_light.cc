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

StageList LightFromPass(const ImageSpec& input, int plane, const Primaries& working) {
  const auto next = std::ranges::upper_bound(input.pass_files, plane, {}, &PassFileCoding::first_plane);
  if (next == input.pass_files.begin()) return LightFromStored(input, working);
  const PassFileCoding& coding = *std::prev(next);
  ImageSpec own;
  own.alpha = coding.straight_alpha ? input.alpha : ImageSpec::kAbsent;
  own.straight_alpha = coding.straight_alpha;
  own.range = coding.range;
  own.color_space = coding.color_space;
  return LightFromStored(own, working);
}

}  // namespace hdrgrade
