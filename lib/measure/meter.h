// The light meter. Weights are summed as integers, so the result does not depend on the order of the pixels.
#pragma once

#include <cstdint>
#include <list>
#include <vector>

#include "measure/meter_weights.h"
#include "stage/gauge.h"

namespace hdrgrade {

// Weight by luminance, in bins of at most 0.006 stop.
class LightHistogram {
 public:
  struct Bin {
    double log2_luminance;
    double weight;
  };

  // Takes each pixel's luminance over its alpha, with `weights` times alpha. Pixels with no luminance weigh nothing.
  void Add(const Pixels& pixels, const Run& weights, const Vec3& luminance, double floor);
  void Merge(LightHistogram& other);
  // Those that have weight, darkest first.
  std::vector<Bin> Bins();

  // A run's bins and integer weights. They are added while the next run is measured, which takes other parts of the
  // processor.
  struct Waiting {
    alignas(64) int32_t bins[kRunPixels]{};
    alignas(64) int32_t weights[kRunPixels]{};
  };

 private:
  // Only the stops in use are cleared and merged: for a small frame the rest would cost more than the pixels.
  void Cover(int begin, int end);
  void AddWaiting(int from);

  Waiting waiting_;
  int waiting_count_ = 0;
  Buffer weights_;
  int begin_ = 0;
  int end_ = 0;
  float least_ = kMaxValue;
  float most_ = 0;
};

// What a reflected-light meter reads (ISO 2720).
double Ev100Of(double log2_luminance, const MeterSettings& meter);
// The EV100 below which `percent` of the weight lies. There must be a bin.
double PercentileEv100(const std::vector<LightHistogram::Bin>& bins, double percent, const MeterSettings& meter);

// Records the mean EV100 of the weight that lies between two percentiles. Pixels that were repaired weigh nothing.
class LightMeter final : public Gauge {
 public:
  LightMeter(const MeterSettings& settings, const Pair& percentiles, const Primaries& working, MeterWeights weights);

  Kernel NewKernel() override;
  void Record(Measurements& measurements) override;
  // After Record.
  const std::vector<LightHistogram::Bin>& bins() const { return bins_; }

 private:
  struct Worker {
    explicit Worker(const MeterWeights& weights) : cursor(weights) {}
    Run weight;
    MeterWeights::Cursor cursor;
    LightHistogram histogram;
  };

  MeterSettings settings_;
  Pair percentiles_;
  Vec3 luminance_;
  MeterWeights weights_;
  std::list<Worker> workers_;
  std::vector<LightHistogram::Bin> bins_;
};

}  // namespace hdrgrade
