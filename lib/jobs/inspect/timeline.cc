#include "jobs/inspect/timeline.h"

#include "jobs/meter/meter.h"
#include "ops/scene/exposure.h"

namespace hdrgrade {

Timeline MeterSequence(const GraderCore& grader, const InspectJob& job, const Observer& observer) {
  const bool balances = grader.needs().measurements.Has(Measurement::kIlluminant);
  Timeline timeline;
  Observer collector = observer;
  collector.frame = [&](const FrameReport& report) {
    if (!report.exposure || !report.frame) {
      observer.frame(report);
      return;
    }
    const auto frame = Double(*report.frame);
    const Exposure exposure = grader.LookAt(report.frame).get<Exposure>();
    const AppliedExposure applied = exposure.meters() ? *report.exposure : exposure.AppliedTo({});
    timeline.adapted[*report.frame] = {report.exposure->ev100, report.applied_illuminant};
    timeline.applied.push_back({frame, applied.ev100.value_or(exposure.Ev100For(applied.multiplier))});
    if (const auto metered = report.measured.metered_ev100) timeline.metered.push_back({frame, *metered});
    if (const auto highlight = report.measured.highlight_ev100) timeline.highlights.push_back({frame, *highlight});
    for (size_t c = 0; c < 3; ++c) {
      if (const auto illuminant = report.measured.illuminant)
        timeline.measured_illuminant[c].push_back({frame, (*illuminant)[c]});
      if (const auto illuminant = report.applied_illuminant; illuminant && balances)
        timeline.applied_illuminant[c].push_back({frame, (*illuminant)[c]});
    }
  };
  const MeterJob meter{{job.selection.inputs}, "", job.tracks, "", grader.max_pixels(), {Measurement::kIlluminant}};
  timeline.exit_code = RunMeterJob(grader.settings(), meter, collector);
  return timeline;
}

}  // namespace hdrgrade
