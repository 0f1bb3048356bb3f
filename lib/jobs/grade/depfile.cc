#include "jobs/grade/depfile.h"

#include "base/fail.h"
#include "base/file_stamp.h"

namespace hdrgrade {
namespace {

// A name that ninja cannot follow only makes it run the command again. None may be taken by make for anything but a
// name.
std::string InRule(const std::string& path, bool is_target) {
  if (path.find_first_of(";|\t\r\n") != std::string::npos || path.ends_with('\\'))
    FailUsage("--depfile cannot name {}, since make has no way to quote it; rename the file", path);
  std::string text;
  size_t backslashes = 0;
  for (const char c : path) {
    if (c == ' ' || c == '#' || c == ':' || (c == '%' && is_target)) text.append(backslashes + 1, '\\');
    backslashes = c == '\\' ? backslashes + 1 : 0;
    text += c == '$' ? "$$" : c == '=' ? "$(if ,,=)" : std::string(1, c);
  }
  return text;
}

}  // namespace

void Depfile::AddOutput(const std::string& path) {
  if (known_.insert(path).second) outputs_.push_back(InRule(path, true));
}

void Depfile::AddInput(const std::string& path) {
  if (known_.insert(path).second && FileStamp::Of(path).is_file()) inputs_.push_back(InRule(path, false));
}

std::string Depfile::Format() const {
  if (outputs_.empty()) return {};
  std::string text;
  for (const std::string& output : outputs_) text += (text.empty() ? "" : " \\\n  ") + output;
  text += ":";
  for (const std::string& input : inputs_) text += " \\\n  " + input;
  text += "\n\n";
  // With a rule of its own, an input that has gone makes the outputs stale, and does not stop make. A % would make the
  // rule a pattern, and ninja does not know its escape.
  for (const std::string& input : inputs_) text += input.find('%') == std::string::npos ? input + ":\n" : "";
  return text;
}

}  // namespace hdrgrade
