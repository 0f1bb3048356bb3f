#include "jobs/qc/frame_list.h"

#include <map>

#include "jobs/report.h"

namespace hdrgrade {
namespace {

// Inputs that may be one sequence.
struct NumberedFiles {
  std::optional<FramePattern> pattern;
  std::vector<const Item*> items = {};
  bool is_sequence = false;
};

// In the order in which each is first named.
std::vector<NumberedFiles> GroupByPattern(const InputList& inputs) {
  constexpr int kLeastDigits = 3;  // Fewer count takes or views.
  std::vector<NumberedFiles> groups;
  std::map<std::tuple<int, std::string, std::string>, size_t> known;
  for (const Item& item : inputs.items) {
    if (!item.selected) continue;
    const bool is_still = item.sequence == Item::kStill;
    const auto pattern = !is_still           ? inputs.patterns[Size(item.sequence)]
                         : item.is_picture() ? FramePattern::Guess(item.path)
                                             : std::nullopt;
    const size_t index =
        pattern ? known.try_emplace({item.sequence, pattern->prefix, pattern->suffix}, groups.size()).first->second
                : groups.size();
    if (index == groups.size()) groups.push_back({pattern});
    groups[index].items.push_back(&item);
    groups[index].is_sequence =
        groups[index].is_sequence || (pattern && (!is_still || pattern->padding >= kLeastDigits));
  }
  return groups;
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

void AddQcSequence(const FramePattern& pattern, std::vector<const Item*> items, QcFrameList& list) {
  const auto number = [](const Item* item) { return item->number_in_name().value_or(0); };
  std::ranges::stable_sort(items, {}, number);
  // A file may be named twice.
  items.erase(std::unique(items.begin(), items.end(), [](const Item* a, const Item* b) { return a->path == b->path; }),
              items.end());
  const size_t begin = list.frames.size();
  for (size_t i = 0; i < items.size(); ++i) {
    const Item& item = *items[i];
    const int64_t frame = number(&item);
    // Frames that --frames leaves out are no gap.
    if (i > 0)
      AddGap(pattern, item.sequence == Item::kStill ? number(items[i - 1]) + 1 : frame - item.gap, frame - 1,
             list.frames);
    list.frames.push_back(item.fault == Item::Fault::kMissingFrame ? MissingFrames(pattern, frame, frame)
                                                                   : QcFrame{item.path, frame});
  }
  list.sequences.push_back({begin, list.frames.size()});
}

}  // namespace

QcFrameList ListQcFrames(const InputList& inputs) {
  QcFrameList list;
  for (const auto& [pattern, items, is_sequence] : GroupByPattern(inputs)) {
    if (pattern && is_sequence) {
      AddQcSequence(*pattern, items, list);
      continue;
    }
    for (const Item* item : items) {
      QcFrame& frame = list.frames.emplace_back(QcFrame{item->path});
      if (const auto error = CaughtError(item->path, [&] { item->CheckFault(); })) frame.error = error->what();
    }
  }
  return list;
}

}  // namespace hdrgrade
