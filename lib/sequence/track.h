// Exposure tracks: measurements, kept so that no frame is measured twice. docs/sequences.md gives the format.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "base/input_file.h"
#include "preset/listings.h"
#include "stage/measurements.h"

namespace hdrgrade {

// Cheap to take, and all but sure to change when a frame is rendered again.
struct Fingerprint {
  std::string name;  // Without the folder, so that a shot may move.
  uint64_t size = 0;
  std::string hash;

  static Fingerprint Of(const InputFile& file);
  // Makes the hash depend on another file too, and on what it is used as. One that is no regular file counts as absent.
  void Include(const std::string& role, const std::string& path);
  bool operator<(const Fingerprint& other) const {
    return std::tie(name, size, hash) < std::tie(other.name, other.size, other.hash);
  }
};

// The keys that the field tables mark as affecting any of these measurements, with a file given by its content.
std::vector<KeyValue> MeasuringSettings(Settings settings, MeasurementSet measurements);

class Track {
 public:
  // For a run with these settings that wants these measurements.
  Track(Settings settings, MeasurementSet wanted) : settings_(std::move(settings)), wanted_(wanted) {}

  // Both throw a usage error for a track that is damaged, newer, or metered with other settings.
  void Load(const std::string& path);
  void Parse(const std::string& text, const std::string& source);

  // What is known of the frame already, and not in `measured`, is kept.
  void Add(const Fingerprint& frame, Measurements measured);
  // Null if the frame is not known.
  const Measurements* Find(const Fingerprint& frame) const;
  bool empty() const { return entries_.empty(); }
  // Those that every frame in it has.
  MeasurementSet Complete() const;

  std::string Format() const;

 private:
  void CheckSettings(const nlohmann::ordered_json& recorded, MeasurementSet used, const std::string& source) const;

  Settings settings_;
  MeasurementSet wanted_;
  std::map<Fingerprint, Measurements> entries_;
};

}  // namespace hdrgrade
