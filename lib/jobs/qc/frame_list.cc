#include "jobs/qc/frame_list.h"

#include "jobs/report.h"

namespace hdrgrade {
namespace {

// Of a file that was not given by a pattern.
std::optional<FramePattern> PatternOfStill(const Item& item) {
  constexpr int kLeastDigits = 3;  // Fewer count takes or views.
  auto pattern = item.fault == Item::Fault::kNone ? FramePattern::Guess(item.path) : std::nullopt;
  return pattern && pattern->padding >= kLeastDigits ? pattern : std::nullopt;
}

bool Follows(const Item& before, const Item& item) {
  if (before.sequence != item.sequence) return false;
  if (item.sequence != Item::kStill) return true;
  const auto pattern = PatternOfStill(before);
  return pattern && pattern->Match(before.path) < pattern->Match(item.path);
}

QcFrame MissingFrames(const FramePattern& pattern, int64_t first, int64_t last) {
  return {pattern.Format(first),
          first,
          {{Finding::Kind::kMissing, first == last ? fmt::format("frame {} has no file", first)
                                                   : fmt::format("frames {} to {} have no files", first, last)}}};
}

void AddGap(const FramePattern& pattern, int64_t first, int64_t last, std::vector<QcFrame>& frames) {
  constexpr int64_t kMostListed = 1000;
  if (last - first >= kMostListed) {
    frames.push_back(MissingFrames(pattern, first, last));
    return;
  }
  for (int64_t frame = first; frame <= last; ++frame) frames.push_back(MissingFrames(pattern, frame, frame));
}

}  // namespace

QcFrameList ListQcFrames(const InputList& inputs) {
  QcFrameList list;
  const Item* before = nullptr;
  for (const Item& item : inputs.items) {
    if (!item.selected) continue;
    const bool is_still = item.sequence == Item::kStill;
    const auto pattern = is_still ? PatternOfStill(item) : inputs.patterns[Size(item.sequence)];
    const auto frame = pattern ? item.number_in_name() : std::nullopt;
    if (pattern && frame && before != nullptr && Follows(*before, item)) {
      const int64_t first_lost = is_still ? list.frames.back().frame.value_or(0) + 1 : *frame - item.gap;
      AddGap(*pattern, first_lost, *frame - 1, list.frames);
    } else {
      list.sequences.push_back({list.frames.size()});
    }
    before = &item;
    if (item.fault == Item::Fault::kMissingFrame && pattern) {
      list.frames.push_back(MissingFrames(*pattern, item.frame, item.frame));
    } else {
      list.frames.push_back({item.path, frame});
      if (const auto error = CaughtError(item.path, [&] { item.CheckFault(); }))
        list.frames.back().error = error->what();
    }
    list.sequences.back().end = list.frames.size();
  }
  return list;
}

}  // namespace hdrgrade
