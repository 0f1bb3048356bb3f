#include "jobs/match/match.h"

#include <filesystem>

#include "base/text.h"
#include "jobs/grader_core.h"
#include "jobs/match/matcher.h"
#include "ops/color/corrections.h"
#include "ops/scene/exposure.h"
#include "preset/assignment.h"
#include "preset/listings.h"

namespace hdrgrade {
namespace {

constexpr const char* kEntryName = "match";
constexpr float kLeastVisibleStep = 2.5F / 255;
constexpr double kMostGoodDifference = 10;  // In 8-bit codes.
constexpr double kMostGoodHueTurn = 20;     // In degrees.
constexpr const char* kCompensation = "exposure.compensation";

Item OneFile(const std::string& path) {
  const InputList list = ListInputs({{path}});
  if (!list.is_one_file)
    FailUsage("{}: match takes one frame, not a folder or a sequence; the preset then serves the whole shot", path);
  list.items.front().CheckFault();
  return list.items.front();
}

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
  const Settings given = settings;
  const GraderCore grader(settings, job.max_pixels);
  InputGuard guard = grader.Guard(std::array{input_item, reference_item});
  guard.Add({input_item, reference_item});
  guard.Check(job.output);

  MatchResult result;
  HeldPicture input(input_item, grader.Open(InputFile::Open(job.input), input_item));
  const Look look = grader.ForFrame(input_item, input.context().input);
  const Samples aim = [&] {
    const auto file = InputFile::Open(job.reference);
    std::optional<Input> finished = OpenIfFinished(file, job.max_pixels);
    result.reference_is_finished = finished.has_value();
    HeldPicture reference(reference_item, finished ? *finished : grader.Open(file, reference_item, input.number()));
    Samples samples = reference.Under(
        finished ? NoGrade()
                 : grader.ForFrame(grader.LookAt(input.number()), reference_item, reference.context().input),
        NamedColorSpace("srgb"));
    StageList clip;
    clip.Add(ClampStage(0, 1));
    samples.colors = Through(clip, std::move(samples.colors));
    RequireDetail(samples, job.reference, kLeastVisibleStep);
    reference.AddWarningsTo(result.warnings);
    return samples;
  }();

  Matcher matcher(look, input, aim);
  result.by_pixels = matcher.by_pixels();
  result.before = matcher.DifferenceWith({});
  const std::vector<Sample> unmatched = matcher.ColorsWith({});
  Correction sliders_alone = matcher.Sliders();
  if (AddStops(sliders_alone.exposure, settings)) matcher.Brighten(std::exchange(sliders_alone.exposure, 0));
  // The fit minimises squares over fewer samples than the figure has, so on odd pictures it can lose by the figure.
  Correction entry = matcher.WithCurves(sliders_alone);
  result.after = matcher.DifferenceWith(entry);
  if (result.after > result.before) {
    entry = sliders_alone;
    result.after = matcher.DifferenceWith(entry);
  }
  input.AddWarningsTo(result.warnings);
  if (result.after > result.before) {
    settings = given;
    entry = {};
    result.after = result.before;
  } else if (const double turn = HueTurnOfStrongColors(unmatched, matcher.ColorsWith(entry));
             !result.by_pixels && turn > kMostGoodHueTurn) {
    result.warnings.push_back(
        fmt::format("{}: the match moves a strong colour by {:.0f} degrees of hue; the two pictures may show things of "
                    "other colours",
                    job.reference, turn));
  }
  if (result.after > kMostGoodDifference) {
    result.warnings.push_back(fmt::format("{}: no such preset comes near it; {:.0f} codes of difference are left",
                                          job.reference, result.after));
  }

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
