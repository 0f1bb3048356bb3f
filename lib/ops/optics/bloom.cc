#include "ops/optics/bloom.h"

#include "base/fail.h"
#include "ops/optics/convolution.h"
#include "ops/optics/glow.h"
#include "ops/optics/star.h"

namespace hdrgrade {

namespace {

Grid LoadKernel(const Bloom::Convolution& settings, const Loader& loader) {
  const double span = settings.size * Bloom::kGridSide;
  if (settings.kernel == Bloom::kStar) return MakeStar(span, settings.blades, settings.rotation);
  Grid kernel = FitKernel(loader.rgb(settings.kernel), span, LuminanceWeights(loader.working.primaries));
  if (kernel.empty()) FailFile(settings.kernel, "holds no light");
  return kernel;
}

}  // namespace

Needs Bloom::needs() const {
  // Three square grids of three floats: the source, its blur and the smaller levels, or their spectra.
  constexpr uint64_t kGridBytes = uint64_t{kGridSide} * kGridSide * 3 * 3 * sizeof(float);
  return {.reach = Reach::kFrame, .writes = {kGlow}, .fills = true, .border = 0.5, .working_bytes = kGridBytes};
}

void Bloom::Describe(FieldTable& table) {
  using field::Integer;
  using field::Number;
  table.Add("intensity", Number{&intensity, {0, 100}}, "How much of the glow is added. 0 is no bloom.").Usually({0, 1});
  table.RestActIf([this] { return intensity > 0; }, "bloom.intensity is above 0");
  table.Add("method", field::OneOf(&method, {"pyramid", "gaussian", "convolution"}), "How the light is spread.");
  table.Add("threshold", Number{&threshold, {0, 1e6}}, "The exposed value above which light blooms.");
  table.Add("knee", Number{&knee, {0, 1}}, "The width of the threshold's soft edge, as a fraction of it.");
  table.Add("clamp", Number{&clamp, {0.001, 1e12}}, "Brighter pixels count as this, which tames fireflies.");
  table.Add("tint", field::Rgb{&tint}, "Multiplies the glow.");
  table.Add("blend", field::OneOf(&blend, {"add", "conserve"}),
            "With conserve, the glow's light is taken from its source.");
  table.Require([this] { return blend != Blend::kConserve || intensity <= 1; }, "intensity",
                "0 to 1 when bloom.blend is conserve");
  table.ActIf(
      {"pyramid"}, [this] { return method == Method::kPyramid; }, "bloom.method is pyramid");
  table.ActIf(
      {"gaussian"}, [this] { return method == Method::kGaussian; }, "bloom.method is gaussian");
  table.ActIf(
      {"convolution"}, [this] { return method == Method::kConvolution; }, "bloom.method is convolution");
  table.ActIf(
      {"convolution.blades", "convolution.rotation"}, [this] { return convolution.kernel == kStar; },
      "bloom.convolution.kernel is star");
  table.Section("bloom.pyramid");
  table.Add("scatter", Number{&pyramid.scatter, {0, 1}}, "How much of the light goes to the wider levels.");
  table.Add("levels", Integer{&pyramid.levels, {1, 12}}, "Each one doubles the glow's reach.");
  table.Section("bloom.gaussian");
  table.Add("iterations", Integer{&gaussian.iterations, {0, 16}}, "Rounds of blur.");
  table.Add("spread", Number{&gaussian.spread, {0, 8}},
            "How much further apart the taps are in each round, in texels.");
  table.Add("downsample", Integer{&gaussian.downsample, {0, 8}}, "Halvings of the frame before the blur.");
  table.Section("bloom.convolution");
  table.Add("kernel", field::Path{&convolution.kernel, kStar}, "star, or an image of what a point of light becomes.");
  table.Add("size", Number{&convolution.size, {0.001, 2}}, "The kernel's longer side, as a fraction of the frame's.")
      .Fixed();
  table.Add("blades", Integer{&convolution.blades, {2, 32}}, "The star's spikes; twice as many if odd.").Fixed();
  table.Add("rotation", Number{&convolution.rotation, {-360, 360}}, "Turns the star anticlockwise, in degrees.")
      .Fixed();
}

Bloom::Files Bloom::Load(const Loader& loader) const {
  if (!active() || method != Method::kConvolution) return {};
  return {std::make_shared<const ConvolutionKernel>(
      AsUsageError("bloom.convolution.kernel", [&] { return LoadKernel(convolution, loader); }))};
}

void Bloom::Prepare(const Setup& setup, StageList& stages) const {
  const auto glow = std::make_shared<const Glow>(MakeGlow(*this, setup));
  stages.AddPerWorker([glow, region = setup.picture->region] {
    return [region, cursor = std::make_shared<StretchedGrid::Cursor>(glow->light)](Pixels& pixels) {
      const std::span<Run> out = (*pixels.side)[kGlow];
      cursor->Read(pixels.x - region.x, pixels.y - region.y, pixels.count,
                   {out[0].data(), out[1].data(), out[2].data()});
    };
  });
  if (blend == Blend::kConserve) stages.Add(glow->take_source);
}

}  // namespace hdrgrade
