#include "jobs/match/aim.h"

#include <cmath>
#include <numeric>

namespace hdrgrade {
namespace {

constexpr double kCodes = TopCode(PixelType::kUint8);

// The weight under which a difference's square grows as the difference itself, once it is past `knee` codes (Huber).
double RobustWeight(double difference, double knee) { return std::sqrt(knee / std::max(std::abs(difference), knee)); }

class PixelAim final : public Aim {
 public:
  explicit PixelAim(std::vector<Sample> colors) : colors_(std::move(colors)) {}

  Residuals Around(std::span<const Sample> result) const override {
    constexpr double kKnee = 1.5;
    std::vector<double> weights = Differences(result);
    for (double& weight : weights) weight = RobustWeight(weight, kKnee) / std::sqrt(Double(weights.size()));
    return [this, weights](std::span<const Sample> other) {
      std::vector<double> residuals = Differences(other);
      std::ranges::transform(residuals, weights, residuals.begin(), std::multiplies());
      return residuals;
    };
  }

  double MeanDifference(std::span<const Sample> result) const override {
    double sum = 0;
    for (const double difference : Differences(result)) sum += std::abs(difference);
    return sum / Double(3 * result.size());
  }

 private:
  std::vector<double> Differences(std::span<const Sample> result) const {
    std::vector<double> differences(3 * result.size());
    for (size_t i = 0; i < differences.size(); ++i)
      differences[i] = kCodes * (result[i / 3][i % 3] - colors_[i / 3][i % 3]);
    return differences;
  }

  std::vector<Sample> colors_;
};

// Both are cut into slices of equal size along several directions in colour, and the slices' means are compared.
class DistributionAim final : public Aim {
 public:
  explicit DistributionAim(std::span<const Sample> colors) : means_(MeansOf(colors, SlicesOf(colors))) {}

  Residuals Around(std::span<const Sample> result) const override {
    constexpr double kKnee = 3;
    const Slicing slicing = SlicesOf(result);
    std::vector<double> weights = MeansOf(result, slicing);
    for (size_t i = 0; i < weights.size(); ++i) {
      // The ends hold lamps and specks, of which two pictures seldom have as many.
      const bool is_end = i % kSlices == 0 || i % kSlices == kSlices - 1;
      weights[i] = is_end ? 0 : RobustWeight(weights[i] - means_[i], kKnee) / std::sqrt(3.0 * kSlices);
    }
    return [this, slicing, weights](std::span<const Sample> other) {
      std::vector<double> residuals = MeansOf(other, slicing);
      for (size_t i = 0; i < residuals.size(); ++i) residuals[i] = weights[i] * (residuals[i] - means_[i]);
      return residuals;
    };
  }

  double MeanDifference(std::span<const Sample> result) const override {
    const std::vector<double> means = MeansOf(result, SlicesOf(result));
    double sum = 0;
    for (size_t i = 0; i < 3 * kSlices; ++i) sum += std::abs(means[i] - means_[i]);
    return sum / (3 * kSlices);
  }

 private:
  static constexpr size_t kSlices = 50;
  // The channels, and then red against blue and green against magenta, whose spread is the saturation.
  static constexpr std::array<Vec3, 5> kDirections = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, -1}, {-0.5, 1, -0.5}}};
  using Slicing = std::array<std::vector<uint32_t>, kDirections.size()>;  // The colours' indices, in rising order.

  static double Along(const Vec3& direction, const Sample& c) { return kCodes * Dot(direction, {c[0], c[1], c[2]}); }

  static Slicing SlicesOf(std::span<const Sample> colors) {
    Slicing slicing;
    std::vector<std::pair<double, uint32_t>> places(colors.size());
    for (size_t d = 0; d < kDirections.size(); ++d) {
      for (size_t i = 0; i < colors.size(); ++i)
        places[i] = {Along(kDirections[d], colors[i]), static_cast<uint32_t>(i)};
      std::ranges::sort(places);
      for (const auto& place : places) slicing[d].push_back(place.second);
    }
    return slicing;
  }

  static std::vector<double> MeansOf(std::span<const Sample> colors, const Slicing& slicing) {
    std::vector<double> means;
    for (size_t d = 0; d < kDirections.size(); ++d) {
      for (size_t slice = 0; slice < kSlices; ++slice) {
        const size_t begin = colors.size() * slice / kSlices;
        const size_t end = std::max(colors.size() * (slice + 1) / kSlices, begin + 1);
        double sum = 0;
        for (size_t i = begin; i < end; ++i) sum += Along(kDirections[d], colors[slicing[d][i]]);
        means.push_back(sum / Double(end - begin));
      }
    }
    return means;
  }

  std::vector<double> means_;
};

}  // namespace

std::unique_ptr<Aim> NewPixelAim(std::vector<Sample> colors) { return std::make_unique<PixelAim>(std::move(colors)); }
std::unique_ptr<Aim> NewDistributionAim(std::span<const Sample> colors) {
  return std::make_unique<DistributionAim>(colors);
}

}  // namespace hdrgrade
