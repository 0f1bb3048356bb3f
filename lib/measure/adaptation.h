// How a metered exposure moves through a sequence.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "params/fields.h"

namespace hdrgrade {

struct AdaptationSettings {
  enum class Adaptation { kEye, kSmooth, kLock, kNone };

  static constexpr double kDefaultFps = 24;

  Adaptation adaptation = Adaptation::kEye;
  double fps = kDefaultFps;
  bool fps_from_header = true;
  double speed_dark_to_light = 3;
  double speed_light_to_dark = 1;
  double smooth_seconds = 0.5;
  std::vector<int64_t> cuts;
  Pair limits{-20, 30};  // The eye stops at these, and turns back from there.

  bool operator==(const AdaptationSettings&) const = default;
  // A script may have changed fps in a saved preset without knowing of the flag.
  bool takes_header_rate() const { return fps_from_header && fps == kDefaultFps; }
};

// Gives each frame's EV as a function of the whole sequence, and asks only for the readings that this needs.
class Adapter {
 public:
  // The EV that a frame asks for. Not set if it could not be read or had nothing to meter: adaptation steps over it.
  using ReadingAt = std::function<std::optional<double>(size_t)>;

  struct Span {
    size_t begin = 0;
    size_t end = 0;
  };

  // `frames` are the frame numbers, rising, and must outlive it.
  Adapter(AdaptationSettings settings, std::span<const int64_t> frames, ReadingAt reading_at)
      : settings_(std::move(settings)), frames_(frames), reading_at_(std::move(reading_at)) {}

  // The frames whose readings shape this one's exposure, if it has a reading itself.
  Span Needs(size_t index) const;

  // A frame without a reading holds its neighbour's exposure: the one before, or at the start of a shot the one after.
  // Not set in a shot without any reading. Fastest when called in rising order.
  std::optional<double> At(size_t index);

 private:
  Span ShotOf(size_t index) const;
  std::optional<size_t> NearestWithReading(size_t index);
  double Eye(size_t index);
  double Mean(size_t index) const;

  AdaptationSettings settings_;
  std::span<const int64_t> frames_;
  ReadingAt reading_at_;

  // Where the last calls got to.
  struct Neighbour {
    size_t of;
    std::optional<size_t> is;
  };
  struct Value {
    size_t index;
    double ev;
  };
  std::optional<Neighbour> last_neighbour_;
  std::optional<Value> last_value_;
};

}  // namespace hdrgrade
