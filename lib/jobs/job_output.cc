#include "jobs/job_output.h"

#include <filesystem>

#include "base/stopwatch.h"
#include "base/timecode.h"
#include "io/exr/kept_layers.h"
#include "jobs/movie_destination.h"
#include "jobs/picture_destination.h"
#include "ops/finish/burn_in.h"
#include "ops/finish/views.h"
#include "ops/scene/exposure.h"
#include "ops/scene/fog.h"
#include "pipeline/measure.h"
#include "preset/idle_keys.h"
#include "sequence/timing.h"

namespace hdrgrade {

JobOutput::JobOutput(const GradeJob& job, const GradeJob::Output& output, const InputList& inputs,
                     const Observer& observer)
    : job_(job),
      grader_(output.grader),
      inputs_(inputs),
      look_(grader_.look().WithView(job.view)),
      names_(output.path, output.format, inputs),
      encoding_(ChooseEncoding(look_, grader_.settings().output, names_.format())),
      chooser_{look_, grader_.settings().output, names_.format(), encoding_, grader_.max_pixels()},
      reels_(look_.get<BurnIn>().active() || names_.format().is_movie() || !inputs.patterns.empty()
                 ? names_.Reels()
                 : std::vector<Reel>()),
      // A report has the highlight level of any frame that is metered.
      plan_(grader_.PlanFor(inputs.items, {},
                            !job.report.empty() && look_.get<Exposure>().meters()
                                ? MeasurementSet{Measurement::kHighlight}
                                : MeasurementSet())),
      is_done_(inputs.items.size()) {
  CheckFixedSize(chooser_.output.framing, names_.format(), grader_.max_pixels());
  if (keeps_layers()) CheckLayersCanBeKept(grader_.needs(), chooser_.output);
  // Values that keep a rule at their keys may still break it between them.
  if (grader_.is_keyed()) {
    SettingsCursor cursor(grader_.settings());
    for (const Item& item : inputs.items) cursor.MoveTo(item.number_in_name());
  }
  for (size_t i = 0; i < reels_.size() && look_.get<BurnIn>().active(); ++i)
    rates_.push_back(CheckedRateOf(reels_[i].In(inputs), grader_.settings(), grader_.max_pixels()));
  if (job.skip_existing && names_.is_stream())
    FailUsage("--skip-existing needs output files, and {} is a stream", output.path);
  if (names_.format().is_movie() && !job.selection.shard.empty())
    FailUsage("--shard cannot split the movie {}; grade the shards to pictures, and make the movie from those",
              output.path);
  destination_ = names_.format().is_movie()
                     ? NewMovieDestination(names_, inputs, grader_, chooser_, job.encoder_threads, observer)
                     : NewPictureDestination(names_, inputs, grader_, observer);
}

std::vector<std::string> JobOutput::Warnings() const {
  std::vector<std::string> warnings = encoding_.warnings;
  if (std::string hint = grader_.needs().measurements ? SequenceHint(inputs_.items) : ""; !hint.empty())
    warnings.push_back(std::move(hint));
  if (std::string doubt = plan_.DoubtAboutTracks(); !doubt.empty()) warnings.push_back(std::move(doubt));
  if (std::string doubt = names_.Doubt(); !doubt.empty()) warnings.push_back(std::move(doubt));
  if (job_.view == BloomView::kName && !grader_.needs().makes_glow)
    warnings.emplace_back("--view bloom is black, since the preset has no bloom");
  if (const auto& fog = look_.get<Fog>();
      fog.enabled && fog.shafts.acts() && !fog.active() && !grader_.settings().given.contains("fog.shafts.intensity"))
    warnings.emplace_back("fog.shafts are shadows in the fog, and show only if fog.density is above 0");
  return warnings;
}

Needs JobOutput::needs() const {
  Needs needs = grader_.needs();
  needs.Include(look_.needs());
  return needs;
}

Settings JobOutput::SettingsInUse() const {
  Settings settings = grader_.settings();
  settings.look = settings.look.WithView(job_.view);
  settings.output.format = names_.format().name;
  return job_.view == MeterWeightsView::kName ? WithMetering(std::move(settings)) : settings;
}

OutputLoad JobOutput::Load() const { return {names_.format().bytes_per_pixel, chooser_.output.framing}; }

std::vector<size_t> JobOutput::ChooseItems() {
  std::vector<size_t> chosen;
  for (size_t item = 0; item < inputs_.items.size(); ++item) {
    if (!inputs_.items[item].selected) continue;
    // An output appears whole or not at all, so one that is there and not empty is done.
    std::error_code error;
    is_done_[item] =
        job_.skip_existing && std::filesystem::file_size(destination_->FileToResume(item), error) > 0 && !error;
    if ((!is_done_[item] || has_checks()) && !job_.dry_run) chosen.push_back(item);
  }
  destination_->Expect(chosen);
  return chosen;
}

Take JobOutput::Start(size_t item) const {
  Take take;
  take.item = item;
  take.report = FrameReport(inputs_.items[item]);
  if (inputs_.items[item].is_picture()) take.report.output = names_.PathFor(inputs_.items[item]);
  if (is_done_[item] && !has_checks()) take.report.status = FrameReport::Status::kSkipped;
  if (const auto loss = destination_->Loss(item)) take.report.FailAgain(*loss);
  take.report.Attempt([&] {
    if (job_.dry_run) return;
    if (grader_.is_keyed()) take.keyed_look = grader_.LookAt(inputs_.items[item].number_in_name()).WithView(job_.view);
    take.read_options = grader_.ReadOptionsFor(LookOf(take));
  });
  return take;
}

void JobOutput::Open(Take& take, OpenFrame& frame) {
  FrameReport& report = take.report;
  if (report.status != FrameReport::Status::kOk) return;
  report.Attempt([&] {
    const Item& item = inputs_.items[take.item];
    item.CheckFault();
    if (job_.dry_run) {
      if (std::error_code error; item.path != "-" && !std::filesystem::exists(item.path, error)) frame.file();
      return;
    }
    take.layer = &frame.LayerFor(take.read_options);
    report.Describe(take.layer->input);
    grader_.AddDoubts(take.layer->input, item.path, report.warnings);
    take.context = ContextOf(take.layer->input, item);
    if (grader_.is_keyed() && !take.context.number) report.warnings.push_back(std::string("it ") + kFirstKeysWarning);
    const Stopwatch watch;
    const auto measure = [&](MeasurementSet wanted) {
      return MeasureFrame(LookOf(take), take.layer->frame, true, wanted);
    };
    if (plan_.Measure(take.item, *frame.file(), measure)) report.times.push_back({"decode and meter", watch.Seconds()});
  });
  if (report.status == FrameReport::Status::kFailed) plan_.NoteFailure(take.item, frame.opened_file());
}

void JobOutput::Expose(Take& take) {
  FrameReport& report = take.report;
  report.Attempt([&] {
    const auto& exposure = LookOf(take).get<Exposure>();
    plan_.Inform(take.item, exposure, take.context);
    report.exposure = exposure.AppliedTo(take.context);
    report.applied_illuminant = take.context.illuminant();
    report.Describe(take.context.measured);
    take.has_alpha = destination_->HasAlpha(take.item, take.context.input.has_alpha());
    CheckContinuity(take);
  });
}

void JobOutput::CheckContinuity(Take& take) {
  const Item& item = inputs_.items[take.item];
  const bool is_movie = names_.format().is_movie();
  if (item.sequence == Item::kStill && !is_movie) return;
  const bool rate_counts = look_.get<Exposure>().takes_header_rate() && is_movie;
  continuity_.Check({item, take.layer->input}, FindReel(reels_, take.item)->In(inputs_), take.read_options, rate_counts,
                    take.report.warnings);
  const bool could_keep =
      encoding_.alpha != AlphaStorage::kNone && chooser_.output.alpha == OutputSettings::Alpha::kKeep;
  if (could_keep && take.context.input.has_alpha() && !take.has_alpha && job_.view.empty()) {
    take.warnings_for_once.emplace_back(
        "its alpha is flattened, since the movie's first frame has none; --frames can leave that one out");
  }
}

FrameLabels JobOutput::LabelsOf(const Take& take) const {
  const Item& item = inputs_.items[take.item];
  const Reel& reel = *FindReel(reels_, take.item);
  const auto timecode =
      TimecodeOf(chooser_.output.movie.timecode, rates_[Size(&reel - reels_.data())], take.context.number,
                 PlaceInReel(inputs_, reel, take.item), HeaderTiming::In(take.context.metadata).timecode);
  return {.file = item.path == "-" ? "" : std::filesystem::path(item.path).filename(),
          .stem = item.path == "-" ? "" : inputs_.StemOf(item),
          .layer = take.report.layer,
          .timecode = timecode,
          .ev100 = take.report.exposure.value_or(AppliedExposure()).ev100};
}

std::optional<FrameOutput> JobOutput::Begin(Take& take) {
  std::optional<FrameOutput> output;
  FrameReport& report = take.report;
  report.Attempt([&] {
    if (!rates_.empty()) take.context.labels = LabelsOf(take);
    // A movie has one encoding. A picture's follows its own look, in which a LUT may be faded out.
    const Look& look = LookOf(take);
    const bool varies = take.keyed_look && !names_.format().is_movie();
    const OutputEncoding encoding = varies ? ChooseEncoding(look, chooser_.output, chooser_.format) : encoding_;
    const auto [spec, graded_alpha, placement] =
        OutputChooser{look, chooser_.output, chooser_.format, encoding, chooser_.max_pixels}.For(
            take.context, take.has_alpha, report.input);
    const Window stored = names_.format().is_movie() ? MovieFrameFor(spec.display) : spec.display;
    report.width = stored.width;
    report.height = stored.height;
    if (is_done_[take.item]) {
      take.nowhere = std::make_unique<NullSink>(spec);
    } else {
      const Input& input = take.layer->input;
      const auto layers =
          keeps_layers() && input.exr
              ? std::make_shared<const KeptLayers>(input.exr, spec, take.context.input.color_space, report.warnings)
              : nullptr;
      take.parcel = destination_->Begin(inputs_.items[take.item], spec, take.context, layers);
    }
    output.emplace(
        FrameOutput{look, take.context, take.nowhere ? *take.nowhere : *take.parcel.sink, graded_alpha, placement});
  });
  return output;
}

void JobOutput::Complete(Take& take, const GradeResult& result) {
  FrameReport& report = take.report;
  report.Attempt([&] {
    if (result.error) std::rethrow_exception(result.error);
    report.Describe(result);
    std::ranges::copy(result.warnings, std::back_inserter(take.warnings_for_once));
    report.Describe(take.layer->frame, grader_.fails_on_non_finite());
    const float aspect = (take.nowhere ? take.nowhere : take.parcel.sink)->spec.pixel_aspect;
    if (aspect != 1 && !names_.format().keeps_pixel_aspect) {
      report.warnings.push_back(fmt::format(
          "its pixel aspect is {:g}, which this output format cannot store, so it will look squeezed", aspect));
    }
    if (take.parcel.sink) destination_->Complete(take.parcel);
  });
  if (report.status != FrameReport::Status::kFailed) return;
  take.parcel.sink.reset();
  take.parcel.file.reset();
}

void JobOutput::Deliver(Take& take) {
  FrameReport& report = take.report;
  for (std::string& warning : take.warnings_for_once) {
    if (warned_.insert(warning).second) report.warnings.push_back(std::move(warning));
  }
  if (!job_.dry_run && !is_done_[take.item]) destination_->Deliver(take.item, std::move(take.parcel), report);
  report.Attempt([&] {
    const double percent = 100 * report.clipped_fraction.value_or(0);
    if (!job_.max_clipped_percent || percent <= *job_.max_clipped_percent) return;
    throw Error(Error::Kind::kCheckFailed,
                fmt::format("{}: {:.4g}% of its pixels are clipped{}, more than --max-clipped {}", report.input,
                            percent, job_.outputs.size() > 1 ? " in " + report.output : "", *job_.max_clipped_percent));
  });
  if (is_done_[take.item] && report.status == FrameReport::Status::kOk) report.status = FrameReport::Status::kSkipped;
}

}  // namespace hdrgrade
