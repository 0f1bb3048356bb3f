#include "base/output_file.h"
#include "base/text.h"
#include "console.h"
#include "jobs/grader_core.h"
#include "ops/scene/exposure.h"
#include "preset/builder.h"
#include "preset/idle_keys.h"
#include "preset/listings.h"
#include "preset/unity/import.h"
#include "resolver.h"
#include "sequence/outputs.h"

namespace hdrgrade {
namespace {

Settings LoadPreset(const std::string& name_or_path) {
  SettingsBuilder builder;
  builder.AddPreset(name_or_path);
  return builder.Build();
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

}  // namespace

Settings ResolveSettings(const Arguments& arguments, Metering metering) {
  Settings settings = Resolver(arguments).For({arguments})({}).front();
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
      Resolver(arguments).TellWarnings(settings);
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
