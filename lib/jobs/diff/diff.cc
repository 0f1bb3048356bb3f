#include "jobs/diff/diff.h"

#include "base/json.h"
#include "image/strips.h"
#include "pipeline/frame.h"
#include "sequence/outputs.h"

namespace hdrgrade {
namespace {

// Strip by strip and then in order, so that the sums do not depend on the threads.
Difference Compare(const Frame& a, const Frame& b, StripSink& heat_map) {
  const Window first = a.spec().display;
  const Window second = b.spec().display;
  std::vector<Difference> strips(Size(heat_map.StripCount()));
  WriteStrips(heat_map, [&](StripWriter& writer) {
    Pixels left;
    Pixels right;
    while (const auto strip = writer.NextBand()) {
      writer.Fill(*strip, [&](int x, int y, int count) {
        UnpackStored(a.spec(), a.planes(), x, y, count, left);
        UnpackStored(b.spec(), b.planes(), x - first.x + second.x, y - first.y + second.y, count, right);
        CompareRuns(left, right, strips[Size((y - first.y) / heat_map.strip_rows)]);
        writer.Put(0, left);
      });
    }
  });
  Difference total;
  for (const Difference& strip : strips) total.Merge(strip);
  return total;
}

std::string Verdict(const DiffJob& job, const Difference& difference, double mean) {
  if (difference.non_finite_pixels > 0)
    return fmt::format("{} pixels have NaN or infinity on one side only", difference.non_finite_pixels);
  if (!job.max_error && !job.mean_error) return difference.pixels > 0 ? "no threshold is given" : "";
  // One 8-bit code must pass a threshold of 1/255, though both codes were rounded to floats.
  const double rounding = job.max_error.value_or(0) >= 1.0 / 65535 ? 0x1p-23 : 0;
  if (job.max_error && difference.largest > *job.max_error + rounding)
    return fmt::format("the largest error is above {}", *job.max_error);
  return job.mean_error && mean > *job.mean_error ? fmt::format("the mean error is above {}", *job.mean_error) : "";
}

}  // namespace

DiffResult RunDiffJob(const DiffJob& job) {
  if (job.a == "-" && job.b == "-") FailUsage("standard input (-) can be read only once");
  InputGuard guard;
  guard.Add(job.a);
  guard.Add(job.b);
  guard.Check(job.heat_map);
  const Format* format = job.heat_map.empty() ? nullptr : &FormatOfPicture(job.heat_map);

  Frame a(OpenImage(InputFile::Open(job.a), job.read).source);
  Frame b(OpenImage(InputFile::Open(job.b), job.read).source);
  a.Hold();
  b.Hold();
  DiffResult result;
  result.a = a.spec().display;
  result.b = b.spec().display;
  if (a.spec().color_space.name != b.spec().color_space.name) {
    result.warnings.push_back(fmt::format("{} is {} and {} is {}; their stored values are compared as they are", job.a,
                                          a.spec().color_space.name, job.b, b.spec().color_space.name));
  }
  if (result.a.width != result.b.width || result.a.height != result.b.height) {
    result.reason = fmt::format("the sizes are {} x {} and {} x {}", result.a.width, result.a.height, result.b.width,
                                result.b.height);
    if (format != nullptr) result.warnings.emplace_back("no heat map is written for images of different sizes");
    return result;
  }

  Difference difference;
  if (format == nullptr) {
    NullSink nowhere({result.a, result.a});
    difference = Compare(a, b, nowhere);
  } else {
    OutputFile file(job.heat_map);
    const CodecOptions codec;
    const auto sink = NewSink(*format,
                              {result.a, result.a, a.spec().pixel_aspect, format->types.front(), AlphaStorage::kNone,
                               NamedColorSpace("srgb")},
                              {file, codec});
    difference = Compare(a, b, *sink);
    file.Commit();
  }
  result.difference = difference;
  result.mean_error = difference.sum / Double(result.a.area() * (a.spec().has_alpha() || b.spec().has_alpha() ? 4 : 3));
  result.reason = Verdict(job, difference, result.mean_error);
  return result;
}

std::string DiffJson(const DiffJob& job, const DiffResult& result) {
  const auto side = [](const std::string& path, const Window& w) {
    return Json{{"input", path}, {"width", w.width}, {"height", w.height}};
  };
  const auto known = [&](const Json& value) { return result.difference ? value : Json(); };
  const Difference difference = result.difference.value_or(Difference());
  return FormatJson({{"version", 1},
                     {"a", side(job.a, result.a)},
                     {"b", side(job.b, result.b)},
                     {"same", result.reason.empty()},
                     {"reason", result.reason.empty() ? Json() : Json(result.reason)},
                     {"max_error", known(Double(difference.largest))},
                     {"mean_error", known(result.mean_error)},
                     {"different_pixels", known(difference.pixels)},
                     {"non_finite_pixels", known(difference.non_finite_pixels)},
                     {"warnings", result.warnings}});
}

}  // namespace hdrgrade
