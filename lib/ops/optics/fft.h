// Fourier transforms of many lines at once, a line in each SIMD lane.
#pragma once

#include <array>
#include <complex>
#include <vector>

namespace hdrgrade {

inline constexpr int kFftLines = 16;  // The lanes of the widest vector.

// One complex number of each line.
struct alignas(kFftLines * sizeof(float)) FftSample {
  std::array<float, kFftLines> re;
  std::array<float, kFftLines> im;
};

// The least length that is not below `least` and has no prime factor but 2 and 3.
int FastFftLength(int least);

// The transform of one length, with its working memory. Each thread needs its own.
class Fft {
 public:
  // FastFftLength must have given the length.
  explicit Fft(int length);

  int length() const;
  // `length` of them. They move with each transform.
  FftSample* samples() { return samples_.data(); }

  // X[k] is the sum of x[n] exp(-2 pi i k n / length).
  void Forward();
  // Undoes that, but for a factor of `length`.
  void Backward();

 private:
  void Run(float sign);

  std::vector<std::complex<float>> roots_;  // exp(2 pi i n / length)
  std::vector<FftSample> samples_;
  std::vector<FftSample> spare_;
};

}  // namespace hdrgrade
