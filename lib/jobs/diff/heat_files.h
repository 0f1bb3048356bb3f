// The heat maps that diff's -o asks for.
#pragma once

#include "jobs/checks/viewer.h"
#include "jobs/diff/pair_list.h"
#include "sequence/outputs.h"

namespace hdrgrade {

class HeatFiles {
 public:
  // `output` is empty, a picture or a folder. Throws a usage error if it does not fit the list, or would replace an
  // input. The list must outlive it.
  HeatFiles(std::string output, const PairSelection& selection, const PairList& list, const InputGuard& inputs);

  bool is_wanted() const { return !output_.empty(); }
  // A folder gets the failures' maps, and a file the one pair's whether it fails or not.
  bool is_folder() const { return is_folder_; }
  // Returns the path. Throws a file error.
  std::string Write(const FilePair& pair, const Panel& heat_map, const Window& display, float pixel_aspect) const;

 private:
  std::string PathFor(const FilePair& pair) const;

  std::string output_;
  bool is_folder_ = false;
  const Format* format_ = nullptr;
  std::vector<std::string> long_names_;  // Sorted: the pairs whose maps keep the extension, to tell them apart.
};

}  // namespace hdrgrade
