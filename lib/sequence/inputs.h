// From the command line's inputs to a list of frames.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sequence/frame_numbers.h"

namespace hdrgrade {

struct InputSelection {
  std::vector<std::string> inputs;  // Files, folders, patterns or "-".
  std::string frames = {};          // Empty for all.
  std::string shard = {};           // Empty for all.
  bool recursive = false;           // A folder gives its subfolders too, and its numbered files as sequences.
  std::string look_file = {};       // The name of the presets that lie among the frames, if there are any.
  // These two keep the job's own outputs out of a folder's search. The first gives the folders that they go to for an
  // Item::dir. The second is asked of each picture, and told whether its folder takes its own outputs.
  std::function<std::vector<std::string>(const std::string& dir)> output_folders = nullptr;
  std::function<bool(const std::string& path, bool is_among_outputs)> is_earlier_output = nullptr;
};

struct Item {
  static constexpr int kStill = -1;
  // A job that watches a render sets kNotReady, for a frame that it is not to read yet.
  enum class Fault : uint8_t { kNone, kMissingFrame, kNoMatch, kEmptyFolder, kNotReady };

  std::string path;
  int64_t frame = 0;
  int sequence = kStill;  // Which of the list's patterns it came from.
  Fault fault = Fault::kNone;
  bool asked = true;     // By --frames. The others are still metered, for adaptation.
  bool selected = true;  // Asked for, and in this --shard.
  int64_t gap = 0;       // The numbers that have no file just before this one, unless the frames were listed.

  std::shared_ptr<const std::string> sequence_stem = nullptr;
  std::shared_ptr<const std::string> subfolder = nullptr;

  // Its folder, relative to the input folder whose search found it; else empty.
  std::string dir() const { return subfolder ? *subfolder : ""; }
  std::optional<int64_t> frame_number() const { return sequence == kStill ? std::nullopt : std::optional(frame); }
  // The frame number. A still has one too, if there is one in its name.
  std::optional<int64_t> number_in_name() const;
  // The file's name without its folder, number and extension.
  std::string Stem() const;
  bool is_picture() const { return fault != Fault::kNoMatch && fault != Fault::kEmptyFolder; }
  // True for a regular file, and false for a pipe.
  bool can_be_read_twice() const;
  // Throws the file error that the fault stands for.
  void CheckFault() const;
};

// Some of a list's items.
struct ItemRange {
  size_t begin = 0;
  size_t end = 0;

  std::span<const Item> In(const std::vector<Item>& items) const {
    return std::span(items).subspan(begin, end - begin);
  }
};

// From the input folder down to a frame's own.
using LookFiles = std::vector<std::string>;

// Items that follow each other, and have the same look files.
struct LookGroup : ItemRange {
  LookFiles files;
};

struct InputList {
  std::vector<Item> items;  // A sequence's frames lie together, rising.
  std::vector<FramePattern> patterns;
  std::vector<LookGroup> groups;  // Each item is in one.
  std::vector<std::string> warnings;
  bool is_one_file = false;       // As opposed to a folder or pattern that happens to hold one.
  bool names_its_frames = false;  // Every sequence's are listed, by --frames or by a range in its pattern.
};

InputList ListInputs(const InputSelection& selection);

// Advice for separate files that look like a sequence; else empty.
std::string SequenceHint(std::span<const Item> items);

}  // namespace hdrgrade
