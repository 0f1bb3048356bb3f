#include "jobs/update/record.h"

#include <algorithm>
#include <array>

#include "base/fail.h"
#include "base/file_stamp.h"
#include "base/input_file.h"
#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

constexpr std::string_view kRecordTitle = "hdrgrade record\t";
constexpr int kRecordVersion = 1;
constexpr std::array<std::string_view, 4> kFactKinds = {"file", "setting", "applied", "result"};
constexpr uint64_t kMaxRecordBytes = uint64_t{1} << 30;  // A movie's has a few lines for each frame.

std::string CheckLineFor(std::string_view text) { return fmt::format("check\t{}\n", HashText(text)); }

std::string RecordFolderOf(const std::string& output) { return FolderPartOf(output) + ".hdrgrade/"; }

}  // namespace

Fact Fact::Of(Kind kind, std::string_view name, std::string_view value) {
  return {kind, Printable(name), Printable(value)};
}

Record Record::Parse(std::string_view text) {
  const size_t title_end = text.find('\n');
  if (!text.starts_with(kRecordTitle) || title_end == std::string_view::npos) return {State::kDamaged};
  const int64_t version = ParseInteger(text.substr(kRecordTitle.size(), title_end - kRecordTitle.size())).value_or(0);
  if (version != kRecordVersion) return {version > kRecordVersion ? State::kNewer : State::kDamaged};
  const std::string_view checked = text.substr(0, text.rfind('\n', text.size() - 2) + 1);
  if (checked.empty() || text.substr(checked.size()) != CheckLineFor(checked)) return {State::kDamaged};

  Record record{State::kWhole};
  for (std::string_view rest = checked.substr(title_end + 1); !rest.empty();) {
    const std::vector<std::string_view> parts = Split(rest.substr(0, rest.find('\n')), '\t');
    rest.remove_prefix(rest.find('\n') + 1);
    const auto* kind = parts.size() == 3 ? std::ranges::find(kFactKinds, parts[0]) : kFactKinds.end();
    if (kind == kFactKinds.end()) return {State::kDamaged};
    record.facts.push_back(
        {static_cast<Fact::Kind>(kind - kFactKinds.begin()), std::string(parts[1]), std::string(parts[2])});
  }
  return record;
}

Record Record::Read(const std::string& path) {
  // A pipe in its place would never end.
  if (!FileStamp::Of(path).is_file()) return {State::kAbsent};
  try {
    return Parse(ReadWholeFile(path, kMaxRecordBytes));
  } catch (const Error&) {
    return {State::kDamaged};
  }
}

const std::string* Record::Find(Fact::Kind kind, std::string_view name) const {
  const auto found =
      std::ranges::find_if(facts, [&](const Fact& fact) { return fact.kind == kind && fact.name == name; });
  return found != facts.end() ? &found->value : nullptr;
}

std::string FormatRecord(const Facts& facts) {
  std::string text = fmt::format("{}{}\n", kRecordTitle, kRecordVersion);
  for (const Fact& fact : facts)
    text += fmt::format("{}\t{}\t{}\n", kFactKinds[Size(fact.kind)], fact.name, fact.value);
  return text + CheckLineFor(text);
}

std::string RecordPathOf(const std::string& output) {
  constexpr size_t kMostNameBytes = 200;  // The limit for a name is 255.
  const std::string name = FileNameOf(output);
  return RecordFolderOf(output) + (name.size() > kMostNameBytes ? HashText(name) : name) + ".record";
}

std::string ReadingPathOf(const std::string& output, const std::string& input) {
  return RecordFolderOf(output) + HashText(FileNameOf(output) + "/" + input) + ".metered";
}

}  // namespace hdrgrade
