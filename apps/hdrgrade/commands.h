// The commands. Each takes what main.cc parsed, prints, and returns the exit code.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace hdrgrade {

struct GradeJob;
struct Settings;

// An output, and the flags that can be its own.
struct OutputArguments {
  std::string output;
  std::vector<std::string> presets;
  std::vector<std::string> sets;
  std::optional<double> exposure;
  std::optional<std::string> tonemap;
  std::optional<std::string> resize;
  std::optional<std::string> quality;
  std::optional<std::string> background;
  std::string format;
};

// Every flag of every command.
struct Arguments : OutputArguments {
  std::vector<OutputArguments> also;  // Each as if its own flags had followed the shared ones.
  std::vector<std::string> inputs;
  std::optional<std::string> layer;
  std::optional<std::string> fps;
  std::string frames;
  std::optional<int64_t> frame;  // Where --frames takes just one.
  std::string shard;
  std::string look_file;
  std::string depfile;
  std::vector<std::string> tracks;
  std::string report;
  std::string view;
  std::string grading;
  std::optional<double> idle;
  std::optional<double> max_clipped;
  std::optional<double> max_error;
  std::optional<double> allow;
  std::optional<double> mean_error;
  std::optional<double> tolerance;
  std::optional<double> sigmas;
  std::optional<double> flip;
  std::optional<double> ppd;
  std::optional<std::string> flip_exposures;
  std::string rules;
  std::string html;
  std::string junit;
  std::vector<std::string> ignored;
  std::vector<std::string> wedges;
  std::optional<int> columns;
  int cell = 480;
  int max_cells = 24;
  int size = 65;
  int port = 0;
  int threads = 0;
  int64_t max_pixels = 0;
  bool noise = false;
  bool all_layers = false;
  bool layers = false;
  bool update = false;
  bool meter_only = false;
  bool watch = false;
  bool recursive = false;
  bool skip_existing = false;
  bool dry_run = false;
  bool explain = false;
  bool no_open = false;
  bool json = false;
  bool changed = false;
  bool quiet = false;
  bool verbose = false;
};

// Whether a command meters a frame even if the preset does not.
enum class Metering { kAsPresetSays, kAlways };
// Presets in order, then --set, then the short flags. Their warnings are printed, and those of keys without effect.
Settings ResolveSettings(const Arguments& arguments, Metering metering = Metering::kAsPresetSays);
// Without graders. Throws a usage error for flags that do not go together.
GradeJob GradeJobFrom(const Arguments& arguments);

// What --view takes.
std::vector<std::string> ViewNames();

int GradeCommand(const Arguments& arguments);
int MeterCommand(const Arguments& arguments);
int InfoCommand(const Arguments& arguments);
int DiffCommand(const Arguments& arguments);
int QcCommand(const Arguments& arguments);
int InspectCommand(const Arguments& arguments);
int SheetCommand(const Arguments& arguments);
int TuneCommand(const Arguments& arguments);
int MatchCommand(const Arguments& arguments);
int BakeCommand(const Arguments& arguments);
int DoctorCommand(const Arguments& arguments);
int PresetListCommand(const Arguments& arguments);
int PresetShowCommand(const Arguments& arguments);
int PresetMetersCommand(const Arguments& arguments);
int PresetCheckCommand(const Arguments& arguments);
int PresetImportCommand(const Arguments& arguments);
int PresetSchemaCommand(const Arguments& arguments);
int PresetKeysCommand(const Arguments& arguments);

}  // namespace hdrgrade
