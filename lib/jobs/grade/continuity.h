#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/reader.h"
#include "sequence/inputs.h"

namespace hdrgrade {

// Notices when a frame of a sequence is read otherwise than the frame before it.
class Continuity {
 public:
  // What each file decides for itself, and all of a sequence should agree on.
  struct Choices {
    Choices(const Item& item, const Input& input);

    std::string path;
    std::string layer;
    std::string color_space;
    std::optional<double> fps;
  };

  // Frames come in order, each with all the frames of its sequence. One that is the first to come is compared with the
  // sequence's first, so a shard notices too. `options` say what the user has chosen.
  void Check(const Choices& frame, std::span<const Item> sequence, ReadOptions options, bool rate_counts,
             std::vector<std::string>& warnings);

 private:
  const Item* sequence_ = nullptr;
  std::optional<Choices> last_;
};

}  // namespace hdrgrade
