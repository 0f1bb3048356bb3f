#include "pipeline/light.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "base/stopwatch.h"
#include "pipeline/chain.h"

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

// Prepares operators one after another.
struct Preparer {
  const Look& look;
  const FrameContext& context;
  const Frame& frame;
  Remarks& remarks;
  std::shared_ptr<Screen> screen = nullptr;

  // `before` is a copy, since `stages` may be the same list. `where` is in the file's coordinates.
  // NOLINTNEXTLINE(performance-unnecessary-value-param)
  void Add(const ActiveOperator& op, const StageList before, const Window& where, StageList& stages) {
    Setup setup{.frame = context, .working = look.working(), .warnings = &remarks.warnings};
    if (!op.needs.whole_frame) return op.prepare(setup, stages);
    const Stopwatch watch;
    const Needs made = op.phase == Phase::kLens ? look.needs() : Needs();
    const WholeFrame picture{context.input,
                             frame.planes(),
                             before,
                             ExtentOf(context, frame.planes(), op.needs.border),
                             where.From(context.input.display),
                             made.makes_glow,
                             made.is_view,
                             made.makes_shown,
                             made.mattes,
                             &screen};
    setup.picture = &picture;
    op.prepare(setup, stages);
    remarks.times.push_back({InWords(op.name), watch.Seconds()});
  }
};

}  // namespace

struct PreparedScene {
  Look look;
  StageList stages = {};
  std::vector<std::string> warnings = {};
};

StageList PrepareScene(const Look& look, Frame& frame, Remarks& remarks) {
  const FrameContext context{frame.spec()};
  if (!look.NeedsUpTo(Phase::kScene).whole_frame)
    return SceneChain(look, context, Phase::kScene, Scope::kEveryRun, &remarks.warnings);
  auto known = std::ranges::find_if(frame.scenes,
                                    [&](const auto& scene) { return scene->look.IsSameUpTo(Phase::kScene, look); });
  if (known == frame.scenes.end()) {
    frame.Hold();
    const auto scene = std::make_shared<PreparedScene>(PreparedScene{look});
    Remarks own{std::move(remarks.times)};
    Preparer preparer{look, context, frame, own};
    for (const ActiveOperator& op : look.Active(Phase::kScene, Phase::kScene))
      preparer.Add(op, scene->stages, frame.spec().display, scene->stages);
    remarks.times = std::move(own.times);
    scene->warnings = std::move(own.warnings);
    known = frame.scenes.insert(frame.scenes.end(), scene);
  }
  remarks.warnings.insert(remarks.warnings.end(), (*known)->warnings.begin(), (*known)->warnings.end());
  return (*known)->stages;
}

StageList PrepareLight(const Look& look, const FrameContext& context, Frame& frame, const Window& region,
                       Remarks& remarks) {
  const Window display = context.input.display;
  StageList exposed = PrepareScene(look, frame, remarks);
  StageList optics;
  if (look.needs().reads_exposed) optics.Add([](Pixels& pixels) { pixels.side->exposed.CopyColor(pixels); });
  Preparer preparer{look, context, frame, remarks};
  const std::vector<ActiveOperator> lenses = look.Active(Phase::kLens, Phase::kLens);
  for (const ActiveOperator& op : look.Active(Phase::kExposure, Phase::kOptics))
    preparer.Add(op, exposed, lenses.empty() ? region : display, op.phase == Phase::kOptics ? optics : exposed);
  exposed.Append(optics);
  for (const ActiveOperator& op : lenses) preparer.Add(op, std::exchange(exposed, {}), Union(region, display), exposed);
  return exposed;
}

}  // namespace hdrgrade
