#include "pipeline/measure.h"

#include "pipeline/light.h"

namespace hdrgrade {

Measurements ReadGauges(const Look& look, Frame& frame, const Window& window, std::span<Gauge* const> gauges,
                        bool hold) {
  const ImageSpec& spec = frame.spec();
  Remarks for_the_grade_to_make;
  const StageList scene = PrepareScene(look, frame, for_the_grade_to_make);
  std::mutex mutex;
  frame.Scan(hold, window, [&](const Frame::NextBand& next) {
    std::vector<Gauge::Kernel> kernels;
    for (Gauge* gauge : gauges) {
      const std::lock_guard lock(mutex);
      kernels.push_back(gauge->NewKernel());
    }
    RunReader reader(spec, scene);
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

Measurements MeasureFrame(const Look& look, Frame& frame, bool hold, MeasurementSet wanted, std::vector<Gauge*> also) {
  const Gauges own = look.NewGauges({frame.spec()}, wanted);
  for (const std::unique_ptr<Gauge>& gauge : own) also.push_back(gauge.get());
  return ReadGauges(look, frame, frame.spec().display, also, hold);
}

}  // namespace hdrgrade
