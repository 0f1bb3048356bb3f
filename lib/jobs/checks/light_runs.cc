#include "jobs/checks/light_runs.h"

#include "ops/finish/stored_light.h"

namespace hdrgrade {

std::shared_ptr<const Frame> HeldFrame(std::shared_ptr<const RowSource> source) {
  const auto frame = std::make_shared<Frame>(std::move(source));
  frame->Hold();
  return frame;
}

RunSource StoredRuns(const std::shared_ptr<const Frame>& frame, const ImageSpec& view) {
  return [frame, view](int x, int y, int count, Pixels& out) {
    UnpackStored(view, frame->planes(), view.display.x + x, view.display.y + y, count, out);
  };
}

RunSource LightRuns(const std::shared_ptr<const Frame>& frame, const ImageSpec& view) {
  // The frame knows which rows of its own picture need no repair, and nothing of the other planes.
  const bool is_own = view.color == frame->spec().color;
  return [frame, view, is_own, decode = LightFromStored(view, kRec709)](int x, int y, int count, Pixels& out) {
    if (is_own) {
      UnpackRepaired(view, frame->planes(), view.display.x + x, view.display.y + y, count, out);
    } else {
      UnpackStored(view, frame->planes(), view.display.x + x, view.display.y + y, count, out);
      RepairRun(out);
    }
    decode(out);
  };
}

}  // namespace hdrgrade
