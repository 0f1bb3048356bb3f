#pragma once

#include <optional>

#include "image/resample.h"
#include "ops/color/matte_sources.h"

namespace hdrgrade {

// Some of a list's mattes, prepared for one frame.
class FrameMattes {
 public:
  // With `over_alpha` they are for colours that alpha is divided out of. `setup` has a picture if their needs say so.
  FrameMattes(const MatteList& list, const std::vector<std::string>& names, bool over_alpha, const Setup& setup);

  // One thread's access.
  class Reader {
   public:
    explicit Reader(const FrameMattes& mattes) : Reader(mattes, mattes.wanted_) {}
    // At the place of a frame's run, in the order of the names. They are valid until the next call.
    std::span<Run> Read(const Pixels& run);

   private:
    friend FrameMattes;
    Reader(const FrameMattes& mattes, std::vector<size_t> wanted);
    void Compose(size_t index, const Pixels& run);

    Pixels input_;
    Run stretched_;
    const FrameMattes& mattes_;
    std::vector<size_t> wanted_;
    std::vector<size_t> order_;
    std::vector<std::optional<StretchedGrid::Cursor>> cursors_;  // These two by the list's indices.
    std::vector<Run> values_;
    std::vector<Run> results_;
  };

 private:
  struct Step {
    float start = 1;
    std::vector<MatteSource> sources;
    std::optional<StretchedGrid> grid;  // One more source.
    std::vector<std::pair<Combination, size_t>> parts;
    bool inverts = false;
    bool reads_input = false;
  };

  // The step as one that only reads its blurred result.
  Step Feathered(size_t index, double feather, const Setup& setup) const;

  MatteList list_;
  StageList decoding_;
  std::vector<size_t> wanted_;
  std::vector<Step> steps_;  // By the list's indices.
};

}  // namespace hdrgrade
