#include "jobs/tune/live_grader.h"

#include "jobs/tune/probe.h"
#include "sequence/labels.h"

namespace hdrgrade {
namespace {

// On the longer side.
constexpr int kPreviewPixels = 1280;
constexpr int kThumbnailPixels = 256;

Look UnloadedLookOf(const Settings& settings, const Item& item) {
  return settings.keyframes.empty() ? settings.look : settings.AtFrame(item.number_in_name()).look;
}

// A step that takes all threads for seconds, as the denoiser does, is left out until the full frame has its result.
Plan PlanForProxy(const Look& look, Proxy& proxy) {
  Plan whole(look);
  const auto left = std::span(whole.steps).subspan(proxy.TakeResultFor(whole));
  if (std::ranges::none_of(left, &Needs::runs_alone, &Step::needs)) return whole;
  Plan quick = whole.ForGauges();
  proxy.TakeResultFor(quick);
  return quick;
}

}  // namespace

LiveGrader::LiveGrader(const InputList& list, int64_t max_pixels, Frame::Use use)
    : list_(list),
      segments_(SegmentsOf(list, false)),
      max_pixels_(max_pixels),
      use_(std::move(use)),
      exposure_(list.items) {}

WorkQueue::Steps LiveGrader::LongSteps(const Settings& settings, size_t item) const {
  const Item& own = list_.items[item];
  const Key picture = Key().With(item).With(ReadOptionsOf(settings.input, own, max_pixels_).PictureChoice());
  WorkQueue::Steps steps{{ShownFrame::kDecodingStep, {picture}}};
  const Look look = UnloadedLookOf(settings, own);
  const Plan plan(look);
  const std::vector<Key> keys = plan.Keys({}, {});
  for (size_t i = 0; i < plan.In(Phase::kScene, Phase::kScene).size(); ++i)
    steps[plan.steps[i].name] = {keys[i].With(picture), plan.steps[i].needs.runs_alone};
  return steps;
}

bool LiveGrader::CanGradeMeanwhile(const Settings& settings, size_t item, const PictureRequest& request) const {
  const Item& own = list_.items[item];
  ReadOptions options = ReadOptionsOf(settings.input, own, max_pixels_);
  options.passes = UnloadedLookOf(settings, own).WithView(request.view).needs().passes;
  return request.kind == PictureRequest::Kind::kPreview && IsReadyFor(own, options);
}

bool LiveGrader::IsReadyFor(const Item& item, const ReadOptions& options) const {
  return held_->Is(item, options) && held_->IsReadyFor(options, kPreviewPixels);
}

// The old frame stays until the new one has been decoded.
const Input& LiveGrader::Hold(const Item& item, const GraderCore& grader, const Look& look, bool is_meanwhile) {
  item.CheckFault();
  const ReadOptions options = grader.ReadOptionsFor(look, item);
  if (is_meanwhile && !IsReadyFor(item, options)) throw Cancelled();
  if (is_meanwhile || (held_ && held_->Is(item, options))) {
    held_->NoteFiles(grader);
    return held_->Provide(options);
  }
  // A person who is going through the frames should not wait for the light groups of each.
  auto next = std::make_unique<ShownFrame>(item, options, use_, !held_ || list_.items.size() == 1);
  next->NoteFiles(grader);
  const Input& input = next->Provide(options);
  held_ = std::move(next);
  return input;
}

LiveGrader::Picture LiveGrader::Grade(const Settings& settings, size_t index, const PictureRequest& request,
                                      bool is_meanwhile) {
  using enum PictureRequest::Kind;
  const Item& item = list_.items[index];
  const auto grader =
      std::make_shared<const GraderCore>(GraderCore::After(grader_.get(), ForBrowser(settings), max_pixels_, &luts_));
  Look look = grader->LookAt(item.number_in_name()).WithView(request.view);
  const Input& input = Hold(item, *grader, look, is_meanwhile);
  Frame& full = held_->frame();
  // Another look's results would push out those of the one that is being worked on.
  full.keeping = request.is_current() ? Frame::Keeping::kLatest : Frame::Keeping::kNothing;
  look = grader->ForFrame(look, item, full.spec());

  FrameReport report(item);
  report.Describe(input);
  report.Describe(full, grader->fails_on_non_finite());
  FrameContext context = ContextOf(input, item);
  context.input = full.spec();
  const bool is_small = request.kind == kPreview || request.kind == kThumbnail;
  const PagePicture picture(look, grader->settings().output, context, is_small, held_->is_opaque(), max_pixels_);

  Proxy* proxy = is_small ? &held_->ProxyOf(request.kind == kPreview ? kPreviewPixels : kThumbnailPixels) : nullptr;
  Frame& frame = is_small ? proxy->frame() : full;
  const Plan plan = is_small ? PlanForProxy(look, *proxy) : Plan(look);
  context.input = frame.spec();
  report.exposure = is_small ? exposure_.Quick(*grader, index, look, frame, context)
                             : exposure_.Exact(*grader, index, held_->file(), look, frame, context, report.warnings);
  if (grader->needs().captions) {
    context.labels =
        Labeller(list_, SegmentsIn(segments_, *FindSegment(segments_, index)), grader->settings(), max_pixels_)
            .For(index, input.layer, input.metadata, report.exposure->ev100);
  }
  PagePicture::Graded graded = picture.Grade(plan, frame, context, request.scope);
  // The next preview then has no need to.
  if (request.kind == kExact) held_->ProxyOf(kPreviewPixels).TakeResultFor(plan);

  report.Describe(context.measured);
  report.Describe(graded.result);
  for (const auto* more : {&std::as_const(graded.result.warnings), &picture.warnings(), &grader->settings().warnings})
    std::ranges::copy(*more, std::back_inserter(report.warnings));
  grader->AddWarnings(input, item.path, report.warnings);
  grader->CheckFrameNumber(context.number, report.warnings);
  look.Warn({.topic = Review::Topic::kLook,
             .warnings = report.warnings,
             .needs = &grader->needs(),
             .is_given = [](const std::string& /*key*/) { return false; }});
  if (request.is_current()) {
    grader_ = grader;
    look_ = look;
    placement_ = picture.choice().placement;
  }
  return {std::move(graded), picture.choice().canvas(), picture.keeps_holes(), std::move(report)};
}

Json LiveGrader::Probe(const ProbeRequest& request) { return hdrgrade::Probe(request, look_, placement_, *held_); }

}  // namespace hdrgrade
