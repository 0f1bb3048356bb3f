#include "image/float_frame.h"

#include "base/fail.h"

namespace hdrgrade {

FloatFrame::FloatFrame(const Window& place, const Channels& held) : window(place), channels(held) {
  for (const Channel& channel : channels) {
    for (int plane = 0; plane < channel.planes; ++plane) {
      planes_.push_back({channel, plane, Grid(window.width, window.height, 1, /*spare_rows=*/1)});
      std::fill_n(planes_.back().values.Row(0, window.height), window.width + Grid::kPadding, 0.F);
    }
  }
}

const Grid& FloatFrame::Plane(const Channel& channel, int plane) const {
  const auto found = std::ranges::find(planes_, channel, &NamedPlane::channel);
  Expect(found != planes_.end() && plane < channel.planes, "a frame is asked for a plane that it lacks");
  return found[plane].values;
}

void FloatFrame::Store(const Pixels& run) const {
  Expect(window.Contains(run.window()), "a run is stored outside its frame");
  for (const auto& [channel, plane, values] : planes_) {
    float* row = values.Row(0, run.y - window.y);
    std::copy_n(run.Plane(channel, plane).data(), run.count, row + (run.x - window.x));
    if (run.x + run.count == window.right()) std::fill_n(row + window.width, Grid::kPadding, 0.F);
  }
}

void FloatFrame::Load(Pixels& run) const {
  const Window part = Intersection(run.window(), window);
  if (part.empty()) return;
  for (const auto& [channel, plane, values] : planes_) {
    std::copy_n(values.Row(0, part.y - window.y) + (part.x - window.x), part.width,
                run.Plane(channel, plane).data() + (part.x - run.x));
  }
}

}  // namespace hdrgrade
