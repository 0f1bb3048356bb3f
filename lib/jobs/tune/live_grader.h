#pragma once

#include "jobs/report.h"
#include "jobs/tune/live_exposure.h"
#include "jobs/tune/page_picture.h"
#include "jobs/tune/shown_frame.h"
#include "jobs/tune/work_queue.h"
#include "sequence/segments.h"

namespace hdrgrade {

// Grades one frame under look after look, and does again only what a change has touched. The job owns one, and calls it
// from one thread at a time, but for CanGradeMeanwhile. What it throws leaves it fit for the next look.
class LiveGrader {
 public:
  struct Picture {
    PagePicture::Graded graded;
    Canvas full_size;
    bool has_holes = false;
    FrameReport report;
  };

  // The list must outlive it. `use` is for each frame that it holds.
  LiveGrader(const InputList& list, int64_t max_pixels, Frame::Use use);

  // Of a grade with these settings. It may be called from any thread.
  WorkQueue::Steps LongSteps(const Settings& settings, size_t item) const;
  // Whether this grade changes nothing that the long step of another reads, and so may run beside that.
  bool CanGradeMeanwhile(const Settings& settings, size_t item, const PictureRequest& request) const;
  // If it `is_meanwhile` and a file has changed since that was asked, it throws Cancelled.
  Picture Grade(const Settings& settings, size_t index, const PictureRequest& request, bool is_meanwhile = false);

  // These two are of the last current picture, of which there must be one.
  Json Probe(const ProbeRequest& request);
  const PassListing& listing() const { return held_->listing(); }
  const GraderCore& grader() const { return *grader_; }

 private:
  static constexpr uint64_t kMostLutBytes = uint64_t{64} << 20;

  bool IsReadyFor(const Item& item, const ReadOptions& options) const;
  const Input& Hold(const Item& item, const GraderCore& grader, const Look& look, bool is_meanwhile);

  const InputList& list_;
  const std::vector<Segment> segments_;
  const int64_t max_pixels_;
  const Frame::Use use_;
  Cache luts_{kMostLutBytes};
  LiveExposure exposure_;
  std::unique_ptr<ShownFrame> held_;
  // Of the last current picture.
  std::shared_ptr<const GraderCore> grader_;
  Look look_;
  std::optional<Placement> placement_;
};

}  // namespace hdrgrade
