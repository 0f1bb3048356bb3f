// A graded picture, thinned to a grid of some of its pixels.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "pipeline/grade.h"

namespace hdrgrade {

using Sample = std::array<float, 3>;

// Good enough to put colours in order of brightness. It is JPEG 2000's reversible luma (ITU-T T.800, G.2).
template <class Triple>
auto RoughLuma(const Triple& c) {
  return (c[0] + 2 * c[1] + c[2]) / 4;
}

struct Samples {
  Window display;  // Of the whole picture.
  int columns = 0;
  std::vector<Sample> colors = {};  // Row by row.
  std::vector<bool> is_opaque = {};

  int rows() const { return Int(colors.size()) / columns; }
};

// Flattened, and in `space`.
Samples SampleGrade(Frame& frame, const Look& look, const FrameContext& context, const ColorSpace& space);

using Places = std::vector<size_t>;

// The opaque samples, unless they are too few to go by. With `same_picture`, those that are opaque in both. Without,
// none that is black: bars and empty backdrops are no part of a distribution.
Places UsablePlaces(const Samples& samples, const Samples* same_picture = nullptr);
// At most `most` of them.
std::vector<Sample> ColorsAt(const Places& places, const Samples& samples, size_t most = SIZE_MAX);

// Throws a file error unless some channel's values differ by over `least_step`, or without one by more than noise
// makes them.
void RequireDetail(const Samples& samples, const std::string& file, float least_step = 0);

// The stages must be able to run on lone colours.
std::vector<Sample> Through(const StageList& stages, std::vector<Sample> colors);

// In degrees of HSV's hue: how far the strong colours move that move most, a few stray ones aside. Both lists are of
// the same places, in a display's encoding.
double HueTurnOfStrongColors(const std::vector<Sample>& before, const std::vector<Sample>& after);

// Whether two pictures in a display's encoding have the same size and the same edges, whatever their tones.
bool ShowTheSame(const Samples& a, const Samples& b);

}  // namespace hdrgrade
