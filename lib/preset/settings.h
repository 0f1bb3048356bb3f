// Everything that a preset can say.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "image/movie_options.h"
#include "image/sink.h"
#include "image/source.h"
#include "ops/finish/framing.h"
#include "pipeline/look.h"
#include "preset/keyframes.h"

namespace hdrgrade {

inline constexpr int kPresetVersion = 1;

// An entry of the list `passes`: a file whose layers join each frame's.
struct PassEntry {
  std::string name;
  bool enabled = true;
  std::string path;
  bool optional = false;

  bool active() const { return enabled && !path.empty(); }
  void Describe(FieldTable& table);
};

struct InputSettings {
  enum class NonFinite { kRepair, kFail };

  std::string layer = kAuto;
  std::string color_space = kAuto;
  AlphaChoice alpha = AlphaChoice::kAuto;
  NonFinite non_finite = NonFinite::kRepair;
  std::vector<PassEntry> passes;
};

struct OutputSettings {
  enum class Alpha { kKeep, kFlatten };
  enum class Layers { kNone, kKeep };

  std::optional<PixelType> type;  // Not set for auto.
  std::string color_space = kAuto;
  Alpha alpha = Alpha::kKeep;
  Layers layers = Layers::kNone;
  double white_nits = 203;
  Framing framing;
  CodecOptions codec;
  bool gain_map = false;
  double gain_map_peak = 4;
  MovieOptions movie;
  // No key: the name of the format that is written, if that is known. It tells which keys have an effect.
  std::string_view format;
};

struct Settings {
  std::string description;
  InputSettings input;
  Look look;
  OutputSettings output;
  KeyedFields keyframes;                  // What their fields hold is one of the keys' values.
  std::vector<std::string> preset_files;  // Those that were read, which no output may replace.
  std::vector<std::string> warnings;      // What the presets ask for in vain.

  // What the command line gave. Each name, of a key or a flag, comes with the keys that it set.
  std::map<std::string, std::vector<std::string>> given;

  // The table points into this object.
  FieldTable Describe();
  // With that frame's values as constants; without a frame, the first keys'. Throws a usage error if they break a rule
  // between keys.
  Settings AtFrame(std::optional<int64_t> frame) const { return AtFrame(frame, look); }
  // The same, from a copy of the look that has loaded its files.
  Settings AtFrame(std::optional<int64_t> frame, const Look& loaded) const;
  // Those at which any field has a key, rising.
  std::vector<int64_t> KeyedFrames() const;
  // Those of them at which some number is at its least or its most. Between two keys a value lies between theirs, so
  // an operator that acts in any frame nearly always does so in one of these.
  std::vector<int64_t> ExtremeFrames() const;
  // Calls `visit` with the look at each of those.
  void ForEachExtreme(const std::function<void(const Look&)>& visit) const;
};

// Throws the usage error for a broken rule. `source` is what gave the value, and `when` follows it in the message.
[[noreturn]] void FailRule(const FieldTable& table, const FieldTable::Rule& rule, std::string_view source,
                           std::string_view when = {});

// A copy of some settings that goes from frame to frame. It is described only once, which is what takes the time.
class SettingsCursor {
 public:
  // The settings must outlive it. `look` takes the place of theirs.
  SettingsCursor(const Settings& settings, const Look& look);
  explicit SettingsCursor(const Settings& settings) : SettingsCursor(settings, settings.look) {}
  SettingsCursor(const SettingsCursor&) = delete;
  SettingsCursor& operator=(const SettingsCursor&) = delete;

  // As Settings::AtFrame.
  void MoveTo(std::optional<int64_t> frame);
  const Settings& settings() const { return now_; }
  const FieldTable& table() const { return table_; }

 private:
  Settings now_;
  FieldTable table_;
  std::vector<std::pair<const Field*, const Keyframes*>> keyed_;
};

}  // namespace hdrgrade
