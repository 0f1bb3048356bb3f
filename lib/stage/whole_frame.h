#pragma once

#include "stage/run_reader.h"

namespace hdrgrade {

// The picture so far, for an operator that must see all of it: the stored planes, and the stages of the steps before.
// It holds no pixels of its own, so an operator that only reduces the picture, as bloom does, pays for no copy. The
// pipeline makes one for the length of a Prepare. Places count from the display window's top left.
struct WholeFrame {
  // Each worker calls it once, and gives its own runs to the stage that it returns.
  using NewStage = std::function<Stage()>;

  const ImageSpec& spec;
  const Planes& planes;
  const StageList& stages;
  const Channels& channels;  // The side channels that the stages fill.
  Window window;             // The picture: the display window, or in Phase::kSized what the output shows of it.
  Window extent = window;    // That, and the overscan within the operator's border that is not black.
  Window region = window;    // Where the operator's stages will run.
  // What one step works out for later ones, as a channel of Content::kFrameData. Other outputs may hold it too.
  std::shared_ptr<void>* frame_data = nullptr;
  const FloatFrame* cached = nullptr;  // Other outputs start from this frame, so it must stay as it is.

  // Takes every run of the window through the stages and then the visitor, on all threads.
  void Walk(const NewStage& new_visitor) const;
  // These channels as floats. Without a stage to change them first, the frame may be one that exists, and is only to be
  // read.
  std::shared_ptr<const FloatFrame> Copy(const Channels& wanted, const NewStage& new_stage = nullptr) const;
  // Makes `frame` the source of what follows `result`, which is the operator's own list.
  void Give(const std::shared_ptr<const FloatFrame>& frame, StageList& result) const;
  // A frame for the operator's colours, which it fills in a walk and then gives. It is the last step's if that can be
  // reused, so a run must not be stored while another may still read its pixels.
  std::shared_ptr<const FloatFrame> FrameToOverwrite() const;

  // One thread's access, for an operator that takes rows in an order of its own.
  class Reader {
   public:
    explicit Reader(const WholeFrame& picture)
        : reader_(picture.spec, picture.stages, picture.channels), picture_(picture) {}

    // See RunReader for both.
    Pixels& Read(int x, int y, int count) {
      return reader_.Read(picture_.planes, x + picture_.spec.display.x, y + picture_.spec.display.y, count);
    }
    float Peak(int x, int y, int count) const {
      return reader_.Peak(picture_.planes, x + picture_.spec.display.x, y + picture_.spec.display.y, count);
    }

   private:
    RunReader reader_;
    const WholeFrame& picture_;
  };
};

}  // namespace hdrgrade
