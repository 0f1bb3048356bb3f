#include "measure/noise.h"

#include <cmath>
#include <tuple>

#include "base/parallel.h"
#include "color/primaries.h"
#include "measure/noise_sums.h"
#include "measure/student.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/noise.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Calls `visit(golden, fresh)` with two functions that give one channel's values at a column.
template <class Visit>
HWY_INLINE void WithNoiseChannel(const Pixels& golden, const Pixels& fresh, size_t channel, const Visit& visit) {
  if (channel == NoiseResult::kLuminance) {
    static const Triple kWeights(LuminanceWeights(kRec709));
    const auto of = [](const Pixels& p) {
      return [&p, weights = kWeights](int i) HDRGRADE_KERNEL { return Dot(weights, LoadRgb(p, i)); };
    };
    visit(of(golden), of(fresh));
  } else {
    const auto of = [channel](const Pixels& p) {
      return [&run = channel == NoiseResult::kOpacity ? p.alpha : p.channel(Int(channel))](int i)
                 HDRGRADE_KERNEL { return Load(run, i); };
    };
    visit(of(golden), of(fresh));
  }
}

void AddToArea(const Pixels& golden, const Pixels& fresh, size_t channels, float far, AreaSums& area) {
  const auto total = [](V v) HDRGRADE_KERNEL { return Double(hn::GetLane(hn::SumOfLanes(kFloats, v))); };
  for (size_t c = 0; c < channels; ++c) {
    WithNoiseChannel(golden, fresh, c, [&](const auto& golden_at, const auto& fresh_at) HDRGRADE_KERNEL {
      Moments<V> sums{Splat(0), Splat(0), Splat(0)};
      V goldens = Splat(0);
      V near = Splat(0);
      for (int i = 0; i < golden.count; i += kLanes) {
        const V a = OrZero(InRun(golden, i), golden_at(i));
        const V b = OrZero(InRun(golden, i), fresh_at(i));
        const V both = hn::Abs(a) + hn::Abs(b);
        sums = {sums.difference + (b - a), hn::MulAdd(b - a, b - a, sums.squared), sums.magnitudes + both};
        goldens = goldens + a;
        near = near + OrZero(both < far, both);
      }
      area.moments[c].difference += total(sums.difference);
      area.moments[c].squared += total(sums.squared);
      area.moments[c].magnitudes += total(sums.magnitudes);
      area.golden[c] += total(goldens);
      if (c == NoiseResult::kLuminance) area.near_magnitudes += total(near);
    });
  }
}

void AddToColumns(const Pixels& golden, const Pixels& fresh, size_t channels, bool is_first, ColumnSums& sums) {
  for (size_t c = 0; c < channels; ++c) {
    WithNoiseChannel(golden, fresh, c, [&](const auto& golden_at, const auto& fresh_at) HDRGRADE_KERNEL {
      const auto add = [is_first](V v, Run& to, int i)
                           HDRGRADE_KERNEL { Store(is_first ? v : Load(to, i) + v, to, i); };
      for (int i = 0, count = golden.count; i < count; i += kLanes) {
        const V a = golden_at(i);
        const V b = fresh_at(i);
        add(b - a, sums[c].difference, i);
        add((b - a) * (b - a), sums[c].squared, i);
        add(hn::Abs(a) + hn::Abs(b), sums[c].magnitudes, i);
      }
    });
  }
}

void JoinColumns(const ColumnSums& upper, const ColumnSums& lower, size_t channels, int count, ColumnSums& both) {
  for (size_t c = 0; c < channels; ++c) {
    for (const auto moment : {&Moments<Run>::difference, &Moments<Run>::squared, &Moments<Run>::magnitudes}) {
      for (int i = 0; i < count; i += kLanes)
        Store(Load(upper[c].*moment, i) + Load(lower[c].*moment, i), both[c].*moment, i);
    }
  }
}

// From sums over columns to sums over each square. Columns are added in pairs until they are half a square wide.
HWY_INLINE void SumSquares(const Run& columns, const SquareRow& row, Run& out) {
  const float* from = columns.data();
  for (int count = (row.aligned + 1) * row.side / 4; row.aligned > 0 && count > row.aligned; count /= 2) {
    for (int i = 0; i < count; i += kLanes) {
      V even;
      V odd;
      hn::LoadInterleaved2(kFloats, from + 2 * i, even, odd);
      Store(even + odd, out, i);
    }
    from = out.data();
  }
  for (int i = 0; i < row.aligned; i += kLanes) Store(Load(out, i) + Load(out, i + 1), out, i);
  V flush = Splat(0);
  for (int i = 0; i < row.flush.width; i += kLanes)
    flush = flush + OrZero(Ramp(Float(i)) < Float(row.flush.width), Load(columns, row.flush.x + i));
  out[row.aligned] = hn::GetLane(hn::SumOfLanes(kFloats, flush));
}

// Gives each square's t squared in one channel, raises `most` to them, and returns the largest.
float ScoreSquares(const Moments<Run>& columns, const SquareRow& row, Moments<Run>& sums, Run& scores, Run& most) {
  SumSquares(columns.difference, row, sums.difference);
  SumSquares(columns.squared, row, sums.squared);
  SumSquares(columns.magnitudes, row, sums.magnitudes);
  const int count = row.aligned + (row.flush.empty() ? 0 : 1);
  const float share = 1 / row.pixels;
  V largest = Splat(0);
  for (int i = 0; i < count; i += kLanes) {
    const Mask counts = Ramp(Float(i)) < Float(count);
    const V mean = OrZero(counts, Load(sums.difference, i)) * share;
    const V variance = Load(sums.squared, i) * share - mean * mean;
    const V excess = hn::Abs(mean) - (Load(sums.magnitudes, i) * (row.tolerance * share / 2) + row.least_allowed);
    const Mask has_noise = variance > mean * mean * kLeastVariance;
    const V ratio = excess * excess / Select(has_noise, variance, Splat(1));
    const V score =
        OrZero(hn::And(counts, excess > 0.F), Select(has_noise, ratio * (row.pixels - 1), Splat(kCertainScore)));
    Store(score, scores, i);
    Store(hn::Max(score, Load(most, i)), most, i);
    largest = hn::Max(largest, score);
  }
  return hn::GetLane(hn::MaxOfLanes(kFloats, largest));
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AddToArea);
HWY_EXPORT(AddToColumns);
HWY_EXPORT(JoinColumns);
HWY_EXPORT(ScoreSquares);

namespace {

constexpr int kLeastSquare = 4;
constexpr size_t kSquareSizes = 6;
constexpr int SideOfSquare(size_t size) { return kLeastSquare << size; }
constexpr int kLongestStep = SideOfSquare(kSquareSizes - 1) / 2;
// This share of the picture's level is added to each square's, so that black is not held to a tolerance of nothing.
constexpr double kShareOfPictureLevel = 0.02;

// The squares of one size along an axis.
struct SquareAxis {
  SquareAxis(int length, int nominal_side)
      : side(std::min(length, nominal_side)),
        step(nominal_side / 2),
        aligned(length < nominal_side ? 0 : (length - side) / step + 1),
        has_flush(aligned == 0 || (length - side) % step != 0) {}
  int count() const { return aligned + (has_flush ? 1 : 0); }

  int side;
  int step;
  int aligned;
  bool has_flush;
};

struct BestSquare {
  float score = 0;
  Window square;
  size_t channel = 0;

  // The first in reading order wins a tie, whichever worker found it.
  void Offer(const BestSquare& other) {
    if (std::tuple(-other.score, other.square.y, other.square.x) < std::tuple(-score, square.y, square.x))
      *this = other;
  }
};
using BestOfEachSize = std::array<BestSquare, kSquareSizes>;

size_t ChannelsTested(const PicturePair& pair) { return NoiseResult::kChannelCount - (pair.has_alpha ? 0 : 1); }

AreaSums SumArea(const PicturePair& pair, const Window& area, float far) {
  constexpr int kBandRows = 32;
  std::vector<AreaSums> bands(Size(DivideUp(area.height, kBandRows)));
  ParallelFor(Int(bands.size()), [&](int band) {
    Pixels golden;
    Pixels fresh;
    for (int y = area.y + band * kBandRows; y < std::min(area.bottom(), area.y + (band + 1) * kBandRows); ++y) {
      ForEachRun(area.x, area.right(), [&](int x, int count) {
        pair.golden(x, y, count, golden);
        pair.fresh(x, y, count, fresh);
        HWY_DYNAMIC_DISPATCH(AddToArea)(golden, fresh, ChannelsTested(pair), far, bands[Size(band)]);
      });
    }
  });
  AreaSums total;
  for (const AreaSums& band : bands) {
    for (size_t c = 0; c < NoiseResult::kChannelCount; ++c) {
      total.moments[c].difference += band.moments[c].difference;
      total.moments[c].squared += band.moments[c].squared;
      total.moments[c].magnitudes += band.moments[c].magnitudes;
      total.golden[c] += band.golden[c];
    }
    total.near_magnitudes += band.near_magnitudes;
  }
  return total;
}

BestSquare ScoreWholePicture(const AreaSums& sums, const Window& picture, double tolerance, double least_allowed) {
  const double pixels = Double(picture.area());
  BestSquare best;
  for (size_t c = 0; c < NoiseResult::kChannelCount; ++c) {
    const double mean = sums.moments[c].difference / pixels;
    const double variance = sums.moments[c].squared / pixels - mean * mean;
    const double excess = std::abs(mean) - tolerance * sums.moments[c].magnitudes / pixels / 2 - least_allowed;
    if (excess <= 0) continue;
    const bool has_noise = variance > mean * mean * Double(kLeastVariance);
    best.Offer({has_noise ? Float(excess * excess * (pixels - 1) / variance) : kCertainScore, picture, c});
  }
  return best;
}

// Scores the squares that start in some columns, from the top of the picture down. Rows are summed in twos, those sums
// in twos again, and so on; two neighbours of half a square's height make a row of squares.
class SquareScan {
 public:
  SquareScan(const PicturePair& pair, double tolerance, double least_allowed, std::span<NoiseResult::Scores> scores)
      : pair_(pair),
        channels_(ChannelsTested(pair)),
        tolerance_(Float(tolerance)),
        least_allowed_(Float(least_allowed)),
        scores_(scores) {}

  // `begin` is a multiple of kLongestStep. The squares must lie within one run from there.
  BestOfEachSize Scan(int begin, int end) {
    begin_ = begin;
    end_ = end;
    count_ = std::min(kRunPixels, pair_.width - begin);
    best_ = {};
    for (int y = 0; y + 1 < pair_.height; y += 2) {
      AddRow(y, true, Half(0, y / 2));
      AddRow(y + 1, false, Half(0, y / 2));
      EndHalf(0, y / 2);
    }
    ScanLastRows();
    return best_;
  }

 private:
  // The sums over the `index`-th rows of half a square's height.
  ColumnSums& Half(size_t size, int index) { return (*sums_)[2 * size + Size(index % 2)]; }

  void AddRow(int y, bool is_first, ColumnSums& sums) {
    pair_.golden(begin_, y, count_, golden_);
    pair_.fresh(begin_, y, count_, fresh_);
    HWY_DYNAMIC_DISPATCH(AddToColumns)(golden_, fresh_, channels_, is_first, sums);
  }

  void EndHalf(size_t size, int index) {
    if (index == 0) return;
    ColumnSums& both = Half(size + 1, index / 2);
    HWY_DYNAMIC_DISPATCH(JoinColumns)(Half(size, index - 1), Half(size, index), channels_, count_, both);
    Score(size, index - 1, both);
    if (index % 2 == 1 && size + 1 < kSquareSizes) EndHalf(size + 1, index / 2);
  }

  // The squares that are flush with the bottom edge.
  void ScanLastRows() {
    int rows = 0;
    for (size_t size = 0; size < kSquareSizes; ++size) {
      const SquareAxis down(pair_.height, SideOfSquare(size));
      if (!down.has_flush) continue;
      for (; rows < down.side; ++rows) AddRow(pair_.height - 1 - rows, rows == 0, Half(0, 0));
      Score(size, down.aligned, Half(0, 0));
    }
  }

  void Score(size_t size, int row_index, const ColumnSums& columns) {
    const SquareAxis across(pair_.width, SideOfSquare(size));
    const SquareAxis down(pair_.height, SideOfSquare(size));
    const int first = begin_ / across.step;
    const bool has_flush = across.has_flush && end_ == pair_.width;
    const SquareRow row{SideOfSquare(size),
                        std::min(across.aligned, DivideUp(end_, across.step)) - first,
                        has_flush ? Window{count_ - across.side, 0, across.side, 1} : Window(),
                        Float(across.side * down.side),
                        tolerance_,
                        least_allowed_};
    const int count = row.aligned + (has_flush ? 1 : 0);
    const int y = std::min(row_index * down.step, pair_.height - down.side);
    std::fill_n(most_.data(), count, 0.F);
    for (size_t c = 0; c < channels_; ++c) {
      const float score = HWY_DYNAMIC_DISPATCH(ScoreSquares)(columns[c], row, squares_, own_scores_, most_);
      if (score <= 0 || score < best_[size].score) continue;
      const int index = Int(std::find(own_scores_.data(), own_scores_.data() + count, score) - own_scores_.data());
      const int x = std::min((first + index) * across.step, pair_.width - across.side);
      best_[size].Offer({score, {x, y, across.side, down.side}, c});
    }
    if (!scores_.empty()) std::copy_n(most_.data(), count, scores_[size].t_squared.Row(0, row_index) + first);
  }

  Pixels golden_;
  Pixels fresh_;
  Moments<Run> squares_;
  Run own_scores_;
  Run most_;
  const PicturePair& pair_;
  size_t channels_;
  float tolerance_;
  float least_allowed_;
  std::span<NoiseResult::Scores> scores_;
  using AllSums = std::array<ColumnSums, 2 * (kSquareSizes + 1)>;
  std::unique_ptr<AllSums> sums_ = std::make_unique<AllSums>();
  int begin_ = 0;
  int end_ = 0;
  int count_ = 0;
  BestOfEachSize best_;
};

// Neighbouring scans overlap, so that every square lies within one run.
BestOfEachSize ScanSquares(const PicturePair& pair, double tolerance, double least_allowed,
                           std::span<NoiseResult::Scores> scores) {
  std::vector<int> edges;
  const int last = RoundUp(std::max(pair.width - kRunPixels, 0), kLongestStep);
  for (int x = 0; x < last; x += kRunPixels - kLongestStep) edges.push_back(x);
  edges.insert(edges.end(), {last, pair.width});
  std::vector<BestOfEachSize> found(edges.size() - 1);
  RunWorkers(Int(found.size()), [&](Tasks& tasks) {
    SquareScan scan(pair, tolerance, least_allowed, scores);
    while (const auto task = tasks.Next()) found[Size(*task)] = scan.Scan(edges[Size(*task)], edges[Size(*task) + 1]);
  });
  BestOfEachSize best;
  for (const BestOfEachSize& own : found) {
    for (size_t size = 0; size < kSquareSizes; ++size) best[size].Offer(own[size]);
  }
  return best;
}

// With no upper limit, so that squares beyond kMostSigmas can still be ranked.
double SigmasOf(const BestSquare& best) {
  const double degrees = std::max(Double(best.square.area() - 1), 1.0);
  return NormalDeviateOfT(std::sqrt(Double(best.score)), degrees) + (best.score >= kCertainScore ? kMostSigmas : 0);
}

}  // namespace

NoiseResult TestNoise(const PicturePair& pair, const NoiseOptions& options) {
  const Window picture = pair.window();
  const float far = options.is_data ? kMaxHalf / 2 : std::numeric_limits<float>::infinity();
  const AreaSums whole = SumArea(pair, picture, far);
  const double least_allowed =
      options.tolerance * kShareOfPictureLevel * whole.near_magnitudes / 2 / Double(picture.area());
  BestSquare best = ScoreWholePicture(whole, picture, options.tolerance, least_allowed);

  NoiseResult result;
  if (options.keeps_scores) {
    for (size_t size = 0; size < kSquareSizes; ++size) {
      const SquareAxis across(pair.width, SideOfSquare(size));
      const SquareAxis down(pair.height, SideOfSquare(size));
      result.scores.push_back({Grid(across.count(), down.count(), 1), int64_t{across.side} * down.side});
    }
    result.scores.push_back({Grid(1, 1, 1), picture.area()});
    for (NoiseResult::Scores& scores : result.scores) scores.t_squared.Clear();
    *result.scores.back().t_squared.Row(0, 0) = best.score;
  }

  double sigmas = SigmasOf(best);
  for (const BestSquare& own : ScanSquares(pair, options.tolerance, least_allowed, result.scores)) {
    if (const double its = SigmasOf(own); its > sigmas) std::tie(sigmas, best) = std::pair(its, own);
  }
  if (sigmas <= 0) return result;
  result.sigmas = std::min(sigmas, kMostSigmas);
  result.square = best.square;
  result.channel = static_cast<NoiseResult::Channel>(best.channel);
  const AreaSums there = best.square == picture ? whole : SumArea(pair, best.square, far);
  for (size_t c = 0; c < NoiseResult::kChannelCount; ++c) {
    result.golden[c] = there.golden[c] / Double(best.square.area());
    result.fresh[c] = result.golden[c] + there.moments[c].difference / Double(best.square.area());
  }
  return result;
}

}  // namespace hdrgrade
#endif
