#include "jobs/inspect/preview.h"

#include <deque>

#include "jobs/page/pictures.h"

namespace hdrgrade {

std::vector<Preview> GradePreviews(Frame& frame, const FrameContext& context,
                                   const std::vector<PreviewRequest>& requests) {
  const Window display = frame.spec().display;
  std::deque<ShrinkingSink> sinks;
  std::vector<FrameOutput> outputs;
  outputs.reserve(requests.size());
  for (const auto& [look, longest] : requests)
    outputs.push_back({look, context, sinks.emplace_back(SrgbSpec(display), DivideUp(display.longer_side(), longest))});
  std::vector<Preview> previews;
  for (GradeResult& result : GradeFrame(frame, outputs)) {
    if (result.error) std::rethrow_exception(result.error);
    previews.push_back({std::move(sinks[previews.size()].picture), std::move(result)});
  }
  return previews;
}

}  // namespace hdrgrade
