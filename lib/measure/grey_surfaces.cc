// The greyest cells vote for their colour. A shaded wall of one colour passes for grey too, so a colour's votes count
// by their square root, and for more if it is like a real light and like the picture's highlights. The constants were
// chosen on photographs and patchworks under known lights; docs/automatic.md has the results.
#include "measure/grey_surfaces.h"

#include <cmath>
#include <span>
#include <vector>

#include "color/illuminant.h"
#include "image/resample.h"
#include "measure/greyness.h"
#include "params/fields.h"

namespace hdrgrade {
namespace {

constexpr float kLeastContrast = 4e-3F;  // Above the rounding of half floats.
constexpr size_t kLeastCells = 64;

// A colour, as the logarithms of the first and the third cone over the second.
using Hue = Pair;
Hue HueOf(const Vec3& cones) { return {std::log(cones[0] / cones[1]), std::log(cones[2] / cones[1])}; }
double SquaredDistance(const Hue& a, const Hue& b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
}

double Percentile(std::vector<float>& values, double percent) {
  const auto place = values.begin() + Int(Double(values.size() - 1) * percent / 100);
  std::ranges::nth_element(values, place);
  return *place;
}

// The table of votes covers the hues from -kReach to kReach. A flame's is the furthest, at about -2.5.
constexpr double kReach = 3;
constexpr double kBinWidth = 0.04;
constexpr int kBins = Int(2 * kReach / kBinWidth + 1.5);
int BinOf(double value) { return Int(std::lround((value + kReach) / kBinWidth)); }

struct Vote {
  Hue hue;
  double weight;
  double index;
};

struct Survey {
  std::vector<Vote> votes;
  Hue highlights;  // That of each cone's 98th percentile.
};

std::optional<Survey> SurveyOf(const Greyness& cells) {
  constexpr double kGreyestPercent = 2;
  constexpr double kLeastScale = 0.01;  // In a noiseless render, indices below this are all as good.
  constexpr double kScalesThatVote = 2.5;
  constexpr float kFullContrast = 2;
  constexpr double kIndexOfNoise = 0.03;
  const int width = cells.index.width();
  const int height = cells.index.height();
  const auto cones_at = [&](int x, int y) {
    return Vec3{cells.cones.Row(0, y)[x], cells.cones.Row(1, y)[x], cells.cones.Row(2, y)[x]};
  };

  // Neighbours are much alike, so a large picture needs only every other row and column.
  const int step = width * height > 128 * 128 ? 2 : 1;
  const auto for_each = [&](const auto& visit) {
    for (int y = 0; y < height; y += step) {
      for (int x = 0; x < width; x += step) visit(x, y, cells.contrast.Row(0, y)[x], cells.index.Row(0, y)[x]);
    }
  };
  std::vector<float> indices;
  std::array<std::vector<float>, 3> cones;
  for_each([&](int x, int y, float contrast, float index) {
    if (contrast > kLeastContrast) indices.push_back(index);
    for (int c = 0; c < 3 && cells.cones.Row(0, y)[x] > 0; ++c) cones[Size(c)].push_back(cells.cones.Row(c, y)[x]);
  });
  if (indices.size() < kLeastCells) return std::nullopt;

  Survey survey{{}, HueOf({Percentile(cones[0], 98), Percentile(cones[1], 98), Percentile(cones[2], 98)})};
  const double scale = std::max(Percentile(indices, kGreyestPercent), kLeastScale);
  for_each([&](int x, int y, float contrast, float index) {
    if (contrast <= kLeastContrast || index > kScalesThatVote * scale) return;
    const Hue hue = HueOf(cones_at(x, y));
    const double strength = std::min(contrast, kFullContrast) / (index + kIndexOfNoise);
    if (std::max(std::abs(hue[0]), std::abs(hue[1])) < kReach)
      survey.votes.push_back({hue, strength * strength * std::exp(-(index / scale) * (index / scale)), index});
  });
  return survey.votes.empty() ? std::nullopt : std::optional(std::move(survey));
}

Grid DensityOf(std::span<const Vote> votes) {
  constexpr std::array kGaussian = {0.002, 0.018, 0.089, 0.232, 0.318, 0.232, 0.089, 0.018, 0.002};  // 1.25 bins wide.
  Grid sums(kBins, kBins, 1);
  sums.Clear();
  for (const Vote& vote : votes) sums.Row(0, BinOf(vote.hue[1]))[BinOf(vote.hue[0])] += Float(vote.weight);
  const AxisFilter blur = BlurFilter(kBins, kGaussian, 1, AxisFilter::Edge::kMirror);
  return Resample(sums, blur, blur);
}

// From 0 to 1.
double Likelihood(const Hue& hue, const Hue& highlights) {
  constexpr double kOffBlackBodies = 0.1;  // The distances that halve it.
  constexpr double kOffHighlights = 0.35;
  static const std::vector<Hue> kBlackBodies = [] {
    std::vector<Hue> hues;
    for (int mireds = 70; mireds <= 400; mireds += 10)
      hues.push_back(HueOf(ConesFrom(kRec709) * IlluminantAt(1e6 / mireds)));
    return hues;
  }();
  double off_locus = INFINITY;
  for (const Hue& light : kBlackBodies) off_locus = std::min(off_locus, SquaredDistance(hue, light));
  return 1 / ((1 + off_locus / (kOffBlackBodies * kOffBlackBodies)) *
              (1 + SquaredDistance(hue, highlights) / (kOffHighlights * kOffHighlights)));
}

// The mean of the votes around the best hue. It leaves each vote with the weight that it counted for.
Hue Winner(Survey& survey) {
  constexpr double kRadius = 0.13;
  Grid worth = DensityOf(survey.votes);  // Then what each vote in a bin is worth.
  Hue best{};
  double best_score = 0;
  for (int y = 0; y < kBins; ++y) {
    for (int x = 0; x < kBins; ++x) {
      float& density = worth.Row(0, y)[x];
      if (density <= 0) continue;
      const Hue hue{x * kBinWidth - kReach, y * kBinWidth - kReach};
      const double score = std::sqrt(density) * Likelihood(hue, survey.highlights);
      if (score > best_score) best = hue;
      best_score = std::max(best_score, score);
      density = Float(score / density);
    }
  }
  for (Vote& vote : survey.votes) vote.weight *= worth.Row(0, BinOf(vote.hue[1]))[BinOf(vote.hue[0])];
  for (int round = 0; round < 2; ++round) {
    Vec3 sums{};
    for (const Vote& vote : survey.votes) {
      const double weight = vote.weight * std::exp(-SquaredDistance(vote.hue, best) / (2 * kRadius * kRadius));
      sums = {sums[0] + weight * vote.hue[0], sums[1] + weight * vote.hue[1], sums[2] + weight};
    }
    best = {sums[0] / sums[2], sums[1] / sums[2]};
  }
  return best;
}

// Either many votes are far from it, or those that are near come from cells that hardly look grey.
bool IsUncertain(const Hue& winner, std::span<const Vote> votes) {
  constexpr double kNear = 0.3;
  constexpr double kLeastShare = 0.65;
  constexpr double kMostIndex = 0.5;
  double all = 0;
  double near = 0;
  double indices = 0;
  for (const Vote& vote : votes) {
    all += vote.weight;
    if (SquaredDistance(vote.hue, winner) > kNear * kNear) continue;
    near += vote.weight;
    indices += vote.weight * vote.index;
  }
  return near < kLeastShare * all || indices > kMostIndex * near;
}

}  // namespace

std::optional<LightEstimate> LightOnGreySurfaces(const Grid& colors, const Grid& weights, const Mat3& to_cones) {
  std::optional<Survey> survey = SurveyOf(GreynessOf(colors, weights, to_cones));
  if (!survey) return std::nullopt;
  const Hue hue = Winner(*survey);
  return LightEstimate{{std::exp(hue[0]), 1, std::exp(hue[1])}, IsUncertain(hue, survey->votes)};
}

}  // namespace hdrgrade
