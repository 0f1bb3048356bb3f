#include "jobs/diff/criteria.h"

#include <set>

#include "base/fail.h"
#include "base/input_file.h"
#include "base/json.h"
#include "base/text.h"
#include "preset/values.h"

namespace hdrgrade {
namespace {

std::vector<Field> FieldsOf(DiffCriteria& c) {
  using field::Flag;
  using field::OptionalNumber;
  return {{"skip", Flag{&c.skip}, ""},
          {"max_error", OptionalNumber{&c.max_error, DiffCriteria::kErrorRange}, ""},
          {"allow", OptionalNumber{&c.allow, DiffCriteria::kAllowRange}, ""},
          {"mean_error", OptionalNumber{&c.mean_error, DiffCriteria::kErrorRange}, ""},
          {"noise", Flag{&c.noise}, ""},
          {"tolerance", OptionalNumber{&c.tolerance, DiffCriteria::kToleranceRange}, ""},
          {"sigmas", OptionalNumber{&c.sigmas, DiffCriteria::kSigmasRange}, ""},
          {"flip", OptionalNumber{&c.flip, DiffCriteria::kFlipRange}, ""},
          {"ppd", OptionalNumber{&c.ppd, DiffCriteria::kPpdRange}, ""},
          {"flip_exposures", field::OptionalPair{&c.flip_exposures, DiffCriteria::kExposureRange}, ""},
          {"all_layers", Flag{&c.all_layers}, ""},
          {"layer", field::Text{&c.layer}, ""}};
}

// Each key as it is compared, with its value.
std::vector<std::pair<std::string, const Json*>> KeysOf(const Json& object, const std::string& place,
                                                        const std::vector<std::string>& known) {
  if (!object.is_object()) FailUsage("{} is not an object with keys such as \"{}\"", place, known.front());
  std::vector<std::pair<std::string, const Json*>> keys;
  for (const auto& item : object.items()) {
    const std::string key = FoldName(item.key());
    if (std::ranges::count(known, key) == 0) {
      FailUsage("{} has the unknown key \"{}\"{}", place, item.key(),
                DidYouMean(NearestName(key, known), "; its keys are " + Join(known)));
    }
    keys.emplace_back(key, &item.value());
  }
  return keys;
}

void CheckExposureOrder(const Pair& stops, const std::string& source) {
  if (stops[0] > stops[1])
    FailUsage("{} starts at {} and stops at {}; give the lower first", source, stops[0], stops[1]);
}

// As names are: with slashes, and from the folder's top.
std::string PlainGlob(std::string glob) {
  std::ranges::replace(glob, '\\', '/');
  if (glob.starts_with("./")) glob.erase(0, 1);
  return glob.ends_with('/') ? glob + "*" : glob;
}

const Json& RuleListOf(const Json& file, const std::string& source) {
  const Json* list = nullptr;
  for (const auto& [key, value] : KeysOf(file, source, {"rules", "description", "version", "$schema"})) {
    if (key == "rules") list = value;
    double version = 1;
    if (key == "version") ReadValue({key, field::Number{&version, {1, 1}}, ""}, *value, source, {});
  }
  if (list == nullptr || !list->is_array())
    FailUsage(R"({}: has no list of rules, such as {{"rules": [{{"match": "glass/*", "noise": true}}]}})", source);
  return *list;
}

}  // namespace

void DiffCriteria::SetFlipExposures(const std::string& text, const std::string& source) {
  const auto parts = Split(text, ',');
  Pair stops{};
  for (size_t i = 0; i < stops.size(); ++i) {
    const auto number = parts.size() == stops.size() ? ParseNumber(Trim(parts[i])) : std::nullopt;
    if (!number || !kExposureRange.Holds(*number))
      FailUsage("{} is \"{}\", expected START,STOP from {} to {}", source, text, kExposureRange.min,
                kExposureRange.max);
    stops[i] = *number;
  }
  CheckExposureOrder(stops, source);
  flip_exposures = stops;
}

std::array<DiffCriteria::Setting, 5> DiffCriteria::Settings() const {
  return {{{"allow", "max-error", allow.has_value(), max_error.has_value()},
           {"tolerance", "noise", tolerance.has_value(), noise},
           {"sigmas", "noise", sigmas.has_value(), noise},
           {"ppd", "flip", ppd.has_value(), flip.has_value()},
           {"flip-exposures", "flip", flip_exposures.has_value(), flip.has_value()}}};
}

DiffRules::DiffRules(std::string_view bytes, const std::string& source) : source_(source) {
  const Json file = ParseJsonFile(bytes, source);
  for (const Json& entry : RuleListOf(file, source)) {
    Rule& rule = rules_.emplace_back();
    const std::string place = fmt::format("{}: rule {}", source, rules_.size());
    const std::vector<Field> fields = FieldsOf(rule.values);
    std::vector<std::string> known = {"match", "description"};
    for (const Field& field : fields) known.push_back(field.key);
    for (const auto& [key, value] : KeysOf(entry, place, known)) {
      if (key == "match") ReadValue({key, field::Texts{&rule.globs}, ""}, *value, place, {});
      const auto field = std::ranges::find(fields, key, &Field::key);
      if (field == fields.end()) continue;
      rule.fields.push_back(Size(field - fields.begin()));
      if (key == "flip_exposures" && value->is_string()) {
        rule.values.SetFlipExposures(value->get<std::string>(), place + ": flip_exposures");
      } else if (*value != false || std::holds_alternative<field::Flag>(field->slot)) {
        ReadValue(*field, *value, place, {});  // Otherwise it stays unset, as with null.
      }
    }
    if (rule.values.flip_exposures) CheckExposureOrder(*rule.values.flip_exposures, place + ": flip_exposures");
    if (rule.globs.empty()) FailUsage(R"({} has no "match"; "*" matches every picture)", place);
    for (std::string& glob : rule.globs) glob = PlainGlob(glob);
  }
}

DiffRules DiffRules::Load(const std::string& path) {
  constexpr uint64_t kMaxBytes = uint64_t{4} << 20;
  return {AsUsageError("--rules", [&] { return ReadWholeFile(path, kMaxBytes); }), path};
}

bool DiffRules::Rule::Matches(const std::string& name) const {
  const std::string_view file = std::string_view(name).substr(name.rfind('/') + 1);
  return std::ranges::any_of(globs, [&](const std::string& glob) {
    return MatchesGlob(glob, name) || MatchesGlob(glob, file) ||
           (glob.starts_with('/') && MatchesGlob(glob.substr(1), name));
  });
}

DiffCriteria DiffRules::For(const std::string& name, DiffCriteria flags) const {
  for (const Rule& rule : rules_) {
    if (!rule.Matches(name)) continue;
    DiffCriteria values = rule.values;
    const std::vector<Field> from = FieldsOf(values);
    const std::vector<Field> to = FieldsOf(flags);
    for (const size_t i : rule.fields) ReadValue(to[i], ValueOf(from[i]), source_, {});
  }
  return flags;
}

std::vector<std::string> DiffRules::Warnings(const std::vector<std::string>& names, const DiffCriteria& flags) const {
  std::vector<std::string> warnings;
  std::vector<bool> matches(rules_.size());
  std::set<std::pair<std::string, std::string>> idle;
  std::set<std::string> used;
  bool skips_all = true;
  for (const std::string& name : names) {
    for (size_t i = 0; i < rules_.size(); ++i) matches[i] = matches[i] || rules_[i].Matches(name);
    const DiffCriteria criteria = For(name, flags);
    if (criteria.skip) continue;
    skips_all = false;
    for (const DiffCriteria::Setting& setting : criteria.Settings()) {
      if (setting.is_set) idle.emplace(setting.name, setting.test);
      if (setting.is_set && setting.has_its_test) used.insert(setting.name);
    }
  }
  // One pair is often tried with a whole suite's rules.
  for (size_t i = 0; i < rules_.size() && names.size() > 1; ++i) {
    if (!matches[i])
      warnings.push_back(fmt::format("{}: rule {} ({}) matches no picture", source_, i + 1, Join(rules_[i].globs)));
  }
  for (const auto& [setting, test] : idle) {
    if (!used.contains(setting))
      warnings.push_back(
          fmt::format("{}: {} has no effect, since no picture that it is set for has {}", source_, setting, test));
  }
  if (skips_all) warnings.push_back(source_ + ": every picture is skipped, so nothing is compared");
  return warnings;
}

}  // namespace hdrgrade
