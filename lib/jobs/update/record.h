// The records that --update keeps beside its outputs. docs/batches.md gives the format.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hdrgrade {

// One line of a record.
struct Fact {
  enum class Kind {
    kFile,     // One that the output was made from, by its path from the output's folder.
    kSetting,  // Anything else that is known without reading a frame.
    kApplied,  // What adaptation made of the measurements.
    kResult,   // What came out.
  };

  // Tabs, line ends and bytes that are not UTF-8 are escaped.
  static Fact Of(Kind kind, std::string_view name, std::string_view value);
  bool operator==(const Fact&) const = default;

  Kind kind;
  std::string name;
  std::string value;
};
using Facts = std::vector<Fact>;

struct Record {
  enum class State { kWhole, kAbsent, kDamaged, kNewer };

  static Record Parse(std::string_view text);
  // Whatever goes wrong shows in the state.
  static Record Read(const std::string& path);
  // Null if there is none.
  const std::string* Find(Fact::Kind kind, std::string_view name) const;

  State state = State::kAbsent;
  Facts facts = {};  // None unless it is whole.
};

std::string FormatRecord(const Facts& facts);

// Where the record of an output lies, and that of the measurements of one of its frames. `input` is that frame's name
// in the output's records.
std::string RecordPathOf(const std::string& output);
std::string ReadingPathOf(const std::string& output, const std::string& input);

}  // namespace hdrgrade
