#include "ops/optics/convolution.h"

#include <kiss_fft.h>
#include <kiss_fftr.h>

#include <cmath>
#include <cstdlib>
#include <vector>

#include "base/parallel.h"
#include "image/resample.h"

namespace hdrgrade {
namespace {

using Complex = kiss_fft_cpx;
constexpr int kLinesPerTask = 8;       // Columns of this many complex numbers fill a cache line.
constexpr size_t kMostSpectra = 4;     // Frame sizes whose spectra are kept.
constexpr double kLeastLight = 1e-30;  // A kernel with less cannot be scaled up in floats.
constexpr double kRoundingSlack = 1e-9;

template <class State>
auto Owned(State* state) {
  if (state == nullptr) throw std::bad_alloc();
  return std::unique_ptr<State, decltype(&std::free)>(state, &std::free);
}

}  // namespace

// Rows of complex numbers for each of three channels.
class ComplexRows {
 public:
  ComplexRows(int length, int count)
      : stride_(Size(RoundUp(length, kLinesPerTask))),
        count_(count),
        buffer_(stride_ * Size(count) * 3 * sizeof(Complex)) {}
  Complex* Row(int channel, int i) const { return buffer_.as<Complex>() + Size(channel * count_ + i) * stride_; }

 private:
  size_t stride_;
  int count_;
  Buffer buffer_;
};

namespace {

// Shares out `count` lines of each channel, a few at a time. `new_visitor` makes a thread's `visit(channel, begin,
// end)`.
template <class NewVisitor>
void ForLines(int count, const NewVisitor& new_visitor) {
  const int groups = DivideUp(count, kLinesPerTask);
  RunWorkers(3 * groups, [&](Tasks& tasks) {
    auto visit = new_visitor();
    while (const auto task = tasks.Next()) {
      const int begin = *task % groups * kLinesPerTask;
      visit(*task / groups, begin, std::min(count, begin + kLinesPerTask));
    }
  });
}

// The spectrum of each row, padded with zeros to `length`.
ComplexRows TransformRows(const Grid& grid, int length) {
  ComplexRows out(length / 2 + 1, grid.height());
  ForLines(grid.height(), [&] {
    return [&, plan = Owned(kiss_fftr_alloc(length, 0, nullptr, nullptr)), padded = std::vector<float>(Size(length))](
               int c, int begin, int end) mutable {
      for (int y = begin; y < end; ++y) {
        std::copy_n(grid.Row(c, y), grid.width(), padded.begin());
        kiss_fftr(plan.get(), padded.data(), out.Row(c, y));
      }
    };
  });
  return out;
}

// Copies columns `begin` to `end` of `count` rows into lines of `length`, padded with zeros.
void GatherColumns(const ComplexRows& rows, int channel, int count, int begin, int end, int length,
                   std::vector<Complex>& lines) {
  lines.assign(Size(length) * kLinesPerTask, Complex{0, 0});
  for (int y = 0; y < count; ++y) {
    for (int x = begin; x < end; ++x) lines[Size((x - begin) * length + y)] = rows.Row(channel, y)[x];
  }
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
  ComplexRows columns;
};

std::shared_ptr<const ConvolutionKernel::Spectrum> ConvolutionKernel::SpectrumFor(int width, int height) const {
  // Half a kernel of padding is enough: what wraps round lands on the part that is cut off.
  width = kiss_fftr_next_fast_size_real(std::max(width + kernel_.width() / 2, kernel_.width()));
  height = kiss_fft_next_fast_size(std::max({height + kernel_.height() / 2, kernel_.height(), 2}));
  const std::lock_guard lock(mutex_);
  if (const auto found = spectra_.find({width, height}); found != spectra_.end()) return found->second;

  auto spectrum = std::make_shared<const Spectrum>(Spectrum{width, height, ComplexRows(height, width / 2 + 1)});
  const ComplexRows rows = TransformRows(kernel_, width);
  ForLines(width / 2 + 1, [&] {
    return [&, plan = Owned(kiss_fft_alloc(height, 0, nullptr, nullptr)), lines = std::vector<Complex>()](
               int c, int begin, int end) mutable {
      GatherColumns(rows, c, kernel_.height(), begin, end, height, lines);
      for (int x = begin; x < end; ++x)
        kiss_fft(plan.get(), &lines[Size((x - begin) * height)], spectrum->columns.Row(c, x));
    };
  });
  if (spectra_.size() == kMostSpectra) spectra_.clear();
  return spectra_[{width, height}] = spectrum;
}

void ConvolutionKernel::Convolve(Grid& grid) const {
  const auto spectrum = SpectrumFor(grid.width(), grid.height());
  const int width = spectrum->width;
  const int height = spectrum->height;
  const ComplexRows rows = TransformRows(grid, width);

  // Each column goes forward, is multiplied and comes back while it is in cache.
  const auto scale = Float(1 / (Double(width) * height));
  ForLines(width / 2 + 1, [&] {
    return [&, forward = Owned(kiss_fft_alloc(height, 0, nullptr, nullptr)),
            back = Owned(kiss_fft_alloc(height, 1, nullptr, nullptr)), lines = std::vector<Complex>(),
            product = std::vector<Complex>(Size(height))](int c, int begin, int end) mutable {
      GatherColumns(rows, c, grid.height(), begin, end, height, lines);
      for (int x = begin; x < end; ++x) {
        Complex* line = &lines[Size((x - begin) * height)];
        kiss_fft(forward.get(), line, product.data());
        const Complex* k = spectrum->columns.Row(c, x);
        for (size_t i = 0; i < product.size(); ++i) {
          const Complex a = product[i];
          product[i] = {(a.r * k[i].r - a.i * k[i].i) * scale, (a.r * k[i].i + a.i * k[i].r) * scale};
        }
        kiss_fft(back.get(), product.data(), line);
      }
      for (int y = 0; y < grid.height(); ++y) {
        for (int x = begin; x < end; ++x)
          rows.Row(c, y)[x] = lines[Size((x - begin) * height + y + kernel_.height() / 2)];
      }
    };
  });

  ForLines(grid.height(), [&] {
    return [&, plan = Owned(kiss_fftr_alloc(width, 1, nullptr, nullptr)), line = std::vector<float>(Size(width))](
               int c, int begin, int end) mutable {
      for (int y = begin; y < end; ++y) {
        kiss_fftri(plan.get(), rows.Row(c, y), line.data());
        // Rounding leaves noise around zero.
        const auto first = line.begin() + kernel_.width() / 2;
        std::transform(first, first + grid.width(), grid.Row(c, y), [](float v) { return std::max(v, 0.F); });
      }
    };
  });
}

}  // namespace hdrgrade
