// How a DWA block codes each of its channels, by the rules that it holds.
#pragma once

#include "io/exr/header.h"

namespace hdrgrade {

// In the order of the numbers that rules store.
enum class DwaScheme { kZipped, kLossy, kRunLength };

struct DwaLayout {
  struct Channel {
    DwaScheme scheme = DwaScheme::kZipped;
    size_t bytes_before = 0;  // For each pixel, in the channels of its scheme that come earlier.
  };

  std::vector<Channel> channels;
  // The lossy channels in the order of their coefficients: first each red, green and blue that are coded together as
  // Y'CbCr, and then each of the others.
  std::vector<std::vector<size_t>> lossy_groups;
  std::array<size_t, 3> pixel_bytes{};  // In each scheme.
};

// `rules` are as stored, after their size. Nothing if they are corrupt, or make a layout that OpenEXR does not write.
std::optional<DwaLayout> DwaLayoutOf(const ExrPart& part, std::string_view rules);

// Empty unless versions of OpenEXR disagree on which of the part's layers is which.
std::string DwaOrderWarning(const ExrPart& part);

}  // namespace hdrgrade
