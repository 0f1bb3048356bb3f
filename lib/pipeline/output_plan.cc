#include "pipeline/output_plan.h"

#include <cmath>

#include "ops/finish/coverage.h"
#include "ops/finish/premultiply.h"
#include "ops/finish/transfer.h"
#include "pipeline/chain.h"
#include "stage/channel_table.h"

namespace hdrgrade {

namespace {

// Whether clipping can be counted on light, which saves encoding it only to decode it again. HLG's curve mixes the
// channels, so only its encoded values tell what is clipped.
bool HasRouteToLight(const Transfer& transfer) {
  return !transfer.is_linear() && transfer.curve != Transfer::Curve::kHlg;
}

// The grade as far as linear light in the output's primaries, and what the output cannot show cut off.
Route RouteToLight(const Look& look, const FrameContext& frame, OutputSpec output, const ClipLevels& encoded_levels) {
  StageList encode;
  StageList decode;
  AddEncoding(output.color_space.transfer, encode);
  AddDecoding(output.color_space.transfer, decode);
  const auto light = [&](double encoded) { return Float(decode({encoded, encoded, encoded})[0]); };
  const double top = output.is_integer() ? 1 : encode({kMaxValue, kMaxValue, kMaxValue})[0];
  output.color_space.transfer = {};
  Route route{GradeChain(look, frame, output, Scope::kEveryRun),
              {light(encoded_levels.crushed), light(encoded_levels.clipped)},
              {}};
  route.finish.Add(ClampStage(0, light(top)));
  return route;
}

}  // namespace

OutputPlan::OutputPlan(const Look& look, const FrameContext& frame, const OutputSpec& spec, AlphaStorage graded_alpha,
                       const std::optional<Placement>& placement)
    : needs(look.needs()), output(spec), display(frame.display()) {
  output.alpha = graded_alpha;
  const bool has_sized_phase = !look.Active(Phase::kSized, Phase::kSized).empty();
  if (placement) {
    reframing.emplace(*placement, spec, has_sized_phase && frame.input.has_alpha());
    output.region = output.display = frame.input.display;
    if (reframing->keeps_coverage()) output.alpha = AlphaStorage::kStraight;
  }
  route.grade = GradeChain(look, frame, output, Scope::kEveryRun);
  const StageList by_color = GradeChain(look, frame, output, Scope::kColorAlone);
  route.clip_levels = ClipLevelsOf(by_color, needs.tone_maps, output);
  if (output.alpha != AlphaStorage::kNone && (output.is_integer() || !route.grade.is_linear() || has_sized_phase)) {
    unpremultiply = UnpremultiplyStage();
    graded_black = by_color(Vec3{});
  }
  Setup setup{frame,    look.working(), nullptr, output, true, &route.grade, route.clip_levels, needs.exact_colors,
              &warnings};
  AddPhase(look, Phase::kView, setup, Scope::kEveryRun, view);
  setup.output = spec;
  AddPhase(look, Phase::kFinish, setup, Scope::kEveryRun, reframing ? reframing->finish : route.finish);
  if (has_sized_phase && !needs.is_view) AddSizedPhase(look, setup);
  const bool resizes = reframing && reframing->placement.resizes();
  if (has_sized_phase && needs.is_view && !resizes && HasRouteToLight(output.color_space.transfer)) {
    // Clipping is counted on light, as in the grade that the view stands in for, or rounding would change the figures.
    CountOnLight(look, frame);
    AddEncoding(output.color_space.transfer, route.sized);
  }
  if (reframing) {
    route.finish = reframing->decode;
    route.finish.Append(reframing->weigh);
  }
  if (resizes && !needs.is_view && HasRouteToLight(spec.color_space.transfer)) {
    short_cut = RouteToLight(look, frame, output, route.clip_levels);
    short_cut->finish.Append(reframing->weigh);
  }
  if (needs.adds_background && output.alpha == AlphaStorage::kNone && frame.input.has_alpha()) {
    FrameContext opaque = frame;
    opaque.input.alpha = ImageSpec::kAbsent;
    // A view shows no background, and must mark what is counted.
    (needs.is_view ? route : foreground.emplace(route)).grade =
        counts_on_light_ ? RouteToLight(look, opaque, output, {}).grade
                         : GradeChain(look, opaque, output, Scope::kEveryRun);
  }
  // By the display window, so that a crop or a smaller data window has the whole picture's bytes.
  if (spec.type == PixelType::kUint8 && display.area() >= kLeastPixelsForTable) UseTables();
}

void OutputPlan::UseTables() {
  route.grade.TabulateEnd();
  route.sized.TabulateEnd();
  if (foreground) foreground->grade.TabulateEnd();
  if (short_cut) short_cut->grade.TabulateEnd();
}

void OutputPlan::CountOnLight(const Look& look, const FrameContext& frame) {
  const Route to_light = RouteToLight(look, frame, output, route.clip_levels);
  route.grade = to_light.grade;
  route.clip_levels = to_light.clip_levels;
  counts_on_light_ = true;
}

// `setup` has the sink's own spec.
void OutputPlan::AddSizedPhase(const Look& look, Setup setup) {
  const bool has_alpha = output.alpha != AlphaStorage::kNone;
  if (reframing && reframing->placement.resizes()) {
    if (has_alpha) setup.output.alpha = AlphaStorage::kPremultiplied;
    setup.sized = reframing->placement.visible();
    return AddPhase(look, Phase::kSized, setup, Scope::kEveryRun, reframing->sized);
  }
  setup.output = output;
  if (has_alpha) setup.output.alpha = AlphaStorage::kStraight;
  setup.sized = reframing ? reframing->placement.source : display;
  if (reframing) {
    const Window kept = reframing->placement.visible().From(reframing->placement.picture);
    setup.sized = {setup.sized.x + kept.x, setup.sized.y + kept.y, kept.width, kept.height};
  }
  const Transfer& transfer = output.color_space.transfer;
  if (HasRouteToLight(transfer)) {
    CountOnLight(look, setup.frame);
  } else {
    AddDecoding(transfer, route.sized);
  }
  AddPhase(look, Phase::kSized, setup, Scope::kEveryRun, route.sized);
  AddEncoding(transfer, route.sized);
}

OutputWorker::OutputWorker(const OutputPlan& plan)
    : plan_(plan),
      route_(plan.route.ForWorker()),
      short_cut_(plan.short_cut ? std::optional(plan.short_cut->ForWorker()) : std::nullopt),
      foreground_(plan.foreground ? std::optional(plan.foreground->ForWorker()) : std::nullopt),
      view_(plan.view.ForWorker()),
      faint_areas_(plan.output.region.From(plan.output.display)) {
  for (int c = 0; c < 3; ++c) graded_black_.channel(c).values.fill(Float(plan.graded_black[Size(c)]));
}

void OutputWorker::Grade(Pixels& pixels) {
  const Needs& needs = plan_.needs;
  SideChannels& side = *pixels.side;
  if (needs.reads_lit) {
    side.lit.CopyColor(pixels);
    if (needs.makes_glow) AddLight(side.lit, side.glow);
  }
  const Coverage coverage = plan_.unpremultiply ? CoverageOf(pixels) : Coverage();
  if (coverage.any_partial) {
    faint_areas_.Add(pixels);
    plan_.unpremultiply(pixels);
  }
  if (needs.makes_glow) AddLight(pixels, side.glow);
  if (plan_.reframing && plan_.reframing->keeps_coverage()) side.coverage = pixels.alpha;
  const Route& route = short_cut_ && !coverage.any_uncovered ? *short_cut_ : route_;
  const bool counts_aside = foreground_ && CoverageOf(pixels).any_partial;
  if (counts_aside) {
    Pixels bare = pixels;
    foreground_->grade(bare);
    CountClipping(bare, foreground_->clip_levels, plan_.display, counts_);
  }
  route.grade(pixels);
  if (!counts_aside) CountClipping(pixels, route.clip_levels, plan_.display, counts_);
  route.sized(pixels);
  if (needs.is_view) {
    view_(pixels);
  } else if (coverage.any_uncovered) {
    PutAlphaBack(pixels, needs.makes_glow && coverage.any_partial);
  }
  route.finish(pixels);
}

// Only partly covered pixels under a glow need the grade a second time.
void OutputWorker::PutAlphaBack(Pixels& pixels, bool under_glow) {
  const auto grade = [&](Pixels& light) {
    route_.grade(light);
    route_.sized(light);
  };
  if (under_glow) {
    graded_glow_.CopyColor(pixels.side->glow);
    grade(graded_glow_);
  }
  // A lifted black has grain, and may follow a matte. Neither must show where nothing is.
  if (plan_.needs.mattes > 0 || (!route_.sized.empty() && plan_.graded_black != Vec3{})) {
    graded_black_ = {};
    graded_black_.PlaceLike(pixels);
    grade(graded_black_);
  }
  ComposeAlpha(pixels, under_glow ? &graded_glow_ : nullptr, graded_black_, plan_.output);
}

EmptyPixel::EmptyPixel(const Look& look, const FrameContext& frame, const OutputPlan& plan) {
  ImageSpec nothing = frame.input;
  nothing.data = {};
  const StageList exposed = SceneChain(look, frame, Phase::kExposure);
  const Planes no_planes;
  RunReader reader(nothing, exposed);
  std::vector<Run> mattes(plan.needs.mattes);
  // Outside every matte, and then inside.
  for (int inside = 0; inside <= (mattes.empty() ? 0 : 1); ++inside) {
    // In the middle, which a vignette darkens least.
    Pixels& pixel = reader.Read(no_planes, nothing.display.x + nothing.display.width / 2,
                                nothing.display.y + nothing.display.height / 2, 1);
    for (Run& matte : mattes) matte[0] = Float(inside);
    pixel.side->mattes = mattes;
    OutputWorker worker(plan);
    worker.Grade(pixel);
    if (inside == 0) counts = worker.counts();
    stays_zero = stays_zero && counts == worker.counts();
    constexpr float kLargestZeroHalf = 0x1p-25F;
    for (const float value : pixel.color(0))
      stays_zero = stays_zero && std::abs(value) <= (plan.output.type == PixelType::kHalf ? kLargestZeroHalf : 0);
  }
}

}  // namespace hdrgrade
