#include "jobs/grade/group_output.h"

#include <filesystem>

#include "base/stopwatch.h"
#include "io/exr/kept_layers.h"
#include "pipeline/measure.h"
#include "preset/idle_keys.h"
#include "sequence/timing.h"

namespace hdrgrade {
namespace {

Needs NeedsWithView(Needs needs, const Look& with_view) {
  needs.Include(with_view.needs());
  return needs;
}

OutputFigures FiguresOf(const FrameReport& report) {
  return {report.clipped_fraction.value_or(0), report.non_finite_pixels.value_or(0) > 0};
}

}  // namespace

GroupOutput::GroupOutput(const JobContext& context, JobOutput& output, const ItemRange& group,
                         std::shared_ptr<const GraderCore> grader)
    : context_(context),
      job_(context.job),
      inputs_(context.inputs),
      output_(output),
      names_(output.names()),
      group_(group),
      grader_(std::move(grader)),
      look_(grader_->look().WithView(job_.view)),
      needs_(NeedsWithView(grader_->needs(), look_)),
      encoding_(ChooseEncoding(look_, grader_->settings().output, names_.format())),
      chooser_{look_, grader_->settings().output, names_.format(), encoding_, grader_->max_pixels()},
      segments_(SegmentsIn(names_.segments(), group)),
      // A report has the highlight level of any frame that is metered.
      plan_(grader_->PlanFor(inputs_.items, group, {},
                             !job_.report.empty() && grader_->needs().measurements.Has(Measurement::kMetered)
                                 ? MeasurementSet{Measurement::kHighlight}
                                 : MeasurementSet(),
                             context.cache)) {
  CheckFixedSize(chooser_.output.framing, names_.format(), grader_->max_pixels());
  if (keeps_layers()) CheckLayersCanBeKept(grader_->needs(), chooser_.output);
  // Values that keep a rule at their keys may still break it between them.
  if (grader_->is_keyed()) {
    SettingsCursor cursor(grader_->settings());
    for (const Item& item : group.In(inputs_.items)) cursor.MoveTo(item.number_in_name());
  }
  if (grader_->needs().captions || (names_.format().is_movie() && !Slate::LinesOf(look_).empty()))
    labeller_ = std::make_unique<Labeller>(inputs_, segments_, grader_->settings(), grader_->max_pixels());
  if (!job_.update) return;
  recipe_ =
      std::make_unique<Recipe>(*grader_, SettingsInUse(), needs_, keeps_layers(), plan_.wanted(), context.records);
  plan_.UseMemory([this](size_t index) {
    const Item& item = inputs_.items[index];
    std::vector paths{names_.PathFor(item)};
    if (job_.is_sheet) return recipe_->Recall(item, paths, true);
    for (const JobOutput& other : context_.outputs) {
      if (&other != &output_) paths.push_back(other.names().PathFor(item));
    }
    return recipe_->Recall(item, paths, false);
  });
}

std::vector<std::string> GroupOutput::Warnings() const {
  std::vector<std::string> warnings = encoding_.warnings;
  if (std::string hint = grader_->needs().measurements ? SequenceHint(group_.In(inputs_.items)) : ""; !hint.empty())
    warnings.push_back(std::move(hint));
  if (std::string warning = plan_.TrackWarning(); !warning.empty()) warnings.push_back(std::move(warning));
  if (std::string warning = names_.TemplateWarning(); !warning.empty()) warnings.push_back(std::move(warning));
  look_.Warn({.topic = Review::Topic::kLook,
              .warnings = warnings,
              .needs = &grader_->needs(),
              .is_given = [this](const std::string& key) { return grader_->settings().given.contains(key); }});
  return warnings;
}

Settings GroupOutput::SettingsInUse() const { return AsUsed(grader_->settings(), job_.view, names_.format().name); }

OutputLoad GroupOutput::Load() const { return {names_.format().bytes_per_pixel, chooser_.output.framing}; }

std::vector<std::string> GroupOutput::AllFilesOf(size_t item) const {
  return grader_->AllFilesOf(inputs_.items[item], needs_, keeps_layers());
}

void GroupOutput::Meter(std::vector<size_t> items, const Observer& observer) {
  std::erase_if(items, [this](size_t item) { return plan_.Recall(item); });
  if (items.empty()) return;
  const std::array steps = {AssemblyStep{false, [&](size_t n) { plan_.Reading(items[n]); }},
                            AssemblyStep{true, [&](size_t n) { observer.progress("metering", n + 1, items.size()); }}};
  const Needs needs = grader_->look().needs(Purpose::kMeasure);
  const auto files_with = std::bind_front(&GraderCore::FilesWith, grader_.get());
  RunAssemblyLine(items.size(), FramesInFlight(inputs_.items, items, needs, files_with, grader_->max_pixels()), steps);
}

std::optional<FrameFacts> GroupOutput::SourcesOf(size_t index) {
  const Item& item = inputs_.items[index];
  NamedValues values{{"the frame's number", item.number_in_name() ? std::to_string(*item.number_in_name()) : "none"}};
  values.emplace_back("the format", names_.format().extension());
  if (!job_.view.empty()) values.emplace_back("--view", job_.view);
  // The other labels are from the frame's file and its exposure. A timecode in its header is read at this rate.
  if (has_labels()) {
    values.emplace_back("a text to burn in",
                        fmt::format("{} {} {} {} {}/{}", chooser_.output.movie.timecode, labeller_->RateOf(index),
                                    labeller_->TimecodeFor(index, ""), item.Stem(), item.dir(),
                                    std::filesystem::path(item.path).filename().string()));
  }
  std::optional<FrameFacts> facts;
  // The frame then fails, with a report.
  CaughtError(item.path, [&] { facts = recipe_->SourcesOf(item, names_.PathFor(item), std::move(values)); });
  return facts;
}

Facts GroupOutput::AppliedTo(size_t item) {
  FrameContext context;
  const AppliedExposure exposure =
      grader_->is_keyed() ? plan_.Expose(item, grader_->LookAt(inputs_.items[item].number_in_name()), context)
                          : plan_.Expose(item, look_, context);
  return recipe_->AppliedTo(context, exposure);
}

std::optional<Facts> GroupOutput::SourcesOf(const MoviePlan& movie) const {
  return recipe_->FactsOf(movie.sources(job_.encoder_threads), movie.path);
}

FrameTask GroupOutput::Start(size_t item, Work work) {
  FrameTask task;
  task.item = item;
  // Plates and overlays are read only by the grade.
  task.work = work == Work::kRead && !needs_.files.empty() ? Work::kCheck : work;
  task.report = FrameReport(inputs_.items[item]);
  if (inputs_.items[item].is_picture()) task.report.output = names_.PathFor(inputs_.items[item]);
  task.report.why_stale = output_.WhyStale(item);
  if (work == Work::kSkip) task.report.status = FrameReport::Status::kSkipped;
  if (const auto loss = output_.destination().FailureOf(item)) task.report.FailAgain(*loss);
  task.report.Attempt([&] {
    if (job_.dry_run) return;
    if (grader_->is_keyed()) task.look = grader_->LookAt(inputs_.items[item].number_in_name()).WithView(job_.view);
    task.read_options = grader_->ReadOptionsFor(LookOf(task), inputs_.items[item]);
    // A file that changes from here on leaves a record that is stale, and never one that is wrong.
    plan_.Recall(item);
    if (recipe_ && work == Work::kWrite && inputs_.items[item].is_picture()) task.facts = SourcesOf(item);
  });
  task.is_wanted = task.report.status == FrameReport::Status::kOk;
  return task;
}

void GroupOutput::Open(FrameTask& task, OpenFrame& frame) {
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
    grader_->AddWarnings(task.layer->input, item.path, report.warnings);
    task.context = ContextOf(task.layer->input, item);
    task.look = grader_->ForFrame(LookOf(task), item, task.context.input);
    grader_->CheckFrameNumber(task.context.number, report.warnings);
    if (job_.outputs.size() > 1) task.layer->frame.Announce(Plan(LookOf(task)).Keys(task.context, {}));
  });
}

void GroupOutput::Measure(FrameTask& task, OpenFrame& frame) {
  FrameReport& report = task.report;
  if (!task.is_wanted) return;
  report.Attempt([&] {
    const Stopwatch watch;
    Frame& pixels = task.layer->frame;
    const int scans = pixels.scans();
    plan_.Measure(task.item, *frame.file(),
                  [&](MeasurementSet wanted) { return MeasureFrame(LookOf(task), pixels, true, wanted); });
    if (pixels.scans() > scans) report.times.push_back({"decode and meter", watch.Seconds()});
    if (task.work == Work::kRead && pixels.scans() == 0) pixels.Hold();
  });
  if (report.status == FrameReport::Status::kFailed) plan_.NoteFailure(task.item, frame.opened_file());
}

void GroupOutput::Expose(FrameTask& task) {
  FrameReport& report = task.report;
  if (task.work == Work::kRead) return;
  report.Attempt([&] {
    report.exposure = plan_.Expose(task.item, LookOf(task), task.context);
    if (task.facts)
      std::ranges::move(recipe_->AppliedTo(task.context, *report.exposure), std::back_inserter(task.facts->own));
    report.applied_illuminant = task.context.illuminant();
    report.Describe(task.context.measured);
    task.has_alpha = output_.destination().HasAlpha(task.item, task.context.input.has_alpha());
    CheckContinuity(task);
  });
}

void GroupOutput::ExposeAlone(FrameTask& task) {
  task.report.Attempt([&] {
    task.report.exposure = plan_.Expose(task.item, LookOf(task), task.context);
    if (has_labels()) task.context.labels = LabelsOf(task);
  });
}

void GroupOutput::CheckContinuity(FrameTask& task) {
  const Item& item = inputs_.items[task.item];
  const bool is_movie = names_.format().is_movie();
  if (item.sequence == Item::kStill && !is_movie) return;
  const bool rate_counts = TakesHeaderRate(grader_->settings()) && is_movie;
  continuity_.Check({item, task.layer->input}, FindSegment(segments_, task.item)->In(inputs_.items), task.read_options,
                    rate_counts, task.report.warnings);
  const bool could_keep =
      encoding_.alpha != AlphaStorage::kNone && chooser_.output.alpha == OutputSettings::Alpha::kKeep;
  if (could_keep && task.context.input.has_alpha() && !task.has_alpha && !grader_->needs().covers &&
      job_.view.empty()) {
    task.job_warnings.emplace_back(
        output_.MovieOf(task.item)->may_have_alpha
            ? "its alpha is flattened, since the movie's first frame has none; --frames can leave that one out"
            : "its alpha is flattened, since another shot of the reel keeps none");
  }
}

FrameLabels GroupOutput::LabelsOf(const FrameTask& task) const {
  return labeller_->For(task.item, task.report.layer, task.context.metadata,
                        task.report.exposure.value_or(AppliedExposure()).ev100);
}

std::optional<FrameOutput> GroupOutput::Begin(FrameTask& task) {
  std::optional<FrameOutput> output;
  FrameReport& report = task.report;
  if (task.work == Work::kRead) return output;
  report.Attempt([&] {
    if (has_labels()) task.context.labels = LabelsOf(task);
    // A movie has one encoding. A picture's follows its own look, in which a LUT may be faded out.
    const Look& look = LookOf(task);
    const bool varies = grader_->is_keyed() && !names_.format().is_movie();
    const OutputEncoding encoding = varies ? ChooseEncoding(look, chooser_.output, chooser_.format) : encoding_;
    const OutputChooser chooser{look, chooser_.output, chooser_.format, encoding, chooser_.max_pixels};
    OutputChoice choice = chooser.For(task.context, task.has_alpha, report.input);
    if (const auto reel = output_.movies() ? output_.movies()->CanvasFor(task.item, choice.canvas()) : std::nullopt)
      choice = chooser.For(task.context, task.has_alpha, report.input, reel);
    const auto& [spec, graded_alpha, placement] = choice;
    const Window stored = names_.format().is_movie() ? MovieFrameFor(spec.display) : spec.display;
    report.width = stored.width;
    report.height = stored.height;
    if (task.work != Work::kWrite) {
      task.null_sink = std::make_unique<NullSink>(spec);
    } else {
      const Input& input = task.layer->input;
      const auto layers =
          spec.keeps_layers && input.exr
              ? std::make_shared<const KeptLayers>(input.exr, spec, task.context.input.color_space, report.warnings)
              : nullptr;
      task.pending = output_.destination().Begin(task.item, spec, chooser_.output.codec, task.context, layers);
      task.pending.has_glow = grader_->needs().writes.Has(kGlow);
    }
    output.emplace(FrameOutput{look, task.context, task.null_sink ? *task.null_sink : *task.pending.sink, graded_alpha,
                               placement});
  });
  return output;
}

OutputFile::BeforeNaming GroupOutput::Recorder(const std::string& path, Facts facts,
                                               const OutputFigures& figures) const {
  // The record comes first, so that a run which is killed leaves no new output without one.
  return [&records = context_.records, path, made_from = std::move(facts), figures](const FileStamp& stamp) {
    records.WriteForOutput(path, made_from, stamp, figures);
  };
}

void GroupOutput::AddToMovieRecord(FrameTask& task, const MoviePlan& movie) {
  const size_t first = movie.items.front();
  if (task.item == first) output_.movie_records()[first] = {SourcesOf(movie)};
  JobOutput::MovieRecord& record = output_.movie_records()[first];
  if (!task.facts) record.facts.reset();
  if (task.facts && record.facts)
    std::ranges::move(std::move(*task.facts).InOrder(record.told), std::back_inserter(*record.facts));
  record.figures.Include(FiguresOf(task.report));
  if (task.item != movie.items.back()) return;
  if (record.facts) task.pending.before_naming = Recorder(movie.path, std::move(*record.facts), record.figures);
  output_.movie_records().erase(first);
}

void GroupOutput::Complete(FrameTask& task, const GradeResult& result) {
  FrameReport& report = task.report;
  report.Attempt([&] {
    if (result.error) std::rethrow_exception(result.error);
    report.Describe(result);
    std::ranges::copy(result.warnings, std::back_inserter(task.job_warnings));
    report.Describe(task.layer->frame, grader_->fails_on_non_finite());
    const float aspect = (task.null_sink ? task.null_sink : task.pending.sink)->spec.pixel_aspect;
    if (aspect != 1 && !names_.format().keeps_pixel_aspect) {
      report.warnings.push_back(fmt::format(
          "its pixel aspect is {:g}, which this output format cannot store, so it will look squeezed", aspect));
    }
    if (Facts told; task.facts && !names_.format().is_movie()) {
      Facts facts = std::move(*task.facts).InOrder(told);
      task.pending.before_naming = Recorder(report.output, std::move(facts), FiguresOf(report));
    }
    if (task.pending.sink) output_.destination().Complete(task.pending);
  });
  if (report.status != FrameReport::Status::kFailed) return;
  task.pending.sink.reset();
  task.pending.file.reset();
}

void GroupOutput::Deliver(FrameTask& task) {
  FrameReport& report = task.report;
  for (std::string& warning : task.job_warnings) {
    if (output_.IsNews(warning)) report.warnings.push_back(std::move(warning));
  }
  if (!job_.dry_run && task.work == Work::kWrite) {
    if (const MoviePlan* movie = recipe_ ? output_.MovieOf(task.item) : nullptr) AddToMovieRecord(task, *movie);
    output_.destination().Deliver(task.item, std::move(task.pending), report);
  }
  report.Attempt([&] {
    const double percent = 100 * report.clipped_fraction.value_or(0);
    if (!job_.max_clipped_percent || percent <= *job_.max_clipped_percent) return;
    throw Error(Error::Kind::kCheckFailed,
                fmt::format("{}: {:.4g}% of its pixels are clipped{}, more than --max-clipped {}", report.input,
                            percent, job_.outputs.size() > 1 ? " in " + report.output : "", *job_.max_clipped_percent));
  });
  if (task.work != Work::kWrite && report.status == FrameReport::Status::kOk)
    report.status = FrameReport::Status::kSkipped;
}

}  // namespace hdrgrade
