#include "sequence/inputs.h"

#include <algorithm>
#include <filesystem>

#include "base/fail.h"
#include "base/text.h"
#include "sequence/folder_search.h"

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

// Those of the paths that match, rising. `input` names them in messages.
std::vector<Item> MatchingFrames(const std::string& input, const FramePattern& pattern, std::vector<std::string> paths,
                                 InputList& list) {
  std::vector<Item> frames;
  for (std::string& path : paths) {
    if (const auto frame = pattern.Match(path)) frames.push_back({std::move(path), *frame, Int(list.patterns.size())});
  }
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

// `frames` are from MatchingFrames. If `asked` is empty, all of them are.
void AddSequence(const std::string& input, const FramePattern& pattern, std::vector<Item> frames,
                 const std::vector<int64_t>& asked, InputList& list) {
  const int sequence = Int(list.patterns.size());
  list.names_its_frames = !asked.empty() && (list.names_its_frames || sequence == 0);
  list.patterns.push_back(pattern);
  if (frames.empty()) {
    list.items.push_back({.path = input, .fault = Item::Fault::kNoMatch});
    return;
  }
  WarnOfGaps(input, frames, list);
  std::vector<Item> missing;
  for (const int64_t frame : asked) {
    if (!std::ranges::binary_search(frames, frame, {}, &Item::frame)) {
      missing.push_back({pattern.Format(frame), frame, sequence, Item::Fault::kMissingFrame});
    }
  }
  for (Item& item : frames) item.asked = asked.empty() || std::ranges::binary_search(asked, item.frame);
  for (size_t i = 1; i < frames.size() && asked.empty(); ++i) frames[i].gap = frames[i].frame - frames[i - 1].frame - 1;
  const auto stem = std::make_shared<const std::string>(pattern.Stem());
  for (std::vector<Item>* items : {&frames, &missing}) {
    for (Item& item : *items) item.sequence_stem = stem;
  }
  if (list.items.empty() && missing.empty()) {
    list.items = std::move(frames);
  } else {
    std::ranges::merge(frames, missing, std::back_inserter(list.items), {}, &Item::frame, &Item::frame);
  }
}

// Returns false if `input` is no pattern.
bool AddPattern(const std::string& input, std::vector<int64_t> asked, InputList& list) {
  const auto frames_of = [&](const FramePattern& pattern) {
    return MatchingFrames(input, pattern, FilesMatching(pattern, input), list);
  };
  std::optional<FramePattern> pattern = FramePattern::ParseAnySpelling(input);
  std::vector<Item> frames = pattern ? frames_of(*pattern) : std::vector<Item>();
  // What looks like a range is part of the name if files have it in theirs.
  if (auto range = frames.empty() ? FrameRange::Parse(input) : std::nullopt) {
    pattern = range->pattern;
    frames = frames_of(*pattern);
    if (!asked.empty())
      std::erase_if(range->frames, [&](int64_t frame) { return !std::ranges::binary_search(asked, frame); });
    if (range->frames.empty()) FailUsage("--frames names none of the frames in {}", input);
    asked = std::move(range->frames);
  }
  if (pattern) AddSequence(input, *pattern, std::move(frames), asked, list);
  return pattern.has_value();
}

// The items that have been added since the last call have these look files.
void EndGroup(const LookFiles& files, InputList& list) {
  if (list.groups.empty() || list.groups.back().files != files)
    list.groups.push_back({{list.groups.empty() ? 0 : list.groups.back().end}, files});
  list.groups.back().end = list.items.size();
}

std::string InHashes(const FramePattern& pattern) {
  return pattern.prefix + std::string(Size(pattern.padding), '#') + pattern.suffix;
}

void AddFolder(const std::string& input, const InputSelection& selection, const std::vector<int64_t>& asked,
               InputList& list) {
  const size_t start = list.items.size();
  SearchFolder(input, selection, list.warnings, [&](FoundPictures found) {
    const size_t first = list.items.size();
    // A number in one name alone is no frame's, unless --frames has it.
    if (found.pattern && (found.paths.size() > 1 ||
                          std::ranges::binary_search(asked, found.pattern->Match(found.paths.front()).value_or(0)))) {
      const std::string name = InHashes(*found.pattern);
      AddSequence(name, *found.pattern, MatchingFrames(name, *found.pattern, std::move(found.paths), list), asked,
                  list);
    } else {
      for (std::string& path : found.paths) list.items.push_back({.path = std::move(path), .fault = found.fault});
    }
    for (Item& item : std::span(list.items).subspan(first)) item.subfolder = found.dir;
    if (selection.recursive && list.items.size() - start > kMaxSequenceFrames)
      FailUsage("{} holds more than the limit of {} frames", input, kMaxSequenceFrames);
    EndGroup(found.look_files, list);
  });
}

void AddInput(const std::string& input, const InputSelection& selection, const std::vector<int64_t>& asked,
              InputList& list) {
  std::error_code error;
  if (input != "-" && fs::is_directory(input, error)) {
    AddFolder(input, selection, asked, list);
    return;
  }
  if (fs::exists(fs::symlink_status(input, error)) || !AddPattern(input, asked, list)) {
    list.items.push_back({input});
    list.is_one_file = selection.inputs.size() == 1;
  }
  EndGroup(input == "-" ? LookFiles() : WithLookFile({}, input.substr(0, input.rfind('/') + 1), selection), list);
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
  if (fault == Fault::kNotReady) FailFile(path, "is still being written");
}

InputList ListInputs(const InputSelection& selection) {
  const std::vector<int64_t> asked =
      selection.frames.empty() ? std::vector<int64_t>() : ParseFrameList(selection.frames);
  const Shard shard = selection.shard.empty() ? Shard() : Shard::Parse(selection.shard);
  if (selection.inputs.empty()) FailUsage("no input is given");
  if (std::ranges::count(selection.inputs, "-") > 1) FailUsage("standard input (-) can be read only once");
  if (selection.look_file.find('/') != std::string::npos)
    FailUsage("--look-file is {}, expected a name without a folder, such as look.json; -p takes a path",
              selection.look_file);

  InputList list;
  for (const std::string& input : selection.inputs) AddInput(input, selection, asked, list);
  if (!selection.look_file.empty() && list.groups.size() == 1 && list.groups.front().files.empty())
    list.warnings.push_back(fmt::format("--look-file: none of the frames' folders has a {}", selection.look_file));
  if (!asked.empty() && list.patterns.empty() && !selection.recursive)
    FailUsage("--frames needs a sequence pattern as input, such as shot.####.exr");

  const auto count = static_cast<size_t>(std::ranges::count_if(list.items, &Item::asked));
  size_t place = 0;
  for (Item& item : list.items) item.selected = item.asked && shard.Holds(place++, count);
  return list;
}

std::string SequenceHint(std::span<const Item> items) {
  for (size_t i = 1; i < items.size(); ++i) {
    const auto pattern = items[i].sequence == Item::kStill ? FramePattern::Guess(items[i].path) : std::nullopt;
    if (!pattern || !pattern->Match(items[i - 1].path)) continue;
    return fmt::format(
        "these files look like a sequence, but each is metered on its own and may flicker; give them as {} to adapt",
        InHashes(*pattern));
  }
  return {};
}

}  // namespace hdrgrade
