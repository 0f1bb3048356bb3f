#include "base/timecode.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/format.h"
#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

// How frames are labelled.
struct Counting {
  int64_t rate;
  int64_t dropped;  // The labels that are left out at the start of each minute but every tenth.

  int64_t per_minute() const { return 60 * rate - dropped; }
  int64_t per_ten_minutes() const { return 10 * per_minute() + dropped; }
  int64_t per_day() const { return int64_t{24} * 6 * per_ten_minutes(); }
  // What the hours, minutes, seconds and frames each wrap at.
  std::array<int64_t, 4> bases() const { return {24, 60, 60, rate}; }

  std::optional<int64_t> FramesIn(std::string timecode) const {
    std::ranges::replace(timecode, ';', ':');
    const auto parts = Split(Trim(timecode), ':');
    if (parts.size() != bases().size()) return std::nullopt;
    int64_t labels = 0;
    for (size_t i = 0; i < parts.size(); ++i) {
      const int64_t value = ParseInteger(parts[i]).value_or(-1);
      if (value < 0 || value >= bases()[i]) return std::nullopt;
      labels = labels * bases()[i] + value;
    }
    const int64_t minutes = labels / (60 * rate);
    if (minutes % 10 != 0 && labels % (60 * rate) < dropped) return std::nullopt;
    return labels - dropped * (minutes - minutes / 10);
  }

  std::string Label(int64_t frames) const {
    frames = (frames % per_day() + per_day()) % per_day();
    const int64_t minutes_into_ten = std::max<int64_t>(frames % per_ten_minutes() - dropped, 0) / per_minute();
    int64_t rest = frames + dropped * (9 * (frames / per_ten_minutes()) + minutes_into_ten);
    std::array<int64_t, 4> parts{};
    for (size_t i = parts.size(); i-- > 0; rest /= bases()[i]) parts[i] = rest % bases()[i];
    return fmt::format("{:02}:{:02}:{:02}{}{:02}", parts[0], parts[1], parts[2], dropped > 0 ? ';' : ':', parts[3]);
  }
};

bool IsDropFrame(std::string_view timecode) { return timecode.find(';') != std::string_view::npos; }

// 0 at a rate that has no drop-frame timecode.
int DroppedLabels(double fps) {
  const int rate = TimecodeRate(fps);
  return IsNtscRate(fps) && (rate == 30 || rate == 60) ? rate / 15 : 0;
}

}  // namespace

int TimecodeRate(double fps) { return std::max(1, Int(std::lround(fps))); }

bool IsNtscRate(double fps) {
  constexpr double kTolerance = 0.005;
  return std::ranges::any_of(std::array{24, 30, 48, 60, 120},
                             [&](int rate) { return std::abs(fps - rate * 1000.0 / 1001) <= kTolerance; });
}

bool IsTimecodeSetting(std::string_view setting, double fps) {
  const std::string name = Lower(Trim(setting));
  return name == "auto" || name == "none" || TimecodeAfter(setting, fps, 0);
}

std::string ExpectedTimecode(std::string_view timecode, double fps, std::string_view rate_name) {
  if (IsDropFrame(timecode) && DroppedLabels(fps) == 0)
    return fmt::format("no ; since drop-frame timecode needs a rate of 29.97 or 59.94, and {} is {:g}", rate_name, fps);
  return fmt::format("fewer than {} frames after the seconds, since {} is {:g}{}", TimecodeRate(fps), rate_name, fps,
                     IsDropFrame(timecode) ? ", and none of the labels that drop-frame leaves out" : "");
}

std::optional<std::string> TimecodeAfter(std::string_view timecode, double fps, int64_t frames) {
  const Counting counting{TimecodeRate(fps), IsDropFrame(timecode) ? DroppedLabels(fps) : 0};
  const auto start = counting.FramesIn(std::string(timecode));
  if (!start || (IsDropFrame(timecode) && counting.dropped == 0)) return std::nullopt;
  return counting.Label(*start + frames % counting.per_day());
}

std::string TimecodeOf(std::string_view setting, double fps, std::optional<int64_t> number, int64_t place,
                       std::string_view own) {
  if (Lower(Trim(setting)) != "auto") return TimecodeAfter(setting, fps, place).value_or("");
  return TimecodeAfter(own, fps, 0).value_or(number ? Counting{TimecodeRate(fps), 0}.Label(*number) : "");
}

}  // namespace hdrgrade
