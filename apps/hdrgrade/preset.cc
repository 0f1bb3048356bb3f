#include "base/output_file.h"
#include "base/text.h"
#include "console.h"
#include "jobs/grader_core.h"
#include "ops/scene/exposure.h"
#include "preset/builder.h"
#include "preset/idle_keys.h"
#include "preset/listings.h"
#include "preset/unity/import.h"
#include "sequence/outputs.h"

namespace hdrgrade {
namespace {

constexpr std::array kQualityKeys = {"output.jpeg_quality", "output.avif_quality"};

Settings LoadPreset(const std::string& name_or_path) {
  SettingsBuilder builder;
  builder.AddPreset(name_or_path);
  return builder.Build();
}

// Outputs may share a preset, and its warnings come once.
void TellWarnings(std::span<const Settings> outputs, const Arguments& arguments, std::set<std::string>& told) {
  Console console(arguments);
  for (const Settings& settings : outputs) {
    for (const std::string& warning : settings.warnings) {
      if (told.insert(warning).second) console.Warn(warning);
    }
  }
}

void ListIdleKeys(const SettingsBuilder& builder, const Settings& settings, const Arguments& arguments) {
  std::vector<std::string> keys;
  for (const auto& [key, source] : builder.sources()) keys.push_back(key);
  Console console(arguments);
  for (const auto& [key, when] : IdleKeys(settings, keys))
    console.Detail(fmt::format("{}: {} has no effect: it acts when {}", builder.sources().at(key), key, when));
}

// For the commands that take presets without -p too.
Settings ResolveNamedPresets(Arguments arguments) {
  arguments.presets.insert(arguments.presets.begin(), arguments.inputs.begin(), arguments.inputs.end());
  return ResolveSettings(arguments);
}

// One for each output, with its presets.
std::vector<SettingsBuilder> ReadPresets(const Arguments& arguments) {
  SettingsBuilder shared;
  for (const std::string& preset : arguments.presets) shared.AddPreset(preset);
  std::vector builders{shared};
  for (const OutputArguments& output : arguments.also) {
    SettingsBuilder& own = builders.emplace_back(shared);
    for (size_t i = arguments.presets.size(); i < output.presets.size(); ++i) own.AddPreset(output.presets[i]);
  }
  return builders;
}

bool HasReadPipe(const SettingsBuilder& builder) {
  return std::ranges::any_of(builder.preset_files(), [](const std::string& path) {
    return FileStamp::Of(path).kind == FileStamp::Kind::kOther;
  });
}

// `builder` has the presets.
Settings ResolveOutput(SettingsBuilder builder, const Arguments& arguments, const OutputArguments& output) {
  for (const std::string& assignment : output.sets) {
    const size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      FailUsage("--set has \"{}\", expected KEY=VALUE, such as bloom.intensity=0.2", assignment);
    builder.Set(assignment.substr(0, equals), assignment.substr(equals + 1));
  }
  if (output.tonemap) {
    builder.SetString("tonemap.operator", *output.tonemap, "--tonemap");
    builder.Set("tonemap.enabled", "true");
  }
  if (output.resize) builder.SetString("output.size", *output.resize, "--resize");
  for (const char* key : kQualityKeys) {
    if (output.quality) builder.Set(key, *output.quality, "--quality");
  }
  if (output.background) builder.Set("output.background", *output.background, "--background");
  if (arguments.layer) builder.SetString("input.layer", *arguments.layer, "--layer");
  if (arguments.fps) builder.Set("exposure.fps", *arguments.fps, "--fps");
  if (output.exposure) builder.AddStops(*output.exposure, "--exposure");
  Settings settings = builder.Build();
  for (const auto& [key, source] : builder.sources()) {
    if (source == "--set" || source == "--quality") settings.given[source == "--set" ? key : source].push_back(key);
  }
  return settings;
}

}  // namespace

std::function<std::vector<Settings>(const LookFiles&)> SettingsOfOutputs(const Arguments& arguments) {
  struct State {
    std::vector<SettingsBuilder> builders;
    std::set<std::string> told;
  };
  return [&arguments, state = std::make_shared<State>()](const LookFiles& look_files) {
    std::vector<SettingsBuilder>& builders = state->builders;
    if (builders.empty() || (arguments.watch && std::ranges::none_of(builders, HasReadPipe)))
      builders = ReadPresets(arguments);
    std::vector<Settings> settings;
    for (size_t i = 0; i < builders.size(); ++i) {
      SettingsBuilder builder = builders[i];
      for (const std::string& path : look_files) builder.AddPreset(path);
      settings.push_back(ResolveOutput(std::move(builder), arguments, i == 0 ? arguments : arguments.also[i - 1]));
    }
    TellWarnings(settings, arguments, state->told);
    return settings;
  };
}

Settings ResolveSettings(const Arguments& arguments, Metering metering) {
  Settings settings = SettingsOfOutputs(arguments)({}).front();
  IdleKeyReview review;
  review.Add(settings);
  if (metering == Metering::kAlways) review.Add(WithMetering(settings));
  Console console(arguments);
  for (const std::string& warning : review.Warnings()) console.Warn(warning);
  return settings;
}

int PresetListCommand(const Arguments& /*arguments*/) {
  std::string text;
  for (const std::string& name : BuiltInPresetNames())
    text += fmt::format("{:<13}{}\n", name, LoadPreset(name).description);
  PrintData(text);
  return 0;
}

int PresetShowCommand(const Arguments& arguments) {
  const Settings settings = ResolveNamedPresets(arguments);
  const Settings shown = arguments.frame ? settings.AtFrame(arguments.frame) : settings;
  PrintData(arguments.changed ? SparseJson(shown, {}) : ResolvedJson(shown));
  return 0;
}

int PresetMetersCommand(const Arguments& arguments) {
  const Settings settings = ResolveNamedPresets(arguments);
  bool measures = static_cast<bool>(settings.look.needs().measurements);
  settings.ForEachExtreme([&](const Look& look) { measures = measures || look.needs().measurements; });
  const char* scope = settings.look.get<Exposure>().adaptation == Exposure::Adaptation::kNone ? "frame" : "sequence";
  PrintLine(measures ? scope : "nothing");
  return 0;
}

int PresetCheckCommand(const Arguments& arguments) {
  int exit_code = 0;
  for (const std::string& preset : arguments.inputs) {
    try {
      SettingsBuilder builder;
      builder.AddPreset(preset);
      const Settings settings = builder.Build();
      std::set<std::string> told;
      TellWarnings({&settings, 1}, arguments, told);
      AsUsageError(preset, [&] { GraderCore(settings, arguments.max_pixels).CheckFrameFiles(); });
      if (arguments.verbose) ListIdleKeys(builder, settings, arguments);
    } catch (const Error& error) {
      PrintError(error.what());
      exit_code = Int(error.kind());
      continue;
    }
    if (!arguments.quiet) PrintLine(preset + ": ok");
  }
  return exit_code;
}

int PresetImportCommand(const Arguments& arguments) {
  const std::string& profile = arguments.inputs.front();
  if (Lower(arguments.output).ends_with(".asset"))
    FailUsage("{}: preset import writes JSON, so give -o a name that ends in .json", arguments.output);
  InputGuard guard;
  guard.Add(profile);
  if (!arguments.output.empty()) guard.Check(arguments.output);
  std::optional<unity::Grading> grading;
  if (!arguments.grading.empty()) grading = arguments.grading == "ldr" ? unity::Grading::kLdr : unity::Grading::kHdr;
  const unity::Import imported = unity::ImportProfileFile(profile, grading);
  Console console(arguments);
  for (const std::string& warning : imported.warnings) console.Warn(warning);
  WriteWholeFile(arguments.output.empty() ? "-" : arguments.output, imported.preset);
  return 0;
}

int PresetSchemaCommand(const Arguments& /*arguments*/) {
  PrintData(SchemaJson());
  return 0;
}

int PresetKeysCommand(const Arguments& arguments) {
  std::vector<std::string> sections;
  sections.reserve(arguments.inputs.size());
  for (const std::string& section : arguments.inputs) sections.push_back(KeyReference(section));
  PrintData(sections.empty() ? KeyReference() : Join(sections, "\n"));
  return 0;
}

}  // namespace hdrgrade
