#include "sequence/timing.h"

#include <algorithm>

#include "base/fail.h"
#include "base/text.h"
#include "base/timecode.h"
#include "io/layers/renderers.h"
#include "io/reader.h"
#include "ops/scene/exposure.h"
#include "preset/settings.h"

namespace hdrgrade {
namespace {

// A number or a fraction, and perhaps a unit after a space.
std::optional<double> ParseRate(std::string_view text) {
  text = Trim(text);
  const std::vector<std::string_view> terms = Split(text.substr(0, text.find(' ')), '/');
  if (terms.empty() || terms.size() > 2) return std::nullopt;
  const double rate = ParseNumber(terms[0]).value_or(0) / (terms.size() == 2 ? ParseNumber(terms[1]).value_or(0) : 1);
  return Exposure::kFrameRates.Holds(rate) ? std::optional(rate) : std::nullopt;
}

}  // namespace

HeaderTiming HeaderTiming::In(std::span<const MetadataItem> metadata) {
  const auto text_of = [&](std::string_view name) {
    const auto found = std::ranges::find(metadata, name, &MetadataItem::name);
    return found == metadata.end() ? "" : TextOf(*found);
  };
  HeaderTiming timing;
  for (const Renderer& renderer : Renderers()) {
    if (!timing.fps) timing.fps = ParseRate(text_of(renderer.frame_rate));
    if (timing.timecode.empty()) timing.timecode = text_of(renderer.timecode);
  }
  return timing;
}

std::optional<HeaderTiming> HeaderTiming::Of(const Item& item, int64_t max_pixels) {
  try {
    if (item.can_be_read_twice()) return In(DescribeImage(*InputFile::Open(item.path), max_pixels).metadata);
  } catch (const Error&) {
    return std::nullopt;  // Its own turn tells why.
  }
  return std::nullopt;
}

double FrameRateOf(std::span<const Item> frames, const AdaptationSettings& settings, int64_t max_pixels) {
  if (!settings.takes_header_rate()) return settings.fps;
  for (const Item& item : frames) {
    if (const auto timing = HeaderTiming::Of(item, max_pixels)) return timing->fps.value_or(settings.fps);
  }
  return settings.fps;
}

bool TakesHeaderRate(const Settings& settings) { return settings.look.get<Exposure>().takes_header_rate(); }

double CheckedRateOf(std::span<const Item> frames, const Settings& settings, int64_t max_pixels) {
  const double fps = FrameRateOf(frames, settings.look.get<Exposure>(), max_pixels);
  if (const std::string& timecode = settings.output.movie.timecode; !IsTimecodeSetting(timecode, fps)) {
    FailUsage("output.movie.timecode is \"{}\", expected {}; --fps gives the rate", timecode,
              ExpectedTimecode(timecode, fps, "the rate of " + frames.front().path));
  }
  return fps;
}

}  // namespace hdrgrade
