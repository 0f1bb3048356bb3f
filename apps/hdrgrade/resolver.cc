#include "resolver.h"

#include "base/text.h"
#include "console.h"

namespace hdrgrade {
namespace {

constexpr std::array kQualityKeys = {"output.jpeg_quality", "output.avif_quality"};

bool HasReadPipe(const SettingsBuilder& builder) {
  return std::ranges::any_of(builder.preset_files(), [](const std::string& path) {
    return FileStamp::Of(path).kind == FileStamp::Kind::kOther;
  });
}

}  // namespace

std::vector<Settings> Resolver::Resolve(std::span<const OutputArguments> outputs, const LookFiles& look_files) {
  if (arguments_.watch && std::ranges::none_of(builders_, [](const auto& entry) { return HasReadPipe(entry.second); }))
    builders_.clear();
  std::vector<Settings> settings;
  for (const OutputArguments& output : outputs) {
    SettingsBuilder builder = WithPresets(output.presets);
    for (const std::string& path : look_files) builder.AddPreset(path);
    settings.push_back(WithFlags(std::move(builder), output));
  }
  for (const Settings& each : settings) TellWarnings(each);
  return settings;
}

SettingsFor Resolver::For(std::vector<OutputArguments> outputs) {
  return [this, all = std::move(outputs)](const LookFiles& look_files) { return Resolve(all, look_files); };
}

// Outputs may share a preset, and its warnings come once.
void Resolver::TellWarnings(const Settings& settings) {
  for (const std::string& warning : settings.warnings) {
    if (told_.insert(warning).second) Console(arguments_).Warn(warning);
  }
}

const SettingsBuilder& Resolver::WithPresets(std::vector<std::string> presets) {
  if (const auto known = builders_.find(presets); known != builders_.end()) return known->second;
  SettingsBuilder builder;
  if (!presets.empty()) {
    builder = WithPresets({presets.begin(), presets.end() - 1});
    builder.AddPreset(presets.back());
  }
  return builders_.emplace(std::move(presets), std::move(builder)).first->second;
}

Settings Resolver::WithFlags(SettingsBuilder builder, const OutputArguments& output) const {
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
  if (arguments_.layer) builder.SetString("input.layer", *arguments_.layer, "--layer");
  if (arguments_.fps) builder.Set("exposure.fps", *arguments_.fps, "--fps");
  if (output.exposure) builder.AddStops(*output.exposure, "--exposure");
  Settings settings = builder.Build();
  for (const auto& [key, source] : builder.sources()) {
    if (source == "--set" || source == "--quality") settings.given[source == "--set" ? key : source].push_back(key);
  }
  return settings;
}

double StopsIn(const std::string& text, const char* flag) {
  constexpr Range kStops{-40, 40};
  const std::optional<double> stops = ParseNumber(text);
  if (!stops || !kStops.Holds(*stops))
    FailUsage("{} is \"{}\", expected {:g} to {:g}", flag, text, kStops.min, kStops.max);
  return *stops;
}

}  // namespace hdrgrade
