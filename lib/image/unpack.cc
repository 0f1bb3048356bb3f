#include "image/unpack.h"

#include <bit>
#include <cmath>
#include <limits>
#include <tuple>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/unpack.cc"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"
#include "simd/half-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();

// The part of a run that the data window covers.
struct Overlap {
  int skip = 0;
  int count = 0;
  int column = 0;
};

HWY_INLINE Overlap OverlapOf(const ImageSpec& spec, int x, int y, int count) {
  const Window inside = Intersection({x, y, count, 1}, spec.data);
  return {inside.x - x, inside.width, inside.x - spec.data.x};
}

// What becomes of floating-point samples as they are loaded.
struct AsStored {
  HWY_INLINE V Half(V v) const { return v; }
  HWY_INLINE V Wide(V v) const { return v; }
};

struct RepairedColor {
  HWY_INLINE V Half(V v) const { return OrZero(v > -kInfinity, Min(v, kMaxHalf)); }
  HWY_INLINE V Wide(V v) const {
    return Select(hn::Abs(v) < kInfinity, Clamp(v, -kMaxValue, kMaxValue), OrZero(v > 0.F, Splat(kMaxHalf)));
  }
};

struct RepairedAlpha {
  HWY_INLINE V Half(V v) const { return ClampNan(v, 0, 1); }
  HWY_INLINE V Wide(V v) const { return Half(v); }
};

template <class Code>
HWY_INLINE VInt LoadCodes(const Code* from) {
  return hn::PromoteTo(kInts, hn::LoadU(hn::Rebind<Code, FloatTag>(), from));
}

template <class Code>
HWY_INLINE V LoadFraction(const Code* from) {
  return ToFloat(LoadCodes(from)) * (1.F / std::numeric_limits<Code>::max());
}

template <class Fix>
HWY_NOINLINE void UnpackPlane(const ImageSpec& spec, const Planes& planes, int plane, int y, Overlap part, int count,
                              float fill, Run& run, Fix fix) {
  if (plane == ImageSpec::kAbsent || part.count <= 0) {
    for (int i = 0; i < count; i += kLanes) Store(Splat(fill), run, i);
    return;
  }
  std::fill_n(run.data(), part.skip, fill);
  float* out = run.data() + part.skip;
  const size_t stride = planes.stride(plane);
  const auto convert = [&](const auto* row, const auto& load) HDRGRADE_KERNEL {
    row += part.column;
    int i = 0;
    for (const int whole = part.count - kLanes; i <= whole; i += kLanes) {
      // A held frame is not in cache, and the stages run long enough between rows to hide the next one's wait.
      hwy::Prefetch(reinterpret_cast<const uint8_t*>(row + i) + stride);
      Store(load(row + i), out + i);
    }
    if (i < part.count) Store(Select(Ramp(Float(i)) < Float(part.count), load(row + i), Splat(fill)), out + i);
  };
  const uint8_t* bytes = planes.Row(plane, y);
  const auto* words = reinterpret_cast<const uint16_t*>(bytes);
  switch (spec.planes[Size(plane)]) {
    case SampleType::kUint8:
      convert(bytes, [](const uint8_t* from) HDRGRADE_KERNEL { return LoadFraction(from); });
      break;
    case SampleType::kUint16:
      convert(words, [](const uint16_t* from) HDRGRADE_KERNEL { return LoadFraction(from); });
      break;
    case SampleType::kHalf:
      convert(words, [fix](const uint16_t* from) HDRGRADE_KERNEL { return fix.Half(LoadHalf(from)); });
      break;
    case SampleType::kShortFloat:
      convert(words, [fix](const uint16_t* from)
                         HDRGRADE_KERNEL { return fix.Wide(FromBits(hn::ShiftLeft<16>(LoadCodes(from)))); });
      break;
    case SampleType::kFloat:
      convert(reinterpret_cast<const float*>(bytes),
              [fix](const float* from) HDRGRADE_KERNEL { return fix.Wide(Load(from)); });
      break;
  }
  std::fill(out + part.count, run.data() + std::max(count, part.skip + part.count), fill);
}

template <class Fix>
HWY_INLINE void UnpackColor(const ImageSpec& spec, const Planes& planes, int y, Overlap part, Pixels& out, Fix fix) {
  for (int c = 0; c < 3; ++c)
    UnpackPlane(spec, planes, spec.color[Size(c)], y, part, out.count, 0, out.channel(c), fix);
}

// Most of a render: whole vectors of half floats that need no repair. Returns false, with nothing done, for other runs.
HWY_INLINE bool UnpackFiniteHalves(const ImageSpec& spec, const Planes& planes, int y, Overlap part, float gain,
                                   Pixels& out) {
  const int count = out.count;
  if (part.count != count || count <= 0 || count % kMostLanes != 0 || !planes.marks(y).finite ||
      std::abs(gain) > kMaxValue / kMaxHalf / 2)
    return false;
  const uint16_t* rows[3];
  for (size_t c = 0; c < 3; ++c) {
    const int plane = spec.color[c];
    if (plane == ImageSpec::kAbsent || spec.planes[Size(plane)] != SampleType::kHalf) return false;
    rows[c] = reinterpret_cast<const uint16_t*>(planes.Row(plane, y)) + part.column;
  }
  const size_t below = planes.stride(spec.color[0]) / sizeof(uint16_t);
  for (int first = 0; first < count; first += kMostLanes) {
    for (const uint16_t* row : rows) hwy::Prefetch(row + below + first);
    for (int i = first; i < first + kMostLanes; i += kLanes)
      StoreRgb(Rgb{LoadHalf(rows[0] + i), LoadHalf(rows[1] + i), LoadHalf(rows[2] + i)} * Splat(gain), out, i);
  }
  return true;
}

template <class Fix>
HWY_INLINE void UnpackAlpha(const ImageSpec& spec, const Planes& planes, int y, Overlap part, Pixels& out, Fix fix) {
  const int count = out.count;
  if (spec.has_alpha() && (count <= 0 || part.count != count || !planes.marks(y).opaque)) {
    UnpackPlane(spec, planes, spec.alpha, y, part, count, 0, out.alpha, fix);
    return;
  }
#pragma GCC unroll 4
  for (int i = 0; i < count; i += kLanes) Store(Splat(1), out.alpha, i);
}

HWY_INLINE Overlap Place(const ImageSpec& spec, int x, int y, int count, Pixels& out) {
  out.count = count;
  out.x = x - spec.display.x;
  out.y = y - spec.display.y;
  return OverlapOf(spec, x, y, count);
}

template <class Bits>
using BitsTag = hn::CappedTag<Bits, kMostLanes * sizeof(float) / sizeof(Bits)>;

// `so_far = step(so_far, samples)` over a row's bit patterns. `start` must change nothing as a sample, and stands in
// past the row's end.
template <class Bits, class Step>
HWY_INLINE auto Fold(const uint8_t* bytes, int count, Bits start, const Step& step) {
  const BitsTag<Bits> d;
  const auto* row = reinterpret_cast<const Bits*>(bytes);
  const int lanes = Int(hn::Lanes(d));
  auto so_far = hn::Set(d, start);
  int i = 0;
  for (; i + lanes <= count; i += lanes) so_far = step(so_far, hn::LoadU(d, row + i));
  if (i >= count) return so_far;
  return step(so_far, hn::IfThenElse(hn::FirstN(d, Size(count - i)), hn::LoadU(d, row + i), hn::Set(d, start)));
}

// The largest magnitude in a row, as its bit pattern. NaN and infinity sort above every number.
template <class Bits>
Bits LargestBits(const uint8_t* row, int count) {
  const BitsTag<Bits> d;
  const auto magnitude = hn::Set(d, std::numeric_limits<Bits>::max());
  const auto larger = [magnitude](auto most, auto bits) HDRGRADE_KERNEL { return hn::Max(most, bits & magnitude); };
  return hn::GetLane(hn::MaxOfLanes(d, Fold(row, count, Bits{0}, larger)));
}

// Whether all of a row is above 0. Other samples' bit patterns are 0, or negative if they have a sign.
template <class Bits>
bool AllPositive(const uint8_t* row, int count) {
  const BitsTag<Bits> d;
  const auto smaller = [](auto least, auto bits) HDRGRADE_KERNEL { return hn::Min(least, bits); };
  return hn::AllTrue(d, Fold(row, count, Bits{1}, smaller) == hn::Set(d, 1));
}

bool AllPositive(const uint8_t* row, SampleType type, int count) {
  if (type == SampleType::kUint8) return AllPositive<uint8_t>(row, count);
  if (type == SampleType::kUint16) return AllPositive<uint16_t>(row, count);
  return type == SampleType::kFloat ? AllPositive<int32_t>(row, count) : AllPositive<int16_t>(row, count);
}

// `wanted` is not 0.
template <class Bits>
bool AllAre(Bits wanted, const uint8_t* row, int count) {
  if (*reinterpret_cast<const Bits*>(row) != wanted) return false;
  const BitsTag<Bits> d;
  const auto all = hn::Set(d, wanted);
  // Any other sample leaves a 0 behind.
  const auto same = [all](auto so_far, auto bits) HDRGRADE_KERNEL { return hn::IfThenElseZero(bits == all, so_far); };
  return hn::AllTrue(d, Fold(row, count, wanted, same) == all);
}

}  // namespace

// Only floating-point rows are looked at.
bool IsAllOne(const uint8_t* row, SampleType type, int count) {
  constexpr int16_t kHalfOneBits = 0x3C00;
  if (type == SampleType::kHalf) return AllAre(kHalfOneBits, row, count);
  return type == SampleType::kFloat && AllAre(std::bit_cast<int32_t>(1.F), row, count);
}

void UnpackRepaired(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out, float gain) {
  const Overlap part = Place(spec, x, y, count, out);
  UnpackAlpha(spec, planes, y, part, out, RepairedAlpha());
  if (UnpackFiniteHalves(spec, planes, y, part, gain, out)) return;
  UnpackColor(spec, planes, y, part, out, RepairedColor());
  for (int i = 0; i < count && gain != 1; i += kLanes)
    StoreRgb(Clamp(LoadRgb(out, i) * Splat(gain), -kMaxValue, kMaxValue), out, i);
}

void UnpackStored(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out) {
  const Overlap part = Place(spec, x, y, count, out);
  UnpackAlpha(spec, planes, y, part, out, AsStored());
  UnpackColor(spec, planes, y, part, out, AsStored());
}

void RepairRun(Pixels& stored) {
  for (int i = 0; i < stored.count; i += kLanes) {
    StoreRgb(Each(LoadRgb(stored, i), [](V v) HDRGRADE_KERNEL { return RepairedColor().Wide(v); }), stored, i);
    Store(RepairedAlpha().Wide(Load(stored.alpha, i)), stored.alpha, i);
  }
}

void UnpackPass(const ImageSpec& spec, const Planes& planes, int plane, int x, int y, int count, Run& out) {
  UnpackPlane(spec, planes, plane, y, OverlapOf(spec, x, y, count), count, 0, out, AsStored());
}

void UnpackColorPass(const Pixels& run, std::span<const int> planes, Pixels& out) {
  const ImageSpec& spec = *run.side->spec;
  const int y = run.y + spec.display.y;
  const Overlap part = OverlapOf(spec, run.x + spec.display.x, y, run.count);
  out.PlaceLike(run);
  out.alpha = run.alpha;
  for (int c = 0; c < 3; ++c)
    UnpackPlane(spec, *run.side->planes, planes[Size(c)], y, part, run.count, 0, out.channel(c), RepairedColor());
}

// The part of the run from its first pixel that is not black to its last.
Window LitPart(const Pixels& p) {
  V first = Splat(kRunPixels);
  V last = Splat(-1);
  for (int i = 0; i < p.count; i += kLanes) {
    const Mask lit =
        hn::And(Largest(Each(LoadRgb(p, i), [](V v) HDRGRADE_KERNEL { return hn::Abs(v); })) > 0.F, InRun(p, i));
    first = hn::Min(first, Select(lit, Ramp(Float(i)), first));
    last = Select(lit, Ramp(Float(i)), last);
  }
  const int begin = Int(hn::GetLane(hn::MinOfLanes(kFloats, first)));
  return {p.x + begin, p.y, Int(hn::GetLane(hn::MaxOfLanes(kFloats, last))) + 1 - begin, 1};
}

void MarkFinite(const Pixels& stored, Run& out) {
  const auto finite = [](V v) HDRGRADE_KERNEL { return hn::Abs(v) < kInfinity; };
  for (int i = 0; i < stored.count; i += kLanes) {
    const Rgb c = LoadRgb(stored, i);
    const Mask all = hn::And(hn::And(finite(c.r), finite(c.g)), hn::And(finite(c.b), finite(Load(stored.alpha, i))));
    Store(OrZero(all, Splat(1)), out, i);
  }
}

// Of floating-point samples. Infinity stands for NaN too.
HWY_INLINE float LargestMagnitude(const uint8_t* samples, SampleType type, int count) {
  constexpr int16_t kHalfInfinityBits = 0x7C00;
  if (type == SampleType::kHalf) {
    std::array<uint16_t, kLanes> half{
        static_cast<uint16_t>(std::min(LargestBits<int16_t>(samples, count), kHalfInfinityBits))};
    return hn::GetLane(LoadHalf(half.data()));
  }
  const int32_t bits =
      type == SampleType::kFloat ? LargestBits<int32_t>(samples, count) : LargestBits<int16_t>(samples, count) << 16;
  return std::bit_cast<float>(std::min(bits, std::bit_cast<int32_t>(kInfinity)));
}

// Returns false if the row holds NaN or infinity. Raises `peaks`, if there are any, to its own.
bool SurveyPlane(const uint8_t* row, SampleType type, int count, bool& any_light, std::span<float> peaks) {
  if (IsInteger(type)) {
    any_light =
        any_light || std::any_of(row, row + Size(count) * BytesPerSample(type), [](uint8_t b) { return b != 0; });
    for (float& peak : peaks) peak = std::max(peak, 1.F);
    return true;
  }
  float largest = 0;
  const size_t sample_bytes = BytesPerSample(type);
  for (int x = 0, i = 0; x < count; x += Planes::kColumnsPerPeak, ++i) {
    const float peak =
        LargestMagnitude(row + Size(x) * sample_bytes, type, std::min(Planes::kColumnsPerPeak, count - x));
    if (!peaks.empty()) peaks[Size(i)] = std::max(peaks[Size(i)], peak);
    largest = std::max(largest, peak);
  }
  any_light = any_light || largest > 0;
  return largest < kInfinity;
}

// Row `y`'s pixels in the display window that have colour at alpha 0.
int CountUncoveredLight(const ImageSpec& spec, const Planes& planes, int y, Pixels& p) {
  // Half an 8-bit sRGB code. Denoisers and lossy codecs leave less than this where nothing is.
  constexpr float kLeastLight = 0.5F / 255 / 12.92F;
  const Window shown = Intersection(spec.data, spec.display);
  if (!shown.has_row(y) || AllPositive(planes.Row(spec.alpha, y), spec.planes[Size(spec.alpha)], spec.data.width))
    return 0;
  int found = 0;
  for (int x = shown.x; x < shown.right(); x += kRunPixels) {
    HWY_NAMESPACE::UnpackStored(spec, planes, x, y, std::min(kRunPixels, shown.right() - x), p);
    for (int i = 0; i < p.count; i += kLanes)
      found += Count(hn::AndNot(Load(p.alpha, i) > 0.F, hn::And(Largest(LoadRgb(p, i)) > kLeastLight, InRun(p, i))));
  }
  return found;
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(UnpackRepaired);
HWY_EXPORT(UnpackStored);
HWY_EXPORT(RepairRun);
HWY_EXPORT(UnpackPass);
HWY_EXPORT(UnpackColorPass);
HWY_EXPORT(LitPart);
HWY_EXPORT(MarkFinite);
HWY_EXPORT(IsAllOne);
HWY_EXPORT(SurveyPlane);
HWY_EXPORT(CountUncoveredLight);

void UnpackRepaired(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out, float gain) {
  HWY_DYNAMIC_DISPATCH(UnpackRepaired)(spec, planes, x, y, count, out, gain);
}

void UnpackStored(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out) {
  HWY_DYNAMIC_DISPATCH(UnpackStored)(spec, planes, x, y, count, out);
}

void RepairRun(Pixels& stored) { HWY_DYNAMIC_DISPATCH(RepairRun)(stored); }

void UnpackPass(const ImageSpec& spec, const Planes& planes, int plane, int x, int y, int count, Run& out) {
  HWY_DYNAMIC_DISPATCH(UnpackPass)(spec, planes, plane, x, y, count, out);
}

void UnpackPass(const Pixels& run, int plane, Run& out) {
  const ImageSpec& spec = *run.side->spec;
  UnpackPass(spec, *run.side->planes, plane, run.x + spec.display.x, run.y + spec.display.y, run.count, out);
}

void UnpackColorPass(const Pixels& run, std::span<const int> planes, Pixels& out) {
  HWY_DYNAMIC_DISPATCH(UnpackColorPass)(run, planes, out);
}

Window LitPart(const Pixels& pixels) { return HWY_DYNAMIC_DISPATCH(LitPart)(pixels); }

void MarkFinite(const Pixels& stored, Run& out) { HWY_DYNAMIC_DISPATCH(MarkFinite)(stored, out); }

void Survey::Merge(const Survey& other) {
  if (other.non_finite_pixels > 0 &&
      (non_finite_pixels == 0 || std::tie(other.first_y, other.first_x) < std::tie(first_y, first_x))) {
    first_x = other.first_x;
    first_y = other.first_y;
  }
  non_finite_pixels += other.non_finite_pixels;
  any_light = any_light || other.any_light;
  any_alpha = any_alpha || other.any_alpha;
  uncovered_light_pixels += other.uncovered_light_pixels;
}

namespace {

void CountNonFinite(const ImageSpec& spec, const Planes& planes, int y, const std::vector<int>& faulty_passes,
                    Survey& survey) {
  Pixels stored;
  Run finite;
  Run pass;
  ForEachRun(spec.data.x, spec.data.right(), [&](int x, int count) {
    UnpackStored(spec, planes, x, y, count, stored);
    MarkFinite(stored, finite);
    for (const int plane : faulty_passes) {
      UnpackPass(spec, planes, plane, x, y, count, pass);
      for (int i = 0; i < count; ++i) finite[i] = std::isfinite(pass[i]) ? finite[i] : 0;
    }
    const float* begin = finite.data();
    survey.Merge({std::count(begin, begin + count, 0.F), x + Int(std::find(begin, begin + count, 0.F) - begin), y});
  });
}

}  // namespace

Survey SurveyRows(const ImageSpec& spec, Planes& planes, int begin, int end) {
  Survey survey;
  Pixels pixels;
  for (int y = begin; y < end; ++y) {
    const auto is_finite = [&](int plane, bool& any, std::span<float> peaks = {}) {
      return plane == ImageSpec::kAbsent ||
             HWY_DYNAMIC_DISPATCH(SurveyPlane)(planes.Row(plane, y), spec.planes[Size(plane)], spec.data.width, any,
                                               peaks);
    };
    const bool opaque =
        spec.has_alpha() &&
        HWY_DYNAMIC_DISPATCH(IsAllOne)(planes.Row(spec.alpha, y), spec.planes[Size(spec.alpha)], spec.data.width);
    survey.any_alpha = survey.any_alpha || opaque;
    bool finite = opaque || is_finite(spec.alpha, survey.any_alpha);
    std::ranges::fill(planes.peaks(y), 0.F);
    for (const int plane : spec.color) finite = is_finite(plane, survey.any_light, planes.peaks(y)) && finite;
    planes.marks(y) = {finite, opaque};
    std::vector<int> faulty_passes;
    for (const Pass& pass : spec.passes) {
      for (const int plane : pass.planes) {
        if (bool any = false; pass.request.is_light() && !is_finite(plane, any)) faulty_passes.push_back(plane);
      }
    }
    if (!finite || !faulty_passes.empty()) CountNonFinite(spec, planes, y, faulty_passes, survey);
    if (spec.alpha_is_assumed && !spec.straight_alpha && !opaque)
      survey.uncovered_light_pixels += HWY_DYNAMIC_DISPATCH(CountUncoveredLight)(spec, planes, y, pixels);
  }
  return survey;
}

}  // namespace hdrgrade
#endif
