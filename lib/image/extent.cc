#include "image/extent.h"

#include <mutex>

#include "base/parallel.h"
#include "image/unpack.h"

namespace hdrgrade {

Window LitExtent(const ImageSpec& spec, const Planes& planes, int across, int down) {
  const Window display = spec.display.From(spec.display);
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

}  // namespace hdrgrade
