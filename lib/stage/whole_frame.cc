#include "stage/whole_frame.h"

#include "base/parallel.h"

namespace hdrgrade {

void WholeFrame::Walk(const NewStage& new_visitor) const {
  constexpr int kBandRows = 16;
  RunWorkers(DivideUp(window.height, kBandRows), [&](Tasks& tasks) {
    Reader reader(*this);
    const Stage visit = new_visitor();
    while (const auto band = tasks.Next()) {
      const int top = window.y + *band * kBandRows;
      for (int y = top; y < std::min(top + kBandRows, window.bottom()); ++y)
        ForEachRun(window.x, window.right(), [&](int x, int count) { visit(reader.Read(x, y, count)); });
    }
  });
}

std::shared_ptr<const FloatFrame> WholeFrame::Copy(const Channels& wanted, const NewStage& new_stage) const {
  auto frame = stages.closing_frame();
  if (!new_stage && frame && frame->window == window && wanted.AlsoIn(frame->channels) == wanted) return frame;
  frame = std::make_shared<const FloatFrame>(window, wanted);
  Walk([&] {
    return [&frame, change = new_stage ? new_stage() : nullptr](Pixels& run) {
      if (change) change(run);
      frame->Store(run);
    };
  });
  return frame;
}

void WholeFrame::Give(const std::shared_ptr<const FloatFrame>& frame, StageList& result) const {
  const auto is_left_out = [&](const Channel& channel) { return channel.planes > 0 && !frame->channels.Has(channel); };
  if (frame == result.closing_frame()) return;
  const bool saw_every_stage = result.size() == stages.size();
  result.AddFrame(frame, saw_every_stage && frame->channels.Has(kColor) && std::ranges::none_of(channels, is_left_out));
}

std::shared_ptr<const FloatFrame> WholeFrame::FrameToOverwrite() const {
  const auto last = stages.closing_frame();
  const bool fits = last && last.get() != cached && last->window == window && last->channels == Channels{kColor};
  return fits ? last : std::make_shared<const FloatFrame>(window, Channels{kColor});
}

}  // namespace hdrgrade
