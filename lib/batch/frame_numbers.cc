#include "batch/frame_numbers.h"

#include <algorithm>

#include "base/fail.h"
#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr int64_t kFrameLimit = 1'000'000'000'000'000;
constexpr size_t kNone = std::string_view::npos;

std::optional<int64_t> ParseFrame(std::string_view text) {
  if (text.find_first_not_of(kDigits, text.starts_with('-') ? 1 : 0) != kNone) return std::nullopt;
  const auto frame = ParseInteger(text);
  return frame && *frame > -kFrameLimit && *frame < kFrameLimit ? frame : std::nullopt;
}

}  // namespace

std::optional<FramePattern> FramePattern::Parse(std::string_view path) {
  const size_t name = path.rfind('/') + 1;
  for (size_t end = path.size(); end > name; --end) {
    size_t begin = kNone;
    int64_t padding = 0;
    if (path[end - 1] == '#') {
      begin = path.find_last_not_of('#', end - 1) + 1;
      padding = static_cast<int64_t>(end - begin);
    } else if (path[end - 1] == 'd' && end >= 2) {
      begin = path.find_last_not_of(kDigits, end - 2);
      if (begin == kNone || path[begin] != '%') continue;
      padding = begin + 2 == end ? 1 : ParseInteger(path.substr(begin + 1, end - begin - 2)).value_or(kFrameLimit);
    }
    if (begin != kNone && padding <= 32) {
      return FramePattern{std::string(path.substr(0, begin)), std::string(path.substr(end)), std::max(Int(padding), 1)};
    }
  }
  return std::nullopt;
}

std::optional<FramePattern> FramePattern::Guess(std::string_view path) {
  const size_t last = path.substr(0, path.rfind('.')).find_last_of(kDigits);
  if (last == kNone || last < path.rfind('/') + 1) return std::nullopt;
  size_t begin = path.find_last_not_of(kDigits, last) + 1;
  if (begin >= 2 && path[begin - 1] == '-' && (path[begin - 2] == '.' || path[begin - 2] == '_')) --begin;
  return FramePattern{std::string(path.substr(0, begin)), std::string(path.substr(last + 1)), Int(last + 1 - begin)};
}

std::string FramePattern::Format(int64_t frame) const {
  return fmt::format("{}{:0{}}{}", prefix, frame, padding, suffix);
}

std::optional<int64_t> FramePattern::Match(std::string_view path) const {
  if (path.size() <= prefix.size() + suffix.size() || !path.starts_with(prefix)) return std::nullopt;
  const std::string_view tail = path.substr(path.size() - suffix.size());
  const size_t dot = std::min(suffix.rfind('.'), suffix.size());
  if (tail.substr(0, dot) != suffix.substr(0, dot) || Lower(tail) != Lower(suffix)) return std::nullopt;
  return ParseFrame(path.substr(prefix.size(), path.size() - prefix.size() - suffix.size()));
}

std::vector<int64_t> ParseFrameList(std::string_view text) {
  std::vector<int64_t> frames;
  for (const std::string_view item : Split(text, ',')) {
    std::string_view range = Trim(item);
    const size_t x = range.find_first_of("xX");
    const int64_t step = x == kNone ? 1 : ParseFrame(range.substr(x + 1)).value_or(0);
    range = range.substr(0, x);
    const size_t dash = range.find('-', 1);
    const auto first = ParseFrame(range.substr(0, dash));
    const auto last = dash == kNone ? first : ParseFrame(range.substr(dash + 1));
    if (!first || !last || *first > *last || step < 1) {
      FailUsage("--frames has \"{}\", expected rising frames and ranges such as 1001-1100,1200-1300x2",
                item.substr(0, 80));
    }
    if (Size((*last - *first) / step) + frames.size() >= kMaxSequenceFrames) {
      FailUsage("--frames names more than the limit of {} frames", kMaxSequenceFrames);
    }
    for (int64_t frame = *first; frame <= *last; frame += step) frames.push_back(frame);
  }
  std::ranges::sort(frames);
  frames.erase(std::unique(frames.begin(), frames.end()), frames.end());
  return frames;
}

Shard Shard::Parse(std::string_view text) {
  const auto parts = Split(text, '/');
  const Shard shard{ParseInteger(parts.front()).value_or(0),
                    parts.size() == 2 ? ParseInteger(parts.back()).value_or(0) : 0};
  if (shard.index < 1 || shard.index > shard.count || Size(shard.count) > kMaxSequenceFrames) {
    FailUsage("--shard is \"{}\", expected I/N with I from 1 to N, and N at most {}", text.substr(0, 80),
              kMaxSequenceFrames);
  }
  return shard;
}

bool Shard::Holds(size_t item, size_t items) const {
  return item >= DivideUp(items * Size(index - 1), Size(count)) && item < DivideUp(items * Size(index), Size(count));
}

}  // namespace hdrgrade
