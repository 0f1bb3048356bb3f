#include "pipeline/reframing.h"

#include "ops/finish/gain_map.h"
#include "ops/finish/premultiply.h"
#include "ops/finish/transfer.h"

namespace hdrgrade {

Reframing::Reframing(const Placement& where, const OutputSpec& output, bool sized_needs_alpha)
    : placement(where),
      has_alpha(output.alpha != AlphaStorage::kNone || (sized_needs_alpha && where.resizes())),
      padding(Size(planes())) {
  const Transfer& transfer = output.color_space.transfer;
  StageList encode;
  AddEncoding(transfer, encode);
  if (output.alpha == AlphaStorage::kNone) {
    const Vec3 color = where.resizes() ? where.padding : encode(where.padding);
    for (size_t c = 0; c < 3; ++c) padding[c] = Float(color[c]);
  }
  if (output.gain_map_peak) {
    companions = {&SideChannels::luminance, &SideChannels::gain};
    padding.resize(Size(planes()), 1);
  }
  if (!where.resizes()) return;

  if (output.gain_map_peak) {
    weigh.Add(WeighGainStage(output.color_space.primaries));
    finish.Add(UnweighGainStage(*output.gain_map_peak));
  }
  // Light that the samples cannot hold would swell a highlight, and leave its edge jagged.
  if (output.is_integer()) decode.Add(ClampStage(0, 1));
  AddDecoding(transfer, decode);
  const bool is_premultiplied = output.alpha == AlphaStorage::kPremultiplied;
  if (output.alpha == AlphaStorage::kNone || (is_premultiplied && transfer.is_linear())) {
    finish.Append(encode);
    return;
  }

  weigh.Add(PremultiplyStage(false));
  finish.Add(UnpremultiplyStage());
  finish.Append(encode);
  if (!is_premultiplied) return;
  companions = {&SideChannels::coverage};
  padding.push_back(0);
  if (output.is_integer()) finish.Add(ClampStage(0, 1));
  finish.Add(PremultiplyStage(false));
  finish.Add([](Pixels& pixels) { pixels.alpha = pixels.side->coverage; });
}

}  // namespace hdrgrade
