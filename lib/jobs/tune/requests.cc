#include "jobs/tune/requests.h"

#include "base/fail.h"
#include "preset/builder.h"
#include "preset/listings.h"

namespace hdrgrade {
namespace {

// A member that is missing counts as `otherwise`, whose type it must have.
Json MemberOf(const Json& request, const char* name, const Json& otherwise) {
  const Json& member = request.contains(name) ? request[name] : otherwise;
  if (!request.is_object() || std::string_view(member.type_name()) != otherwise.type_name())
    FailUsage("the request's {} is not a JSON {}", name, otherwise.type_name());
  return member;
}

double NumberOf(const Json& request, const char* name, Range range) {
  const auto number = MemberOf(request, name, 0).get<double>();
  if (!range.Holds(number)) FailUsage("the request's {} is {}, expected {} to {}", name, number, range.min, range.max);
  return number;
}

// `names` are in the order of the enumerators.
template <class Enum>
Enum ChoiceOf(const Json& request, const char* name, std::initializer_list<std::string_view> names) {
  const auto chosen = std::ranges::find(names, MemberOf(request, name, *names.begin()).template get<std::string>());
  if (chosen == names.end()) FailUsage("the request's {} is unknown", name);
  return static_cast<Enum>(chosen - names.begin());
}

// A path could come as a key's value, or inside a section or a list.
void CheckEdit(const std::string& key, const Json& value) {
  static Settings sample = SampleSettings();
  static const FieldTable table = sample.Describe();
  const std::string sample_key = SampleKey(table, key);
  const Field* field = table.Find(sample_key);
  const bool is_entry = sample_key.ends_with(std::string(".") + kSampleEntry) &&
                        std::ranges::count(sample_key, '.') == 1 && table.Find(key.substr(0, key.find('.'))) != nullptr;
  const bool is_value = field != nullptr && !std::holds_alternative<field::Path>(field->slot) &&
                        !std::holds_alternative<field::NamedList>(field->slot);
  if ((!is_value && !is_entry) || (value.is_object() && !value.empty()))
    FailUsage("{} cannot be set from the page", key.substr(0, field::NamedList::kMaxNameBytes));
}

}  // namespace

Edits Edits::Parse(const Json& request) {
  Edits edits{MemberOf(request, "preset", ""), MemberOf(request, "edits", Json::object())};
  if (!edits.preset.empty() && !IsBuiltInPreset(edits.preset)) FailUsage("the page can only choose a built-in preset");
  for (const auto& edit : edits.values.items()) CheckEdit(edit.key(), edit.value());
  return edits;
}

PictureRequest PictureRequest::Parse(const Json& request, size_t frames) {
  return {Edits::Parse(request), static_cast<size_t>(NumberOf(request, "frame", {0, Double(frames - 1)})),
          ChoiceOf<Kind>(request, "kind", {"preview", "exact", "thumbnail", "start"}),
          ChoiceOf<Scope>(request, "scope", {"none", "histogram", "waveform", "vectorscope"}),
          MemberOf(request, "view", "")};
}

ProbeRequest ProbeRequest::Parse(const Json& request) {
  return {{NumberOf(request, "x", {0, 1}), NumberOf(request, "y", {0, 1})}, MemberOf(request, "names", false)};
}

}  // namespace hdrgrade
