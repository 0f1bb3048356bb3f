#include "jobs/diff/comparison.h"

#include "base/text.h"
#include "jobs/checks/light_runs.h"
#include "jobs/diff/layer_pairs.h"

namespace hdrgrade {
namespace {

class FileComparer {
 public:
  FileComparer(const std::shared_ptr<const InputFile>& golden, const std::shared_ptr<const InputFile>& fresh,
               const DiffCriteria& criteria, int64_t max_pixels, HeatMapWanted wanted, std::optional<Exhibit>& exhibit)
      : criteria_(criteria),
        max_pixels_(max_pixels),
        wanted_(wanted),
        exhibit_(exhibit),
        golden_(Open(golden)),
        fresh_(Open(fresh)),
        golden_layers_(OtherLayersOf(golden_)),
        fresh_layers_(OtherLayersOf(fresh_)) {
    const ImageSpec& before = golden_.source->spec;
    const ImageSpec& after = fresh_.source->spec;
    result_ = {before.display, after.display, before.pixel_aspect, {}, {}, {}};
    if (before.color_space.name != after.color_space.name) {
      result_.warnings.push_back(fmt::format(
          "{} is {} and {} is {}; {}", golden->name(), before.color_space.name, fresh->name(), after.color_space.name,
          criteria.noise || criteria.flip
              ? "the errors are those of their stored values, and the other tests take their light"
              : "their stored values are compared as they are"));
    }
  }

  Comparison Compare() {
    if (!ComparePictures()) return std::move(result_);
    if (criteria_.all_layers) {
      ForEachLayerPair(golden_, fresh_, MatchLayers(), max_pixels_, result_.warnings,
                       [this](const LayerPair& layer) { Judge(layer); });
    } else {
      WarnOfOtherLayers();
    }
    return std::move(result_);
  }

 private:
  Input Open(const std::shared_ptr<const InputFile>& file) const {
    const ReadOptions options{.layer = criteria_.layer.empty() ? kAuto : criteria_.layer, .max_pixels = max_pixels_};
    return criteria_.all_layers ? OpenAnyPicture(file, options) : OpenImage(file, options);
  }

  // Returns false if they cannot be laid on each other.
  bool ComparePictures() {
    const auto golden = HeldFrame(golden_.source);
    const auto fresh = HeldFrame(fresh_.source);
    const Window before = SizeOf(golden->spec());
    const Window after = SizeOf(fresh->spec());
    if (before == after) {
      const LayerPair picture = PicturePairOf(golden_.layer, golden, fresh);
      if (picture.is_integer && criteria_.flip && criteria_.flip_exposures)
        result_.warnings.emplace_back("two integer pictures get LDR-FLIP, which has no exposures to set");
      Judge(picture);
      return true;
    }
    result_.reasons.push_back(
        fmt::format("the sizes are {} x {} and {} x {}", before.width, before.height, after.width, after.height));
    if (wanted_ != HeatMapWanted::kNever) {
      exhibit_ = {
          {{"Golden", LightRuns(golden, golden->spec()), before}, {"New", LightRuns(fresh, fresh->spec()), after}},
          {},
          result_.pixel_aspect};
    }
    return false;
  }

  void Judge(const LayerPair& layer) {
    const HeatMapWanted wanted = shows_failure_ || wanted_ == HeatMapWanted::kNever ? HeatMapWanted::kNever
                                 : layer.is_picture                                 ? wanted_
                                                                                    : HeatMapWanted::kIfItFails;
    std::optional<HeatMap> heat;
    const LayerVerdict& verdict = result_.layers.emplace_back(JudgeLayer(layer, criteria_, wanted, heat));
    if (!verdict.reason.empty())
      result_.reasons.push_back((layer.is_picture ? "" : layer.name + ": ") + verdict.reason);
    if (!heat) return;
    shows_failure_ = !verdict.reason.empty();
    const std::string of = layer.is_picture ? "" : ": " + layer.name;
    const Window size = layer.light.window();
    exhibit_ = {{{"Golden" + of, layer.light.golden, size},
                 {"New" + of, layer.light.fresh, size},
                 {heat->label, heat->runs, size, true}},
                {heat->mark},
                result_.pixel_aspect};
  }

  // Those that cannot be matched fail the pair.
  std::vector<LayerMatch> MatchLayers() {
    std::vector<std::string> lost;
    std::vector<std::string> added;
    if (golden_.exr && fresh_.exr && golden_.layer != fresh_.layer)
      result_.reasons.push_back(fmt::format("the picture is the layer {} in the golden, and {} in the new file",
                                            golden_.layer, fresh_.layer));
    std::vector<LayerMatch> matches;
    for (const OtherLayer& layer : golden_layers_) {
      const auto other = std::ranges::find(fresh_layers_, layer.name, &OtherLayer::name);
      if (other == fresh_layers_.end()) {
        lost.push_back(layer.name);
      } else if (other->kind != layer.kind || other->suffixes != layer.suffixes) {
        const auto channels = [](const OtherLayer& of) { return of.suffixes.empty() ? "IDs" : Join(of.suffixes, " "); };
        result_.reasons.push_back(
            fmt::format("{}: has {} in place of {}", layer.name, channels(*other), channels(layer)));
      } else {
        matches.push_back({&layer, &*other});
      }
    }
    for (const OtherLayer& layer : fresh_layers_) {
      if (std::ranges::count(golden_layers_, layer.name, &OtherLayer::name) == 0) added.push_back(layer.name);
    }
    if (!lost.empty()) result_.reasons.push_back("the new file lacks " + JoinSome(lost));
    if (!added.empty()) result_.reasons.push_back("the golden lacks " + JoinSome(added));
    return matches;
  }

  void WarnOfOtherLayers() {
    std::vector<std::string> names;
    for (const std::vector<OtherLayer>* layers : {&golden_layers_, &fresh_layers_}) {
      for (const OtherLayer& layer : *layers) {
        if (std::ranges::count(names, layer.name) == 0) names.push_back(layer.name);
      }
    }
    if (!names.empty())
      result_.warnings.push_back("these layers are not compared without --all-layers: " + JoinSome(names));
  }

  const DiffCriteria& criteria_;
  int64_t max_pixels_;
  HeatMapWanted wanted_;
  std::optional<Exhibit>& exhibit_;
  Input golden_;
  Input fresh_;
  std::vector<OtherLayer> golden_layers_;
  std::vector<OtherLayer> fresh_layers_;
  Comparison result_;
  bool shows_failure_ = false;
};

}  // namespace

Comparison CompareFiles(const std::shared_ptr<const InputFile>& golden, const std::shared_ptr<const InputFile>& fresh,
                        const DiffCriteria& criteria, int64_t max_pixels, HeatMapWanted wanted,
                        std::optional<Exhibit>& exhibit) {
  return FileComparer(golden, fresh, criteria, max_pixels, wanted, exhibit).Compare();
}

}  // namespace hdrgrade
