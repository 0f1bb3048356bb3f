#include "jobs/match/samples.h"

#include <cmath>
#include <numbers>

#include "base/fail.h"
#include "image/unpack.h"

namespace hdrgrade {
namespace {

constexpr int kMostSamplesASide = 512;

// Keeps the middle pixel of each square of `step`.
class SamplingSink final : public StripSink {
 public:
  SamplingSink(const OutputSpec& output, int step, Samples& samples)
      : StripSink(output), step_(step), samples_(samples) {}
  std::unique_ptr<StripEncoder> NewEncoder() override { return std::make_unique<Encoder>(*this); }

  static int Middle(int index, int step, int size) { return std::min(index * step + step / 2, size - 1); }

 private:
  class Encoder final : public StripEncoder {
   public:
    explicit Encoder(const SamplingSink& sink) : sink_(sink) {}
    void EndStrip(int /*strip*/, int /*rows*/) override {}

    void Put(const Pixels& pixels, int /*column*/, int /*row*/) override {
      Samples& samples = sink_.samples_;
      const int step = sink_.step_;
      if (pixels.y != Middle(pixels.y / step, step, samples.display.height)) return;
      for (int column = pixels.x / step; column < samples.columns; ++column) {
        const int i = Middle(column, step, samples.display.width) - pixels.x;
        if (i >= pixels.count) break;
        if (i >= 0) samples.colors[Size(pixels.y / step * samples.columns + column)] = pixels.color(i);
      }
    }

   private:
    const SamplingSink& sink_;
  };

  int step_;
  Samples& samples_;
};

std::vector<bool> OpaqueSamples(const Frame& frame, int step, const Samples& samples) {
  constexpr float kOpaque = 0.995F;
  const ImageSpec& spec = frame.spec();
  std::vector<bool> is_opaque(samples.colors.size(), true);
  Run alpha;
  for (size_t i = 0; i < is_opaque.size() && spec.has_alpha(); ++i) {
    UnpackPass(spec, frame.planes(), spec.alpha,
               spec.display.x + SamplingSink::Middle(Int(i) % samples.columns, step, spec.display.width),
               spec.display.y + SamplingSink::Middle(Int(i) / samples.columns, step, spec.display.height), 1, alpha);
    is_opaque[i] = alpha[0] > kOpaque;
  }
  return is_opaque;
}

// Calls `visit` with each sample's index and its block's. Samples past the last whole block are left out.
template <class Visit>
void ForEachInBlocks(const Samples& samples, int side, const Visit& visit) {
  const int columns = samples.columns / side;
  for (int y = 0; y < samples.rows() / side * side; ++y) {
    for (int x = 0; x < columns * side; ++x) visit(Size(y * samples.columns + x), Size(y / side * columns + x / side));
  }
}

// Those that are opaque in both, since backdrops may differ; all, if these are too few.
std::vector<bool> ComparableBlocks(const Samples& a, const Samples& b, int side) {
  constexpr int kLeastBlocks = 200;
  std::vector<bool> blocks(Size((a.columns / side) * (a.rows() / side)), true);
  ForEachInBlocks(a, side,
                  [&](size_t i, size_t block) { blocks[block] = blocks[block] && a.is_opaque[i] && b.is_opaque[i]; });
  if (std::count(blocks.begin(), blocks.end(), true) < kLeastBlocks) blocks.assign(blocks.size(), true);
  return blocks;
}

// The mean brightness of each of those, as its rank from 0 to 1. A rising curve leaves that alone.
std::vector<double> RanksOfBlocks(const Samples& samples, int side, const std::vector<bool>& comparable) {
  std::vector<double> sums(comparable.size());
  ForEachInBlocks(samples, side, [&](size_t i, size_t block) {
    const Sample& c = samples.colors[i];
    if (comparable[block]) sums[block] += RoughLuma(c);
  });
  std::vector<double> sorted = sums;
  std::ranges::sort(sorted);
  for (double& sum : sums) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), sum);
    sum = Double((first - sorted.begin()) + (last - sorted.begin())) / Double(2 * sorted.size());
  }
  return sums;
}

}  // namespace

Samples SampleGrade(Frame& frame, const Look& look, const FrameContext& context, const ColorSpace& space) {
  const Window display = frame.spec().display;
  const int step = DivideUp(display.longer_side(), kMostSamplesASide);
  Samples samples{display.From(display), DivideUp(display.width, step)};
  samples.colors.resize(Size(samples.columns * DivideUp(display.height, step)));
  frame.Hold();
  SamplingSink sink({display, display, 1, PixelType::kFloat, AlphaStorage::kNone, space}, step, samples);
  GradeFrame(frame, {look, context, sink});
  samples.is_opaque = OpaqueSamples(frame, step, samples);
  return samples;
}

Places UsablePlaces(const Samples& samples, const Samples* same_picture) {
  for (const bool needs_opacity : {true, false}) {
    Places places;
    for (size_t i = 0; i < samples.colors.size(); ++i) {
      const bool is_opaque = samples.is_opaque[i] && (same_picture == nullptr || same_picture->is_opaque[i]);
      if ((is_opaque || !needs_opacity) && (same_picture != nullptr || std::ranges::max(samples.colors[i]) > 0))
        places.push_back(i);
    }
    if (!needs_opacity || places.size() > samples.colors.size() / 200) return places;
  }
  return {};
}

// They are spread by the golden ratio so that no pattern in the picture can bias them.
std::vector<Sample> ColorsAt(const Places& places, const Samples& samples, size_t most) {
  std::vector<Sample> colors(std::min(places.size(), most));
  const double step = Double(places.size()) / Double(colors.size());
  for (size_t i = 0; i < colors.size(); ++i) {
    const double jitter = step > 1 ? std::fmod(Double(i) * std::numbers::phi, 1) : 0;
    colors[i] = samples.colors[places[std::min(Size((Double(i) + jitter) * step), places.size() - 1)]];
  }
  return colors;
}

void RequireDetail(const Samples& samples, const std::string& file, float least_step) {
  constexpr float kNoise = 0.12F;
  const std::vector<Sample> colors = ColorsAt(UsablePlaces(samples), samples);
  float brightest = 0;
  std::vector<float> values(colors.size());
  for (size_t c = 0; c < 3 && !colors.empty(); ++c) {
    std::ranges::transform(colors, values.begin(), [c](const Sample& color) { return color[c]; });
    const auto low = values.begin() + Int(values.size() / 100);
    const auto high = values.end() - 1 - Int(values.size() / 100);
    std::ranges::nth_element(values, high);
    std::nth_element(values.begin(), low, high);
    if (*high > 0 && *high - *low > (least_step > 0 ? least_step : *low * kNoise)) return;
    brightest = std::max(brightest, *high);
  }
  FailFile(file, "is {}, so there is nothing to match", brightest <= least_step ? "black" : "flat");
}

std::vector<Sample> Through(const StageList& stages, std::vector<Sample> colors) {
  Pixels run;
  run.alpha.values.fill(1);
  ForEachRun(0, Int(colors.size()), [&](int first, int count) {
    run.count = count;
    for (int i = 0; i < count; ++i) run.set_color(i, colors[Size(first + i)]);
    stages(run);
    for (int i = 0; i < count; ++i) colors[Size(first + i)] = run.color(i);
  });
  return colors;
}

// Brightness alone will not do: any two views with sky above and ground below agree in that.
double HueTurnOfStrongColors(const std::vector<Sample>& before, const std::vector<Sample>& after) {
  constexpr float kLeastSaturation = 0.5F;
  constexpr float kLeastChroma = 0.1F;  // Below this, a hue is hard to see.
  constexpr size_t kSamplesPerStray = 200;
  const auto chroma = [](const Sample& c) { return std::ranges::max(c) - std::ranges::min(c); };
  const auto hue = [&](const Sample& c) {
    const size_t top = Size(std::ranges::max_element(c) - c.begin());
    return 120 * Double(top) + 60.0 * (c[(top + 1) % 3] - c[(top + 2) % 3]) / chroma(c);
  };
  std::vector<double> turns;
  for (size_t i = 0; i < before.size(); ++i) {
    const float least = std::max(kLeastChroma, kLeastSaturation * std::ranges::max(before[i]));
    if (chroma(before[i]) >= least && chroma(after[i]) >= kLeastChroma)
      turns.push_back(std::abs(std::remainder(hue(after[i]) - hue(before[i]), 360)));
  }
  const size_t strays = before.size() / kSamplesPerStray;
  std::ranges::sort(turns, std::greater());
  return turns.size() > strays ? turns[strays] : 0;
}

bool ShowTheSame(const Samples& a, const Samples& b) {
  constexpr int kMostBlocksASide = 128;
  constexpr double kLeastCorrelation = 0.7;
  if (a.display != b.display) return false;
  const int side = std::min({DivideUp(std::max(a.columns, a.rows()), kMostBlocksASide), a.columns, a.rows()});
  const size_t columns = Size(a.columns / side);
  const std::vector<bool> comparable = ComparableBlocks(a, b, side);
  const std::vector<double> first = RanksOfBlocks(a, side, comparable);
  const std::vector<double> second = RanksOfBlocks(b, side, comparable);
  std::array<Vec3, 2> sums{};  // Across and down: of the steps' products, and of each one's squares.
  for (size_t i = 0; i < first.size(); ++i) {
    for (size_t axis = 0; axis < 2; ++axis) {
      const size_t next = i + (axis == 0 ? 1 : columns);
      if (next >= first.size() || (axis == 0 && next % columns == 0) || !comparable[i] || !comparable[next]) continue;
      const double p = first[next] - first[i];
      const double q = second[next] - second[i];
      sums[axis] = {sums[axis][0] + p * q, sums[axis][1] + p * p, sums[axis][2] + q * q};
    }
  }
  // An axis along which neither changes to speak of has no say.
  const double all = sums[0][1] + sums[0][2] + sums[1][1] + sums[1][2];
  return all > 0 && std::ranges::all_of(sums, [&](const Vec3& sum) {
           return sum[1] + sum[2] < 0.02 * all || sum[0] > kLeastCorrelation * std::sqrt(sum[1] * sum[2]);
         });
}

}  // namespace hdrgrade
