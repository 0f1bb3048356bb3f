#include "ops/optics/fft.h"

#include <numbers>

#include "base/fail.h"
#include "base/numbers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/optics/fft.cc"
#include <hwy/foreach_target.h>

#include "ops/optics/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// One pass of Stockham's self-sorting transform, by decimation in frequency (Van Loan 1992, section 1.7). `from` holds
// `stride` interleaved transforms that are still to do, and `to` gets `radix` times as many, which is 2 or 3.
void FftPass(const FftSample* from, const std::complex<float>* roots, int length, int radix, int stride, float sign,
             FftSample* to) {
  const auto root = [&](int n) HDRGRADE_KERNEL {
    return Complex{Splat(roots[n].real()), Splat(sign * roots[n].imag())};
  };
  const float sine_of_third = sign * Float(std::numbers::sqrt3 / 2);
  const int apart = length / radix;
  for (int first = 0; first < apart; first += stride) {
    const Complex once = root(first);
    const Complex twice = root(2 * first);
    for (int n = first; n < first + stride; ++n) {
      FftSample* out = to + (radix - 1) * first + n;
      for (int lane = 0; lane < kFftLines; lane += kLanes) {
        const Complex a = LoadComplex(from[n], lane);
        const Complex b = LoadComplex(from[n + apart], lane);
        if (radix == 2) {
          StoreComplex(a + b, out[0], lane);
          StoreComplex((a - b) * once, out[stride], lane);
          continue;
        }
        const Complex c = LoadComplex(from[n + 2 * apart], lane);
        const Complex middle = a - (b + c) * 0.5F;
        const Complex side = TimesI(b - c) * sine_of_third;
        StoreComplex(a + (b + c), out[0], lane);
        StoreComplex((middle + side) * once, out[stride], lane);
        StoreComplex((middle - side) * twice, out[2 * Size(stride)], lane);
      }
    }
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(FftPass);

int FastFftLength(int least) {
  int best = 0;
  for (int threes = 1; best == 0 || threes < best; threes *= 3) {
    int length = threes;
    while (length < least) length *= 2;
    if (best == 0 || length < best) best = length;
  }
  return best;
}

Fft::Fft(int length) : samples_(Size(length)), spare_(Size(length)) {
  Expect(FastFftLength(length) == length, "a transform's length has no factors but 2 and 3");
  for (int n = 0; n < length; ++n) roots_.emplace_back(std::polar(1.0, 2 * std::numbers::pi * n / length));
}

int Fft::length() const { return Int(roots_.size()); }

void Fft::Forward() { Run(-1); }

void Fft::Backward() { Run(1); }

void Fft::Run(float sign) {
  for (int stride = 1; stride < length();) {
    const int radix = length() / stride % 3 == 0 ? 3 : 2;
    HWY_DYNAMIC_DISPATCH(FftPass)(samples_.data(), roots_.data(), length(), radix, stride, sign, spare_.data());
    samples_.swap(spare_);
    stride *= radix;
  }
}

}  // namespace hdrgrade
#endif
