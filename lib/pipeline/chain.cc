#include "pipeline/chain.h"

#include <cmath>

#include "ops/alpha.h"
#include "ops/transfer.h"

namespace hdrgrade {
namespace {

// Leaves the colours linear and in `output`'s primaries.
void AddTonemap(const Look& look, const ColorSpace& output, StageList& stages) {
  look.tonemap.AddStages(look.working(), stages);
  stages.AddConversion(look.working(), output.primaries);
}

void AddEncodedTonemap(const Look& look, const Assets& assets, const ColorSpace& output, StageList& stages) {
  if (assets.ocio) return stages.Add(assets.ocio);
  AddTonemap(look, output, stages);
  AddEncoding(output.transfer, stages);
}

void AddEncodedTonemapAndLut(const Look& look, const Assets& assets, const ColorSpace& output, StageList& stages) {
  const bool replaces_tonemap = assets.lut && look.lut.input != Lut::Input::kEncoded;
  StageList without;
  AddEncodedTonemap(look, assets, output, replaces_tonemap ? without : stages);
  if (!assets.lut) return;
  StageList with;
  if (look.lut.input == Lut::Input::kLog) with.Add(AcesCctEncoding());
  AddLookup(assets.lut, with);
  stages.Add(look.lut.strength == 1 ? Stage(with) : MixedStage(without, with, look.lut.strength));
}

}  // namespace

StageList SceneChain(const Look& look, const ImageSpec& input, double multiplier) {
  StageList stages;
  const Transfer& transfer = input.color_space.transfer;
  const bool encoded_with_alpha = input.has_alpha() && !input.straight_alpha && !transfer.is_linear();
  if (encoded_with_alpha) stages.Add(UnpremultiplyStage());
  AddDecoding(transfer, stages);
  if (encoded_with_alpha || (input.has_alpha() && input.straight_alpha))
    stages.Add(PremultiplyStage(encoded_with_alpha));
  stages.AddConversion(input.color_space.primaries, look.working());
  if (look.fog.active()) stages.Add(look.fog.MakeStage(look.working(), input.pixel_aspect));
  stages.AddMatrix(Scaling(multiplier));
  return stages;
}

StageList GradeChain(const Look& look, const Assets& assets, const ColorSpace& output, ChainOptions options) {
  StageList stages;
  const auto add = [&](const auto& op) {
    if (op.enabled && (options.spatial || !op.kSpatial)) op.AddStages(look.working(), stages);
  };
  std::apply([&](const auto&... each) { (add(each), ...); }, look.color);

  const Vec3 background = Conversion(look.working(), output.primaries) * look.background.In(look.working());
  const bool has_background = options.background && look.background.linear != Vec3{};
  if (assets.ocio || assets.lut) {
    const ColorSpace encoded = output.transfer.is_linear() ? NamedColorSpace("srgb") : output;
    AddEncodedTonemapAndLut(look, assets, encoded, stages);
    if (!output.transfer.is_linear() && !has_background) return stages;
    AddDecoding(encoded.transfer, stages);
    stages.AddConversion(encoded.primaries, output.primaries);
  } else {
    AddTonemap(look, output, stages);
  }
  if (has_background) stages.Add(BackgroundStage(background));
  AddEncoding(output.transfer, stages);
  return stages;
}

StageList PlainChain(const ColorSpace& output) {
  StageList stages;
  stages.AddConversion(kRec709, output.primaries);
  AddEncoding(output.transfer, stages);
  return stages;
}

ClipLevels ClipLevelsOf(const Look& look, const Assets& assets, const OutputSpec& output) {
  // Black, and then every half stop up to the largest value there is.
  Pixels greys;
  greys.count = 96;
  for (int i = 1; i < greys.count; ++i) greys.r[i] = greys.g[i] = greys.b[i] = kMaxValue * std::exp2(Float(1 - i) / 2);
  GradeChain(look, assets, output.color_space, {.spatial = false})(greys);
  const auto largest = [&](int i) { return Double(std::max({greys.r[i], greys.g[i], greys.b[i]})); };
  double top = 0;
  for (int i = 0; i < greys.count; ++i) top = std::max(top, largest(i));
  if (output.is_integer()) top = std::min(top, 1.0);

  StageList decode;
  StageList encode;
  AddDecoding(output.color_space.transfer, decode);
  AddEncoding(output.color_space.transfer, encode);
  const auto linear = [&](double encoded) { return decode({encoded, encoded, encoded})[0]; };
  const auto moved = [&](double light, double codes) {
    const double result = LinearFromSrgb(SrgbFromLinear(light) + codes / 255);
    return Float(encode({result, result, result})[0]);
  };
  const bool unbounded = look.tonemap.active() == Tonemap::Operator::kNone && !assets.lut;
  return {moved(linear(largest(0)), 0.5), moved(unbounded ? 1 : linear(top), -0.5)};
}

}  // namespace hdrgrade
