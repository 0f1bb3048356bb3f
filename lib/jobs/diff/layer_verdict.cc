#include "jobs/diff/layer_verdict.h"

#include <cmath>

#include "base/text.h"
#include "measure/heat_map.h"

namespace hdrgrade {
namespace {

double ErrorLimit(const DiffCriteria& criteria) {
  // One 8-bit code must pass a threshold of 1/255, though both codes were rounded to floats.
  const double limit = criteria.max_error.value_or(0);
  return limit + (limit >= 1.0 / 65535 ? 0x1p-23 : 0);
}

std::string ErrorReason(const LayerPair& layer, const DiffCriteria& criteria, const LayerVerdict& verdict) {
  const Difference& difference = verdict.difference;
  if (difference.non_finite_pixels > 0)
    return fmt::format("{} pixels have NaN or infinity on one side only", difference.non_finite_pixels);
  if (!criteria.max_error && !criteria.mean_error) {
    if (difference.pixels == 0 || criteria.noise || (criteria.flip && layer.is_picture)) return {};
    if (criteria.flip) return "it differs, and FLIP is for the picture only";
    return layer.is_picture ? kNoThreshold : verdict.DifferingInWords();
  }
  const double percent = 100 * Double(difference.pixels_beyond) / Double(verdict.pixels);
  constexpr double kRounding = 1e-12;  // So that exactly the share that is allowed passes.
  if (criteria.max_error && percent > criteria.allow.value_or(0) * (1 + kRounding)) {
    if (!criteria.allow) return fmt::format("the largest error is above {}", *criteria.max_error);
    return fmt::format("{:.3g}% of the pixels are off by more than {}, and {}% may be", percent, *criteria.max_error,
                       *criteria.allow);
  }
  if (criteria.mean_error && verdict.mean_error > *criteria.mean_error)
    return fmt::format("the mean error is above {}", *criteria.mean_error);
  return {};
}

// "18% brighter", or "3.2 times as bright".
std::string ChangeInWords(double before, double after, const std::string& more, const std::string& less,
                          const std::string& times_as) {
  if (before <= 0 || after < 0)
    return fmt::format("{} ({:.3g} in place of {:.3g})", after > before ? more : less, after, before);
  constexpr double kLeastTimes = 3;
  if (after >= kLeastTimes * before) return fmt::format("{:.3g} times as {}", after / before, times_as);
  const double percent = 100 * std::abs(after / before - 1);
  return fmt::format("{:.{}f}% {}", percent, percent < 9.5 ? 1 : 0, after > before ? more : less);
}

std::string ColorChangeInWords(const NoiseResult& noise) {
  const auto change = [&](size_t c, const std::string& more, const std::string& less, const std::string& times_as) {
    return ChangeInWords(noise.golden[c], noise.fresh[c], more, less, times_as);
  };
  if (noise.channel == NoiseResult::kOpacity) return change(noise.channel, "more opaque", "less opaque", "opaque");
  // It is a change of colour unless each channel has moved the same way, by at least a third of the most.
  std::array<double, 3> shares{};
  for (size_t c = 0; c < shares.size(); ++c)
    shares[c] =
        (noise.fresh[c] - noise.golden[c]) / std::max(std::abs(noise.fresh[c]) + std::abs(noise.golden[c]), 1e-30);
  const size_t most = Size(std::ranges::max_element(shares, {}, [](double v) { return std::abs(v); }) - shares.begin());
  if (std::ranges::all_of(shares,
                          [&](double share) { return 3 * share * shares[most] >= shares[most] * shares[most]; }))
    return change(NoiseResult::kLuminance, "brighter", "darker", "bright");
  const size_t channel = noise.channel == NoiseResult::kLuminance ? most : noise.channel;
  const std::string name = std::array{"red", "green", "blue"}[channel];
  return change(channel, "more " + name, "less " + name, "much " + name);
}

std::string DataChangeInWords(const LayerPair& layer, const NoiseResult& noise) {
  const auto has_moved_less = [&](size_t a, size_t b) {
    return std::abs(noise.fresh[a] - noise.golden[a]) < std::abs(noise.fresh[b] - noise.golden[b]);
  };
  const size_t c =
      noise.channel == NoiseResult::kLuminance ? std::max<size_t>({0, 1, 2}, has_moved_less) : noise.channel;
  return fmt::format("{}{:.4g} in place of {:.4g}",
                     c < layer.suffixes.size() && layer.suffixes.size() > 1 ? layer.suffixes[c] + " is " : "",
                     noise.fresh[c], noise.golden[c]);
}

std::string NoiseReason(const LayerPair& layer, const NoiseResult& noise) {
  using enum OtherLayer::Kind;
  const std::string what = layer.kind == kIds    ? "other IDs"
                           : layer.kind == kData ? DataChangeInWords(layer, noise)
                                                 : ColorChangeInWords(noise);
  const Window& square = noise.square;
  if (square == layer.light.window()) return what + " over the whole picture";
  return fmt::format("{} at {},{} ({} x {})", what, square.x, square.y, square.width, square.height);
}

FlipOptions FlipOptionsFor(const LayerPair& layer, const DiffCriteria& criteria) {
  FlipOptions options;
  options.pixels_per_degree = criteria.ppd.value_or(options.pixels_per_degree);
  if (layer.is_integer) return options;
  options.exposures = criteria.flip_exposures
                          ? FlipExposures{(*criteria.flip_exposures)[0], (*criteria.flip_exposures)[1]}
                          : FlipExposures();
  return options;
}

}  // namespace

std::string LayerVerdict::ErrorsInWords() const {
  return fmt::format("{} of {} pixels differ; max error {:.6g}, mean error {:.6g}", difference.pixels, pixels,
                     difference.largest, mean_error);
}

std::string LayerVerdict::DifferingInWords() const {
  return fmt::format("{} of {} pixels differ, by up to {:.3g}", difference.pixels, pixels, difference.largest);
}

std::string LayerVerdict::MeasuresInWords() const {
  std::vector<std::string> parts;
  if (sigmas) parts.push_back(fmt::format("{:.2f} sigmas", *sigmas));
  if (flip_mean && flip_max) parts.push_back(fmt::format("mean FLIP {:.5f}, largest {:.4f}", *flip_mean, *flip_max));
  return Join(parts, "; ");
}

LayerVerdict JudgeLayer(const LayerPair& layer, const DiffCriteria& criteria, HeatMapWanted wanted,
                        std::optional<HeatMap>& heat_map) {
  struct Test {
    std::string reason;
    std::function<HeatMap()> draw;
  };
  const bool keeps_maps = wanted != HeatMapWanted::kNever;
  LayerVerdict verdict;
  verdict.name = layer.name;
  verdict.pixels = layer.stored.window().area();
  const Difference& difference = verdict.difference = CompareStored(layer.stored, ErrorLimit(criteria));
  verdict.mean_error = difference.sum / Double(verdict.pixels * layer.channels);
  const bool is_broken = difference.non_finite_pixels > 0;
  std::vector<Test> tests;

  NoiseResult noise;
  if (criteria.noise) {
    const double limit = criteria.sigmas.value_or(DiffCriteria::kUsualSigmas);
    noise = TestNoise(layer.light, {criteria.tolerance.value_or(NoiseOptions().tolerance),
                                    layer.kind == OtherLayer::Kind::kData, keeps_maps});
    verdict.sigmas = noise.sigmas;
    tests.push_back({noise.sigmas > limit ? NoiseReason(layer, noise) : "", [&, limit] {
                       return HeatMap{"Sigmas: black is noise, blue is in doubt, and red to white is change",
                                      NoiseHeatMap(noise, layer.light.window(), limit), noise.square};
                     }});
  }
  FlipResult flip;
  if (criteria.flip && layer.is_picture) {
    FlipOptions options = FlipOptionsFor(layer, criteria);
    options.keeps_errors = keeps_maps;
    flip = MeasureFlip(layer.light, options);
    verdict.flip_mean = flip.mean;
    verdict.flip_max = Double(flip.largest);
    const std::string reason = fmt::format("the mean FLIP error is {:.4g}, above {}", flip.mean, *criteria.flip);
    tests.push_back({flip.mean > *criteria.flip ? reason : "", [&] {
                       return HeatMap{"FLIP: from black at 0, through blue, red and yellow, to white at 1",
                                      FlipHeatMap(std::move(flip.errors)), flip.worst};
                     }});
  }
  const std::string error_reason = ErrorReason(layer, criteria, verdict);
  tests.insert(error_reason.empty() ? tests.end() : tests.begin(),
               {error_reason, [&] {
                  return HeatMap{"Error: from blue at 0.0001, through red and yellow, to white at 1",
                                 ErrorHeatMap(layer.stored),
                                 is_broken ? difference.first_non_finite : difference.worst};
                }});

  const Test* first_failed = nullptr;
  for (const Test& test : tests) {
    if (test.reason.empty()) continue;
    verdict.reason += (first_failed != nullptr ? "; " : "") + test.reason;
    if (first_failed == nullptr) first_failed = &test;
  }
  if (wanted == HeatMapWanted::kAlways || (keeps_maps && first_failed != nullptr))
    heat_map = (first_failed != nullptr ? *first_failed : tests.front()).draw();
  return verdict;
}

}  // namespace hdrgrade
