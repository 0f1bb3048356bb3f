#include "jobs/checks/junit.h"

#include <numeric>

#include "base/format.h"
#include "base/numbers.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

// The totals come first in the file and are known last, so room is left for them.
constexpr size_t kRoomForJunitTotals = 160;

std::string XmlEscaped(std::string_view text) {
  std::string escaped = HtmlEscaped(text);
  // These two are valid UTF-8, but not XML.
  for (const auto& [character, spelled] :
       {std::pair("\xEF\xBF\xBE", "\\ufffe"), std::pair("\xEF\xBF\xBF", "\\uffff")}) {
    for (size_t at = 0; (at = escaped.find(character, at)) != std::string::npos;) escaped.replace(at, 3, spelled);
  }
  return escaped;
}

std::string XmlLines(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += line.empty() ? "" : XmlEscaped(line) + "\n";
  return text;
}

}  // namespace

JunitWriter::JunitWriter(const std::string& path, std::string suite) : file_(path), suite_(std::move(suite)) {
  file_.Append("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n<testsuite name=\"" + suite_ + "\"");
  totals_at_ = file_.Claim(kRoomForJunitTotals);
  file_.Append(">\n");
}

void JunitWriter::Add(const CheckCase& test) {
  using enum CheckCase::Outcome;
  ++counts_[Size(test.outcome)];
  seconds_ += test.seconds;
  std::string body;
  if (test.outcome == kSkipped) body = "<skipped/>";
  if (test.is_bad()) {
    body = fmt::format(R"(<{0} type="{1}" message="{2}">{3}</{0}>)", test.outcome == kError ? "error" : "failure",
                       XmlEscaped(test.status), XmlEscaped(Join(test.reasons, "; ")), XmlLines(test.reasons));
  }
  const std::string output =
      XmlLines({test.figures, test.attachment.empty() ? "" : "[[ATTACHMENT|" + test.attachment + "]]"});
  if (!output.empty()) body += "<system-out>" + output + "</system-out>";
  if (!test.warnings.empty()) body += "<system-err>" + XmlLines(test.warnings) + "</system-err>";
  file_.Append(fmt::format("<testcase classname=\"{}\" name=\"{}\" time=\"{:.3f}\">{}</testcase>\n", suite_,
                           XmlEscaped(test.name), test.seconds, body));
}

void JunitWriter::Commit() {
  using enum CheckCase::Outcome;
  const std::string totals =
      fmt::format(R"( tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3f}")",
                  std::accumulate(counts_.begin(), counts_.end(), size_t{0}), counts_[Size(kFailed)],
                  counts_[Size(kError)], counts_[Size(kSkipped)], seconds_);
  file_.WriteAt(totals_at_, fmt::format("{:<{}}", totals, kRoomForJunitTotals));
  file_.Append("</testsuite>\n</testsuites>\n");
  file_.Commit();
}

}  // namespace hdrgrade
