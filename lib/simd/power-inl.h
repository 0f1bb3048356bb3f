// A power with a constant exponent, at under half the cost of a logarithm and an exponential.
#if defined(HDRGRADE_SIMD_POWER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_SIMD_POWER_INL_H_
#undef HDRGRADE_SIMD_POWER_INL_H_
#else
#define HDRGRADE_SIMD_POWER_INL_H_
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// scale * x^exponent, as a polynomial of the mantissa times two table entries that the float's exponent picks. The
// relative error is below 5e-6. The tables span 64 octaves from 2^first_octave. Below that the result is 0, for
// negatives and NaN too; above it, it is finite and means nothing.
class OctavePower {
 public:
  static constexpr double kMostExponent = 4;

  // `first_octave` is 1 more than a multiple of 8, where a digit of a float's stored exponent starts.
  OctavePower(double exponent, double scale, int first_octave) : least_(std::ldexp(1.F, first_octave)) {
    constexpr int kBias = 127;
    constexpr double kMostEntry = 0x1p95;  // No product then overflows.
    for (size_t i = 0; i < fine_.size(); ++i) {
      const int digit = Int(i) % kDigits;
      const int octave =
          first_octave + (digit - (first_octave + kBias) / kDigits % kDigits + kDigits) % kDigits * kDigits;
      fine_[i] = Float(std::exp2(digit * exponent));
      coarse_[i] = Float(std::min(scale * std::exp2(octave * exponent), kMostEntry));
    }
    Interpolate(exponent);
  }

  HWY_INLINE V operator()(V x) const {
    constexpr int32_t kMantissaMask = (1 << kMantissaBits) - 1;
    const V m = hn::Or(hn::And(x, FromBits(SplatInt(kMantissaMask))), Splat(1));
    // Estrin's scheme: a shorter chain than Horner's, and the chain's length is what limits the speed.
    const auto line = [&](size_t i) HDRGRADE_KERNEL { return Polynomial(m, terms_[i], terms_[i + 1]); };
    const V raised = hn::MulAdd(hn::MulAdd(line(4), m * m, line(2)), m * m, line(0));
    const V fine = Pick(fine_, hn::ShiftRight<kMantissaBits>(BitsOf(x)));
    const V coarse = Pick(coarse_, hn::ShiftRight<kMantissaBits + kDigitBits>(BitsOf(x)));
    return raised * OrZero(x >= least_, fine * coarse);
  }

 private:
  static constexpr int kDigitBits = 3;
  static constexpr int kDigits = 1 << kDigitBits;
  using Table = std::array<float, kMostLanes>;  // It repeats after kDigits.

  // By the lowest digit of each index.
  static HWY_INLINE V Pick(const Table& table, VInt index) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
    // Their shuffles ignore the higher bits.
    return hn::TableLookupLanes(Load(table.data()), decltype(hn::IndicesFromVec(kFloats, index)){index.raw});
#else
    return Gather(table.data(), hn::And(index, SplatInt(kDigits - 1)));
#endif
  }

  // Newton's form through Chebyshev's extrema, which include both ends, so that the octaves meet.
  void Interpolate(double exponent) {
    constexpr size_t kDegree = std::tuple_size_v<decltype(terms_)> - 1;
    std::array<double, kDegree + 1> nodes{};
    std::array<double, kDegree + 1> c{};
    for (size_t i = 0; i <= kDegree; ++i) {
      nodes[i] = 1.5 - std::cos(std::numbers::pi * Double(i) / kDegree) / 2;
      c[i] = std::pow(nodes[i], exponent);
    }
    for (size_t order = 1; order <= kDegree; ++order) {
      for (size_t i = kDegree; i >= order; --i) c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - order]);
    }
    for (size_t node = kDegree; node-- > 0;) {
      for (size_t i = node; i < kDegree; ++i) c[i] -= nodes[node] * c[i + 1];
    }
    std::ranges::transform(c, terms_.begin(), Float<double>);
  }

  Table fine_{};
  Table coarse_{};
  std::array<float, 6> terms_{};
  float least_;
};

// The same for any exponent from 0 up, and any x up to 2^41. It gives 0 where x is so small that the result would be
// under 7e-6 of `scale`, or x under 2^-78.
class Power {
 public:
  explicit Power(double exponent, double scale = 1)
      : takes_root_(exponent < kLeastWithoutRoot),
        exponent_(Float(exponent)),
        scale_(Float(scale)),
        table_(takes_root_ ? 2 * exponent : std::min(exponent, OctavePower::kMostExponent), scale,
               takes_root_ ? kFirstOctaveOfRoots : kFirstOctave) {}

  // Gives after(power(before(value))) of `count` values, and reads one vector more. `in` and `out` may be the same.
  template <class Before, class After>
  HWY_INLINE void Apply(const float* in, int count, float* out, const Before& before, const After& after) const {
    const Power own = *this;  // No store can alias it.
    // Each round starts the next one's work, so that the processor has more to overlap.
    const auto run = [&](const auto& start, const auto& finish) HDRGRADE_KERNEL {
      V next = start(Load(in));
      for (int i = 0; i < count; i += kLanes)
        Store(after(finish(std::exchange(next, start(Load(in + i + kLanes))))), out + i);
    };
    if (exponent_ > OctavePower::kMostExponent) {
      run(before, [&](V x) HDRGRADE_KERNEL { return Pow(x, own.exponent_) * own.scale_; });
    } else if (takes_root_) {
      run([&](V v) HDRGRADE_KERNEL { return hn::Sqrt(before(v)); }, own.table_);
    } else {
      run(before, own.table_);
    }
  }

 private:
  // A small exponent lifts tiny values into sight. Their square roots span half as many octaves.
  static constexpr double kLeastWithoutRoot = 0.75;
  static constexpr int kFirstOctave = -23;
  static constexpr int kFirstOctaveOfRoots = -39;

  bool takes_root_;
  float exponent_, scale_;
  OctavePower table_;
};

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
