#pragma once

#include <memory>
#include <optional>

#include "jobs/report.h"
#include "ops/finish/slate.h"
#include "sequence/outputs.h"

namespace hdrgrade {

// Where one output's pictures go. It lives as long as the job. Frames are given by their place in the input list.
class Destination {
 public:
  // One frame's picture, from Begin until Deliver. The frame's task owns it.
  struct PendingPicture {
    std::unique_ptr<OutputFile> file;
    std::unique_ptr<StripSink> sink;
    bool has_glow = false;
    // For the file that the picture completes. A movie does not call it if one of its frames has failed.
    OutputFile::BeforeNaming before_naming = nullptr;
  };

  virtual ~Destination() = default;

  // Comes once, with the frames that are going to be graded.
  virtual void Expect(const std::vector<size_t>& /*items*/) {}
  // Why the frame need not be graded, if its destination has failed. Safe from any thread.
  virtual std::optional<std::string> FailureOf(size_t item) const = 0;
  // A stream has refused a picture, so the job need not go on for this output's sake.
  virtual bool is_closed() const { return false; }
  // Whether the picture is to have alpha, given whether the frame has. Frames come in order.
  virtual bool HasAlpha(size_t /*item*/, bool frame_has_alpha) { return frame_has_alpha; }
  // Comes before the first frame of the item's movie.
  virtual void SetSlate(size_t /*item*/, Slate&& /*slate*/) {}

  // These two are safe for several frames side by side. Complete comes once the sink is finished.
  virtual PendingPicture Begin(size_t item, const OutputSpec& spec, const CodecOptions& codec,
                               const FrameContext& frame, std::shared_ptr<const KeptLayers> layers) const = 0;
  virtual void Complete(PendingPicture& /*pending*/) {}
  // Takes every frame, in order, with an empty `pending` if it has no picture. A failure goes into the report.
  virtual void Deliver(size_t item, PendingPicture pending, FrameReport& report) = 0;
};

}  // namespace hdrgrade
