// Tells a render's noise from a change, after Jung, Hanika and Dachsbacher (2020). Noise averages to nothing over an
// area and a change does not, so Student's t-test is made on the mean difference in squares of many sizes.
// docs/golden-images.md gives the definition.
#pragma once

#include <array>
#include <vector>

#include "image/grid.h"
#include "measure/picture_pair.h"

namespace hdrgrade {

inline constexpr double kMostSigmas = 30;

struct NoiseOptions {
  double tolerance = 0.01;  // The share of a square's level by which it may be off.
  // Values from the largest half float up stand for "nothing there", as in a depth pass, and do not raise the
  // picture's level.
  bool is_data = false;
  bool keeps_scores = false;
};

struct NoiseResult {
  enum Channel : size_t { kRed, kGreen, kBlue, kLuminance, kOpacity, kChannelCount };
  using Means = std::array<double, kChannelCount>;

  // The largest t squared among the channels, for each square of one size.
  struct Scores {
    Grid t_squared;
    int64_t pixels;  // In a square.
  };

  double sigmas = 0;
  // The square that stands out most, in which channel, and its means. The square is empty if `sigmas` is 0.
  Window square;
  Channel channel = kLuminance;
  Means golden{};
  Means fresh{};
  // If they are kept: from the smallest squares to the whole picture. Each size is twice the one before, but the last.
  std::vector<Scores> scores;
};

// Both pictures are premultiplied linear Rec.709, and finite.
NoiseResult TestNoise(const PicturePair& pair, const NoiseOptions& options);

}  // namespace hdrgrade
