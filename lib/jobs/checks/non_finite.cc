#include "jobs/checks/non_finite.h"

#include "base/text.h"
#include "io/exr/exr_file.h"
#include "io/other_layers.h"
#include "jobs/checks/reports.h"
#include "measure/compare.h"
#include "pipeline/frame.h"

namespace hdrgrade {
namespace {

// Of one layer in a band's rows.
Survey SurveyLayer(const ImageSpec& spec, const Frame::Band& band, const OtherLayer& layer,
                   const std::vector<int>& planes) {
  Survey survey;
  Run values;
  Run faulty;
  for (int y = band.begin; y < band.end; ++y) {
    ForEachRun(spec.data.x, spec.data.right(), [&](int x, int count) {
      int found = 0;
      for (size_t c = 0; c < planes.size(); ++c) {
        if (layer.IsId(c)) continue;
        UnpackPass(spec, band.planes, planes[c], x, y, count, values);
        found += MarkNonFinite(values, count, layer.kind == OtherLayer::Kind::kColor, faulty);
      }
      if (found == 0) return;
      survey.Merge({found, x + Int(std::find(faulty.data(), faulty.data() + count, 1.F) - faulty.data()), y});
      faulty = {};
    });
  }
  return survey;
}

std::vector<Survey> SurveyLayers(const Input& input, const std::vector<OtherLayer>& layers, int64_t max_pixels) {
  std::vector<const OtherLayer*> all;
  all.reserve(layers.size());
  for (const OtherLayer& layer : layers) all.push_back(&layer);
  const OpenLayers open(input, all, max_pixels);
  Frame frame(open.source);
  std::vector<Survey> surveys(layers.size());
  std::mutex mutex;
  frame.Scan(false, {}, [&](const Frame::NextBand& next) {
    while (const auto band = next()) {
      for (size_t i = 0; i < layers.size(); ++i) {
        const Survey own = SurveyLayer(frame.spec(), *band, layers[i], open.planes[i]);
        const std::lock_guard lock(mutex);
        surveys[i].Merge(own);
      }
    }
  });
  return surveys;
}

}  // namespace

std::vector<NonFiniteLayer> FindNonFinite(const Input& input, const Survey& picture, int64_t max_pixels) {
  const ImageSpec& spec = input.source->spec;
  std::vector<NonFiniteLayer> found;
  const auto add = [&](const std::string& name, const Survey& survey) {
    if (survey.non_finite_pixels > 0)
      found.push_back(
          {name, survey.non_finite_pixels, Window{survey.first_x, survey.first_y, 1, 1}.From(spec.display)});
  };
  std::vector<OtherLayer> layers = OtherLayersOf(input);
  const std::string name = layers.empty() ? "" : input.layer;
  if (input.exr && input.exr->picture.is_data) {
    // The survey counts infinity, which data may have.
    if (picture.non_finite_pixels > 0) layers.insert(layers.begin(), PictureAsData(input));
  } else {
    add(name, picture);
  }
  if (layers.empty()) return found;
  const std::vector<Survey> surveys = SurveyLayers(input, layers, max_pixels);
  for (size_t i = 0; i < layers.size(); ++i) add(layers[i].name, surveys[i]);
  return found;
}

std::string NonFiniteInWords(const std::vector<NonFiniteLayer>& layers) {
  constexpr size_t kMostNamed = 4;
  std::vector<std::string> parts;
  parts.reserve(layers.size());
  for (const auto& [layer, pixels, first] : layers) {
    parts.push_back(fmt::format("{}{} ({}at {},{})", Counted(pixels, "pixel"), layer.empty() ? "" : " of " + layer,
                                pixels > 1 ? "the first " : "", first.x, first.y));
  }
  return "NaN or infinity in " + JoinSome(parts, kMostNamed);
}

}  // namespace hdrgrade
