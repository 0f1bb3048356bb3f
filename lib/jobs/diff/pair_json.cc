#include "base/json.h"
#include "base/text.h"
#include "jobs/diff/diff.h"

namespace hdrgrade {
namespace {

// With null for what is not known. The measures are there if they were asked for.
void PutMeasures(const LayerVerdict* layer, bool noise, bool flip, Json& out) {
  const LayerVerdict known = layer != nullptr ? *layer : LayerVerdict();
  const auto put = [&](const char* key, const Json& value) { out[key] = layer != nullptr ? value : Json(); };
  put("max_error", Double(known.difference.largest));
  put("mean_error", known.mean_error);
  put("different_pixels", known.difference.pixels);
  put("non_finite_pixels", known.difference.non_finite_pixels);
  if (noise) put("sigmas", OrNull(known.sigmas));
  if (flip) put("flip_mean", OrNull(known.flip_mean));
  if (flip) put("flip_max", OrNull(known.flip_max));
}

Json ReasonOrNull(const std::string& reason) { return reason.empty() ? Json() : Json(reason); }

}  // namespace

std::string PairJson(const PairReport& report, bool in_suite) {
  const std::optional<Comparison>& comparison = report.comparison;
  const auto side = [&](const std::string& path, Window Comparison::*window) {
    return Json{{"input", path},
                {"width", comparison ? Json(((*comparison).*window).width) : Json()},
                {"height", comparison ? Json(((*comparison).*window).height) : Json()}};
  };
  Json pair = in_suite ? Json{{"name", report.pair->name}, {"status", report.told.status}} : Json{{"version", 1}};
  pair.update({{"a", side(report.pair->golden, &Comparison::golden)},
               {"b", side(report.pair->fresh, &Comparison::fresh)},
               {"same", report.status == PairReport::Status::kOk},
               {"passed", !report.told.is_bad()},
               {"reason", ReasonOrNull(Join(report.told.reasons, "; "))}});
  const std::span<const LayerVerdict> layers = comparison ? comparison->layers : std::span<const LayerVerdict>();
  PutMeasures(layers.empty() ? nullptr : &layers.front(), report.criteria.noise, report.criteria.flip.has_value(),
              pair);
  for (const LayerVerdict& layer : layers.first(report.criteria.all_layers ? layers.size() : 0)) {
    Json own = {{"name", layer.name}, {"passed", layer.reason.empty()}, {"reason", ReasonOrNull(layer.reason)}};
    PutMeasures(&layer, layer.sigmas.has_value(), layer.flip_mean.has_value(), own);
    pair["layers"].push_back(std::move(own));
  }
  if (report.is_updated) pair["updated"] = true;
  pair["warnings"] = report.told.warnings;
  return in_suite ? FormatJsonLine(pair) : FormatJson(pair);
}

}  // namespace hdrgrade
