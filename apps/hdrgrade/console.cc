#include "console.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <set>

#include "base/descriptor.h"
#include "base/system.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

// There is nowhere to report a failure of this.
void WriteMessage(const std::string& text) { WriteAll(kStandardError, text); }

constexpr double kLeastRedrawSeconds = 0.1;

std::string Bar(double share) {
  constexpr int kWidth = 24;
  return fmt::format("[{:<{}}]", std::string(Size(kWidth * std::clamp(share, 0.0, 1.0)), '#'), kWidth);
}

std::string TimeLeft(double seconds) {
  const int whole = Int(std::lround(seconds));
  return fmt::format("{}:{:02} left", whole / 60, whole % 60);
}

}  // namespace

void PrintLine(std::string_view text) { PrintData(Printable(text) + "\n"); }
void PrintData(std::string_view text) { WriteWholeFile("-", text); }
void PrintLineIfWanted(std::string_view text) {
  const int error = WriteAll(kStandardOutput, Printable(text) + "\n");
  if (error != 0 && error != EPIPE) FailFile("standard output", "cannot write: {}", SystemMessage(error));
}

void PrintError(std::string_view message) { WriteMessage("hdrgrade: error: " + Printable(message) + "\n"); }

std::string UpdateState(bool is_skipped, const std::string& why_stale) {
  if (is_skipped) return " (up to date, skipped)";
  return why_stale.empty() ? "" : " (stale: " + why_stale + ")";
}

bool HasStandardOutputForText(const Arguments& arguments, const char* output_name) {
  std::vector<std::string> users;
  for (const auto& [path, user] :
       {std::pair(&arguments.output, output_name), std::pair(&arguments.depfile, "--depfile"),
        std::pair(&arguments.html, "--html"), std::pair(&arguments.junit, "--junit")}) {
    if (*path == "-" || *path == kStandardOutputPath) users.emplace_back(user);
  }
  if (arguments.json) users.emplace_back("--json");
  if (users.size() > 1) FailUsage("{} and {} cannot both go to standard output", users[0], users[1]);
  return users.empty() && !arguments.quiet;
}

Console::Console(const Arguments& arguments)
    : quiet_(arguments.quiet),
      verbose_(arguments.verbose),
      updates_(arguments.update || arguments.watch),
      shows_progress_(!quiet_ && !arguments.dry_run && TerminalColumns().has_value()) {}

void Console::Warn(std::string_view message) { Note("hdrgrade: warning: " + std::string(message)); }

void Console::Note(std::string_view message) {
  if (quiet_) return;
  ClearProgress();
  WriteMessage(Printable(message) + "\n");
}

void Console::Detail(std::string_view message) {
  if (!verbose_) return;
  ClearProgress();
  WriteMessage(Printable(message) + "\n");
}

void Console::TellChoices(const FrameReport& report) {
  if (report.status == FrameReport::Status::kSkipped)
    Detail(fmt::format("{}: skipped, since {} {}", report.input, report.output, updates_ ? "is up to date" : "exists"));
  if (!report.why_stale.empty() && !report.layer.empty())
    Detail(fmt::format("{} is stale: {}", report.output, report.why_stale));
  if (verbose_ && !report.layer.empty()) {
    Detail(report.output.empty() ? report.input : report.input + " -> " + report.output);
    Detail(fmt::format("  layer: {} ({})", report.layer, report.layer_reason));
    Detail(fmt::format("  colour space: {} ({})", report.color_space, report.color_reason));
    if (report.measured.metered_ev100) Detail(fmt::format("  metered: EV100 {:.2f}", *report.measured.metered_ev100));
    if (report.measured.highlight_ev100)
      Detail(fmt::format("  highlights: EV100 {:.2f}", *report.measured.highlight_ev100));
    if (report.measured.illuminant) Detail("  illuminant: " + IlluminantInWords(report.measured));
    if (report.exposure) Detail(fmt::format("  exposure: x{:.4g}", report.exposure->multiplier));
    for (const auto& [name, count] : report.counts) Detail(fmt::format("  {} found: {}", name, count));
    for (const StageTime& time : report.times) Detail(fmt::format("  {}: {:.1f} ms", time.name, time.seconds * 1000));
    Detail(fmt::format("  total: {:.1f} ms", report.seconds * 1000));
  }
}

void Console::Tell(const FrameReport& report) {
  const auto parts = report.outputs.empty() ? std::span(&report, 1) : std::span(report.outputs);
  for (const FrameReport& part : parts) TellChoices(part);
  for (const std::string& warning : report.warnings) Warn(report.input + ": " + warning);
  std::set<std::string> told;
  for (const FrameReport& part : parts) {
    if (!part.has_own_failure() || !told.insert(part.error).second) continue;
    ClearProgress();
    PrintError(part.error);
  }
}

void Console::Progress(const char* stage, size_t done, size_t total) {
  if (!shows_progress_ || total < 2) return;
  const double now = watch_.Seconds();
  if (stage_ != stage) stage_start_ = last_progress_;
  stage_ = stage;
  last_progress_ = now;
  frames_done_ = fmt::format("{}/{}", done, total);
  if (progress_visible_ && now - last_drawn_ < kLeastRedrawSeconds && done < total) return;
  const double rate = Double(done) / std::max(now - stage_start_, 1e-6);
  Draw(fmt::format("{} {} {}  {:.1f} frames/s  {}", stage, Bar(Double(done) / Double(total)), frames_done_, rate,
                   TimeLeft(Double(total - done) / rate)));
  if (done == total) frames_done_.clear();
}

void Console::StepProgress(const char* work, double share) {
  constexpr double kLeastSeconds = 0.5;
  const double now = watch_.Seconds();
  if (share < std::exchange(step_share_, share)) step_start_ = now;
  const double taken = now - step_start_;
  if (taken < kLeastSeconds || share <= 0 || (progress_visible_ && now - last_drawn_ < kLeastRedrawSeconds)) return;
  Draw(fmt::format("{} {} {:.0f}%  {}{}", work, Bar(share), 100 * share, TimeLeft(taken * (1 - share) / share),
                   frames_done_.empty() ? "" : "  (" + frames_done_ + " frames done)"));
}

void Console::Draw(const std::string& line) {
  last_drawn_ = watch_.Seconds();
  WriteMessage("\r" + line.substr(0, TerminalColumns().value_or(1) - 1) + "\x1b[K");
  progress_visible_ = true;
}

void Console::ClearProgress() {
  if (std::exchange(progress_visible_, false)) WriteMessage("\r\x1b[K");
}

Observer Console::AsObserver() {
  return {[this](const std::string& message) { Warn(message); },
          [this](const char* stage, size_t done, size_t total) { Progress(stage, done, total); },
          shows_progress_ ? std::bind_front(&Console::StepProgress, this) : hdrgrade::Progress(),
          [this](const FrameReport& report) { Tell(report); },
          [this](const std::string& /*output*/, const std::string& error) {
            ClearProgress();
            PrintError(error);
          }};
}

}  // namespace hdrgrade
