// Measurements of stored values, for `diff`, `qc` and `info`.
#pragma once

#include <cstdint>
#include <limits>
#include <list>
#include <optional>

#include "measure/picture_pair.h"
#include "stage/gauge.h"

namespace hdrgrade {

struct Difference {
  double sum = 0;  // Of the finite differences of all four channels.
  float largest = 0;
  int64_t pixels = 0;             // That differ at all.
  int64_t pixels_beyond = 0;      // That differ by more than the limit.
  int64_t non_finite_pixels = 0;  // That have NaN or infinity on one side only.
  // One pixel each, the first of its kind in reading order; or empty.
  Window worst;
  Window first_non_finite;

  void Merge(const Difference& later);
};

// NaN is equal only to itself.
Difference CompareStored(const PicturePair& pair, double limit);

// Sets `marks` to 1 where a value is NaN, or infinite if that counts, and returns how many were not 1 before.
int MarkNonFinite(const Run& values, int count, bool counts_infinity, Run& marks);

struct LuminanceRange {
  float least = std::numeric_limits<float>::infinity();
  float most = -std::numeric_limits<float>::infinity();
};

// Finds the range of Rec.709 luminance among the pixels that were not repaired.
class RangeFinder final : public Gauge {
 public:
  Kernel NewKernel() override;
  void Record(Measurements& /*measurements*/) override {}
  // Not set if there is no such pixel.
  std::optional<LuminanceRange> range() const;

 private:
  std::list<LuminanceRange> workers_;
};

}  // namespace hdrgrade
