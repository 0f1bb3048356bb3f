#include "jobs/grade/job_output.h"

#include <filesystem>

#include "base/stopwatch.h"
#include "base/timecode.h"
#include "io/exr/kept_layers.h"
#include "jobs/grade/movie_destination.h"
#include "jobs/grade/picture_destination.h"
#include "pipeline/measure.h"
#include "preset/idle_keys.h"
#include "sequence/timing.h"

namespace hdrgrade {

JobOutput::JobOutput(const GradeJob& job, const GradeJob::Output& output, const InputList& inputs,
                     const Observer& observer, const std::shared_ptr<Cache>& cache)
    : job_(job),
      grader_(output.grader),
      inputs_(inputs),
      look_(grader_.look().WithView(job.view)),
      names_(output.path, output.format, inputs),
      encoding_(ChooseEncoding(look_, grader_.settings().output, names_.format())),
      chooser_{look_, grader_.settings().output, names_.format(), encoding_, grader_.max_pixels()},
      segments_(grader_.needs().captions || names_.format().is_movie() || !inputs.patterns.empty()
                    ? names_.Segments()
                    : std::vector<Segment>()),
      // A report has the highlight level of any frame that is metered.
      plan_(grader_.PlanFor(inputs.items, {},
                            !job.report.empty() && grader_.needs().measurements.Has(Measurement::kMetered)
                                ? MeasurementSet{Measurement::kHighlight}
                                : MeasurementSet(),
                            cache)),
      is_done_(inputs.items.size()) {
  CheckFixedSize(chooser_.output.framing, names_.format(), grader_.max_pixels());
  if (keeps_layers()) CheckLayersCanBeKept(grader_.needs(), chooser_.output);
  // Values that keep a rule at their keys may still break it between them.
  if (grader_.is_keyed()) {
    SettingsCursor cursor(grader_.settings());
    for (const Item& item : inputs.items) cursor.MoveTo(item.number_in_name());
  }
  for (size_t i = 0; i < segments_.size() && grader_.needs().captions; ++i)
    rates_.push_back(CheckedRateOf(segments_[i].In(inputs), grader_.settings(), grader_.max_pixels()));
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
  if (std::string warning = plan_.TrackWarning(); !warning.empty()) warnings.push_back(std::move(warning));
  if (std::string warning = names_.TemplateWarning(); !warning.empty()) warnings.push_back(std::move(warning));
  look_.Warn({.topic = Review::Topic::kLook,
              .warnings = warnings,
              .needs = &grader_.needs(),
              .is_given = [this](const std::string& key) { return grader_.settings().given.contains(key); }});
  return warnings;
}

Needs JobOutput::needs() const {
  Needs needs = grader_.needs();
  needs.Include(look_.needs());
  return needs;
}

Settings JobOutput::SettingsInUse() const { return AsUsed(grader_.settings(), job_.view, names_.format().name); }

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

FrameTask JobOutput::Start(size_t item) const {
  FrameTask task;
  task.item = item;
  task.is_written = !is_done_[item];
  task.report = FrameReport(inputs_.items[item]);
  if (inputs_.items[item].is_picture()) task.report.output = names_.PathFor(inputs_.items[item]);
  if (is_done_[item] && !has_checks()) task.report.status = FrameReport::Status::kSkipped;
  if (const auto loss = destination_->FailureOf(item)) task.report.FailAgain(*loss);
  task.report.Attempt([&] {
    if (job_.dry_run) return;
    if (grader_.is_keyed()) task.look = grader_.LookAt(inputs_.items[item].number_in_name()).WithView(job_.view);
    task.read_options = grader_.ReadOptionsFor(LookOf(task), inputs_.items[item]);
  });
  task.is_wanted = task.report.status == FrameReport::Status::kOk;
  return task;
}

void JobOutput::Open(FrameTask& task, OpenFrame& frame) {
  FrameReport& report = task.report;
  report.Attempt([&] {
    const Item& item = inputs_.items[task.item];
    item.CheckFault();
    if (job_.dry_run) {
      if (std::error_code error; item.path != "-" && !std::filesystem::exists(item.path, error)) frame.file();
      return;
    }
    task.layer = &frame.LayerFor(task.read_options);
    report.Describe(task.layer->input);
    grader_.AddWarnings(task.layer->input, item.path, report.warnings);
    task.context = ContextOf(task.layer->input, item);
    task.look = grader_.ForFrame(LookOf(task), item, task.context.input);
    grader_.CheckFrameNumber(task.context.number, report.warnings);
    if (job_.outputs.size() > 1) task.layer->frame.Announce(Plan(LookOf(task)).Keys(task.context, {}));
  });
}

void JobOutput::Measure(FrameTask& task, OpenFrame& frame) {
  FrameReport& report = task.report;
  if (!task.is_wanted) return;
  report.Attempt([&] {
    const Stopwatch watch;
    Frame& pixels = task.layer->frame;
    const int scans = pixels.scans();
    plan_.Measure(task.item, *frame.file(),
                  [&](MeasurementSet wanted) { return MeasureFrame(LookOf(task), pixels, true, wanted); });
    if (pixels.scans() > scans) report.times.push_back({"decode and meter", watch.Seconds()});
  });
  if (report.status == FrameReport::Status::kFailed) plan_.NoteFailure(task.item, frame.opened_file());
}

void JobOutput::Expose(FrameTask& task) {
  FrameReport& report = task.report;
  report.Attempt([&] {
    report.exposure = plan_.Expose(task.item, LookOf(task), task.context);
    report.applied_illuminant = task.context.illuminant();
    report.Describe(task.context.measured);
    task.has_alpha = destination_->HasAlpha(task.item, task.context.input.has_alpha());
    CheckContinuity(task);
  });
}

void JobOutput::CheckContinuity(FrameTask& task) {
  const Item& item = inputs_.items[task.item];
  const bool is_movie = names_.format().is_movie();
  if (item.sequence == Item::kStill && !is_movie) return;
  const bool rate_counts = TakesHeaderRate(grader_.settings()) && is_movie;
  continuity_.Check({item, task.layer->input}, FindSegment(segments_, task.item)->In(inputs_), task.read_options,
                    rate_counts, task.report.warnings);
  const bool could_keep =
      encoding_.alpha != AlphaStorage::kNone && chooser_.output.alpha == OutputSettings::Alpha::kKeep;
  if (could_keep && task.context.input.has_alpha() && !task.has_alpha && !grader_.needs().covers && job_.view.empty()) {
    task.job_warnings.emplace_back(
        "its alpha is flattened, since the movie's first frame has none; --frames can leave that one out");
  }
}

FrameLabels JobOutput::LabelsOf(const FrameTask& task) const {
  const Item& item = inputs_.items[task.item];
  const Segment& segment = *FindSegment(segments_, task.item);
  const auto timecode =
      TimecodeOf(chooser_.output.movie.timecode, rates_[Size(&segment - segments_.data())], task.context.number,
                 PlaceInSegment(inputs_, segment, task.item), HeaderTiming::In(task.context.metadata).timecode);
  return {.file = item.path == "-" ? "" : std::filesystem::path(item.path).filename(),
          .stem = item.path == "-" ? "" : item.Stem(),
          .layer = task.report.layer,
          .timecode = timecode,
          .ev100 = task.report.exposure.value_or(AppliedExposure()).ev100};
}

std::optional<FrameOutput> JobOutput::Begin(FrameTask& task) {
  std::optional<FrameOutput> output;
  FrameReport& report = task.report;
  report.Attempt([&] {
    if (!rates_.empty()) task.context.labels = LabelsOf(task);
    // A movie has one encoding. A picture's follows its own look, in which a LUT may be faded out.
    const Look& look = LookOf(task);
    const bool varies = grader_.is_keyed() && !names_.format().is_movie();
    const OutputEncoding encoding = varies ? ChooseEncoding(look, chooser_.output, chooser_.format) : encoding_;
    const auto [spec, graded_alpha, placement] =
        OutputChooser{look, chooser_.output, chooser_.format, encoding, chooser_.max_pixels}.For(
            task.context, task.has_alpha, report.input);
    const Window stored = names_.format().is_movie() ? MovieFrameFor(spec.display) : spec.display;
    report.width = stored.width;
    report.height = stored.height;
    if (!task.is_written) {
      task.null_sink = std::make_unique<NullSink>(spec);
    } else {
      const Input& input = task.layer->input;
      const auto layers =
          spec.keeps_layers && input.exr
              ? std::make_shared<const KeptLayers>(input.exr, spec, task.context.input.color_space, report.warnings)
              : nullptr;
      task.pending = destination_->Begin(inputs_.items[task.item], spec, task.context, layers);
    }
    output.emplace(FrameOutput{look, task.context, task.null_sink ? *task.null_sink : *task.pending.sink, graded_alpha,
                               placement});
  });
  return output;
}

void JobOutput::Complete(FrameTask& task, const GradeResult& result) {
  FrameReport& report = task.report;
  report.Attempt([&] {
    if (result.error) std::rethrow_exception(result.error);
    report.Describe(result);
    std::ranges::copy(result.warnings, std::back_inserter(task.job_warnings));
    report.Describe(task.layer->frame, grader_.fails_on_non_finite());
    const float aspect = (task.null_sink ? task.null_sink : task.pending.sink)->spec.pixel_aspect;
    if (aspect != 1 && !names_.format().keeps_pixel_aspect) {
      report.warnings.push_back(fmt::format(
          "its pixel aspect is {:g}, which this output format cannot store, so it will look squeezed", aspect));
    }
    if (task.pending.sink) destination_->Complete(task.pending);
  });
  if (report.status != FrameReport::Status::kFailed) return;
  task.pending.sink.reset();
  task.pending.file.reset();
}

void JobOutput::Deliver(FrameTask& task) {
  FrameReport& report = task.report;
  for (std::string& warning : task.job_warnings) {
    if (warned_.insert(warning).second) report.warnings.push_back(std::move(warning));
  }
  if (!job_.dry_run && !is_done_[task.item]) destination_->Deliver(task.item, std::move(task.pending), report);
  report.Attempt([&] {
    const double percent = 100 * report.clipped_fraction.value_or(0);
    if (!job_.max_clipped_percent || percent <= *job_.max_clipped_percent) return;
    throw Error(Error::Kind::kCheckFailed,
                fmt::format("{}: {:.4g}% of its pixels are clipped{}, more than --max-clipped {}", report.input,
                            percent, job_.outputs.size() > 1 ? " in " + report.output : "", *job_.max_clipped_percent));
  });
  if (is_done_[task.item] && report.status == FrameReport::Status::kOk) report.status = FrameReport::Status::kSkipped;
}

}  // namespace hdrgrade
