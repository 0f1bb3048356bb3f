#include "jobs/sheet/shown_layers.h"

#include <cmath>

#include "base/text.h"
#include "io/exr/exr_file.h"
#include "jobs/checks/light_runs.h"
#include "measure/id_cover.h"
#include "ops/finish/transfer.h"

namespace hdrgrade {
namespace {

// A picture that is worked out as it is read.
class ComputedSource final : public RowSource {
 public:
  ComputedSource(const Window& display, float pixel_aspect, RunSource runs) : runs_(std::move(runs)) {
    spec = FloatImageSpec(display.width, display.height, 3);
    spec.pixel_aspect = pixel_aspect;
    spec.color_space = NamedColorSpace("srgb");
  }
  std::unique_ptr<RowDecoder> NewDecoder() const override { return std::make_unique<Decoder>(*this); }

 private:
  struct Decoder final : RowDecoder {
    explicit Decoder(const ComputedSource& of) : source(of) {}

    void Read(int begin, int end, Planes& out) override {
      for (int y = begin; y < end; ++y) {
        ForEachRun(0, source.spec.data.width, [&](int x, int count) {
          source.runs_(x, y, count, run);
          for (int c = 0; c < 3; ++c)
            std::copy_n(run.channel(c).data(), count, reinterpret_cast<float*>(out.Row(c, y)) + x);
        });
      }
    }

    Pixels run;
    const ComputedSource& source;
  };

  RunSource runs_;
};

RunSource IdsInColor(const std::shared_ptr<const Frame>& frame, const std::vector<int>& planes) {
  return [frame, planes](int x, int y, int count, Pixels& out) {
    const ImageSpec& spec = frame->spec();
    std::vector<IdRank> ranks(DivideUp(planes.size(), size_t{2}));
    if (planes.size() == 1) ranks.front().coverage.values.fill(1);
    for (size_t c = 0; c < planes.size(); ++c) {
      UnpackPass(spec, frame->planes(), planes[c], spec.display.x + x, spec.display.y + y, count,
                 c % 2 == 0 ? ranks[c / 2].id : ranks[c / 2].coverage);
    }
    std::tie(out.x, out.y, out.count) = std::tuple(x, y, count);
    PaintIds(ranks, out);
  };
}

// Of the values on a coarse grid, without the rare ones at either end. Renderers fill the background with 0, or with
// something vast.
Pair UsualRange(const RunSource& runs, const Window& display, size_t channels, bool skips_zeros) {
  constexpr int kSamplesASide = 128;
  constexpr float kVast = 6e4F;  // About the largest half.
  constexpr size_t kRareOneIn = 200;
  std::vector<float> values;
  Pixels run;
  for (int y = 0; y < display.height; y += DivideUp(display.height, kSamplesASide)) {
    for (int x = 0; x < display.width; x += DivideUp(display.width, kSamplesASide)) {
      runs(x, y, 1, run);
      for (size_t c = 0; c < channels; ++c) {
        const float value = run.channel(Int(c))[0];
        if (std::abs(value) < kVast && !(skips_zeros && value == 0)) values.push_back(value);
      }
    }
  }
  if (values.empty()) return {0, 1};
  std::ranges::sort(values);
  const size_t rare = values.size() / kRareOneIn;
  return {values[rare], values[values.size() - 1 - rare]};
}

StageList Visualising(const OtherLayer& layer, const RunSource& runs, const Window& display) {
  const std::string name = Lower(LastComponent(layer.name));
  const auto has_word = [&](Names words) {
    return std::ranges::any_of(words, [&](std::string_view word) { return name.find(word) != std::string::npos; });
  };
  const bool is_lone = layer.channels.size() == 1;
  const bool is_normal =
      !is_lone && (has_word({"normal", "tangent"}) || IsAmong({"n", "nn", "ng", "ns", "nworld", "__nworld"}, name));
  const bool is_motion = !is_lone && (has_word({"vector", "velocity", "motion", "disparity"}) ||
                                      IsAmong({"mv", "forward", "backward", "speed"}, name));
  const bool is_depth = is_lone && (has_word({"depth"}) || IsAmong({"z", "pz"}, name));

  StageList stages;
  stages.Add(RepairRun);
  auto [low, high] =
      is_normal ? Pair{-1, 1} : UsualRange(runs, display, is_motion ? 2 : layer.channels.size(), is_depth || is_motion);
  if (is_motion) {
    high = std::max(-low, high);
    low = -high;
  } else if (is_depth && low > 0) {
    // Each doubling of the distance is one step, so that a far horizon does not flatten all that is near.
    stages.Add(RescaleStage({1 / low, 1 / low, 1 / low}, {}));
    stages.Add(AcesCctEncoding());
    std::tie(low, high) = std::pair(stages({low, low, low})[0], stages({high, high, high})[0]);
  } else if (!is_normal && !is_depth && low >= 0 && high <= 1) {
    std::tie(low, high) = std::pair(0, 1);  // Such as a mask, or texture coordinates.
  }
  const double scale = high > low ? 1 / (high - low) : 0;
  const double offset = high > low ? -low * scale : 0.5;
  stages.Add(RescaleStage({scale, scale, is_motion ? 0 : scale}, {offset, offset, offset}));
  return stages;
}

}  // namespace

ShownLayers::ShownLayers(const std::shared_ptr<const InputFile>& file, const ReadOptions& options)
    : options_(options), input_(OpenAnyPicture(file, options)) {
  if (!input_.exr) {
    layers_.emplace_back();
    return;
  }
  layers_.push_back({input_.layer, input_.exr->picture.is_data ? std::optional(PictureAsData(input_)) : std::nullopt});
  const FileLayers in_file(input_.exr->parts, file->name());
  for (OtherLayer& layer : OtherLayersOf(input_)) {
    // A name that had to be made unique is none that --layer takes.
    const bool is_light =
        layer.kind == OtherLayer::Kind::kColor && in_file.OwnerOf(layer.channels.front())->name == layer.name;
    layers_.push_back({layer.name, is_light ? std::nullopt : std::optional(std::move(layer))});
  }
}

std::shared_ptr<const RowSource> ShownLayers::MadeVisible(const OtherLayer& layer) const {
  const OpenLayers open(input_, std::array{&layer}, options_.max_pixels, options_.held);
  const std::shared_ptr<const Frame> frame = HeldFrame(open.source);
  const std::vector<int>& planes = open.planes.front();
  const Window display = frame->spec().display;
  const float pixel_aspect = input_.source->spec.pixel_aspect;
  if (layer.kind == OtherLayer::Kind::kIds)
    return std::make_shared<ComputedSource>(display, pixel_aspect, IdsInColor(frame, planes));

  ImageSpec view = frame->spec();
  const size_t colors = std::min<size_t>(planes.size() - (layer.has_alpha ? 1 : 0), 3);
  if (colors == 1) view.color.fill(planes.front());
  std::copy_n(planes.begin(), colors, view.color.begin());
  const RunSource stored = StoredRuns(frame, view);
  OtherLayer shown = layer;
  shown.channels.resize(colors);
  return std::make_shared<ComputedSource>(
      display, pixel_aspect,
      [stored, stages = Visualising(shown, stored, display)](int x, int y, int count, Pixels& out) {
        stored(x, y, count, out);
        stages(out);
      });
}

}  // namespace hdrgrade
