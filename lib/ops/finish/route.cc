#include "ops/finish/route.h"

#include <cmath>

#include "ops/finish/placed_picture.h"
#include "ops/finish/transfer.h"

namespace hdrgrade {

Figures::Tally& Figures::NewTally() {
  const std::lock_guard lock(mutex_);
  return tallies_.emplace_back();
}

Figures::Tally Figures::TakeSum() {
  Tally sum;
  for (const Tally& tally : tallies_) {
    sum.counts.Add(tally.counts);
    sum.has_faint_areas = sum.has_faint_areas || tally.has_faint_areas;
  }
  tallies_.clear();
  return sum;
}

Channels ChannelsInUse(const Setup& setup) {
  const Route& route = *setup.route;
  if (route.placed != nullptr && route.placed->placement.resizes()) return route.placed->channels;
  Channels read = setup.read_later;
  read.Add(route.read_after_sized);
  Channels used = {kColor};
  if (read.Has(kAlpha) || setup.output.alpha != AlphaStorage::kNone) used.Add({kAlpha});
  used.Add(setup.carried
               .Where([&](const Channel& channel) {
                 // Alpha is restored with the grade of the glow, and of black under the mattes.
                 const bool is_regraded =
                     channel.content == Channel::Content::kGlow || channel.content == Channel::Content::kMatte;
                 return read.Has(channel) || (is_regraded && route.divides_alpha) ||
                        (channel == kGain && setup.output.gain_map_peak);
               })
               .Where([](const Channel& channel) { return channel != kAlpha; }));
  return used;
}

Pair GreyRangeOf(const StageList& grade) {
  // Black, and then every half stop up to the largest value there is.
  constexpr int kHalfStops = 96;
  Pixels greys;
  greys.count = kHalfStops;
  for (int i = 1; i < greys.count; ++i) greys.r[i] = greys.g[i] = greys.b[i] = kMaxValue * std::exp2(Float(1 - i) / 2);
  grade(greys);
  const auto largest = [&](int i) { return Double(std::max({greys.r[i], greys.g[i], greys.b[i]})); };
  double top = 0;
  for (int i = 0; i < greys.count; ++i) top = std::max(top, largest(i));
  return {largest(0), top};
}

ClipLevels ClipLevelsOf(const StageList& grade, bool tone_maps, const OutputSpec& output) {
  const Pair range = GreyRangeOf(grade);
  const double top = output.is_integer() ? std::min(range[1], 1.0) : range[1];
  StageList decode;
  StageList encode;
  AddDecoding(output.color_space.transfer, decode);
  AddEncoding(output.color_space.transfer, encode);
  const auto linear = [&](double encoded) { return decode({encoded, encoded, encoded})[0]; };
  const auto moved = [&](double light, double codes) {
    const double result = LinearFromSrgb(SrgbFromLinear(light) + codes / TopCode(PixelType::kUint8));
    return Float(encode({result, result, result})[0]);
  };
  return {moved(linear(range[0]), 0.5), moved(tone_maps ? linear(top) : 1, -0.5)};
}

ClipLevels LevelsAsLight(const ClipLevels& encoded, const Transfer& transfer) {
  StageList decode;
  AddDecoding(transfer, decode);
  const auto light = [&](double value) { return Float(decode({value, value, value})[0]); };
  return {light(encoded.crushed), light(encoded.clipped)};
}

}  // namespace hdrgrade
