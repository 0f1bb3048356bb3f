#include "sequence/measurement_json.h"

#include <algorithm>
#include <cmath>

#include "base/json.h"
#include "base/text.h"
#include "color/illuminant.h"

namespace hdrgrade {
namespace {

struct Level {
  Measurement kind;
  const char* key;
  std::optional<double> Measurements::*value;
};
constexpr std::array kLevels = {Level{Measurement::kMetered, "metered_ev100", &Measurements::metered_ev100},
                                Level{Measurement::kHighlight, "highlight_ev100", &Measurements::highlight_ev100}};
constexpr const char* kIlluminantKey = "illuminant";
constexpr const char* kUncertainKey = "illuminant_doubtful";

bool IsPlausible(const Json& value) {
  constexpr double kMost = 1000;
  return value.is_number() && std::abs(value.get<double>()) < kMost;
}

bool IsLight(const Json& value) {
  if (!value.is_array() || value.size() != 3 || !std::ranges::all_of(value, IsPlausible)) return false;
  constexpr double kLeastCone = 1e-4;
  const auto illuminant = value.get<Vec3>();
  return std::ranges::min(ConesFrom(kRec709) * illuminant) > kLeastCone &&
         Dot(LuminanceWeights(kRec709), illuminant) > 0;
}

}  // namespace

std::string NamesOf(MeasurementSet measurements) {
  std::vector<std::string> names;
  for (const Level& level : kLevels) {
    if (measurements.Has(level.kind)) names.emplace_back(level.key);
  }
  if (measurements.Has(Measurement::kIlluminant)) names.emplace_back(kIlluminantKey);
  return Join(names, " and ");
}

void PutMeasurements(const Measurements& measured, MeasurementSet which, Json& object) {
  for (const Level& level : kLevels) {
    if (which.Has(level.kind)) object[level.key] = OrNull(measured.*level.value);
  }
  if (!which.Has(Measurement::kIlluminant)) return;
  object[kIlluminantKey] = OrNull(measured.illuminant);
  if (measured.illuminant_is_uncertain) object[kUncertainKey] = true;
}

const char* ReadMeasurements(const Json& object, Measurements& measured) {
  for (const Level& level : kLevels) {
    if (!object.contains(level.key)) continue;
    measured.taken = measured.taken | MeasurementSet{level.kind};
    if (object[level.key].is_null()) continue;
    if (!IsPlausible(object[level.key])) return level.key;
    measured.*level.value = object[level.key].get<double>();
  }
  if (!object.contains(kIlluminantKey)) return nullptr;
  measured.taken = measured.taken | MeasurementSet{Measurement::kIlluminant};
  if (object[kIlluminantKey].is_null()) return nullptr;
  if (!IsLight(object[kIlluminantKey])) return kIlluminantKey;
  measured.illuminant = object[kIlluminantKey].get<Vec3>();
  measured.illuminant_is_uncertain = object.value(kUncertainKey, Json()) == true;
  return nullptr;
}

}  // namespace hdrgrade
