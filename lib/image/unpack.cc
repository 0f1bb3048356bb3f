#include "image/unpack.h"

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
  const size_t stride = planes.stride();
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

template <class FixColor, class FixAlpha>
HWY_INLINE void Unpack(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out,
                       const FixColor& fix_color, const FixAlpha& fix_alpha) {
  out.count = count;
  out.x = x - spec.display.x;
  out.y = y - spec.display.y;
  const Overlap part = OverlapOf(spec, x, y, count);
  UnpackPlane(spec, planes, spec.color[0], y, part, count, 0, out.r, fix_color);
  UnpackPlane(spec, planes, spec.color[1], y, part, count, 0, out.g, fix_color);
  UnpackPlane(spec, planes, spec.color[2], y, part, count, 0, out.b, fix_color);
  UnpackPlane(spec, planes, spec.alpha, y, part, count, spec.has_alpha() ? 0 : 1, out.alpha, fix_alpha);
}

// The largest magnitude in a row, as its bit pattern. NaN and infinity sort above every number.
template <class Bits>
Bits LargestBits(const uint8_t* bytes, int count) {
  const hn::CappedTag<Bits, 64 / sizeof(Bits)> d;
  const auto* row = reinterpret_cast<const Bits*>(bytes);
  const auto magnitude = hn::Set(d, std::numeric_limits<Bits>::max());
  const int lanes = Int(hn::Lanes(d));
  auto largest = hn::Zero(d);
  int i = 0;
  for (; i + lanes <= count; i += lanes) largest = hn::Max(largest, hn::LoadU(d, row + i) & magnitude);
  if (i < count)
    largest = hn::Max(largest, hn::IfThenElseZero(hn::FirstN(d, Size(count - i)), hn::LoadU(d, row + i) & magnitude));
  return hn::GetLane(hn::MaxOfLanes(d, largest));
}

// Whether all of a row is above 0. Other samples' bit patterns are 0, or negative if they have a sign.
template <class Bits>
bool AllPositive(const uint8_t* bytes, int count) {
  const hn::CappedTag<Bits, 64 / sizeof(Bits)> d;
  const auto* row = reinterpret_cast<const Bits*>(bytes);
  const int lanes = Int(hn::Lanes(d));
  auto least = hn::Set(d, 1);
  int i = 0;
  for (; i + lanes <= count; i += lanes) least = hn::Min(least, hn::LoadU(d, row + i));
  if (i < count) least = hn::IfThenElse(hn::FirstN(d, Size(count - i)), hn::Min(least, hn::LoadU(d, row + i)), least);
  return hn::AllTrue(d, least == hn::Set(d, 1));
}

bool AllPositive(const uint8_t* row, SampleType type, int count) {
  if (type == SampleType::kUint8) return AllPositive<uint8_t>(row, count);
  if (type == SampleType::kUint16) return AllPositive<uint16_t>(row, count);
  return type == SampleType::kFloat ? AllPositive<int32_t>(row, count) : AllPositive<int16_t>(row, count);
}

}  // namespace

void UnpackRepaired(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out) {
  Unpack(spec, planes, x, y, count, out, RepairedColor(), RepairedAlpha());
}

void UnpackStored(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out) {
  Unpack(spec, planes, x, y, count, out, AsStored(), AsStored());
}

void UnpackPass(const ImageSpec& spec, const Planes& planes, int plane, int x, int y, int count, Run& out) {
  UnpackPlane(spec, planes, plane, y, OverlapOf(spec, x, y, count), count, 0, out, AsStored());
}

void UnpackColorPass(const Pixels& run, std::span<const int> planes, Pixels& out) {
  const ImageSpec& spec = *run.beside->spec;
  const int y = run.y + spec.display.y;
  const Overlap part = OverlapOf(spec, run.x + spec.display.x, y, run.count);
  out.PlaceLike(run);
  out.alpha = run.alpha;
  for (int c = 0; c < 3; ++c)
    UnpackPlane(spec, *run.beside->planes, planes[Size(c)], y, part, run.count, 0, out.channel(c), RepairedColor());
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

// Returns false if the row holds NaN or infinity.
bool SurveyPlane(const uint8_t* row, SampleType type, int count, bool& any_light) {
  if (IsInteger(type)) {
    any_light =
        any_light || std::any_of(row, row + Size(count) * BytesPerSample(type), [](uint8_t b) { return b != 0; });
    return true;
  }
  const int32_t largest =
      type == SampleType::kFloat ? LargestBits<int32_t>(row, count) : LargestBits<int16_t>(row, count);
  any_light = any_light || largest != 0;
  constexpr int32_t kHalfInfinityBits = 0x7C00;
  constexpr int32_t kFloatInfinityBits = 0x7F800000;
  if (type == SampleType::kHalf) return largest < kHalfInfinityBits;
  return largest < (type == SampleType::kFloat ? kFloatInfinityBits : kFloatInfinityBits >> 16);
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
HWY_EXPORT(UnpackPass);
HWY_EXPORT(UnpackColorPass);
HWY_EXPORT(LitPart);
HWY_EXPORT(MarkFinite);
HWY_EXPORT(SurveyPlane);
HWY_EXPORT(CountUncoveredLight);

void UnpackRepaired(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out) {
  HWY_DYNAMIC_DISPATCH(UnpackRepaired)(spec, planes, x, y, count, out);
}

void UnpackStored(const ImageSpec& spec, const Planes& planes, int x, int y, int count, Pixels& out) {
  HWY_DYNAMIC_DISPATCH(UnpackStored)(spec, planes, x, y, count, out);
}

void UnpackPass(const ImageSpec& spec, const Planes& planes, int plane, int x, int y, int count, Run& out) {
  HWY_DYNAMIC_DISPATCH(UnpackPass)(spec, planes, plane, x, y, count, out);
}

void UnpackPass(const Pixels& run, int plane, Run& out) {
  const ImageSpec& spec = *run.beside->spec;
  UnpackPass(spec, *run.beside->planes, plane, run.x + spec.display.x, run.y + spec.display.y, run.count, out);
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

Survey SurveyRows(const ImageSpec& spec, const Planes& planes, int begin, int end) {
  Survey survey;
  Pixels pixels;
  for (int y = begin; y < end; ++y) {
    const auto is_finite = [&](int plane, bool& any) {
      return plane == ImageSpec::kAbsent ||
             HWY_DYNAMIC_DISPATCH(SurveyPlane)(planes.Row(plane, y), spec.planes[Size(plane)], spec.data.width, any);
    };
    bool finite = is_finite(spec.alpha, survey.any_alpha);
    for (const int plane : spec.color) finite = is_finite(plane, survey.any_light) && finite;
    std::vector<int> faulty_passes;
    for (const Pass& pass : spec.passes) {
      for (const int plane : pass.planes) {
        if (bool any = false; pass.request.is_light() && !is_finite(plane, any)) faulty_passes.push_back(plane);
      }
    }
    if (!finite || !faulty_passes.empty()) CountNonFinite(spec, planes, y, faulty_passes, survey);
    if (spec.alpha_is_assumed && !spec.straight_alpha)
      survey.uncovered_light_pixels += HWY_DYNAMIC_DISPATCH(CountUncoveredLight)(spec, planes, y, pixels);
  }
  return survey;
}

}  // namespace hdrgrade
#endif
