// The page's charts, as inline SVG.
#pragma once

#include <string>
#include <vector>

#include "measure/meter.h"
#include "preset/settings.h"

namespace hdrgrade {

struct Exposure;

struct Chart {
  std::string title;
  std::string svg;
};

// There must be a bin.
std::string HistogramChart(const std::vector<LightHistogram::Bin>& bins, const Measurements& measured,
                           const Exposure& exposure);
// What the grade makes of grey.
std::string ToneChart(const Look& look);
// One for each curve that is set.
std::vector<Chart> CurveCharts(const Look& look);
// Points are frame and EV100. There must be an applied one.
std::string TimelineChart(const std::vector<Pair>& metered, const std::vector<Pair>& highlights,
                          const std::vector<Pair>& applied, double shown_frame);

// Points of frame and value, for red, green and blue.
using ChannelPoints = std::array<std::vector<Pair>, 3>;
std::string IlluminantChart(const ChannelPoints& measured, const ChannelPoints& applied, double shown_frame);
// One for each keyed value, over the frames of the sequence if there is one, and else over its own.
std::vector<Chart> KeyframeCharts(Settings settings, std::optional<Range> sequence, std::optional<int64_t> shown_frame);

}  // namespace hdrgrade
