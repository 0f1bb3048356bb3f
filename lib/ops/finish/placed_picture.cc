#include "ops/finish/placed_picture.h"

#include "ops/finish/gain_map.h"
#include "ops/finish/premultiply.h"
#include "ops/finish/transfer.h"

namespace hdrgrade {

PlacedPicture::PlacedPicture(const Placement& where, const OutputSpec& output, bool sized_needs_alpha,
                             const Channels& later)
    : placement(where) {
  StageList encoding;
  AddEncoding(output.color_space.transfer, encoding);
  if (output.alpha != AlphaStorage::kNone || (sized_needs_alpha && where.resizes())) channels.Add({kAlpha});
  if (output.gain_map_peak) channels.Add({kGainWeight, kGain});
  channels.Add(later.Where(std::mem_fn(&Channel::moves)));
  if (where.resizes()) AddResizeStages(output, encoding);
  for (const Channel& channel : channels) {
    for (int i = 0; i < channel.planes; ++i) planes.push_back({channel, i});
  }
}

void PlacedPicture::AddResizeStages(const OutputSpec& output, const StageList& encoding) {
  const Transfer& transfer = output.color_space.transfer;
  if (output.gain_map_peak) {
    weigh.Add(WeighGainStage(output.color_space.primaries));
    encode.Add(UnweighGainStage(*output.gain_map_peak));
  }
  // Light that the samples cannot hold would swell a highlight, and leave its edge jagged.
  if (output.is_integer()) decode.Add(ClampStage(0, 1));
  AddDecoding(transfer, decode);
  limit.Add(ClampStage(0, Float(decode(encoding({kMaxValue, kMaxValue, kMaxValue}))[0])));

  const bool is_premultiplied = output.alpha == AlphaStorage::kPremultiplied;
  if (output.alpha == AlphaStorage::kNone || (is_premultiplied && transfer.is_linear())) {
    encode.Append(encoding);
    return;
  }
  weigh.Add(PremultiplyStage(false));
  encode.Add(UnpremultiplyStage());
  encode.Append(encoding);
  if (!is_premultiplied) return;
  channels.Add({kCoverage});
  if (output.is_integer()) encode.Add(ClampStage(0, 1));
  encode.Add(PremultiplyStage(false));
  encode.Add([](Pixels& pixels) { pixels.alpha = pixels.Plane(kCoverage); });
}

Window PlacedPicture::SizedWindow() const {
  if (placement.resizes()) return placement.visible();
  const Window kept = placement.visible().From(placement.picture);
  return {placement.source.x + kept.x, placement.source.y + kept.y, kept.width, kept.height};
}

}  // namespace hdrgrade
