// The arithmetic that carries coverage and glow through a grade that is not linear.
#pragma once

#include "image/sink.h"
#include "image/source.h"

namespace hdrgrade {

// Adds one channel of light to another.
void AddLight(Pixels& pixels, const Channel& from, const Channel& to);

struct Coverage {
  bool any_uncovered = false;  // Alpha is below 1 somewhere.
  bool any_covered = false;    // It is above 0 somewhere.
  bool any_partial = false;    // It lies between 0 and 1 somewhere.
};
Coverage CoverageOf(const Pixels& pixels);
// Whether the stored alpha of a held frame is 1 all over the display window.
bool IsOpaque(const ImageSpec& spec, const Planes& planes);

// With G the grade and g the glow: `graded` holds G(c / a + g), or G(c + g) where a is 0; `graded_glow` holds G(g) or
// is null; `black` holds G(0). Leaves the stored colour and alpha in `graded`.
void ComposeAlpha(Pixels& graded, const Pixels* graded_glow, const Pixels& black, const OutputSpec& output);

}  // namespace hdrgrade
