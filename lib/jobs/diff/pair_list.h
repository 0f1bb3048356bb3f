// From diff's two arguments to the pairs of files that it compares.
#pragma once

#include <string>
#include <vector>

namespace hdrgrade {

struct FilePair {
  std::string name;  // The path within the folders, or the file's name.
  std::string golden;
  std::string fresh;
  bool has_golden = true;
  bool has_fresh = true;
  std::string fault = {};  // Why a folder of this name cannot be listed.
};

struct PairSelection {
  std::string golden;  // Two files, two folders or two patterns.
  std::string fresh;
  std::string frames = {};
  bool may_lack_goldens = false;  // Their folder, or the one file, need not exist.
  std::string left_out = {};      // A folder that is not searched.
};

struct PairList {
  std::vector<FilePair> pairs;  // By name or by frame.
  bool is_suite = true;
  std::vector<std::string> warnings;
};

// Throws a usage error if there is no picture on either side, and a file error if a folder is not there.
PairList ListPairs(const PairSelection& selection);

}  // namespace hdrgrade
