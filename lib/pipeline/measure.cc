#include "pipeline/measure.h"

#include "pipeline/shared_steps.h"

namespace hdrgrade {

Measurements ReadGauges(const Plan& whole_plan, Frame& frame, const Window& window, std::span<Gauge* const> gauges,
                        bool hold) {
  const Plan plan = whole_plan.ForGauges();
  const ImageSpec& spec = frame.spec();
  const StageList scene = PrepareShared(plan, Phase::kMeasure, frame, {spec}, window).stages;
  std::mutex mutex;
  frame.Scan(hold, window, [&](const Frame::NextBand& next) {
    std::vector<Gauge::Kernel> kernels;
    for (Gauge* gauge : gauges) {
      const std::lock_guard lock(mutex);
      kernels.push_back(gauge->NewKernel());
    }
    RunReader reader(spec, scene, plan.In(Phase::kMeasure, Phase::kMeasure).front().carried);
    Pixels stored;
    Run finite;
    while (const auto band = next()) {
      for (int y = std::max(band->begin, window.y); y < std::min(band->end, window.bottom()); ++y) {
        ForEachRun(window.x, window.right(), [&](int x, int count) {
          if (!band->finite) {
            UnpackStored(spec, band->planes, x, y, count, stored);
            MarkFinite(stored, finite);
          }
          const Pixels& pixels = reader.Read(band->planes, x, y, count);
          for (const Gauge::Kernel& kernel : kernels) kernel(pixels, band->finite ? nullptr : &finite);
        });
      }
    }
  });
  Measurements measurements;
  for (Gauge* gauge : gauges) gauge->Record(measurements);
  return measurements;
}

Measurements MeasureFrame(const Plan& plan, Frame& frame, bool hold, MeasurementSet wanted, std::vector<Gauge*> also) {
  constexpr uint64_t kEntryBytes = 2048;  // Nearly all of it is the key.
  Measurements known;
  std::vector<std::pair<Measurement, Key>> lacking;
  for (const Measurement measurement : MeasurementSet::kEach) {
    if (!wanted.Has(measurement)) continue;
    const Key key = frame.PictureKey(plan.KeyOf(measurement));
    if (const auto found = frame.cache().Find<Measurements>(key)) {
      known.FillFrom(*found, {measurement});
    } else {
      lacking.emplace_back(measurement, key);
    }
  }
  if (wanted && lacking.empty() && also.empty()) return known;

  const Gauges own = plan.look.NewGauges({frame.spec()}, wanted - known.taken);
  for (const std::unique_ptr<Gauge>& gauge : own) also.push_back(gauge.get());
  known.FillFrom(ReadGauges(plan, frame, frame.spec().display, also, hold));
  if (frame.keeping != Frame::Keeping::kForks) return known;
  for (const auto& [measurement, key] : lacking) frame.cache().Put(key, known, kEntryBytes);
  return known;
}

}  // namespace hdrgrade
