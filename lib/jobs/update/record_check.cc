#include "jobs/update/record_check.h"

#include <algorithm>
#include <filesystem>
#include <span>

#include "base/file_stamp.h"
#include "base/format.h"
#include "base/text.h"
#include "sequence/outputs.h"

namespace hdrgrade {
namespace {

constexpr const char* kOutputFact = "output";
constexpr const char* kClippedFact = "clipped fraction";
constexpr const char* kNonFiniteFact = "has NaN or infinity";

const char* WhyUnusable(Record::State state) {
  if (state == Record::State::kNewer) return "its record is from a later version";
  return state == Record::State::kDamaged ? "its record is damaged" : "it has no record";
}

}  // namespace

Fact ProgramFact() { return {Fact::Kind::kSetting, "the program's version", HDRGRADE_VERSION}; }

Facts ResultFacts(const std::string& stamp, const OutputFigures& figures) {
  return {{Fact::Kind::kResult, kOutputFact, stamp},
          {Fact::Kind::kResult, kClippedFact, fmt::format("{}", figures.clipped_fraction)},
          {Fact::Kind::kResult, kNonFiniteFact, figures.has_non_finite ? "yes" : "no"}};
}

RecordCheck::RecordCheck(std::string output) : output_(std::move(output)) {
  const FileStamp stamp = FileStamp::Of(output_);
  if (!stamp.is_file()) {
    MarkStale("it does not exist");
    return;
  }
  Record record = Record::Read(RecordPathOf(output_));
  const auto result = [&](const char* name) {
    const std::string* value = record.Find(Fact::Kind::kResult, name);
    return value != nullptr ? *value : "";
  };
  if (record.state != Record::State::kWhole) MarkStale(WhyUnusable(record.state));
  if (result(kOutputFact) != stamp.Text()) MarkStale("it has changed since it was written");
  if (is_stale()) return;
  figures_ = {ParseNumber(result(kClippedFact)).value_or(1), result(kNonFiniteFact) != "no"};
  for (Fact& fact : record.facts) {
    if (fact.kind != Fact::Kind::kResult)
      (fact.kind == Fact::Kind::kApplied ? applied_ : sources_).facts.push_back(std::move(fact));
  }
  Compare({ProgramFact()});
}

void RecordCheck::MarkStale(std::string why) {
  if (!is_stale()) why_stale_ = std::move(why);
  sources_ = {};
  applied_ = {};
}

void RecordCheck::Compare(const Facts& facts) {
  for (size_t i = 0; i < facts.size() && !is_stale(); ++i) {
    Queue& queue = facts[i].kind == Fact::Kind::kApplied ? applied_ : sources_;
    if (queue.next < queue.facts.size() && queue.facts[queue.next] == facts[i]) {
      ++queue.next;
    } else {
      Explain(facts[i], queue);
    }
  }
}

void RecordCheck::End(Queue& queue) {
  if (queue.next < queue.facts.size()) {
    const Fact& old = queue.facts[queue.next];
    MarkStale(Shown(old) + (old.kind == Fact::Kind::kFile ? " is no longer read" : " has changed"));
  }
  queue = {};
}

// If the record has our fact further on, it is the record's next one that has gone. A setting that is not there is at
// its default.
void RecordCheck::Explain(const Fact& own, const Queue& queue) {
  const auto rest = std::span(queue.facts).subspan(queue.next);
  const auto same = std::ranges::find(rest, own.name, &Fact::name);
  const bool is_gone = same != rest.end() && same != rest.begin();
  const Fact& cause = is_gone ? rest.front() : own;
  const char* what = " has changed";
  if (cause.kind == Fact::Kind::kFile && is_gone) what = " is no longer read";
  if (cause.kind == Fact::Kind::kFile && same == rest.end()) what = " is new to it";
  MarkStale(Shown(cause) + what);
}

std::string RecordCheck::Shown(const Fact& fact) const {
  namespace fs = std::filesystem;
  if (fact.kind != Fact::Kind::kFile) return fact.name;
  std::error_code error;
  const fs::path path = (fs::path(ResolvedFolderOf(output_)) / fact.name).lexically_normal();
  const fs::path from_here = path.lexically_proximate(fs::current_path(error));
  return from_here.string().size() < path.string().size() ? from_here : path;
}

}  // namespace hdrgrade
