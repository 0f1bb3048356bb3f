// Stored samples to floats, and the survey of what they hold.
#pragma once

#include <cstdint>

#include "image/pixels.h"
#include "image/source.h"

namespace hdrgrade {

// Loads `count` pixels from (x, y), in the file's coordinates, and sets their place. Outside the data window they are
// black, and transparent if the picture has alpha. NaN and -infinity become 0, +infinity 65504; colours are limited
// to +-1e12, also after they are multiplied by `gain`, and alpha to [0, 1].
void UnpackRepaired(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out, float gain = 1);
// As above, but with the values exactly as stored.
void UnpackStored(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out);

// Does to stored values what UnpackRepaired does.
void RepairRun(Pixels& stored);

// One plane as stored, and 0 outside the data window.
void UnpackPass(const ImageSpec& spec, const Planes& planes, int plane, int x, int y, int count, Run& out);
// The same at the place of a frame's run. It may hold NaN and infinity.
void UnpackPass(const Pixels& run, int plane, Run& out);
// Three planes at that place as a colour, repaired, with the run's place and alpha.
void UnpackColorPass(const Pixels& run, std::span<const int> planes, Pixels& out);

// From the run's first pixel that is not black to its last. It is empty if all are black.
Window LitPart(const Pixels& pixels);

// 1 for each stored pixel whose colour and alpha are finite, else 0.
void MarkFinite(const Pixels& stored, Run& out);

struct Survey {
  int64_t non_finite_pixels = 0;  // In the picture, or in the light groups that are read with it.
  int first_x = 0;                // The first of them, in reading order and the file's coordinates.
  int first_y = 0;
  bool any_light = false;  // Some colour sample is not zero.
  bool any_alpha = false;
  // The display window's pixels that have colour at alpha 0. Counted only where alpha is assumed and premultiplied.
  int64_t uncovered_light_pixels = 0;

  void Merge(const Survey& other);
};

// It also sets the rows' marks.
Survey SurveyRows(const ImageSpec& spec, Planes& planes, int begin, int end);

}  // namespace hdrgrade
