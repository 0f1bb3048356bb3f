#include "ops/finish/alpha.h"

#include "measure/faint_areas.h"
#include "ops/finish/coverage.h"
#include "ops/finish/placed_picture.h"
#include "ops/finish/premultiply.h"
#include "ops/finish/route.h"

namespace hdrgrade {
namespace {

// One worker's state.
class AlphaComposer {
 public:
  AlphaComposer(const StageList& grade, const Vec3& black, bool black_varies, bool has_glow, OutputSpec output)
      : grade_(grade.ForWorker()), black_varies_(black_varies), has_glow_(has_glow), output_(std::move(output)) {
    for (int c = 0; c < 3; ++c) black_.channel(c).values.fill(Float(black[Size(c)]));
  }

  // Only partly covered pixels under a glow need the grade a second time.
  void Compose(Pixels& run) {
    const Coverage coverage = CoverageOf(run);
    if (!coverage.any_uncovered) return;
    const bool is_under_glow = has_glow_ && coverage.any_partial;
    if (is_under_glow) {
      glow_.PlaceLike(run);
      glow_.CopyColorFrom(kGlow);
      grade_(glow_);
    }
    if (black_varies_) {
      black_ = {};
      black_.PlaceLike(run);
      grade_(black_);
    }
    ComposeAlpha(run, is_under_glow ? &glow_ : nullptr, black_, output_);
  }

 private:
  Pixels glow_;
  Pixels black_;
  StageList grade_;
  bool black_varies_;
  bool has_glow_;
  OutputSpec output_;
};

}  // namespace

bool DivideAlpha::Applies(const Setup& setup) const { return setup.route->divides_alpha; }

void DivideAlpha::Prepare(const Setup& setup, StageList& stages) const {
  stages.AddPerWorker([figures = setup.route->figures, rows = setup.route->strip_rows,
                       region = setup.output.region.From(setup.output.display), divide = UnpremultiplyStage()] {
    return [=, &tally = figures->NewTally(), finder = std::make_shared<FaintAreaFinder>(region)](Pixels& run) {
      if (run.x == region.x && (run.y - region.y) % rows == 0) finder->StartStrip();
      if (!CoverageOf(run).any_partial) return;
      finder->Add(run);
      tally.has_faint_areas = finder->found();
      divide(run);
    };
  });
}

void AddGlow::Prepare(const Setup& /*setup*/, StageList& stages) const {
  stages.Add([](Pixels& run) { AddLight(run, kGlow, kColor); });
}

bool RestoreAlpha::Applies(const Setup& setup) const {
  return setup.route->divides_alpha && setup.route->result < Result::kView;
}

void RestoreAlpha::Prepare(const Setup& setup, StageList& stages) const {
  const Route& route = *setup.route;
  if (route.placed != nullptr && route.placed->keeps_coverage())
    stages.Add([](Pixels& run) { run.Plane(kCoverage) = run.alpha; });
  // A lifted black has grain, and may follow a matte. Neither must show where nothing is.
  const bool black_varies =
      setup.carried.Has(Channel::Content::kMatte) || (!route.sized.empty() && route.black != Vec3{});
  StageList grade = route.grade;
  grade.Append(route.sized);
  stages.AddPerWorker([=, black = route.black, has_glow = setup.carried.Has(kGlow), output = setup.output] {
    return std::bind_front(&AlphaComposer::Compose,
                           std::make_shared<AlphaComposer>(grade, black, black_varies, has_glow, output));
  });
}

}  // namespace hdrgrade
