// Holds one layer of a pair to the criteria, and says in words what is wrong.
#pragma once

#include "io/other_layers.h"
#include "jobs/diff/criteria.h"
#include "measure/compare.h"

namespace hdrgrade {

struct LayerPair {
  std::string name;
  OtherLayer::Kind kind = OtherLayer::Kind::kColor;
  PicturePair stored;                      // For the limits on the error.
  PicturePair light;                       // For the other tests, and to look at.
  int channels = 3;                        // That the mean error is taken over.
  std::vector<std::string> suffixes = {};  // Of data's channels, if they are known.
  bool is_picture = false;
  bool is_integer = false;  // On both sides.
};

// The reason that two files are given when any difference fails.
inline constexpr const char* kNoThreshold = "no threshold is given";

struct LayerVerdict {
  std::string name;
  Difference difference;
  int64_t pixels = 0;
  double mean_error = 0;
  std::optional<double> sigmas;
  std::optional<double> flip_mean;
  std::optional<double> flip_max;
  std::string reason;  // Why it fails; empty if it passes.

  std::string ErrorsInWords() const;
  std::string DifferingInWords() const;
  // Empty if neither the noise test nor FLIP was asked for.
  std::string MeasuresInWords() const;
};

// Of the first test that fails; if none does, of the noise test, FLIP or the errors, whichever is asked for first.
struct HeatMap {
  std::string label;
  RunSource runs;
  Window mark;
};

enum class HeatMapWanted { kNever, kIfItFails, kAlways };

LayerVerdict JudgeLayer(const LayerPair& layer, const DiffCriteria& criteria, HeatMapWanted wanted,
                        std::optional<HeatMap>& heat_map);

}  // namespace hdrgrade
