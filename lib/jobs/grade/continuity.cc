#include "jobs/grade/continuity.h"

#include "base/format.h"
#include "base/text.h"
#include "hdrgrade/error.h"
#include "sequence/timing.h"

namespace hdrgrade {
namespace {

// Of the first frame that can be read, if it comes before the one at `path`.
std::optional<Continuity::Choices> FirstChoices(std::span<const Item> sequence, const std::string& path,
                                                const ReadOptions& options) {
  for (const Item& item : sequence) {
    if (item.path == path) break;
    try {
      if (item.can_be_read_twice()) return Continuity::Choices(item, OpenImage(InputFile::Open(item.path), options));
    } catch (const Error&) {
      continue;  // The error is reported when that frame is graded.
    }
  }
  return std::nullopt;
}

}  // namespace

Continuity::Choices::Choices(const Item& item, const Input& input)
    : path(item.path),
      layer(input.layer),
      color_space(input.source->spec.color_space.name),
      fps(HeaderTiming::In(input.metadata).fps) {}

void Continuity::Check(const Choices& frame, std::span<const Item> sequence, ReadOptions options, bool rate_counts,
                       std::vector<std::string>& warnings) {
  options.passes.clear();
  options.pass_files.clear();
  if (std::exchange(sequence_, sequence.data()) != sequence.data()) last_ = FirstChoices(sequence, frame.path, options);
  const std::optional<Choices> before = std::exchange(last_, frame);
  if (!before) return;
  const auto warn = [&](const char* what, const std::string& own, const std::string& other, const char* remedy) {
    if (own != other)
      warnings.push_back(fmt::format("its {} is {}, but that of {} is {}; {} sets one for all frames", what, own,
                                     before->path, other, remedy));
  };
  const auto in_words = [](std::optional<double> fps) { return fps ? fmt::format("{:.5g}", *fps) : "not given"; };
  if (Lower(options.layer) == "auto") warn("layer", frame.layer, before->layer, "--layer");
  warn("colour space", frame.color_space, before->color_space, "input.color_space");
  if (rate_counts && frame.fps) warn("frame rate", in_words(frame.fps), in_words(before->fps), "--fps");
}

}  // namespace hdrgrade
