#include "ops/optics/convolution.h"

#include <cmath>

#include "base/parallel.h"
#include "image/resample.h"
#include "ops/optics/fft.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/optics/convolution.cc"
#include <hwy/foreach_target.h>

#include "ops/optics/complex-inl.h"

// A real column needs only half of a complex transform, so two go through together: one as the real part and one as the
// imaginary. The spectrum of each is symmetric, which tells them apart, and only its first half is kept.
HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Lane i takes line `line` of sample `indices[i]`.
HWY_INLINE Complex GatherLine(const FftSample* samples, VInt indices, int line) {
  constexpr int kLog2FloatsInSample = 5;
  static_assert(sizeof(FftSample) == sizeof(float) << kLog2FloatsInSample);
  const VInt offsets = hn::ShiftLeft<kLog2FloatsInSample>(indices);
  return {Gather(samples->re.data() + line, offsets), Gather(samples->im.data() + line, offsets)};
}

// Tells apart the transformed `pairs` of columns, and gives each column a sample of `band`, with the frequencies from
// `first` on as its lines. The values come out doubled.
void SeparateColumns(const FftSample* pairs, int length, int first, FftSample* band) {
  for (int lane = 0; lane < kFftLines; lane += kLanes) {
    const V frequency = Min(Ramp(Float(first + lane)), Float(length - 1));
    const VInt up = Truncated(frequency);
    const VInt down = Truncated(OrZero(frequency > 0.F, Float(length) - frequency));
    for (int x = 0; x < kFftLines; ++x) {
      const Complex z = GatherLine(pairs, up, x);
      const Complex mirrored = Conjugate(GatherLine(pairs, down, x));
      StoreComplex(z + mirrored, band[x], lane);
      StoreComplex(TimesI(mirrored - z), band[kFftLines + x], lane);
    }
  }
}

// The other way, without the doubling.
void PairColumns(const FftSample* band, int length, int first, FftSample* pairs) {
  for (int frequency = first; frequency < first + kFftLines && 2 * frequency <= length; ++frequency) {
    for (int lane = 0; lane < kFftLines; lane += kLanes) {
      const VInt columns = Truncated(Ramp(Float(lane)));
      const Complex left = GatherLine(band, columns, frequency - first);
      const Complex right = GatherLine(band + kFftLines, columns, frequency - first);
      StoreComplex(Conjugate(left) + TimesI(Conjugate(right)), pairs[(length - frequency) % length], lane);
      StoreComplex(left + TimesI(right), pairs[frequency], lane);
    }
  }
}

void MultiplySpectra(const FftSample* by, float scale, int count, FftSample* samples) {
  for (int n = 0; n < count; ++n) {
    for (int lane = 0; lane < kFftLines; lane += kLanes)
      StoreComplex(LoadComplex(by[n], lane) * scale * LoadComplex(samples[n], lane), samples[n], lane);
  }
}

// Writes the columns from `x` on. Rounding leaves noise around zero, whose negative half is dropped.
void StoreColumns(const FftSample* pairs, int channel, int x, Grid& grid) {
  for (int y = 0; y < grid.height(); ++y) {
    for (int lane = 0; lane < kFftLines && x + lane < grid.width(); lane += kLanes) {
      const Complex z = LoadComplex(pairs[y], lane);
      Store(Max(z.re, 0), grid.Row(channel, y) + x + lane);
      if (x + kFftLines + lane < grid.width()) Store(Max(z.im, 0), grid.Row(channel, y) + x + kFftLines + lane);
    }
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(SeparateColumns);
HWY_EXPORT(PairColumns);
HWY_EXPORT(MultiplySpectra);
HWY_EXPORT(StoreColumns);

namespace {

constexpr int kPairedColumns = 2 * kFftLines;
constexpr size_t kMostSpectra = 4;     // Frame sizes whose spectra are kept.
constexpr double kLeastLight = 1e-30;  // A kernel with less cannot be scaled up in floats.
constexpr double kRoundingSlack = 1e-9;

}  // namespace

// A picture whose columns have been transformed. A band has a sample for each column, and a line for each of
// kFftLines frequencies.
class FrequencyBands {
 public:
  FrequencyBands(int width, int transform_height)
      : width_(RoundUp(width, kPairedColumns)),
        count_(DivideUp(transform_height / 2 + 1, kFftLines)),
        buffer_(Size(width_) * Size(count_) * 3 * sizeof(FftSample)) {}
  int count() const { return count_; }
  FftSample* Band(int channel, int i) const {
    return buffer_.as<FftSample>() + Size(channel * count_ + i) * Size(width_);
  }

 private:
  int width_;
  int count_;
  Buffer buffer_;
};

namespace {

// Shares out `count` pieces of work for each channel. `visit(fft, channel, i)` is lent a transform of `length`.
void ForTransforms(int count, int length, const std::function<void(Fft&, int, int)>& visit) {
  RunWorkers(3 * count, [&](Tasks& tasks) {
    Fft fft(length);
    while (const auto task = tasks.Next()) visit(fft, *task / count, *task % count);
  });
}

// Each column is padded with zeros to `height`.
FrequencyBands TransformColumns(const Grid& grid, int height) {
  FrequencyBands bands(grid.width(), height);
  ForTransforms(DivideUp(grid.width(), kPairedColumns), height, [&](Fft& fft, int c, int group) {
    const int x = group * kPairedColumns;
    const int left = std::min(grid.width() - x, kFftLines);
    const int right = std::min(grid.width() - x - left, kFftLines);
    std::fill_n(fft.samples(), height, FftSample{});
    for (int y = 0; y < grid.height(); ++y) {
      std::copy_n(grid.Row(c, y) + x, left, fft.samples()[y].re.begin());
      std::copy_n(grid.Row(c, y) + x + left, right, fft.samples()[y].im.begin());
    }
    fft.Forward();
    for (int i = 0; i < bands.count(); ++i)
      HWY_DYNAMIC_DISPATCH(SeparateColumns)(fft.samples(), height, i * kFftLines, bands.Band(c, i) + x);
  });
  return bands;
}

// It is padded with zeros after `width`.
void TransformBand(const FftSample* band, int width, Fft& fft) {
  std::fill(std::copy_n(band, width, fft.samples()), fft.samples() + fft.length(), FftSample{});
  fft.Forward();
}

// Output i covers `step` inputs, and the middle output is centred on the input's centre. Outside there is nothing.
AxisFilter CentredFilter(int size, double step) {
  const int half = std::max(0, Int(std::ceil(size / step / 2 - 0.5 - kRoundingSlack)));
  const double reach = std::max(step, 1.0);  // When enlarging, a box one input wide interpolates linearly.
  return {size, 2 * half + 1, AxisFilter::Edge::kClamp, [&](int i, AxisFilter::Taps& taps) {
            const double from = size / 2.0 + (i - half) * step - reach / 2;
            for (int j = std::clamp(Int(from), 0, size - 1); j < size && j <= std::max(from + reach, 0.0); ++j) {
              taps.push_back({j, std::max(0.0, std::min(from + reach, j + 1.0) - std::max(from, Double(j))) / reach});
            }
          }};
}

}  // namespace

Grid FitKernel(const Grid& image, double span, const Vec3& luminance) {
  const double step = std::max(image.width(), image.height()) / span;
  Grid kernel = Resample(image, CentredFilter(image.width(), step), CentredFilter(image.height(), step));
  double sum = 0;
  for (int y = 0; y < kernel.height(); ++y) {
    for (int x = 0; x < kernel.width(); ++x) {
      sum += Dot(luminance, {kernel.Row(0, y)[x], kernel.Row(1, y)[x], kernel.Row(2, y)[x]});
    }
  }
  if (!(sum > kLeastLight)) return {};
  for (int y = 0; y < kernel.height(); ++y) {
    for (int c = 0; c < 3; ++c) Accumulate(kernel.Row(c, y), Float(1 / sum), 0, kernel.width(), kernel.Row(c, y));
  }
  return kernel;
}

// The kernel's top left is at the origin, so a result is found half a kernel further right and down.
struct ConvolutionKernel::Spectrum {
  int width;
  int height;
  FrequencyBands bands;
};

std::shared_ptr<const ConvolutionKernel::Spectrum> ConvolutionKernel::SpectrumFor(int width, int height) const {
  // Half a kernel of padding is enough: what wraps round lands on the part that is cut off.
  width = FastFftLength(std::max(width + kernel_.width() / 2, kernel_.width()));
  height = FastFftLength(std::max(height + kernel_.height() / 2, kernel_.height()));
  const std::lock_guard lock(mutex_);
  if (const auto found = spectra_.find({width, height}); found != spectra_.end()) return found->second;

  auto spectrum = std::make_shared<const Spectrum>(Spectrum{width, height, FrequencyBands(width, height)});
  const FrequencyBands bands = TransformColumns(kernel_, height);
  ForTransforms(bands.count(), width, [&](Fft& fft, int c, int i) {
    TransformBand(bands.Band(c, i), kernel_.width(), fft);
    std::copy_n(fft.samples(), width, spectrum->bands.Band(c, i));
  });
  if (spectra_.size() == kMostSpectra) spectra_.clear();
  return spectra_[{width, height}] = spectrum;
}

void ConvolutionKernel::Convolve(Grid& grid) const {
  const auto spectrum = SpectrumFor(grid.width(), grid.height());
  const int width = spectrum->width;
  const int height = spectrum->height;
  const FrequencyBands bands = TransformColumns(grid, height);

  // Each band goes forward, is multiplied and comes back while it is in cache. Both factors were doubled.
  const auto scale = Float(1 / (4 * Double(width) * height));
  ForTransforms(bands.count(), width, [&](Fft& fft, int c, int i) {
    TransformBand(bands.Band(c, i), grid.width(), fft);
    HWY_DYNAMIC_DISPATCH(MultiplySpectra)(spectrum->bands.Band(c, i), scale, width, fft.samples());
    fft.Backward();
    std::copy_n(fft.samples() + kernel_.width() / 2, grid.width(), bands.Band(c, i));
  });

  ForTransforms(DivideUp(grid.width(), kPairedColumns), height, [&](Fft& fft, int c, int group) {
    const int x = group * kPairedColumns;
    for (int i = 0; i < bands.count(); ++i)
      HWY_DYNAMIC_DISPATCH(PairColumns)(bands.Band(c, i) + x, height, i * kFftLines, fft.samples());
    fft.Backward();
    HWY_DYNAMIC_DISPATCH(StoreColumns)(fft.samples() + kernel_.height() / 2, c, x, grid);
  });
}

}  // namespace hdrgrade
#endif
