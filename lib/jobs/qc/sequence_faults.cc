#include "jobs/qc/sequence_faults.h"

#include <cmath>
#include <functional>
#include <map>

#include "base/format.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

using QcFrames = std::vector<QcFrame*>;

QcFrames FramesWhere(std::span<QcFrame> frames, const std::function<bool(const QcFrame&)>& test) {
  QcFrames found;
  for (QcFrame& frame : frames) {
    if (test(frame)) found.push_back(&frame);
  }
  return found;
}

// A frame that is held for longer is meant to be.
void AddDuplicates(const QcFrames& read) {
  const auto repeats = [&](size_t i) { return i > 0 && i < read.size() && read[i]->checksum == read[i - 1]->checksum; };
  for (size_t i = 1; i < read.size() && read.size() > 2; ++i) {
    if (!repeats(i) || repeats(i - 1) || repeats(i + 1) || read[i]->is_black) continue;
    read[i]->findings.push_back(
        {Finding::Kind::kDuplicate, fmt::format("it has the same pixels as frame {}", read[i - 1]->frame.value_or(0))});
  }
}

void AddFlashes(const QcFrames& lit) {
  constexpr double kMostStops = 0.25;
  for (size_t i = 1; i + 1 < lit.size(); ++i) {
    const auto stops_over = [&](size_t other) {
      return std::log2(lit[i]->median.value_or(1) / lit[other]->median.value_or(1));
    };
    const double before = stops_over(i - 1);
    const double after = stops_over(i + 1);
    if (before * after <= 0 || std::min(std::abs(before), std::abs(after)) <= kMostStops) continue;
    lit[i]->findings.push_back(
        {Finding::Kind::kFlash,
         fmt::format("it is {:.2f} stops {} than frame {}, and {:.2f} than frame {}", std::abs(before),
                     before > 0 ? "brighter" : "darker", lit[i - 1]->frame.value_or(0), std::abs(after),
                     lit[i + 1]->frame.value_or(0))});
  }
}

// Of several that are as common, the one that comes first.
template <class Value>
const Value& MostCommon(const QcFrames& read, Value FrameTraits::*trait) {
  std::map<Value, size_t> counts;
  for (const QcFrame* frame : read) ++counts[*frame->traits.*trait];
  return *std::ranges::max(read, {}, [&](const QcFrame* frame) { return counts[*frame->traits.*trait]; })->traits.*
         trait;
}

std::string LayersNotIn(const std::vector<std::string>& layers, const std::vector<std::string>& others) {
  std::vector<std::string> rest;
  std::ranges::set_difference(layers, others, std::back_inserter(rest));
  return JoinSome(rest);
}

void AddMismatches(const QcFrames& read) {
  if (read.empty()) return;
  const FrameTraits usual{MostCommon(read, &FrameTraits::size), MostCommon(read, &FrameTraits::color_space),
                          MostCommon(read, &FrameTraits::layers)};
  for (QcFrame* frame : read) {
    const FrameTraits& own = *frame->traits;
    std::vector<std::string> parts;
    for (const auto trait : {&FrameTraits::size, &FrameTraits::color_space}) {
      if (own.*trait != usual.*trait)
        parts.push_back(fmt::format("it is {}, and most frames are {}", own.*trait, usual.*trait));
    }
    if (const std::string lost = LayersNotIn(usual.layers, own.layers); !lost.empty())
      parts.push_back("it lacks " + lost + ", which most frames have");
    if (const std::string added = LayersNotIn(own.layers, usual.layers); !added.empty())
      parts.push_back("it has " + added + ", which most frames lack");
    if (!parts.empty()) frame->findings.push_back({Finding::Kind::kMismatch, Join(parts, "; ")});
  }
}

}  // namespace

void AddSequenceFindings(std::span<QcFrame> frames) {
  const QcFrames read = FramesWhere(frames, [](const QcFrame& frame) { return frame.traits != nullptr; });
  AddDuplicates(read);
  AddFlashes(FramesWhere(frames, [](const QcFrame& frame) { return frame.median.has_value(); }));
  AddMismatches(read);
}

}  // namespace hdrgrade
