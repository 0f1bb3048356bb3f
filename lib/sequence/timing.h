// The rate and the timecode that frames' headers give.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "image/metadata.h"
#include "measure/adaptation.h"
#include "sequence/inputs.h"

namespace hdrgrade {

struct Settings;

struct HeaderTiming {
  // What is missing or makes no sense is left out.
  static HeaderTiming In(std::span<const MetadataItem> metadata);
  // Not set if its header cannot be read, or could not be read again, as a pipe's.
  static std::optional<HeaderTiming> Of(const Item& item, int64_t max_pixels);

  std::optional<double> fps;
  std::string timecode;
};

bool TakesHeaderRate(const Settings& settings);
// The rate that is given, or else that of the first header that can be read, or else the default.
double FrameRateOf(std::span<const Item> frames, const AdaptationSettings& settings, int64_t max_pixels);
// The same. Throws a usage error if output.movie.timecode does not exist at that rate.
double CheckedRateOf(std::span<const Item> frames, const Settings& settings, int64_t max_pixels);

}  // namespace hdrgrade
