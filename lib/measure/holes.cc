#include "measure/holes.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <map>

#include "base/numbers.h"

namespace hdrgrade {
namespace {

// In a noisy render, some pixels that should have light are black.
constexpr double kLeastLitShare = 0.75;

// The columns that are black in all kLeastHole rows from `top`.
BlackSpans SpansOfBlackSquares(const std::vector<BlackSpans>& rows, int top) {
  BlackSpans spans = rows[Size(top)];
  BlackSpans shared;
  for (int y = top + 1; y < top + kLeastHole && !spans.empty(); ++y) {
    shared.clear();
    auto other = rows[Size(y)].begin();
    for (auto own = spans.begin(); own != spans.end() && other != rows[Size(y)].end();) {
      const BlackSpan both{std::max(own->begin, other->begin), std::min(own->end, other->end)};
      if (both.end - both.begin >= kLeastHole) shared.push_back(both);
      if (own->end < other->end) {
        ++own;
      } else {
        ++other;
      }
    }
    spans.swap(shared);
  }
  return spans;
}

// Black rectangles that touch. They may overlap.
struct BlackArea {
  std::vector<Window> rectangles;
  bool is_ragged = false;  // Its outline has steps that are smaller than a bucket.
};

std::vector<BlackArea> BlackAreasOf(const std::vector<BlackSpans>& rows) {
  struct Rectangle {
    Window window;
    size_t parent;  // An earlier one of its area, or itself.
    bool is_ragged;
  };
  std::vector<Rectangle> all;
  const auto root_of = [&](size_t i) {
    while (all[i].parent != i) i = all[i].parent = all[all[i].parent].parent;
    return i;
  };
  const auto is_small_step = [](int a, int b) { return a != b && std::abs(a - b) < kLeastHole; };
  std::vector<size_t> growing;
  for (int y = 0; y + kLeastHole <= Int(rows.size()); ++y) {
    std::vector<size_t> next;
    auto above = growing.begin();
    for (const auto& [begin, end] : SpansOfBlackSquares(rows, y)) {
      while (above != growing.end() && all[*above].window.right() <= begin) ++above;
      if (above != growing.end() && all[*above].window.x == begin && all[*above].window.right() == end) {
        ++all[next.emplace_back(*above)].window.height;
        continue;
      }
      const size_t own = next.emplace_back(all.size());
      all.push_back({{begin, y, end - begin, kLeastHole}, own, false});
      for (auto other = above; other != growing.end() && all[*other].window.x < end; ++other) {
        const Window touched = all[*other].window;
        all[own].is_ragged =
            all[own].is_ragged || is_small_step(touched.x, begin) || is_small_step(touched.right(), end);
        const std::array roots = {root_of(own), root_of(*other)};
        all[std::ranges::max(roots)].parent = std::ranges::min(roots);
      }
    }
    growing = std::move(next);
  }
  std::map<size_t, BlackArea> by_root;
  for (size_t i = 0; i < all.size(); ++i) {
    BlackArea& area = by_root[root_of(i)];
    area.rectangles.push_back(all[i].window);
    area.is_ragged = area.is_ragged || all[i].is_ragged;
  }
  std::vector<BlackArea> areas;
  areas.reserve(by_root.size());
  for (auto& [root, area] : by_root) areas.push_back(std::move(area));
  return areas;
}

class HoleJudge {
 public:
  HoleJudge(const Window& picture, bool is_lossy, const std::function<float(int, int)>& luminance)
      : picture_(picture), is_lossy_(is_lossy), luminance_(luminance) {}

  bool IsHole(const Window& rectangle) const {
    const std::vector<Side> sides = SidesOf(rectangle);
    // The empty sky over a level horizon is such a strip too, but its edge is filtered.
    const bool is_strip = rectangle.width == picture_.width || rectangle.height == picture_.height;
    return !sides.empty() && std::ranges::all_of(sides, [&](const Side& side) {
      return IsLit(side, {}) ? !is_strip || IsSharp(side) : is_lossy_ && !is_strip && HasEdgeNearby(side);
    });
  }

  // For buckets that touch. The background around a lit box has such an outline too, but it reaches across the picture.
  bool IsHole(const BlackArea& area, const Window& around) const {
    constexpr size_t kMostRectangles = 64;
    if (area.is_ragged || area.rectangles.size() > kMostRectangles || around.width == picture_.width ||
        around.height == picture_.height)
      return false;
    return std::ranges::all_of(area.rectangles, [&](const Window& rectangle) {
      return std::ranges::all_of(SidesOf(rectangle), [&](const Side& side) { return IsLit(side, area.rectangles); });
    });
  }

 private:
  // The pixels just outside a rectangle, and the way further out.
  struct Side {
    Window pixels;
    int out_x, out_y;
  };

  std::vector<Side> SidesOf(const Window& r) const {
    std::vector<Side> sides = {{{r.x, r.y - 1, r.width, 1}, 0, -1},
                               {{r.x, r.bottom(), r.width, 1}, 0, 1},
                               {{r.x - 1, r.y, 1, r.height}, -1, 0},
                               {{r.right(), r.y, 1, r.height}, 1, 0}};
    std::erase_if(sides, [&](const Side& side) { return !picture_.Contains(side.pixels); });
    return sides;
  }

  static double ShareOf(const Window& pixels, const std::function<bool(int, int)>& counts) {
    int64_t count = 0;
    for (int y = pixels.y; y < pixels.bottom(); ++y) {
      for (int x = pixels.x; x < pixels.right(); ++x) count += counts(x, y) ? 1 : 0;
    }
    return Double(count) / Double(pixels.area());
  }

  bool IsLit(const Side& side, const std::vector<Window>& other_holes) const {
    return ShareOf(side.pixels, [&](int x, int y) {
             const auto holds = [&](const Window& hole) { return hole.Contains({x, y, 1, 1}); };
             return luminance_(x, y) > 0 || std::ranges::any_of(other_holes, holds);
           }) >= kLeastLitShare;
  }

  // A lossy codec leaves faint ripples in those of its squares that a hole covers in part. Then the light starts a few
  // pixels further out, but still along a straight line.
  bool HasEdgeNearby(const Side& side) const {
    constexpr int kCodecSquare = 8;
    constexpr float kFaint = 0.05F;
    constexpr double kLeastStraightShare = 0.9;
    for (int gap = 1; gap < kCodecSquare; ++gap) {
      const double share = ShareOf(side.pixels, [&](int x, int y) {
        const Window edge{x + gap * side.out_x, y + gap * side.out_y, 1, 1};
        return picture_.Contains(edge) &&
               std::abs(luminance_(edge.x - side.out_x, edge.y - side.out_y)) < kFaint * luminance_(edge.x, edge.y);
      });
      if (share >= kLeastStraightShare) return true;
    }
    return false;
  }

  // Whether its pixels are about as bright as those further out. Noise makes half of them darker.
  bool IsSharp(const Side& side) const {
    constexpr float kAboutAsBright = 0.9F;
    constexpr double kLeastShare = 0.3;
    return ShareOf(side.pixels, [&](int x, int y) {
             const Window further{x + side.out_x, y + side.out_y, 1, 1};
             return !picture_.Contains(further) ||
                    luminance_(x, y) >= kAboutAsBright * luminance_(further.x, further.y);
           }) >= kLeastShare;
  }

  Window picture_;
  bool is_lossy_;
  const std::function<float(int, int)>& luminance_;
};

}  // namespace

std::vector<Window> FindHoles(const std::vector<BlackSpans>& rows, int width, bool is_lossy,
                              const std::function<float(int x, int y)>& luminance) {
  const HoleJudge judge({0, 0, width, Int(rows.size())}, is_lossy, luminance);
  std::vector<Window> holes;
  for (const BlackArea& area : BlackAreasOf(rows)) {
    Window around;
    for (const Window& rectangle : area.rectangles) around = Union(around, rectangle);
    if (area.rectangles.size() > 1 && judge.IsHole(area, around)) {
      holes.push_back(around);
      continue;
    }
    for (const Window& rectangle : area.rectangles) {
      const bool is_known = !holes.empty() && !Intersection(holes.back(), rectangle).empty();
      if (!is_known && judge.IsHole(rectangle)) holes.push_back(rectangle);
    }
  }
  return holes;
}

}  // namespace hdrgrade
