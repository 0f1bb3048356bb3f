#include "console.h"

#include <cerrno>
#include <set>

#include "base/descriptor.h"
#include "base/system.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

// There is nowhere to report a failure of this.
void WriteMessage(const std::string& text) { WriteAll(kStandardError, text); }

}  // namespace

void PrintLine(std::string_view text) { PrintData(Printable(text) + "\n"); }
void PrintData(std::string_view text) { WriteWholeFile("-", text); }
void PrintLineIfWanted(std::string_view text) {
  const int error = WriteAll(kStandardOutput, Printable(text) + "\n");
  if (error != 0 && error != EPIPE) FailFile("standard output", "cannot write: {}", SystemMessage(error));
}

void PrintError(std::string_view message) { WriteMessage("hdrgrade: error: " + Printable(message) + "\n"); }

Console::Console(const Arguments& arguments)
    : quiet_(arguments.quiet),
      verbose_(arguments.verbose),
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
    Detail(fmt::format("{}: skipped, since {} exists", report.input, report.output));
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
  if (progress_visible_ && now - last_drawn_ < 0.1 && done < total) return;
  last_drawn_ = now;
  constexpr size_t kWidth = 24;
  const double rate = Double(done) / std::max(now - stage_start_, 1e-6);
  const int left = Int(Double(total - done) / rate + 0.5);
  const std::string line =
      fmt::format("{} [{:<{}}] {}/{}  {:.1f} frames/s  {}:{:02} left", stage, std::string(kWidth * done / total, '#'),
                  kWidth, done, total, rate, left / 60, left % 60);
  WriteMessage("\r" + line.substr(0, TerminalColumns().value_or(1) - 1) + "\x1b[K");
  progress_visible_ = true;
}

void Console::ClearProgress() {
  if (std::exchange(progress_visible_, false)) WriteMessage("\r\x1b[K");
}

Observer Console::AsObserver() {
  return {[this](const std::string& message) { Warn(message); },
          [this](const char* stage, size_t done, size_t total) { Progress(stage, done, total); }, nullptr,
          [this](const FrameReport& report) { Tell(report); },
          [this](const std::string& /*output*/, const std::string& error) {
            ClearProgress();
            PrintError(error);
          }};
}

}  // namespace hdrgrade
