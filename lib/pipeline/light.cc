#include "pipeline/light.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "base/stopwatch.h"

namespace hdrgrade {

namespace {

// The display window, and the smallest rectangle that holds the light stored within `border` of it. So overscan that is
// black counts for the same as none.
Window ExtentOf(const FrameContext& context, const Planes& planes, double border) {
  const ImageSpec& spec = context.input;
  const Window display = context.display();
  const auto margin = [&](double longer_side) {
    return Int(std::min(longer_side, Double(display.longer_side())) * border);
  };
  const int across = margin(context.longer_side_across());
  const int down = margin(context.longer_side_down());
  const Window near = Intersection(spec.data.From(spec.display),
                                   {-across, -down, display.width + 2 * across, display.height + 2 * down});
  if (Union(display, near) == display) return display;

  Window extent = display;
  std::mutex mutex;
  RunWorkers(near.height, [&](Tasks& tasks) {
    Window lit = display;
    Pixels pixels;
    while (const auto row = tasks.Next()) {
      const int y = near.y + *row;
      const auto search = [&](int x, int count) {
        UnpackRepaired(spec, planes, spec.display.x + x, spec.display.y + y, count, pixels);
        lit = Union(lit, LitPart(pixels));
      };
      // Rows that are known to be inside can only widen it.
      if (lit.has_row(y)) {
        const Window known = lit;
        ForEachRun(near.x, std::min(near.right(), known.x), search);
        ForEachRun(std::max(near.x, known.right()), near.right(), search);
      } else {
        ForEachRun(near.x, near.right(), search);
      }
    }
    const std::lock_guard lock(mutex);
    extent = Union(extent, lit);
  });
  return extent;
}

std::string InWords(std::string name) {
  std::replace(name.begin(), name.end(), '_', ' ');
  return name;
}

}  // namespace

StageList PrepareLight(const Look& look, const FrameContext& context, const Frame& frame, const Window& region,
                       std::vector<StageTime>& times) {
  const ImageSpec& spec = context.input;
  const Primaries working = look.working();
  StageList exposed;
  StageList optics;
  const Needs needs = look.needs();
  if (needs.reads_exposed) optics.Add([](Pixels& pixels) { pixels.beside->exposed.CopyColor(pixels); });
  const auto prepare = [&](const ActiveOperator& op, const StageList before, const Window& where, StageList& stages) {
    if (!op.needs.whole_frame) return op.prepare({context, working}, stages);
    const Stopwatch watch;
    const bool is_last = op.phase == Phase::kLens;
    const FrameView picture{spec,
                            frame.planes(),
                            before,
                            ExtentOf(context, frame.planes(), op.needs.border),
                            where.From(spec.display),
                            is_last && needs.makes_glow,
                            needs.is_view,
                            is_last && needs.makes_shown,
                            is_last ? needs.mattes : 0};
    op.prepare({context, working, &picture}, stages);
    times.push_back({InWords(op.name), watch.Seconds()});
  };
  const std::vector<ActiveOperator> lenses = look.Active(Phase::kLens, Phase::kLens);
  for (const ActiveOperator& op : look.Active(Phase::kScene, Phase::kOptics))
    prepare(op, exposed, lenses.empty() ? region : spec.display, op.phase == Phase::kOptics ? optics : exposed);
  exposed.Append(optics);
  for (const ActiveOperator& op : lenses) prepare(op, std::exchange(exposed, {}), Union(region, spec.display), exposed);
  return exposed;
}

}  // namespace hdrgrade
