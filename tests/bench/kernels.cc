// Each kernel's cost per pixel on one core, on every SIMD target, with its data in cache.

#include <benchmark/benchmark.h>

#include <cmath>
#include <random>

#include "image/pack.h"
#include "io/exr/zip.h"
#include "io/png/filter.h"
#include "measure/meter.h"
#include "ops/finish/dither.h"
#include "ops/finish/lookup.h"
#include "ops/finish/transfer.h"
#include "ops/tone/tonemap.h"
#include "pipeline/plan.h"
#include "pipeline/shared_steps.h"
#include "preset/builder.h"
#include "simd/targets.h"

namespace hdrgrade {
namespace {

// Made after the target is chosen, since a stage binds its target when it is made.
using StageMaker = std::function<Stage()>;

Pixels Sample() {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> stops(-6, 3);
  Pixels pixels;
  pixels.count = kRunPixels;
  for (Run* run : {&pixels.r, &pixels.g, &pixels.b}) {
    for (float& value : run->values) value = std::exp2(stops(random));
  }
  pixels.alpha.values.fill(1);
  return pixels;
}

// A strip of a 4K frame that repeats the sample, with its red for every pass.
std::shared_ptr<const RowSource> SampleFrame(const std::vector<PassRequest>& passes) {
  ImageSpec spec = FloatImageSpec(3840, 16, 3);
  for (const PassRequest& request : passes) spec.passes.push_back({request, {0}});
  const auto samples = std::make_shared<std::vector<float>>();
  const Pixels sample = Sample();
  for (int i = 0; i < spec.data.area(); ++i) {
    for (const float value : sample.color(i % kRunPixels)) samples->push_back(value);
  }
  return std::make_shared<MemorySource>(spec, samples->data(), samples);
}

void Add(const std::string& name, const StageMaker& make) {
  for (const std::string& target : SimdTargets()) {
    benchmark::RegisterBenchmark(std::string(name).append("/").append(target).c_str(), [=](benchmark::State& state) {
      LimitSimdTarget(target);
      const Stage stage = make();
      Pixels sample = Sample();
      Frame frame(SampleFrame({}));
      frame.Hold();
      SideChannels side;
      side.spec = &frame.spec();
      side.planes = &frame.planes();
      sample.side = &side;
      Pixels pixels = sample;
      while (state.KeepRunning()) {
        pixels.CopyColor(sample);
        stage(pixels);
        benchmark::DoNotOptimize(pixels);
      }
      using benchmark::Counter;
      state.counters["per_pixel"] = Counter(kRunPixels, Counter::kIsIterationInvariantRate | Counter::kInvert);
    })->MinTime(0.05);
  }
}

void AddLook(const std::string& name, const std::string& keys) {
  Add(name, [=] {
    SettingsBuilder builder;
    builder.Set("tonemap.operator", "none");
    builder.AddText("{" + keys + "}", name);
    const Look look = builder.Build().look;
    Frame frame(SampleFrame(look.needs().passes));
    frame.Hold();
    const FrameContext context{frame.spec()};
    const Plan plan(look);
    StageList stages = PrepareShared(plan, Phase::kLens, frame, context, frame.spec().display).stages;
    StageList grade;
    plan.Prepare(Phase::kColor, Phase::kEncode, plan.SetupFor(context), grade);
    stages.Add(grade);
    return stages.ForWorker();
  });
}

void AddOperators() {
  AddLook("copy_only", "");
  AddLook("matrix", R"("white_balance.tint": 5)");
  AddLook("vignette", R"("vignette.intensity": 0.3)");
  AddLook("adjust", R"("adjust": {"contrast": 1.1, "saturation": 1.1})");
  AddLook("fog_by_height", R"("fog": {"density": 0.1, "camera_fov": 60, "top_height": 5})");
  AddLook("channel_curve", R"("curves.master": [[0, 0], [0.2, 0.1], [0.6, 0.7], [1, 1]])");
  AddLook("contrast", R"("corrections.a.contrast": 1.1)");
  AddLook("split_toning",
          R"("corrections.a.split_toning": {"shadows": [0.4, 0.5, 0.6], "highlights": [0.6, 0.5, 0.4]})");
  AddLook("tone_ranges", R"("corrections.a.shadows": 1.1)");
  AddLook("lift_gamma_gain", R"("corrections.a.gamma": 1.1)");
  AddLook("hue_curve", R"("curves.hue_vs_hue": [[0.1, 0], [0.3, -0.1], [0.5, 0]])");
  for (const std::string& name : Tonemap::OperatorNames()) {
    if (name != "ocio" && name != "none") AddLook(name, R"("tonemap.operator": ")" + name + "\"");
  }
  for (const std::string name : {"srgb", "rec2100_pq", "rec2100_hlg"}) {
    Add("encode_" + name, [=] {
      StageList stages;
      AddRecoding(ColorSpace(), NamedColorSpace(name), stages);
      return stages;
    });
  }
  Add("dither", [] {
    StageList stages;
    Dither().Prepare({.look = Look(), .frame = {}, .output = {.type = PixelType::kUint8}}, stages);
    return stages;
  });
  Add("lut_33", [] {
    auto lut = std::make_shared<CubeLut>();
    lut->cube = {33, {}, {1, 1, 1}, std::vector<float>(CubeLut::kStride * 33 * 33 * 33)};
    StageList stages;
    AddLookup(lut, stages);
    return stages;
  });
}

void AddWholeFrameKernels() {
  Add("meter", [] {
    return [histogram = std::make_shared<LightHistogram>()](Pixels& p) {
      histogram->Add(p, p.alpha, {0.2, 0.7, 0.1}, 1e-4);
    };
  });
  AddLook("glow_upsample", R"("bloom.intensity": 1)");
  AddLook("lens", R"("lens": {"distortion": 0.3, "chromatic_aberration": 0.5})");
  AddLook("local_gain", R"("local_exposure.shadows": 1)");
}

void AddCodecKernels() {
  static ImageSpec spec = FloatImageSpec(kRunPixels, 1, 4);
  spec.planes.assign(4, SampleType::kHalf);
  static Planes planes;
  planes.Reset(spec, 0, 1);
  std::fill_n(planes.Row(0, 0), planes.stride(0), 0x38);
  static const Buffer bytes(Size(kRunPixels) * 16);
  std::fill_n(bytes.data(), Size(kRunPixels) * 16, 0);
  const auto add = [](const char* name, const Stage& stage) { Add(name, [stage] { return stage; }); };
  add("unpack_half", [](Pixels& p) { UnpackRepaired(spec, planes, 0, 0, kRunPixels, p); });
  add("pack_uint8", [](Pixels& p) { PackInterleaved(p, PixelType::kUint8, 3, ByteOrder::kNative, bytes.data()); });
  add("zip_predictor", [](Pixels& p) {
    const size_t pairs = Size(p.count) * 4;
    UndoShuffleAndPredictor({bytes.data()}, SkipSteps({bytes.data()}, pairs), pairs, bytes.data() + 2 * pairs);
  });
  add("png_filter", [](Pixels& p) {
    FilterPngRow(bytes.data() + 3, bytes.data() + 1200, Size(p.count) * 3, 3, bytes.data() + 2400);
  });
}

}  // namespace
}  // namespace hdrgrade

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  hdrgrade::AddOperators();
  hdrgrade::AddWholeFrameKernels();
  hdrgrade::AddCodecKernels();
  benchmark::RunSpecifiedBenchmarks();
}
