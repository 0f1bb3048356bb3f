// Adds what shows through the picture: c + (1 - alpha) * shadow * (plate over colour).
#pragma once

#include <optional>

#include "ops/finish/extra_picture.h"

namespace hdrgrade {

// The display light that has been added, where that is not one colour. Grain leaves it alone.
inline constexpr Channel kBackdrop{"backdrop", 3, Channel::Content::kLight};

struct Backdrop {
  std::optional<FittedPicture> plate = std::nullopt;  // In the working space, as the colour is.
  double plate_gain = 1;
  Vec3 color = {};
  Mat3 to_runs = {};  // From there to the runs' primaries.
  // What has made the runs' colours. If it is set, what it makes of black is taken away with the coverage, so that a
  // lifted black does not lie over the plate.
  std::optional<StageList> grade = std::nullopt;
};

// It has shadows if kShade is carried, and fills kBackdrop if the step writes that. Alpha stays as it is.
void AddBackdrop(Backdrop backdrop, const Setup& setup, StageList& stages);

}  // namespace hdrgrade
