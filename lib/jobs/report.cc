#include "jobs/report.h"

#include <algorithm>
#include <cmath>

#include "base/json.h"
#include "base/stopwatch.h"
#include "base/text.h"
#include "color/illuminant.h"
#include "sequence/measurement_json.h"

namespace hdrgrade {
namespace {

// Empty if the alpha looks as a mask should.
std::string AlphaWarning(const ImageSpec& spec, const Survey& survey) {
  constexpr double kMostUncoveredLight = 0.1;
  // Straight alpha hides any colour behind a 0, so only an empty picture is suspect.
  if (spec.alpha_is_assumed && spec.straight_alpha && survey.any_light && !survey.any_alpha)
    return "its alpha is 0 everywhere, which hides the picture; input.alpha=ignore shows it";
  const double share = Double(survey.uncovered_light_pixels) / Double(spec.display.area());
  if (share <= kMostUncoveredLight) return {};
  return fmt::format(
      "{:.0f}% of it has colour at alpha 0, which is taken for a glow over nothing and is not metered; set "
      "input.alpha=ignore if it is part of the picture, or input.alpha=premultiplied if it is a glow",
      100 * share);
}

Json TextOrNull(const std::string& text) { return text.empty() ? Json() : Json(text); }

void PutOutcome(const FrameReport& report, Json& json) {
  json["status"] = std::array{"ok", "skipped", "failed"}[Size(report.status)];
  if (report.status == FrameReport::Status::kFailed) json["error"] = report.error;
}

void PutExposure(const FrameReport& report, Json& json) {
  json["ev100"] = report.exposure ? OrNull(report.exposure->ev100) : Json();
  json["multiplier"] = report.exposure ? Json(report.exposure->multiplier) : Json();
}

void PutFigures(const FrameReport& report, Json& json) {
  for (const char* name : {"fireflies"})
    json[name] = report.counts.contains(name) ? Json(report.counts.at(name)) : Json();
  json["clipped_fraction"] = OrNull(report.clipped_fraction);
  json["crushed_fraction"] = OrNull(report.crushed_fraction);
}

Json OutputJson(const FrameReport& report) {
  Json json{{"output", TextOrNull(report.output)}};
  PutOutcome(report, json);
  json["width"] = OrNull(report.width);
  json["height"] = OrNull(report.height);
  PutExposure(report, json);
  PutFigures(report, json);
  return json;
}

}  // namespace

std::string IlluminantInWords(const Measurements& measured) {
  if (!measured.illuminant) return "too few usable pixels to tell";
  const Vec3& light = *measured.illuminant;
  return fmt::format("{:.3f} {:.3f} {:.3f}, nearest to {:.0f} K{}", light[0], light[1], light[2], NearestKelvin(light),
                     measured.illuminant_is_uncertain ? "; doubtful, since its grey surfaces are few or disagree" : "");
}

FrameReport FrameReport::OfOutputs(std::vector<FrameReport> outputs) {
  FrameReport frame = outputs.front();
  for (const FrameReport& other : std::span(outputs).subspan(1)) {
    if (other.status == Status::kFailed && frame.status != Status::kFailed) {
      frame.status = Status::kFailed;
      frame.error = other.error;
    }
    frame.exit_code = std::max(frame.exit_code, other.exit_code);
    frame.seconds += other.seconds;
    for (const std::string& warning : other.warnings) {
      if (std::ranges::count(frame.warnings, warning) == 0) frame.warnings.push_back(warning);
    }
  }
  frame.outputs = std::move(outputs);
  return frame;
}

void FrameReport::Describe(const Input& opened) {
  layer = opened.layer;
  layer_reason = opened.layer_reason;
  color_space = opened.source->spec.color_space.name;
  color_reason = opened.color_reason;
  warnings = opened.warnings;
  const ImageSpec& spec = opened.source->spec;
  if (Intersection(spec.data, spec.display).empty())
    warnings.emplace_back("its data window lies outside its display window");
}

void FrameReport::Describe(const Frame& surveyed, bool strict) {
  DescribeFaults(surveyed, strict);
  if (!surveyed.survey().any_light && surveyed.spec().range.offset[0] <= 0)
    warnings.push_back(fmt::format("the layer {} is all black; `hdrgrade info` lists the others", layer));
}

void FrameReport::DescribeFaults(const Frame& surveyed, bool strict) {
  const Survey& survey = surveyed.survey();
  non_finite_pixels = survey.non_finite_pixels;
  if (survey.non_finite_pixels > 0) {
    const std::string found =
        fmt::format("{} {} NaN or infinity, the first at ({}, {})", survey.non_finite_pixels,
                    survey.non_finite_pixels == 1 ? "pixel holds" : "pixels hold", survey.first_x, survey.first_y);
    if (strict)
      throw Error(Error::Kind::kCheckFailed, fmt::format("{}: {}, and input.non_finite is fail", input, found));
    warnings.push_back(found + "; repaired");
  }
  if (std::string warning = AlphaWarning(surveyed.spec(), survey); !warning.empty())
    warnings.push_back(std::move(warning));
}

void FrameReport::Describe(const Measurements& measurements) {
  measured = measurements;
  if (measured.taken.Has(Measurement::kMetered) && !measured.metered_ev100) {
    warnings.emplace_back(
        "nothing in it can be metered, so it takes a neighbouring frame's exposure, or else the manual one");
  }
  if (measured.taken.Has(Measurement::kIlluminant) && !measured.illuminant) {
    warnings.emplace_back(
        "it has too few usable pixels to measure its light, so it takes a neighbouring frame's white balance, or else "
        "none");
  }
  if (measured.illuminant_is_uncertain) {
    warnings.emplace_back(
        "its grey surfaces are few or disagree, so the measured light may be wrong; white_balance.neutral names a grey "
        "spot");
  }
}

void FrameReport::Describe(const GradeResult& graded) {
  times.insert(times.end(), graded.times.begin(), graded.times.end());
  counts = graded.counts;
  clipped_fraction = graded.clipped_fraction;
  crushed_fraction = graded.crushed_fraction;
  if (graded.has_faint_areas) {
    warnings.emplace_back(
        "some areas hold far more light than their alpha can carry, as fire and glass do; output.alpha=flatten keeps "
        "it");
  }
}

std::optional<Error> CaughtError(const std::string& input, const std::function<void()>& work) {
  try {
    work();
    return std::nullopt;
  } catch (const Error& thrown) {
    return thrown;
  } catch (const std::bad_alloc&) {
    return Error(Error::Kind::kFile, input + ": there is not enough memory for it");
  } catch (const std::exception& thrown) {
    return Error(Error::Kind::kFile, input + ": " + thrown.what());
  }
}

void FrameReport::Attempt(const std::function<void()>& work) {
  if (status != Status::kOk) return;
  const Stopwatch watch;
  if (const auto thrown = CaughtError(input, work)) {
    status = Status::kFailed;
    exit_code = Int(thrown->kind());
    error = thrown->what();
  }
  seconds += watch.Seconds();
}

void FrameReport::FailAgain(const std::string& message) {
  repeats_error = repeats_error || status == Status::kOk;
  Attempt([&] { throw Error(Error::Kind::kFile, message); });
}

ReportWriter::ReportWriter(const std::string& path, bool for_meter) : path_(path), file_(path), for_meter_(for_meter) {
  file_.Append(R"({"version": 1, "frames": [)");
}

void ReportWriter::Add(const FrameReport& report) {
  Json frame{{"input", report.input}, {"output", TextOrNull(report.output)}, {"frame", OrNull(report.frame)}};
  PutOutcome(report, frame);
  frame["layer"] = TextOrNull(report.layer);
  frame["color_space"] = TextOrNull(report.color_space);
  PutMeasurements(report.measured, MeasurementSet::All(), frame);
  frame["applied_illuminant"] = OrNull(report.applied_illuminant);
  PutExposure(report, frame);
  frame["non_finite_pixels"] = OrNull(report.non_finite_pixels);
  PutFigures(report, frame);
  frame["warnings"] = report.warnings;
  frame["seconds"] = std::round(report.seconds * 1e4) / 1e4;
  for (const FrameReport& output : report.outputs) frame["outputs"].push_back(OutputJson(output));
  for (auto item = frame.begin(); for_meter_ && item != frame.end();)
    item = item->is_null() ? frame.erase(item) : std::next(item);
  file_.Append((std::exchange(first_, false) ? "\n  " : ",\n  ") + FormatJsonLine(frame));
}

void ReportWriter::MarkLost(const std::string& output, const std::string& error) {
  losses_[FormatJsonLine(output)] = error;
}

// Each frame is one indented line.
std::string ReportWriter::WithLossesMarked(const std::string& text) const {
  std::vector<std::string> lines;
  for (const std::string_view line : Split(text, '\n')) {
    lines.emplace_back(line);
    if (!line.starts_with(' ')) continue;
    const size_t end = line.rfind('}') + 1;
    Json frame = Json::parse(line.substr(0, end));
    std::string first_error;
    for (Json& output : frame["outputs"]) {
      const auto loss = losses_.find(FormatJsonLine(output["output"]));
      if (loss == losses_.end() || output["status"] == "failed") continue;
      output.update({{"status", "failed"}, {"error", loss->second}});
      if (first_error.empty()) first_error = loss->second;
    }
    if (!first_error.empty() && frame["status"] != "failed")
      frame.update({{"status", "failed"}, {"error", first_error}});
    lines.back() = fmt::format("  {}{}", FormatJsonLine(frame), line.substr(end));
  }
  return Join(lines, "\n");
}

void ReportWriter::Commit() {
  file_.Append("\n]}\n");
  if (losses_.empty()) {
    file_.Commit();
  } else {
    WriteWholeFile(path_, WithLossesMarked(file_.ReadBack()));
  }
}

}  // namespace hdrgrade
