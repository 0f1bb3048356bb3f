// Everything that reaches the terminal. Data goes to standard output and messages to standard error, and no text
// from a file can steer either.
#pragma once

#include <string>
#include <string_view>

#include "base/stopwatch.h"
#include "commands.h"
#include "jobs/report.h"

namespace hdrgrade {

// Both throw a file error if standard output cannot take it. The first escapes its text; the second is for text that
// is safe already, such as JSON.
void PrintLine(std::string_view text);
void PrintData(std::string_view text);

// As PrintLine, for a list whose reader may have seen enough, as `head` has.
void PrintLineIfWanted(std::string_view text);

void PrintError(std::string_view message);

// False with --quiet, or if standard output is taken by --json or a file. Throws a usage error if
// two want it.
bool HasStandardOutputForText(const Arguments& arguments, const char* output_name = "the heat map");

// What --update found, to follow an output's name. It is empty without that flag.
std::string UpdateState(bool is_skipped, const std::string& why_stale);

class Console {
 public:
  explicit Console(const Arguments& arguments);
  ~Console() { ClearProgress(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void Warn(std::string_view message);
  // Unless --quiet.
  void Note(std::string_view message);
  // Only with --verbose.
  void Detail(std::string_view message);
  // Its error and warnings, and with --verbose its choices and times.
  void Tell(const FrameReport& report);
  // Only on a terminal, and only for several frames.
  void Progress(const char* stage, size_t done, size_t total);
  // The same for a step within a frame, once it has taken a while. It takes the place of the frames' bar.
  void StepProgress(const char* work, double share);
  void ClearProgress();

  // Passes everything to the functions above.
  Observer AsObserver();

 private:
  void TellChoices(const FrameReport& report);
  void Draw(const std::string& line);

  bool quiet_;
  bool verbose_;
  bool updates_;
  bool shows_progress_;
  bool progress_visible_ = false;
  std::string stage_;
  Stopwatch watch_;
  double stage_start_ = 0;
  double last_progress_ = 0;
  double last_drawn_ = 0;
  std::string frames_done_;  // Such as "3/24", while there are several.
  double step_start_ = 0;
  double step_share_ = 1;
};

}  // namespace hdrgrade
