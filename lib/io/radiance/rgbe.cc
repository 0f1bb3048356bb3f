#include "io/radiance/rgbe.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/radiance/rgbe.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"
#include "simd/half-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

constexpr hn::Rebind<uint8_t, FloatTag> kBytes;
constexpr int kFloatBias = 127;
constexpr int kRgbeBias = 128;
constexpr int kRgbeMantissaBits = 8;

}  // namespace

void UnpackRgbe(const uint8_t* row, size_t width, const Planes& out, int y) {
  const auto load = [&](size_t plane, size_t x)
                        HDRGRADE_KERNEL { return hn::PromoteTo(kInts, hn::LoadU(kBytes, row + plane * width + x)); };
  for (size_t c = 0; c < 3; ++c) {
    auto* to = reinterpret_cast<uint16_t*>(out.Row(Int(c), y));
    for (size_t x = 0; x < width; x += kLanes) {
      // Steps below a float's least normal number, 1e-38, count as 0.
      const VInt exponent = hn::Max(load(3, x) + SplatInt(kFloatBias - kRgbeBias - kRgbeMantissaBits), SplatInt(0));
      const V value = ToFloat(load(c, x)) * FromBits(hn::ShiftLeft<kMantissaBits>(exponent));
      hn::StoreU(hn::DemoteTo(kWords, hn::ShiftRight<16>(BitsOf(value))), kWords, to + x);
    }
  }
}

void PackRgbe(const Pixels& p, size_t column, size_t width, uint8_t* row) {
  constexpr float kLeastValue = 1e-32F;  // Radiance's own.
  alignas(64) uint8_t planes[kRgbeBytes][Run::kCapacity];
  for (int i = 0; i < p.count; i += kLanes) {
    const Rgb c = Each(LoadRgb(p, i), [](V v) HDRGRADE_KERNEL { return ClampNan(v, 0, kMaxValue); });
    const V largest = Largest(c);
    // The largest lies from a half to 1, times 2 to this power.
    const VInt power = hn::ShiftRight<kMantissaBits>(BitsOf(Max(largest, kLeastValue))) - SplatInt(kFloatBias - 1);
    const Mask lit = largest >= kLeastValue;
    const V scale =
        OrZero(lit, FromBits(hn::ShiftLeft<kMantissaBits>(SplatInt(kFloatBias + kRgbeMantissaBits) - power)));
    const auto store = [&](size_t plane, VInt v)
                           HDRGRADE_KERNEL { hn::StoreU(hn::DemoteTo(kBytes, v), kBytes, planes[plane] + i); };
    store(0, Truncated(c.r * scale));
    store(1, Truncated(c.g * scale));
    store(2, Truncated(c.b * scale));
    store(3, hn::IfThenElseZero(hn::RebindMask(kInts, lit), power + SplatInt(kRgbeBias)));
  }
  for (size_t plane = 0; plane < kRgbeBytes; ++plane)
    std::memcpy(row + plane * width + column, planes[plane], Size(p.count));
}

namespace {

// A packet's first byte is a count of bytes that follow, or this much more than the length of a run.
constexpr size_t kRunMark = 128;
constexpr size_t kLeastRun = 4;  // A shorter one saves nothing between two other packets.

// The first place from `at` on where a run starts, or the end.
HWY_INLINE size_t NextRun(const uint8_t* plane, size_t at, size_t width) {
  const hn::CappedTag<uint8_t, 32> d;
  for (; at + kLeastRun <= width; at += hn::Lanes(d)) {
    const auto first = hn::LoadU(d, plane + at);
    auto same = first == hn::LoadU(d, plane + at + 1);
    for (size_t k = 2; k < kLeastRun; ++k) same = hn::And(same, first == hn::LoadU(d, plane + at + k));
    if (const auto lane = hn::FindFirstTrue(d, same); lane >= 0)
      return at + Size(lane) + kLeastRun <= width ? at + Size(lane) : width;
  }
  return width;
}

HWY_INLINE size_t EndOfRun(const uint8_t* plane, size_t start, size_t width) {
  const hn::CappedTag<uint8_t, 32> d;
  for (size_t at = start; at < width; at += hn::Lanes(d)) {
    const auto lane = hn::FindFirstTrue(d, hn::Not(hn::LoadU(d, plane + at) == hn::Set(d, plane[start])));
    if (lane >= 0) return std::min(width, at + Size(lane));
  }
  return width;
}

}  // namespace

uint8_t* EncodeRgbePlane(const uint8_t* plane, size_t width, uint8_t* out) {
  for (size_t at = 0; at < width;) {
    for (const size_t run = NextRun(plane, at, width); at < run;) {
      const size_t count = std::min(run - at, kRunMark);
      *out++ = static_cast<uint8_t>(count);
      std::memcpy(out, plane + at, kRunMark);
      out += count;
      at += count;
    }
    for (const size_t end = EndOfRun(plane, at, width); at < end;) {
      const size_t count = std::min(end - at, kRunMark - 1);
      *out++ = static_cast<uint8_t>(kRunMark + count);
      *out++ = plane[at];
      at += count;
    }
  }
  return out;
}

// Whole packets' worth is copied, which is quicker than an exact count. The next packet or plane overwrites the rest.
const uint8_t* DecodeRgbePlane(const uint8_t* in, const uint8_t* end, size_t width, uint8_t* plane) {
  for (size_t at = 0; at < width;) {
    if (end - in < 2) return nullptr;
    const bool is_run = *in > kRunMark;
    const size_t count = is_run ? *in - kRunMark : *in;
    const size_t bytes = 1 + (is_run ? 1 : count);
    if (count == 0 || count > width - at || bytes > Size(end - in)) return nullptr;
    if (is_run) {
      std::memset(plane + at, in[1], kRunMark);
    } else {
      std::memcpy(plane + at, in + 1, kRunMark);
    }
    in += bytes;
    at += count;
  }
  return in;
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(UnpackRgbe);
HWY_EXPORT(PackRgbe);
HWY_EXPORT(EncodeRgbePlane);
HWY_EXPORT(DecodeRgbePlane);

namespace {

// A coded row starts with two of these, which no pixel does, and its width in 15 bits.
constexpr uint8_t kCodedRow = 2;
bool CanBeCoded(size_t width) { return width >= 8 && width <= INT16_MAX; }

}  // namespace

void UnpackRgbe(const uint8_t* row, size_t width, const Planes& out, int y) {
  HWY_DYNAMIC_DISPATCH(UnpackRgbe)(row, width, out, y);
}

void PackRgbe(const Pixels& pixels, size_t column, size_t width, uint8_t* row) {
  HWY_DYNAMIC_DISPATCH(PackRgbe)(pixels, column, width, row);
}

namespace {

// Radiance's older code, of which a flat row is a case. Mantissas of 1, 1, 1 repeat the pixel before them as often as
// the exponent says, times 256 for each such mark in a row before it.
std::optional<size_t> DecodeWholePixels(std::span<const uint8_t> stored, size_t width, uint8_t* row) {
  constexpr int kMostShift = 24;
  size_t at = 0;
  int shift = 0;
  for (size_t x = 0; x < width; at += kRgbeBytes) {
    if (at + kRgbeBytes > stored.size()) return std::nullopt;
    const uint8_t* pixel = &stored[at];
    const size_t repeats = size_t{pixel[3]} << shift;
    // A mark that cannot be one is a dark pixel, from a writer that knows no runs.
    const bool is_mark = pixel[0] == 1 && pixel[1] == 1 && pixel[2] == 1 && x > 0 && repeats <= width - x;
    for (size_t plane = 0; plane < kRgbeBytes; ++plane) {
      uint8_t* out = row + plane * width + x;
      if (is_mark) std::fill_n(out, repeats, out[-1]);
      if (!is_mark) *out = pixel[plane];
    }
    x += is_mark ? repeats : 1;
    shift = is_mark ? std::min(shift + 8, kMostShift) : 0;
  }
  return at;
}

}  // namespace

bool IsCodedByPlanes(std::span<const uint8_t> stored, size_t width) {
  return stored.size() >= kRgbeBytes && CanBeCoded(width) && stored[0] == kCodedRow && stored[1] == kCodedRow &&
         stored[2] <= INT8_MAX;
}

std::optional<size_t> DecodeRgbeRow(std::span<const uint8_t> stored, size_t width, uint8_t* row) {
  if (stored.size() < kRgbeBytes) return std::nullopt;
  if (!IsCodedByPlanes(stored, width)) return DecodeWholePixels(stored, width, row);
  if (Size(stored[2] << 8 | stored[3]) != width) return std::nullopt;
  const uint8_t* in = stored.data() + kRgbeBytes;
  for (size_t plane = 0; plane < kRgbeBytes; ++plane) {
    in = HWY_DYNAMIC_DISPATCH(DecodeRgbePlane)(in, stored.data() + stored.size(), width, row + plane * width);
    if (in == nullptr) return std::nullopt;
  }
  return Size(in - stored.data());
}

size_t EncodeRgbeRow(const uint8_t* row, size_t width, uint8_t* out) {
  if (!CanBeCoded(width)) {
    for (size_t i = 0; i < kRgbeBytes * width; ++i) out[i] = row[i % kRgbeBytes * width + i / kRgbeBytes];
    return kRgbeBytes * width;
  }
  uint8_t* next = out;
  for (const size_t byte : {size_t{kCodedRow}, size_t{kCodedRow}, width >> 8, width})
    *next++ = static_cast<uint8_t>(byte);
  for (size_t plane = 0; plane < kRgbeBytes; ++plane)
    next = HWY_DYNAMIC_DISPATCH(EncodeRgbePlane)(row + plane * width, width, next);
  return Size(next - out);
}

}  // namespace hdrgrade
#endif
