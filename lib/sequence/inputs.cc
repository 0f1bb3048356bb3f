#include "sequence/inputs.h"

#include <algorithm>
#include <filesystem>
#include <set>

#include "base/fail.h"
#include "base/text.h"
#include "io/reader.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

// `folder` is empty or ends in a slash. Returns false if it cannot be listed.
template <class Visit>
bool ForEachFile(const std::string& folder, const Visit& visit) {
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    if (std::error_code ignored; !entry->is_directory(ignored)) visit(folder + entry->path().filename().string());
  }
  return !error;
}

// Numbered files in the order of their numbers.
auto NaturalOrder(const std::string& path) {
  const auto pattern = FramePattern::Guess(path);
  return std::tuple(pattern ? pattern->prefix : path, pattern ? pattern->Match(path).value_or(0) : 0, path);
}

bool HasExtensionAmong(const std::string& path, std::string_view extensions) {
  return std::ranges::count(Split(extensions, ' '), Lower(fs::path(path).extension().string())) > 0;
}

void AddFolder(const std::string& input, InputList& list) {
  std::vector<decltype(NaturalOrder(""))> found;
  std::set<fs::path> renders;
  std::set<std::string> unreadable;
  ForEachFile(input.ends_with('/') ? input : input + "/", [&](const std::string& path) {
    if (fs::path(path).filename().string().starts_with('.')) return;
    if (HasExtensionAmong(path, kUnreadableImageExtensions)) unreadable.insert(fs::path(path).filename());
    if (IsImageExtension(fs::path(path).extension().string())) found.push_back(NaturalOrder(path));
    if (HasExtensionAmong(path, ".exr")) renders.insert(fs::path(path).stem());
  });
  std::ranges::sort(found);
  // Corona's own copy of a render counts unless there is a plain EXR too.
  std::erase_if(found, [&](const auto& entry) {
    const std::string& path = std::get<2>(entry);
    return HasExtensionAmong(path, ".cxr") && !renders.insert(fs::path(path).stem()).second;
  });
  for (const auto& [prefix, number, path] : found) {
    // A picture beside a render of the same name is that render's preview, or an earlier grade of it.
    if (!HasExtensionAmong(path, ".png .jpg .jpeg .webp") || !renders.contains(fs::path(path).stem()))
      list.items.push_back({path});
  }
  if (!unreadable.empty()) {
    list.warnings.push_back(fmt::format("{}: left out, as hdrgrade cannot read their format: {}", input,
                                        JoinSome({unreadable.begin(), unreadable.end()}, 8)));
  }
  if (found.empty()) list.items.push_back({.path = input, .fault = Item::Fault::kEmptyFolder});
}

std::vector<Item> MatchingFrames(const std::string& input, const FramePattern& pattern, int sequence, InputList& list) {
  std::vector<Item> frames;
  ForEachFile(pattern.prefix.substr(0, pattern.prefix.rfind('/') + 1), [&](const std::string& path) {
    if (const auto frame = pattern.Match(path)) frames.push_back({path, *frame, sequence});
    if (frames.size() > kMaxSequenceFrames)
      FailUsage("{} matches more than the limit of {} frames", input, kMaxSequenceFrames);
  });
  // Of two files with one number, the one that is spelled as the pattern is counts.
  std::ranges::sort(frames, [&](const Item& a, const Item& b) {
    if (a.frame != b.frame) return a.frame < b.frame;
    const std::string exact = pattern.Format(a.frame);
    return std::pair(a.path != exact, a.path) < std::pair(b.path != exact, b.path);
  });
  std::vector<std::string> twins;
  for (size_t i = 1; i < frames.size(); ++i) {
    if (frames[i].frame == frames[i - 1].frame) twins.push_back(frames[i].path);
  }
  if (!twins.empty())
    list.warnings.push_back(
        fmt::format("{}: left out, as another file has the same number: {}", input, JoinSome(twins, 8)));
  frames.erase(
      std::unique(frames.begin(), frames.end(), [](const Item& a, const Item& b) { return a.frame == b.frame; }),
      frames.end());
  return frames;
}

void WarnOfGaps(const std::string& input, const std::vector<Item>& frames, InputList& list) {
  std::vector<std::string> gaps;
  for (size_t i = 1; i < frames.size(); ++i) {
    const int64_t first = frames[i - 1].frame + 1;
    const int64_t last = frames[i].frame - 1;
    if (first <= last) gaps.push_back(first == last ? std::to_string(first) : fmt::format("{}-{}", first, last));
  }
  if (!gaps.empty()) list.warnings.push_back(fmt::format("{}: missing frames {}", input, JoinSome(gaps)));
}

// Returns false if `input` is no pattern.
bool AddSequence(const std::string& input, std::vector<int64_t> asked, InputList& list) {
  const int sequence = Int(list.patterns.size());
  std::optional<FramePattern> pattern = FramePattern::ParseAnySpelling(input);
  std::vector<Item> frames = pattern ? MatchingFrames(input, *pattern, sequence, list) : std::vector<Item>();
  // What looks like a range is part of the name if files have it in theirs.
  if (auto range = frames.empty() ? FrameRange::Parse(input) : std::nullopt) {
    pattern = range->pattern;
    frames = MatchingFrames(input, *pattern, sequence, list);
    if (!asked.empty())
      std::erase_if(range->frames, [&](int64_t frame) { return !std::ranges::binary_search(asked, frame); });
    if (range->frames.empty()) FailUsage("--frames names none of the frames in {}", input);
    asked = std::move(range->frames);
  }
  if (!pattern) return false;
  list.patterns.push_back(*pattern);
  if (frames.empty()) {
    list.items.push_back({.path = input, .fault = Item::Fault::kNoMatch});
    return true;
  }
  WarnOfGaps(input, frames, list);
  std::vector<Item> missing;
  for (const int64_t frame : asked) {
    if (!std::ranges::binary_search(frames, frame, {}, &Item::frame)) {
      missing.push_back({pattern->Format(frame), frame, sequence, Item::Fault::kMissingFrame});
    }
  }
  for (Item& item : frames) item.asked = asked.empty() || std::ranges::binary_search(asked, item.frame);
  for (size_t i = 1; i < frames.size() && asked.empty(); ++i) frames[i].gap = frames[i].frame - frames[i - 1].frame - 1;
  const auto stem = std::make_shared<const std::string>(pattern->Stem());
  for (std::vector<Item>* items : {&frames, &missing}) {
    for (Item& item : *items) item.sequence_stem = stem;
  }
  if (list.items.empty() && missing.empty()) {
    list.items = std::move(frames);
  } else {
    std::ranges::merge(frames, missing, std::back_inserter(list.items), {}, &Item::frame, &Item::frame);
  }
  return true;
}

}  // namespace

std::optional<int64_t> Item::number_in_name() const {
  if (sequence != kStill) return frame;
  const auto guess = FramePattern::Guess(path);
  return guess ? guess->Match(path) : std::nullopt;
}

std::string Item::Stem() const {
  if (sequence_stem) return *sequence_stem;
  if (const auto guess = FramePattern::Guess(path)) return guess->Stem();
  return path == "-" ? "stdin" : fs::path(path).stem().string();
}

bool Item::can_be_read_twice() const {
  std::error_code error;
  return fault == Fault::kNone && path != "-" && std::filesystem::is_regular_file(path, error);
}

void Item::CheckFault() const {
  if (fault == Fault::kMissingFrame) FailFile(path, "frame {} is missing", frame);
  if (fault == Fault::kNoMatch) FailFile(path, "no such file, and no file matches it as a pattern");
  if (fault == Fault::kEmptyFolder) FailFile(path, "the folder holds no images, or cannot be listed");
}

InputList ListInputs(const InputSelection& selection) {
  const std::vector<int64_t> asked =
      selection.frames.empty() ? std::vector<int64_t>() : ParseFrameList(selection.frames);
  const Shard shard = selection.shard.empty() ? Shard() : Shard::Parse(selection.shard);
  if (selection.inputs.empty()) FailUsage("no input is given");
  if (std::ranges::count(selection.inputs, "-") > 1) FailUsage("standard input (-) can be read only once");

  InputList list;
  for (const std::string& input : selection.inputs) {
    std::error_code error;
    if (!fs::exists(fs::symlink_status(input, error)) && AddSequence(input, asked, list)) continue;
    if (input != "-" && fs::is_directory(input, error)) {
      AddFolder(input, list);
    } else {
      list.items.push_back({input});
      list.is_one_file = selection.inputs.size() == 1;
    }
  }
  if (!asked.empty() && list.patterns.empty())
    FailUsage("--frames needs a sequence pattern as input, such as shot.####.exr");

  const auto count = static_cast<size_t>(std::ranges::count_if(list.items, &Item::asked));
  size_t place = 0;
  for (Item& item : list.items) item.selected = item.asked && shard.Holds(place++, count);
  return list;
}

std::string SequenceHint(const std::vector<Item>& items) {
  for (size_t i = 1; i < items.size(); ++i) {
    const auto pattern = items[i].sequence == Item::kStill ? FramePattern::Guess(items[i].path) : std::nullopt;
    if (!pattern || !pattern->Match(items[i - 1].path)) continue;
    return fmt::format(
        "these files look like a sequence, but each is metered on its own and may flicker; give them as {}{}{} to "
        "adapt",
        pattern->prefix, std::string(static_cast<size_t>(pattern->padding), '#'), pattern->suffix);
  }
  return {};
}

}  // namespace hdrgrade
