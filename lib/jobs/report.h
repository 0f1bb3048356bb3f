// What happened to each frame.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/output_file.h"
#include "hdrgrade/error.h"
#include "io/reader.h"
#include "ops/scene/applied_exposure.h"
#include "pipeline/grade.h"
#include "sequence/inputs.h"

namespace hdrgrade {

struct FrameReport {
  enum class Status { kOk, kSkipped, kFailed };

  FrameReport() = default;
  explicit FrameReport(const Item& item) : input(item.path), frame(item.frame_number()) {}

  std::string input;
  std::string output;
  std::optional<int64_t> frame;
  Status status = Status::kOk;
  std::string error;
  int exit_code = 0;
  std::string layer;
  std::string color_space;
  Measurements measured;
  std::optional<AppliedExposure> exposure;
  std::optional<Vec3> applied_illuminant;  // The measured one, smoothed over its sequence.
  std::optional<int64_t> non_finite_pixels;
  Counts counts;
  std::optional<double> clipped_fraction;
  std::optional<double> crushed_fraction;
  std::vector<std::string> warnings;
  double seconds = 0;
  std::optional<int> width;  // Of the output.
  std::optional<int> height;
  // In a grade: the report that each output has alone. The fields above are those of the first output,
  // except that the error and the warnings come from all of them.
  std::vector<FrameReport> outputs;
  // The error is its destination's, and has been reported with an earlier frame.
  bool repeats_error = false;
  // For people only.
  std::string layer_reason;
  std::string color_reason;
  std::string why_stale;  // With --update, for an output that is written.
  std::vector<StageTime> times;

  bool has_own_failure() const { return status == Status::kFailed && !repeats_error; }

  static FrameReport OfOutputs(std::vector<FrameReport> outputs);

  void Describe(const Input& opened);
  // Warns of what the pixels held. Throws a failed check for NaN or infinity if `strict`.
  void Describe(const Frame& surveyed, bool strict);
  // The same, but a black picture is no cause for a warning.
  void DescribeFaults(const Frame& surveyed, bool strict);
  // Warns of what could not be measured.
  void Describe(const Measurements& measurements);
  void Describe(const GradeResult& graded);
  // Does `work` unless the frame has failed or is skipped, times it, and turns what it throws into a failure.
  void Attempt(const std::function<void()>& work);
  // For a frame whose destination is lost, unless it has failed or is skipped.
  void FailAgain(const std::string& message);
};

// Does `work` for one input, and returns what it throws as an Error, so that a batch can go on.
std::optional<Error> CaughtError(const std::string& input, const std::function<void()>& work);

// Its colour and nearest kelvin, or why there is none.
std::string IlluminantInWords(const Measurements& measured);

// Calls come one at a time, and frames in order.
struct Observer {
  std::function<void(const std::string&)> warning = [](const std::string&) {};
  // `stage` is "metering" or "grading".
  std::function<void(const char* stage, size_t done, size_t total)> progress = [](const char*, size_t, size_t) {};
  // Within a frame, for a step that takes long. Its frames come one at a time.
  Progress step_progress = nullptr;
  std::function<void(const FrameReport&)> frame = [](const FrameReport&) {};
  // A movie is not written after all, so the frames that were reported as going into it have failed.
  std::function<void(const std::string& output, const std::string& error)> lost = [](const std::string&,
                                                                                     const std::string&) {};
};

// Writes the JSON report frame by frame, so that a long batch does not keep it in memory.
class ReportWriter {
 public:
  // `for_meter` leaves out what is not known, where a grade's report has null.
  ReportWriter(const std::string& path, bool for_meter);
  void Add(const FrameReport& report);
  // See Observer::lost.
  void MarkLost(const std::string& output, const std::string& error);
  void Commit();

 private:
  std::string WithLossesMarked(const std::string& text) const;

  std::string path_;
  OutputFile file_;
  std::map<std::string, std::string> losses_;  // Each output as JSON, and its error.
  bool for_meter_;
  bool first_ = true;
};

}  // namespace hdrgrade
