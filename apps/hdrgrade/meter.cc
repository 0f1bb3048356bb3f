#include "jobs/meter/meter.h"
#include "console.h"

namespace hdrgrade {

int MeterCommand(const Arguments& arguments) {
  const Settings settings = ResolveSettings(arguments, Metering::kAlways);
  Console console(arguments);
  Observer observer = console.AsObserver();
  const bool table = !arguments.json && arguments.output.empty();
  bool first = true;
  observer.frame = [&](const FrameReport& report) {
    console.Tell(report);
    if (!table || report.status == FrameReport::Status::kFailed) return;
    console.ClearProgress();
    const auto row = [](const auto&... cells) {
      PrintLine(fmt::format(fmt::runtime("{:>7}  {:>13}  {:>13}  {:>10}  {}"), cells...));
    };
    if (std::exchange(first, false)) row("frame", "metered EV100", "applied EV100", "multiplier", "input");
    const auto ev = [](std::optional<double> value) { return value ? fmt::format("{:.2f}", *value) : "-"; };
    row(report.frame ? std::to_string(*report.frame) : "-", ev(report.measured.metered_ev100),
        ev(report.exposure.value_or(AppliedExposure()).ev100),
        report.exposure ? fmt::format("{:.4g}", report.exposure->multiplier) : "-", report.input);
  };
  const MeterJob job{{arguments.inputs, arguments.frames, arguments.shard, arguments.recursive},
                     arguments.output,
                     arguments.tracks,
                     arguments.json ? "-" : "",
                     arguments.max_pixels};
  return RunMeterJob(settings, job, observer);
}

}  // namespace hdrgrade
