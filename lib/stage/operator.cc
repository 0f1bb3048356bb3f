#include "stage/operator.h"

#include <algorithm>

namespace hdrgrade {

void Needs::Add(const Needs& other) {
  for (const PassRequest& pass : other.passes) {
    if (std::ranges::count(passes, pass) == 0) passes.push_back(pass);
  }
  measurements = measurements | other.measurements;
  border = std::max(border, other.border);
  mattes = std::max(mattes, other.mattes);
  working_bytes += other.working_bytes;
  bytes_per_pixel += other.bytes_per_pixel;
  for (bool Needs::*flag :
       {&Needs::whole_frame, &Needs::position, &Needs::fills, &Needs::adds_background, &Needs::makes_glow,
        &Needs::makes_shown, &Needs::moves_pixels, &Needs::reads_exposed, &Needs::reads_lit, &Needs::tone_maps,
        &Needs::encodes, &Needs::is_view, &Needs::exact_colors}) {
    this->*flag = this->*flag || other.*flag;
  }
}

void Needs::Include(const Needs& other) {
  const Needs before = *this;
  Add(other);
  working_bytes = std::max(before.working_bytes, other.working_bytes);
  bytes_per_pixel = std::max(before.bytes_per_pixel, other.bytes_per_pixel);
}

}  // namespace hdrgrade
