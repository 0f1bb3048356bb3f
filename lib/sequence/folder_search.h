// Finds the pictures in a folder, or in a tree of them.
#pragma once

#include "sequence/inputs.h"

namespace hdrgrade {

// Pictures of one folder: some stills, or the numbered files that share a name.
struct FoundPictures {
  std::vector<std::string> paths;
  std::optional<FramePattern> pattern;
  std::shared_ptr<const std::string> dir;  // As Item::subfolder.
  const LookFiles& look_files;
  Item::Fault fault = Item::Fault::kNone;  // With one, the path is a folder's.
};

// Calls `take` at least once, and in the order of the names. Only a recursive search gives patterns.
void SearchFolder(const std::string& input, const InputSelection& selection, std::vector<std::string>& warnings,
                  const std::function<void(FoundPictures)>& take);

// In no order. Throws a usage error that names `input` if there are too many.
std::vector<std::string> FilesMatching(const FramePattern& pattern, const std::string& input);

// Adds the look file of `folder`, if it has one. That is empty or ends in a slash.
LookFiles WithLookFile(LookFiles above, const std::string& folder, const InputSelection& selection);

}  // namespace hdrgrade
