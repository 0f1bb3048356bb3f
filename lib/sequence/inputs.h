// From the command line's inputs to a list of frames.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sequence/frame_numbers.h"

namespace hdrgrade {

struct InputSelection {
  std::vector<std::string> inputs;  // Files, folders, patterns or "-".
  std::string frames = {};          // Empty for all.
  std::string shard = {};           // Empty for all.
};

struct Item {
  static constexpr int kStill = -1;
  enum class Fault : uint8_t { kNone, kMissingFrame, kNoMatch, kEmptyFolder };

  std::string path;
  int64_t frame = 0;
  int sequence = kStill;  // Which of the list's patterns it came from.
  Fault fault = Fault::kNone;
  bool asked = true;     // By --frames. The others are still metered, for adaptation.
  bool selected = true;  // Asked for, and in this --shard.
  int64_t gap = 0;       // The numbers that have no file just before this one, unless the frames were listed.

  std::shared_ptr<const std::string> sequence_stem = nullptr;

  std::optional<int64_t> frame_number() const { return sequence == kStill ? std::nullopt : std::optional(frame); }
  // The frame number. A still has one too, if there is one in its name.
  std::optional<int64_t> number_in_name() const;
  // The file's name without its folder, number and extension.
  std::string Stem() const;
  bool is_picture() const { return fault == Fault::kNone || fault == Fault::kMissingFrame; }
  // True for a regular file, and false for a pipe.
  bool can_be_read_twice() const;
  // Throws the file error that the fault stands for.
  void CheckFault() const;
};

struct InputList {
  std::vector<Item> items;  // A sequence's frames lie together, rising.
  std::vector<FramePattern> patterns;
  std::vector<std::string> warnings;
  bool is_one_file = false;  // As opposed to a folder or pattern that happens to hold one.
};

InputList ListInputs(const InputSelection& selection);

// Advice for separate files that look like a sequence; else empty.
std::string SequenceHint(const std::vector<Item>& items);

}  // namespace hdrgrade
