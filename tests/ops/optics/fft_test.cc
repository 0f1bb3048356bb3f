#include "ops/optics/fft.h"

#include <algorithm>
#include <numbers>
#include <random>

#include "base/numbers.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(FftTest);

std::complex<double> LineOf(const FftSample& sample, size_t line) { return {sample.re[line], sample.im[line]}; }

TEST_P(FftTest, MatchesTheDefinitionInEveryLineAndComesBack) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> value(-1, 1);
  for (const int length : {1, 2, 3, 4, 9, 12, 64, 81, 108}) {
    std::vector<FftSample> source(Size(length));
    for (FftSample& sample : source) {
      for (auto* part : {&sample.re, &sample.im}) std::ranges::generate(*part, [&] { return value(random); });
    }
    Fft fft(length);
    std::ranges::copy(source, fft.samples());
    fft.Forward();
    const std::vector<FftSample> spectrum(fft.samples(), fft.samples() + length);
    fft.Backward();
    for (size_t line = 0; line < kFftLines; ++line) {
      for (int k = 0; k < length; ++k) {
        std::complex<double> sum = 0;
        for (int n = 0; n < length; ++n)
          sum += LineOf(source[Size(n)], line) * std::polar(1.0, -2 * std::numbers::pi * k * n / length);
        ASSERT_LT(std::abs(LineOf(spectrum[Size(k)], line) - sum), 1e-5) << length << " at " << k;
        ASSERT_LT(std::abs(LineOf(fft.samples()[k], line) / Double(length) - LineOf(source[Size(k)], line)), 1e-6);
      }
    }
  }
}

// As numpy.fft.fft([1, 2, 3, 4, 5, 6]) gives it.
TEST_P(FftTest, HasTheUsualSignAndScale) {
  Fft fft(6);
  for (int n = 0; n < 6; ++n) fft.samples()[n].re[0] = Float(n + 1);
  fft.Forward();
  EXPECT_LT(std::abs(LineOf(fft.samples()[0], 0) - 21.0), 1e-5);
  EXPECT_LT(std::abs(LineOf(fft.samples()[1], 0) - std::complex(-3.0, 5.19615242)), 1e-5);
}

// OEIS A003586 lists them.
TEST(FftLengthTest, IsTheNextWithNoFactorsButTwoAndThree) {
  int least = 1;
  for (const int length : {1, 2, 3, 4, 6, 8, 9, 12, 16, 18, 24, 27, 32, 36, 48, 54, 64, 72, 81, 96, 108, 128}) {
    for (; least <= length; ++least) EXPECT_EQ(FastFftLength(least), length);
  }
}

}  // namespace
}  // namespace hdrgrade
