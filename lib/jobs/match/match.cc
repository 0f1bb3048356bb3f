#include "jobs/match/match.h"

#include <cmath>

#include "base/json.h"
#include "base/text.h"
#include "jobs/grader_core.h"
#include "jobs/match/fit.h"
#include "pipeline/chain.h"
#include "pipeline/measure.h"
#include "preset/assignment.h"
#include "preset/listings.h"

namespace hdrgrade {
namespace {

constexpr const char* kEntryName = "match";
constexpr const char* kCompensation = "exposure.compensation";

Item OneFile(const std::string& path) {
  const InputList list = ListInputs({{path}});
  if (!list.is_one_file)
    FailUsage("{}: match takes one frame, not a folder or a sequence; the preset then serves the whole shot", path);
  list.items.front().CheckFault();
  return list.items.front();
}

// One of the two pictures, held.
class Picture {
 public:
  Picture(const Item& item, Input input)
      : input_(std::move(input)), frame_(input_.source), context_(ContextOf(input_, item)), report_(item) {
    report_.Describe(input_);
    frame_.Hold();
    report_.Describe(frame_, false);
  }

  // As a still. What would only be noise or clutter in a comparison is left out.
  Samples Under(Look look, const ColorSpace& space) {
    look.get<Grain>().enabled = look.get<Dither>().enabled = false;
    if (const MeasurementSet lacking = look.needs().measurements - context_.measured.taken) {
      context_.measured.FillFrom(MeasureFrame(look, frame_, true, lacking));
      report_.Describe(context_.measured);
    }
    return SampleGrade(frame_, look, context_, space);
  }

  std::optional<int64_t> number() const { return context_.number; }
  void AddWarningsTo(std::vector<std::string>& warnings) const {
    for (const std::string& warning : report_.warnings) warnings.push_back(report_.input + ": " + warning);
  }
  const FrameContext& context() const { return context_; }

 private:
  Input input_;
  Frame frame_;
  FrameContext context_;
  FrameReport report_;
};

// The settings' layer and colour space are those of the shots, and must not be put on a finished picture.
std::optional<Input> OpenIfFinished(const std::shared_ptr<const InputFile>& file, int64_t max_pixels) {
  try {
    Input input = OpenImage(file, {.max_pixels = max_pixels});
    const ColorSpace& space = input.source->spec.color_space;
    const bool is_log =
        space.transfer.curve == Transfer::Curve::kAcesCct || space.transfer.curve == Transfer::Curve::kCineon;
    if (space.meaning == ColorSpace::Meaning::kDisplayLight || !(space.transfer.is_linear() || is_log)) return input;
  } catch (const Error&) {
    // It is tried again as a shot, which reports any fault.
  }
  return std::nullopt;
}

Look Ungraded() {
  Look look;
  look.get<Tonemap>().enabled = false;
  return look;
}

// The look as far as the end of its scene corrections, where the match goes.
Look UpToTheMatch(Look look) {
  look.get<Tonemap>().enabled = look.get<Lut>().enabled = false;
  look.get<Background>() = {};
  std::erase_if(look.get<Corrections>().entries,
                [](const Correction& entry) { return entry.place != Correction::Place::kScene; });
  look.Link();
  return look;
}

StageList AfterTheMatch(const Look& look, const FrameContext& frame) {
  StageList stages;
  AddPhase(look, Phase::kDisplay,
           {.frame = frame, .working = look.working(), .output = {.color_space = NamedColorSpace("srgb")}},
           Scope::kColorAlone, stages);
  stages.Add(ClampStage(0, 1));
  return stages;
}

using Places = std::vector<size_t>;

// The opaque samples, unless they are too few to go by. Bars and empty backdrops are no part of a distribution.
Places UsablePlaces(const Samples& samples, const Samples* same_picture) {
  for (const bool needs_opacity : {true, false}) {
    Places places;
    for (size_t i = 0; i < samples.colors.size(); ++i) {
      const bool is_opaque = samples.is_opaque[i] && (same_picture == nullptr || same_picture->is_opaque[i]);
      if ((is_opaque || !needs_opacity) && (same_picture != nullptr || std::ranges::max(samples.colors[i]) > 0))
        places.push_back(i);
    }
    if (!needs_opacity || places.size() > samples.colors.size() / 200) return places;
  }
  return {};
}

// At most `most` of them, spread by the golden ratio so that no pattern in the picture can bias them.
std::vector<Sample> ColorsAt(const Places& places, const Samples& samples, size_t most = SIZE_MAX) {
  std::vector<Sample> colors(std::min(places.size(), most));
  const double step = Double(places.size()) / Double(colors.size());
  for (size_t i = 0; i < colors.size(); ++i) {
    const double jitter = step > 1 ? std::fmod(Double(i) * std::numbers::phi, 1) : 0;
    colors[i] = samples.colors[places[std::min(Size((Double(i) + jitter) * step), places.size() - 1)]];
  }
  return colors;
}

// Throws unless some channel's values differ by more than noise would make them.
void RequireDetail(const Samples& samples, const std::string& file, float least_step) {
  constexpr float kLeastRatio = 1.12F;
  const std::vector<Sample> colors = ColorsAt(UsablePlaces(samples, nullptr), samples);
  float brightest = 0;
  std::vector<float> values(colors.size());
  for (size_t c = 0; c < 3 && !colors.empty(); ++c) {
    std::ranges::transform(colors, values.begin(), [c](const Sample& color) { return color[c]; });
    const auto low = values.begin() + Int(values.size() / 100);
    const auto high = values.end() - 1 - Int(values.size() / 100);
    std::ranges::nth_element(values, high);
    std::nth_element(values.begin(), low, high);
    if (*high > 0 && *high - *low > (least_step > 0 ? least_step : *low * (kLeastRatio - 1))) return;
    brightest = std::max(brightest, *high);
  }
  FailFile(file, "is {}, so there is nothing to match", brightest <= least_step ? "black" : "flat");
}

// The stops that give the light the same median brightness on the display as the aim.
double ExposureByMedian(const std::vector<Sample>& light, const StageList& to_display, const std::vector<Sample>& aim) {
  const auto median = [](std::vector<Sample> colors) {
    const auto middle = colors.begin() + Int(colors.size() / 2);
    std::ranges::nth_element(colors, middle, {}, [](const Sample& c) { return c[0] + 2 * c[1] + c[2]; });
    return Vec3{(*middle)[0], (*middle)[1], (*middle)[2]};
  };
  const auto brightness = [](const Vec3& c) { return Dot({0.25, 0.5, 0.25}, c); };
  const double wanted = std::clamp(brightness(median(aim)), 0.02, 0.95);
  const Vec3 own = median(light);
  Range stops{-30, 30};
  for (int round = 0; round < 16; ++round) {
    const double middle = (stops.min + stops.max) / 2;
    (brightness(to_display(Scaling(std::exp2(middle)) * own)) < wanted ? stops.min : stops.max) = middle;
  }
  return stops.min;
}

class Matcher {
 public:
  Matcher(const GraderCore& grader, Picture& input, const Samples& aim, const MatchJob& job)
      : input_(input),
        look_(grader.LookAt(input.number())),
        working_(NamedColorSpace(look_.working_space)),
        to_display_(AfterTheMatch(look_, input.context())),
        light_(input.Under(UpToTheMatch(look_), working_)),
        aim_(aim) {
    RequireDetail(light_, job.input, 0);
    RequireDetail(aim, job.reference, 2.5F / 255);
    rough_stops_ = ExposureByMedian(ColorsAt(UsablePlaces(light_, nullptr), light_), to_display_,
                                    ColorsAt(UsablePlaces(aim, nullptr), aim));
    Samples shown = light_;
    Correction rough;
    rough.exposure = rough_stops_;
    StageList stages;
    rough.AddStages(working_.primaries, stages);
    stages.Append(to_display_);
    shown.colors = Through(stages, light_.colors);
    by_pixels_ = ShowTheSame(shown, aim);
    places_ = UsablePlaces(light_, by_pixels_ ? &aim : nullptr);
    aim_places_ = by_pixels_ ? places_ : UsablePlaces(aim, nullptr);
  }

  bool by_pixels() const { return by_pixels_; }
  Correction Sliders() const {
    return Solve(kFitted, [&](const MatchProblem& problem) { return FitSliders(problem, rough_stops_); });
  }
  Correction WithCurves(const Correction& sliders) const {
    return Solve(kFitted, [&](const MatchProblem& problem) { return FitCurves(problem, sliders); });
  }
  double DifferenceWith(const Correction& correction) const {
    return Solve(kCompared,
                 [&](const MatchProblem& problem) { return problem.aim.MeanDifference(problem.ResultOf(correction)); });
  }

  // Bloom and local exposure are not linear, so the light must be made again.
  void Brighten(double stops) {
    look_.get<Exposure>().compensation += stops;
    light_ = input_.Under(UpToTheMatch(look_), working_);
  }

 private:
  static constexpr size_t kFitted = 6000;  // Samples.
  static constexpr size_t kCompared = 60000;

  template <class Solver>
  std::invoke_result_t<Solver, MatchProblem> Solve(size_t samples, const Solver& solve) const {
    const std::unique_ptr<Aim> aim = by_pixels_ ? NewPixelAim(ColorsAt(aim_places_, aim_, samples))
                                                : NewDistributionAim(ColorsAt(aim_places_, aim_, kCompared));
    return solve(
        MatchProblem{ColorsAt(places_, light_, samples), working_.primaries, to_display_, *aim, by_pixels_ ? 0.3 : 8});
  }

  Picture& input_;
  Look look_;
  ColorSpace working_;
  StageList to_display_;
  Samples light_;
  const Samples& aim_;
  double rough_stops_ = 0;
  bool by_pixels_ = false;
  Places places_, aim_places_;
};

// False if exposure.compensation cannot take them.
bool AddStops(double stops, Settings& settings) {
  try {
    if (settings.look.get<Exposure>().enabled) AddCompensation(stops, kEntryName, settings);
    return settings.look.get<Exposure>().enabled;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

MatchResult RunMatchJob(Settings settings, const MatchJob& job) {
  const Item input_item = OneFile(job.input);
  const Item reference_item = OneFile(job.reference);
  if (job.input == "-" && job.reference == "-") FailUsage("only one of the two pictures can come from standard input");
  if (!IsStream(job.output) && !Lower(job.output).ends_with(".json"))
    FailUsage("{}: match writes a .json preset", job.output);
  const GraderCore grader(settings, job.max_pixels);
  InputGuard guard = grader.Guard();
  guard.Add(job.input);
  guard.Add(job.reference);
  guard.Check(job.output);

  MatchResult result;
  Picture input(input_item, grader.Open(InputFile::Open(job.input)));
  const Samples aim = [&] {
    const auto file = InputFile::Open(job.reference);
    std::optional<Input> finished = OpenIfFinished(file, job.max_pixels);
    result.reference_is_finished = finished.has_value();
    Picture reference(reference_item, finished ? *finished : grader.Open(file));
    Samples samples = reference.Under(finished ? Ungraded() : grader.LookAt(input.number()), NamedColorSpace("srgb"));
    StageList clip;
    clip.Add(ClampStage(0, 1));
    samples.colors = Through(clip, std::move(samples.colors));
    reference.AddWarningsTo(result.warnings);
    return samples;
  }();

  Matcher matcher(grader, input, aim, job);
  result.by_pixels = matcher.by_pixels();
  result.before = matcher.DifferenceWith({});
  Correction entry = matcher.Sliders();
  if (AddStops(entry.exposure, settings)) matcher.Brighten(std::exchange(entry.exposure, 0));
  entry = matcher.WithCurves(entry);
  result.after = matcher.DifferenceWith(entry);
  input.AddWarningsTo(result.warnings);

  std::vector<Correction>& entries = settings.look.get<Corrections>().entries;
  if (entries.size() == field::NamedList::kMaxEntries)
    FailUsage("the preset has {} corrections, which leaves no room for the match", entries.size());
  entry.name = kEntryName;
  for (int number = 2;
       std::ranges::count(entries, entry.name, [](const Correction& other) { return FoldName(other.name); }) > 0;
       ++number)
    entry.name = fmt::format("{}_{}", kEntryName, number);
  entries.push_back(entry);
  const auto name_of = [](const std::string& path) {
    return Printable(std::filesystem::path(path).filename().string());
  };
  settings.description = fmt::format("Makes {} look like {}.", name_of(job.input), name_of(job.reference));
  std::vector<std::string> sliders = {kCompensation};
  for (const char* key : {"temperature", "tint", "saturation"})
    sliders.push_back(fmt::format("{}.{}.{}", Corrections::kName, entry.name, key));
  WriteWholeFile(job.output, SparseJson(settings, sliders));
  return result;
}

}  // namespace hdrgrade
