#include "jobs/diff/layer_pairs.h"

#include <bit>

#include "base/system.h"
#include "io/exr/exr_file.h"
#include "jobs/checks/light_runs.h"
#include "measure/id_cover.h"

namespace hdrgrade {
namespace {

using HeldLayers = std::shared_ptr<const Frame>;

LayerPair PairOfViews(const std::string& name, const HeldLayers& golden, const ImageSpec& golden_view,
                      const HeldLayers& fresh, const ImageSpec& fresh_view) {
  const Window size = SizeOf(golden_view);
  const bool has_alpha = golden_view.has_alpha() || fresh_view.has_alpha();
  return {name,
          golden_view.color_space.meaning == ColorSpace::Meaning::kData ? OtherLayer::Kind::kData
                                                                        : OtherLayer::Kind::kColor,
          {size.width, size.height, StoredRuns(golden, golden_view), StoredRuns(fresh, fresh_view), has_alpha},
          {size.width, size.height, LightRuns(golden, golden_view), LightRuns(fresh, fresh_view), has_alpha},
          has_alpha ? 4 : 3};
}

ImageSpec ViewOf(const Frame& frame, const OtherLayer& layer, std::span<const int> planes) {
  ImageSpec view = frame.spec();
  if (layer.has_alpha) view.alpha = planes.back();
  planes = planes.first(planes.size() - (layer.has_alpha ? 1 : 0));
  if (planes.size() == 1) view.color.fill(planes.front());
  std::ranges::copy(planes, view.color.begin());
  if (layer.kind != OtherLayer::Kind::kColor) view.color_space = DataSpace();
  return view;
}

// One side's layer of IDs.
struct IdLayer {
  std::vector<IdRank> Read(int x, int y, int count) const {
    const ImageSpec& spec = frame->spec();
    std::vector<IdRank> ranks(DivideUp(planes.size(), size_t{2}));
    if (planes.size() == 1) ranks.front().coverage.values.fill(1);
    for (size_t c = 0; c < planes.size(); ++c) {
      Run& run = c % 2 == 0 ? ranks[c / 2].id : ranks[c / 2].coverage;
      UnpackPass(spec, frame->planes(), planes[c], spec.display.x + x, spec.display.y + y, count, run);
      for (int i = 0; i < count && c % 2 == 0 && !by_name.empty(); ++i) {
        if (const auto own = by_name.find(std::bit_cast<uint32_t>(run[i])); own != by_name.end())
          run[i] = std::bit_cast<float>(own->second);
      }
    }
    return ranks;
  }

  HeldLayers frame;
  std::vector<int> planes;
  std::map<uint32_t, uint32_t> by_name = {};
};

LayerPair PairOfIds(const std::string& name, const std::shared_ptr<const IdLayer>& golden,
                    const std::shared_ptr<const IdLayer>& fresh) {
  const auto runs = [](const std::function<void(Pixels&)>& fill) -> RunSource {
    return [fill](int x, int y, int count, Pixels& out) {
      std::tie(out.x, out.y, out.count) = std::tuple(x, y, count);
      fill(out);
    };
  };
  const auto painted = [&](const std::shared_ptr<const IdLayer>& side) {
    return runs([side](Pixels& out) { PaintIds(side->Read(out.x, out.y, out.count), out); });
  };
  // The errors are those of the gap against no gap.
  const RunSource none = runs([](Pixels& out) { LargestCoverageGap({}, {}, out); });
  const RunSource gap = runs([golden, fresh](Pixels& out) {
    LargestCoverageGap(golden->Read(out.x, out.y, out.count), fresh->Read(out.x, out.y, out.count), out);
  });
  const Window size = SizeOf(golden->frame->spec());
  return {name,
          OtherLayer::Kind::kIds,
          {size.width, size.height, none, gap},
          {size.width, size.height, painted(golden), painted(fresh)}};
}

// Some layers of one file, decoded.
struct LayerBatch {
  LayerBatch(const Input& of, std::span<const LayerMatch> matches, const OtherLayer* LayerMatch::*side,
             int64_t max_pixels)
      : input(of) {
    for (const LayerMatch& match : matches) layers.push_back(match.*side);
    OpenLayers open(input, layers, max_pixels);
    planes = std::move(open.planes);
    frame = HeldFrame(open.source);
  }

  ImageSpec View(size_t i) const { return ViewOf(*frame, *layers[i], planes[i]); }
  Manifest ManifestOf(size_t i) const {
    const auto& cryptomatte = layers[i]->cryptomatte;
    return cryptomatte ? cryptomatte->ReadManifest(input.exr->file->name()) : Manifest();
  }

  const Input& input;
  std::vector<const OtherLayer*> layers;
  std::vector<std::vector<int>> planes;
  HeldLayers frame;
};

LayerPair PairIn(const LayerBatch& golden, const LayerBatch& fresh, size_t i, std::vector<std::string>& warnings) {
  const OtherLayer& layer = *golden.layers[i];
  if (layer.kind != OtherLayer::Kind::kIds) {
    LayerPair pair = PairOfViews(layer.name, golden.frame, golden.View(i), fresh.frame, fresh.View(i));
    pair.suffixes = layer.suffixes;
    // One channel stands for three.
    if (layer.channels.size() == (layer.has_alpha ? 3U : 2U)) --pair.channels;
    return pair;
  }
  const Manifest before = golden.ManifestOf(i);
  const Manifest after = fresh.ManifestOf(i);
  if (before.fault.empty() && !after.fault.empty()) warnings.push_back("in the new picture, " + after.fault);
  return PairOfIds(layer.name,
                   std::make_shared<const IdLayer>(IdLayer{golden.frame, golden.planes[i], IdsByTheirNames(before)}),
                   std::make_shared<const IdLayer>(IdLayer{fresh.frame, fresh.planes[i], IdsByTheirNames(after)}));
}

}  // namespace

LayerPair PicturePairOf(const std::string& name, const std::shared_ptr<const Frame>& golden,
                        const std::shared_ptr<const Frame>& fresh) {
  LayerPair pair = PairOfViews(name, golden, golden->spec(), fresh, fresh->spec());
  pair.is_picture = true;
  pair.is_integer = IsInteger(golden->spec().planes.front()) && IsInteger(fresh->spec().planes.front());
  return pair;
}

void ForEachLayerPair(const Input& golden, const Input& fresh, std::span<const LayerMatch> matches, int64_t max_pixels,
                      std::vector<std::string>& warnings, const std::function<void(const LayerPair&)>& visit) {
  const uint64_t budget = MemoryBudget() / 2;  // A batch may be kept for its pictures while the next is read.
  while (!matches.empty()) {
    size_t count = 0;
    for (uint64_t bytes = 0; count < matches.size(); ++count) {
      bytes += matches[count].golden->bytes + matches[count].fresh->bytes;
      if (bytes > budget && count > 0) break;
    }
    const LayerBatch before(golden, matches.first(count), &LayerMatch::golden, max_pixels);
    const LayerBatch after(fresh, matches.first(count), &LayerMatch::fresh, max_pixels);
    for (size_t i = 0; i < count; ++i) visit(PairIn(before, after, i, warnings));
    matches = matches.subspan(count);
  }
}

}  // namespace hdrgrade
