// The kernels that mattes are made with.
#pragma once

#include "ops/color/matte.h"

namespace hdrgrade {

// Multiplies `matte` by one source at the place of `run`. `input` is that run as it was decoded.
using MatteSource = std::function<void(const Pixels& run, const Pixels& input, Run& matte)>;

// All of a matte's sources but its image. With `over_alpha`, coverage is divided by the run's alpha.
std::vector<MatteSource> SourcesOf(const Matte& matte, const Geometry& geometry, const Setup& setup, bool over_alpha);

enum class Combination { kAdd, kIntersect, kSubtract, kInvert };

// `other` is first limited to the range from 0 to 1. kInvert gives 1 - other.
void Combine(Combination how, const Run& other, int count, Run& matte);

}  // namespace hdrgrade
