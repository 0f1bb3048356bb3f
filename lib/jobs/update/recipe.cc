#include "jobs/update/recipe.h"

#include "base/json.h"
#include "base/text.h"
#include "jobs/update/record_check.h"
#include "sequence/measurement_json.h"

namespace hdrgrade {
namespace {

constexpr const char* kMeasurementsFact = "measurements";

std::string Exactly(const std::optional<double>& value) { return value ? fmt::format("{}", *value) : "none"; }

Measurements MeasurementsIn(Record record, const Facts& sources) {
  const std::string* text = record.Find(Fact::Kind::kResult, kMeasurementsFact);
  const Json json = text != nullptr ? Json::parse(*text, nullptr, false) : Json();
  std::erase_if(record.facts, [](const Fact& fact) { return fact.kind == Fact::Kind::kResult; });
  Measurements measured;
  const bool holds = record.facts == sources && json.is_object() && ReadMeasurements(json, measured) == nullptr;
  return holds ? measured : Measurements();
}

}  // namespace

Facts FrameFacts::InOrder(Facts& told) && {
  if (of_look != told) own.insert(own.end(), of_look.begin(), of_look.end());
  told = std::move(of_look);
  return std::move(own);
}

Recipe::Recipe(const GraderCore& grader, Settings settings, Needs needs, bool keeps_layers, MeasurementSet measurements,
               RecordKeeper& keeper)
    : grader_(grader),
      settings_(std::move(settings)),
      needs_(std::move(needs)),
      measuring_needs_(grader.look().needs(Purpose::kMeasure)),
      keeps_layers_(keeps_layers),
      measurements_(measurements),
      keeper_(keeper) {}

std::shared_ptr<const UsedSettings::Values> Recipe::SettingsAt(const Item& item) {
  std::call_once(is_described_, [this] { used_ = std::make_unique<UsedSettings>(settings_, measurements_); });
  return used_->At(item.number_in_name());
}

bool Recipe::AddFile(const std::string& path, const std::string& output, Facts& facts) const {
  const auto loaded = grader_.loaded_files().find(path);
  const FileStamp stamp = loaded != grader_.loaded_files().end() ? loaded->second : FileStamp::Of(path);
  // A name that is no file's, as that of a config which is built in, is in the settings already.
  if (loaded != grader_.loaded_files().end() && stamp.kind == FileStamp::Kind::kAbsent) return true;
  facts.push_back(Fact::Of(Fact::Kind::kFile, keeper_.NameOf(path, stamp.is_link, output), stamp.Text()));
  return stamp.kind != FileStamp::Kind::kOther;
}

std::optional<Facts> Recipe::FactsOf(const Sources& sources, const std::string& output) const {
  Facts facts;
  for (const std::string& path : sources.files) {
    if (!AddFile(path, output, facts)) return std::nullopt;
  }
  for (const auto& [name, value] : sources.values) facts.push_back(Fact::Of(Fact::Kind::kSetting, name, value));
  return facts;
}

std::optional<FrameFacts> Recipe::SourcesOf(const Item& item, const std::string& output, NamedValues values) {
  const Sources own{grader_.AllFilesOf(item, needs_, keeps_layers_), std::move(values)};

  Sources of_look;
  const auto settings = SettingsAt(item);
  for (const auto& [key, path] : settings->paths) of_look.values.emplace_back(key, keeper_.NameOf(path, false, output));
  for (const auto& [key, json] : settings->changed) of_look.values.emplace_back(key, json);
  of_look.values.emplace_back("a setting", settings->digest);
  Sources of_steps = grader_.look().SourcesFor(item.path);
  for (const auto& [path, stamp] : grader_.loaded_files()) of_steps.files.push_back(path);

  std::optional<Facts> facts = FactsOf(own, output);
  std::optional<Facts> shared = FactsOf(of_look, output);
  const std::optional<Facts> loaded = FactsOf(of_steps, output);
  if (!facts || !shared || !loaded) return std::nullopt;
  shared->insert(shared->end(), loaded->begin(), loaded->end());
  return FrameFacts{std::move(*facts), std::move(*shared)};
}

Facts Recipe::AppliedTo(const FrameContext& context, const AppliedExposure& exposure) const {
  Facts facts{{Fact::Kind::kApplied, "the applied exposure",
               fmt::format("{} {}", Exactly(exposure.ev100), exposure.multiplier)}};
  if (needs_.measurements.Has(Measurement::kIlluminant))
    facts.push_back({Fact::Kind::kApplied, "the applied light", FormatJsonLine(OrNull(context.illuminant()))});
  return facts;
}

ExposurePlan::Remembered Recipe::Recall(const Item& item, std::span<const std::string> outputs, bool mixes_meterings) {
  const auto settings = SettingsAt(item);
  Sources sources{grader_.AllFilesOf(item, measuring_needs_, false), {{"the metering", settings->measuring_digest}}};
  for (const auto& [key, path] : settings->measuring_paths) sources.files.push_back(path);

  std::string metering = settings->measuring_digest;
  for (const auto& [key, path] : settings->measuring_paths) metering += FileNameOf(path);
  ExposurePlan::Remembered remembered;
  for (const std::string& output : outputs) {
    std::optional<Facts> facts = FactsOf(sources, output);
    if (!facts) return {};
    const std::string path = ReadingPathOf(output, facts->front().name + (mixes_meterings ? metering : ""));
    facts->insert(facts->begin(), ProgramFact());
    remembered.measured.FillFrom(MeasurementsIn(Record::Read(path), *facts), measurements_);
    if (!remembered.keep) {
      remembered.keep = [this, path, made_from = std::move(*facts)](const Measurements& measured) {
        Json json = Json::object();
        PutMeasurements(measured, measured.taken, json);
        Facts all = made_from;
        all.push_back({Fact::Kind::kResult, kMeasurementsFact, FormatJsonLine(json)});
        keeper_.Write(path, all);
      };
    }
    if (!(needs_.measurements - remembered.measured.taken)) break;
  }
  return remembered;
}

}  // namespace hdrgrade
