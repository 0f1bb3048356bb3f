#pragma once

#include <map>
#include <set>
#include <span>

#include "commands.h"
#include "jobs/grade/looks.h"
#include "preset/builder.h"

namespace hdrgrade {

// Makes settings from the command line: presets in order, then look files, then --set, then the short flags. It prints
// the presets' warnings, and leaves it to the job to tell which keys have no effect.
class Resolver {
 public:
  // The arguments must outlive it.
  explicit Resolver(const Arguments& arguments) : arguments_(arguments) {}

  // The presets of -p are read once, unless the job watches and none of them is a pipe.
  std::vector<Settings> Resolve(std::span<const OutputArguments> outputs, const LookFiles& look_files);
  // For these outputs. It refers to the resolver.
  SettingsFor For(std::vector<OutputArguments> outputs);

  // For presets that have been read in another way.
  Settings WithFlags(SettingsBuilder builder, const OutputArguments& output) const;
  void TellWarnings(const Settings& settings);

 private:
  const SettingsBuilder& WithPresets(std::vector<std::string> presets);

  const Arguments& arguments_;
  std::map<std::vector<std::string>, SettingsBuilder> builders_;  // By their presets.
  std::set<std::string> told_;
};

// What --exposure takes. Throws a usage error that starts with `flag`.
double StopsIn(const std::string& text, const char* flag);

}  // namespace hdrgrade
