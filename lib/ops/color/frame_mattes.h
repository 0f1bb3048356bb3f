#pragma once

#include <optional>

#include "image/resample.h"
#include "ops/color/matte_sources.h"

namespace hdrgrade {

// Some of a list's mattes, prepared for one frame.
class FrameMattes {
 public:
  // `wanted` are places in the list. With `over_alpha` they are for colours that alpha is divided out of. The recipe
  // must have their needs among its own.
  FrameMattes(std::vector<size_t> wanted, bool over_alpha, const Setup& setup);

  // One thread's access.
  class Reader {
   public:
    explicit Reader(const FrameMattes& mattes) : Reader(mattes, mattes.wanted_) {}
    Reader(const FrameMattes& mattes, const std::vector<size_t>& wanted);
    // Works them out at the place of a frame's run.
    void Read(const Pixels& run);
    const Run& matte(size_t index) const { return values_[index]; }

   private:
    void Compose(size_t index, const Pixels& run);

    Pixels input_;
    Run stretched_;
    const FrameMattes& mattes_;
    std::vector<size_t> order_;
    std::vector<std::optional<StretchedGrid::Cursor>> cursors_;  // These two by the list's indices.
    std::vector<Run> values_;
  };

 private:
  struct Recipe {
    float start = 1;
    std::vector<MatteSource> sources;
    std::optional<StretchedGrid> grid;  // One more source.
    std::vector<std::pair<Combination, size_t>> parts;
    bool inverts = false;
    bool reads_input = false;
  };

  // The recipe as one that only reads its blurred result.
  Recipe Feathered(size_t index, double feather, const Setup& setup) const;

  Mattes list_;
  StageList decoding_;
  std::vector<size_t> wanted_;
  std::vector<Recipe> recipes_;  // By the list's indices.
};

}  // namespace hdrgrade
