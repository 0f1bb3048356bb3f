// A spline as tables, evaluated a vector at a time.
#if defined(HDRGRADE_PARAMS_SPLINE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HDRGRADE_PARAMS_SPLINE_INL_H_
#undef HDRGRADE_PARAMS_SPLINE_INL_H_
#else
#define HDRGRADE_PARAMS_SPLINE_INL_H_
#endif

#include <bit>
#include <cmath>
#include <limits>
#include <vector>

#include "image/rgb-inl.h"
#include "params/spline.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

class SplineTable {
 public:
  SplineTable(const CurveKeys& keys, Spline::Ends ends) {
    if (keys.empty()) return;
    const std::vector<Spline::Piece> pieces = Spline(keys, ends).Pieces();
    count_ = Int(pieces.size());
    stride_ = std::max(std::bit_ceil(pieces.size()), Size(kMostLanes));
    table_.resize(stride_ * kColumns);
    std::fill_n(table_.begin(), stride_, std::numeric_limits<float>::max());
    for (size_t i = 0; i < pieces.size(); ++i) {
      table_[i] = Float(pieces[i].start);
      // Between the ends as floats hold them, or a steep piece would overshoot.
      const double width = Double(Float(pieces[i].start + pieces[i].width)) - table_[i];
      const double scale = width > kLeastWidth ? 1 / width : 0;
      for (size_t k = 0; k < 4; ++k) table_[(1 + k) * stride_ + i] = Float(pieces[i].c[k] * std::pow(scale, k));
    }
    last_ = Float(pieces.back().start + pieces.back().width);
    rises_ = ends == Spline::Ends::kRise;
  }

  // `in` and `out` may be the same. A repeating curve takes 0 to 1. With no keys, does nothing and returns false.
  bool Apply(const float* in, int count, float* out) const {
    if (count_ == 0) return false;
    if (rises_) {
      ApplyWith<true>(in, count, out);
    } else {
      ApplyWith<false>(in, count, out);
    }
    return true;
  }

 private:
  static constexpr double kLeastWidth = 1e-10;  // A narrower piece is a step.
  static constexpr size_t kColumns = 5;         // The start, and four coefficients of the distance from it.

  // A few pieces are picked by shuffling a register, which is several times as fast as gathering.
  template <bool kRises>
  void ApplyWith(const float* in, int count, float* out) const {
#if HWY_TARGET != HWY_SCALAR
    if (count_ <= 2) {
      ApplyInBlocks<kRises, 2>(in, count, out);
      return;
    }
    if (count_ == 3) {
      ApplyInBlocks<kRises, 3>(in, count, out);
      return;
    }
    if (count_ == kBlockLanes) {
      ApplyInBlocks<kRises, kBlockLanes>(in, count, out);
      return;
    }
#endif
    if (count_ <= kLanes) {
      ApplyShuffled<kRises>(in, count, out);
    } else {
      ApplyGathered<kRises>(in, count, out);
    }
  }

  template <bool kRises, class Pick>
  static HWY_INLINE V Evaluate(V x, V first, V last, const Pick& pick) {
    const V above = hn::Max(x, first);
    const V within = hn::Min(above, last);
    const V t = within - pick(0);
    return hn::MulAdd(hn::MulAdd(hn::MulAdd(pick(4), t, pick(3)), t, pick(2)), t,
                      kRises ? pick(1) + (above - within) : pick(1));
  }

#if HWY_TARGET != HWY_SCALAR
  // A shuffle within 128 bits is quicker still, and most curves have no more pieces than that holds.
  static constexpr int kBlockLanes = 4;

  template <bool kRises, size_t kPieces>
  void ApplyInBlocks(const float* in, int count, float* out) const {
    using ByteTag = hn::Repartition<uint8_t, FloatTag>;
    const ByteTag d;
    // Like bytes of the pieces lie together, with the last piece's first. A mask is -1 in each byte, so adding one
    // moves on by a piece.
    alignas(16) static constexpr uint8_t kByteOrder[] = {12, 8, 4, 0, 13, 9, 5, 1, 14, 10, 6, 2, 15, 11, 7, 3};
    constexpr int32_t kBytesOfFirstPiece = 0x0F0B0703;
    hn::Vec<ByteTag> columns[kColumns];
    for (size_t k = 0; k < kColumns; ++k) {
      const V column = hn::LoadDup128(kFloats, table_.data() + k * stride_);
      columns[k] = hn::TableLookupBytes(hn::BitCast(d, column), hn::LoadDup128(d, kByteOrder));
    }
    V starts[kPieces];
    for (size_t k = 0; k < kPieces; ++k) starts[k] = Splat(table_[k]);
    const V last = Splat(last_);
    for (int i = 0; i < count; i += kLanes) {
      const V x = Load(in + i);
      auto bytes = hn::BitCast(d, SplatInt(kBytesOfFirstPiece));
      for (size_t k = 1; k < kPieces; ++k) bytes = bytes + hn::BitCast(d, hn::VecFromMask(kFloats, x >= starts[k]));
      const auto pick = [&](size_t k)
                            HDRGRADE_KERNEL { return hn::BitCast(kFloats, hn::TableLookupBytes(columns[k], bytes)); };
      Store(Evaluate<kRises>(x, starts[0], last, pick), out + i);
    }
  }
#endif

  template <bool kRises>
  void ApplyShuffled(const float* in, int count, float* out) const {
    const float* starts = table_.data();
    const V columns[kColumns] = {Load(starts), Load(starts + stride_), Load(starts + 2 * stride_),
                                 Load(starts + 3 * stride_), Load(starts + 4 * stride_)};
    const V first = Splat(starts[0]);
    const V last = Splat(last_);
    const int pieces = count_;
    for (int i = 0; i < count; i += kLanes) {
      const V x = Load(in + i);
      VInt piece = SplatInt(0);
      for (int k = 1; k < pieces; ++k) {
        piece = hn::IfThenElse(hn::RebindMask(kInts, x >= starts[k]), piece + SplatInt(1), piece);
      }
      const auto lanes = hn::IndicesFromVec(kFloats, piece);
      const auto pick = [&](size_t k) HDRGRADE_KERNEL { return hn::TableLookupLanes(columns[k], lanes); };
      Store(Evaluate<kRises>(x, first, last, pick), out + i);
    }
  }

  template <bool kRises>
  void ApplyGathered(const float* in, int count, float* out) const {
    const float* starts = table_.data();
    for (int i = 0; i < count; i += kLanes) {
      const V x = Load(in + i);
      VInt piece = SplatInt(0);
      for (int step = Int(std::bit_ceil(Size(count_)) / 2); step > 0; step /= 2) {
        const VInt further = piece + SplatInt(step);
        piece = hn::IfThenElse(hn::RebindMask(kInts, x >= Gather(starts, further)), further, piece);
      }
      const auto pick = [&](size_t k) HDRGRADE_KERNEL { return Gather(starts + k * stride_, piece); };
      Store(Evaluate<kRises>(x, Splat(starts[0]), Splat(last_), pick), out + i);
    }
  }

  std::vector<float> table_;
  size_t stride_ = 0;
  int count_ = 0;
  float last_ = 0;
  bool rises_ = false;
};

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
