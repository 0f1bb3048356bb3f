#pragma once

#include <memory>
#include <optional>

#include "jobs/report.h"
#include "sequence/outputs.h"

namespace hdrgrade {

// Where one output's pictures go. It lives as long as the job. Frames are given by their place in the input list.
class Destination {
 public:
  // One frame's picture, from Begin until Deliver. The frame's task owns it.
  struct PendingPicture {
    std::unique_ptr<OutputFile> file;
    std::unique_ptr<StripSink> sink;
  };

  virtual ~Destination() = default;

  // The file that the frame goes into, if an earlier run could have finished it; else empty.
  virtual std::string FileToResume(size_t item) const = 0;
  // Comes once, with the frames that are going to be graded.
  virtual void Expect(const std::vector<size_t>& /*items*/) {}
  // Why the frame need not be graded, if its destination has failed. Safe from any thread.
  virtual std::optional<std::string> FailureOf(size_t item) const = 0;
  // A stream has refused a picture, so the job need not go on for this output's sake.
  virtual bool is_closed() const { return false; }
  // Whether the picture is to have alpha, given whether the frame has. Frames come in order.
  virtual bool HasAlpha(size_t /*item*/, bool frame_has_alpha) { return frame_has_alpha; }

  // These two are safe for several frames side by side. Complete comes once the sink is finished.
  virtual PendingPicture Begin(const Item& item, const OutputSpec& spec, const FrameContext& frame,
                               std::shared_ptr<const KeptLayers> layers) const = 0;
  virtual void Complete(PendingPicture& /*pending*/) {}
  // Takes every frame, in order, with an empty `pending` if it has no picture. A failure goes into the report.
  virtual void Deliver(size_t item, PendingPicture pending, FrameReport& report) = 0;
};

}  // namespace hdrgrade
