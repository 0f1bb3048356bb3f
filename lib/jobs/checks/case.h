// What `diff` and `qc` report of one pair or frame.
#pragma once

#include <string>
#include <vector>

namespace hdrgrade {

struct CheckCase {
  enum class Outcome { kPassed, kSkipped, kFailed, kError };

  std::string name;
  Outcome outcome = Outcome::kPassed;
  std::string status = "ok";              // In a word or two.
  std::vector<std::string> reasons = {};  // Why it did not pass.
  std::string figures = {};               // What was measured.
  std::vector<std::string> warnings = {};
  std::string attachment = {};  // The path of a picture that was written for it.
  std::string viewer = {};      // HTML from ViewerHtml, or empty.
  double seconds = 0;

  bool is_bad() const { return outcome == Outcome::kFailed || outcome == Outcome::kError; }
};

}  // namespace hdrgrade
