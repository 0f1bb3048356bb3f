#include "sequence/track.h"

#include <algorithm>
#include <filesystem>

#include "base/fail.h"
#include "base/json.h"
#include "base/text.h"
#include "sequence/measurement_json.h"

namespace hdrgrade {
namespace {

constexpr const char* kFormat = "hdrgrade exposure track";
constexpr int kVersion = 1;
constexpr uint64_t kMaxTrackBytes = uint64_t{1} << 29;

// Null if it is missing.
const Json& Member(const Json& object, const char* key) {
  static const Json missing;
  return object.is_object() && object.contains(key) ? object[key] : missing;
}

}  // namespace

Fingerprint Fingerprint::Of(const InputFile& file) {
  // Tracks store the result, so these must never change.
  constexpr uint64_t kBlocks = 32;
  constexpr uint64_t kBlockBytes = 2048;
  std::string sample;
  if (file.size() <= kBlocks * kBlockBytes) sample = file.ReadUpTo(0, file.size());
  for (uint64_t i = 0; i < kBlocks && file.size() > kBlocks * kBlockBytes; ++i) {
    sample += file.ReadUpTo((file.size() - kBlockBytes) * i / (kBlocks - 1), kBlockBytes);
  }
  return {ValidUtf8(std::filesystem::path(file.name()).filename().string()), file.size(), HashText(sample)};
}

void Fingerprint::Include(const std::string& role, const std::string& path) {
  std::error_code error;
  const Fingerprint other = std::filesystem::is_regular_file(path, error) ? Of(*InputFile::Open(path)) : Fingerprint();
  hash = HashText(fmt::format("{} {} {} {}", hash, other.size, other.hash, role));
}

std::vector<KeyValue> MeasuringSettings(Settings settings, MeasurementSet measurements) {
  std::vector<KeyValue> values;
  const FieldTable table = settings.Describe();
  for (const Field& field : table.fields()) {
    if (!(field.affects & measurements)) continue;
    values.push_back({field.key, FormatJsonLine(ValueIn(settings, field))});
    const auto* path = std::get_if<field::Path>(&field.slot);
    if (path == nullptr || path->value->empty()) continue;
    const auto file = InputFile::Open(*path->value);
    values.back().json = fmt::format("\"content {}\"", HashText(file->ReadUpTo(0, file->size())));
  }
  return values;
}

void Track::Load(const std::string& path) {
  Parse(AsUsageError("exposure track", [&] { return ReadTextFile(path, kMaxTrackBytes); }), path);
}

void Track::Parse(const std::string& text, const std::string& source) {
  const Json track = ParseJson(text, source);
  const Json& recorded = Member(track, "settings");
  if (Member(track, "format") != kFormat || !recorded.is_object() || !Member(track, "frames").is_array()) {
    FailUsage("{}: is no exposure track; `hdrgrade meter INPUT -o track.json` writes one", source);
  }
  if (Member(track, "version") != kVersion) {
    FailUsage("{}: the track's version is {}, and this hdrgrade reads version {}", source,
              FormatJsonLine(Member(track, "version")), kVersion);
  }

  std::vector<std::pair<Fingerprint, Measurements>> frames;
  MeasurementSet held{Measurement::kMetered};
  for (const Json& frame : track["frames"]) {
    const auto damaged = [&](const char* expected) {
      FailUsage("{}: frames[{}] is damaged, expected {}", source, frames.size(), expected);
    };
    if (!Member(frame, "name").is_string() || !Member(frame, "size").is_number_unsigned() ||
        !Member(frame, "hash").is_string())
      damaged("name, size and hash");
    Measurements measured;
    if (const char* key = ReadMeasurements(frame, measured)) damaged(key);
    if (!measured.taken.Has(Measurement::kMetered)) damaged("metered_ev100");
    held = held | measured.taken;
    frames.push_back(
        {{frame["name"].get<std::string>(), frame["size"].get<uint64_t>(), frame["hash"].get<std::string>()},
         measured});
  }
  // What this run does not want may have been measured in any way, and is left out.
  CheckSettings(recorded, held & wanted_, source);
  for (auto& [frame, measured] : frames) {
    Measurements used;
    measured.taken = measured.taken & wanted_;
    used.FillFrom(measured);
    Add(frame, used);
  }
}

void Track::CheckSettings(const Json& recorded, MeasurementSet used, const std::string& source) const {
  const auto refuse = [&](const std::string& key, const std::string& ours) {
    FailUsage("{}: was metered with {} {}, but this run has {}; meter again with this run's preset", source, key,
              recorded.contains(key) ? "at " + FormatJsonLine(recorded[key]) : "not in use", ours);
  };
  // A key that did not exist when the track was written counts as being at its default.
  const std::vector<KeyValue> defaults = KeyValues(Settings());
  const std::vector<KeyValue> ours = MeasuringSettings(settings_, used);
  for (const auto& [key, json] : ours) {
    const auto initial = std::ranges::find(defaults, key, &KeyValue::key);
    const bool is_default = initial != defaults.end() && initial->json == json;
    if (recorded.contains(key) ? recorded[key] != Json::parse(json) : !is_default) refuse(key, json);
  }
  Settings copy = settings_;
  const FieldTable table = copy.Describe();
  for (const auto& item : recorded.items()) {
    const Field* field = table.Find(item.key());
    const MeasurementSet shaped = field != nullptr && field->could_affect ? field->could_affect : MeasurementSet::All();
    if (shaped & used && std::ranges::find(ours, item.key(), &KeyValue::key) == ours.end())
      refuse(item.key(), "it out of use");
  }
}

void Track::Add(const Fingerprint& frame, Measurements measured) {
  Measurements& entry = entries_[frame];
  measured.FillFrom(entry);
  entry = measured;
}

MeasurementSet Track::Complete() const {
  MeasurementSet complete = MeasurementSet::All();
  for (const auto& [frame, measured] : entries_) complete = complete & measured.taken;
  return complete;
}

const Measurements* Track::Find(const Fingerprint& frame) const {
  const auto found = entries_.find(frame);
  return found == entries_.end() ? nullptr : &found->second;
}

std::string Track::Format() const {
  std::vector<std::string> settings;
  for (const auto& [key, json] : MeasuringSettings(settings_, wanted_))
    settings.push_back(fmt::format("\n    \"{}\": {}", key, json));
  std::vector<std::string> frames;
  for (const auto& [frame, measured] : entries_) {
    Json entry = {{"name", frame.name}, {"size", frame.size}, {"hash", frame.hash}};
    PutMeasurements(measured, measured.taken, entry);
    frames.push_back("\n    " + FormatJsonLine(entry));
  }
  return fmt::format(
      "{{\n  \"format\": \"{}\",\n  \"version\": {},\n  \"settings\": {{{}\n  }},\n  \"frames\": [{}\n  ]\n}}\n",
      kFormat, kVersion, Join(settings, ","), Join(frames, ","));
}

}  // namespace hdrgrade
