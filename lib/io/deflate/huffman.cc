#include "io/deflate/huffman.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>

#include "base/numbers.h"
#include "io/deflate/prefix_code.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/deflate/huffman.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

namespace {

constexpr size_t kSymbols = 286;
constexpr size_t kEndSymbol = 256;
constexpr size_t kLeastMatch = 3;
// So many bits, and the seven that may be left over, fit one 64-bit store.
constexpr size_t kBitsPerStore = 56;
constexpr int kLongestCode = kBitsPerStore / 4;
// Bytes are coded in groups, and up to a batch at a time. A group that is all zeros starts a run.
constexpr size_t kGroup = 16;
constexpr size_t kBatch = 16 * kGroup;
// The code is fitted to one piece in so many. A prime, so that it keeps no step with the rows.
constexpr size_t kSampleEvery = 23;
constexpr size_t kSampleBytes = 256;
constexpr size_t kLeastBytes = 16384;
constexpr size_t kLeastBitsPerByte = 1;

using Counts = std::array<uint32_t, kSymbols>;

struct Code {
  Counts bits;  // In the order written.
  std::array<uint8_t, kSymbols> lengths;
};

// Each symbol under its count, the rarest first.
using Ranking = std::array<uint64_t, kSymbols>;
constexpr int kRankedCountShift = 32;

// Huffman's lengths, with each count raised to `least`. Leaves and finished nodes wait in two rising queues.
std::array<uint8_t, kSymbols> LengthsFor(const Ranking& ranking, uint32_t least) {
  constexpr size_t kNodes = 2 * kSymbols - 1;
  std::array<uint32_t, kNodes> weights{};
  std::array<size_t, kNodes> parents{};
  for (size_t i = 0; i < kSymbols; ++i)
    weights[i] = std::max(static_cast<uint32_t>(ranking[i] >> kRankedCountShift), least);
  for (size_t leaf = 0, node = kSymbols, made = kSymbols; made < kNodes; ++made) {
    for (int child = 0; child < 2; ++child) {
      const size_t lightest = leaf < kSymbols && (node == made || weights[leaf] <= weights[node]) ? leaf++ : node++;
      weights[made] += weights[lightest];
      parents[lightest] = made;
    }
  }
  std::array<uint8_t, kNodes> depths{};
  for (size_t i = kNodes - 1; i-- > 0;) depths[i] = static_cast<uint8_t>(depths[parents[i]] + 1);
  std::array<uint8_t, kSymbols> lengths{};
  for (size_t i = 0; i < kSymbols; ++i) lengths[static_cast<uint32_t>(ranking[i])] = depths[i];
  return lengths;
}

// Every symbol gets a code, since the sample may have missed it.
Code CodeFor(const Counts& counts, uint32_t total) {
  Ranking ranking{};
  for (size_t symbol = 0; symbol < kSymbols; ++symbol)
    ranking[symbol] = uint64_t{counts[symbol]} << kRankedCountShift | symbol;
  std::sort(ranking.begin(), ranking.end());
  Code code{};
  uint32_t least = (total >> kLongestCode) + 1;
  do {
    code.lengths = LengthsFor(ranking, least);
    least *= 2;
  } while (*std::max_element(code.lengths.begin(), code.lengths.end()) > kLongestCode);
  uint32_t next = 0;
  for (int length = 1; length <= kLongestCode; ++length, next *= 2) {
    for (size_t symbol = 0; symbol < kSymbols; ++symbol) {
      if (code.lengths[symbol] == length) code.bits[symbol] = ReversedBits(next++, Size(length));
    }
  }
  return code;
}

// Looks up and joins the codes of eight bytes, for the differences from -32 to 31 that make up nearly all of an 8-bit
// picture. The lookup by byte shuffles is the idea of Luca Versari's fpnge.
class OctetCoder {
 public:
  static constexpr size_t kBytes = 8;

  // An octet with another byte gets a length over kBitsPerStore.
  struct Octets {
    alignas(64) uint64_t bits[kBatch / kBytes];
    alignas(64) uint64_t lengths[kBatch / kBytes];
  };

  explicit OctetCoder(const Code& code) {
    for (int i = 0; i < kEntries; ++i) {
      const size_t byte = static_cast<uint8_t>(i - kReach);
      low_bits_[i] = static_cast<uint8_t>(code.bits[byte]);
      high_bits_[i] = static_cast<uint8_t>(code.bits[byte] >> 8);
      lengths_[i] = code.lengths[byte];
    }
  }

#if HWY_TARGET == HWY_SCALAR
  static constexpr size_t kStep = kGroup;
  static void Join(const uint8_t* /*in*/, size_t i, Octets& out) {
    std::fill_n(out.lengths + i / kBytes, kStep / kBytes, kTooLong);
  }
#else
  // Takes so many bytes, from `i` on.
  static constexpr size_t kStep = hn::MaxLanes(hn::CappedTag<uint8_t, 64>());
  HWY_INLINE void Join(const uint8_t* in, size_t i, Octets& out) const {
    constexpr int kQuarter = kEntries / 4;  // What one shuffle chooses among.
    const hn::CappedTag<uint8_t, kStep> d;
    const hn::Repartition<uint32_t, decltype(d)> pairs;
    const hn::Repartition<uint64_t, decltype(d)> fours;
    const auto entry = hn::LoadU(d, in + i) + hn::Set(d, kReach);
    const auto place = entry & hn::Set(d, kQuarter - 1);
    const auto odd_quarter = hn::TestBit(entry, hn::Set(d, kQuarter));
    const auto in_quarter = [&](const uint8_t* table, ptrdiff_t quarter) HWY_ATTR {
      return hn::TableLookupBytes(hn::LoadDup128(d, table + quarter * kQuarter), place);
    };
    const auto look_up_near = [&](const uint8_t* table) HWY_ATTR {
      return hn::IfThenElse(odd_quarter, in_quarter(table, 1), in_quarter(table, 2));
    };
    auto low = look_up_near(low_bits_);
    auto high = look_up_near(high_bits_);
    auto length = look_up_near(lengths_);
    const auto is_at_most = [&](auto bytes, uint8_t last)
                                HWY_ATTR { return hn::Min(bytes, hn::Set(d, last)) == bytes; };
    // Most vectors keep to the two middle quarters.
    if (const auto near = is_at_most(entry - hn::Set(d, kQuarter), 2 * kQuarter - 1);
        HWY_UNLIKELY(!hn::AllTrue(d, near))) {
      const auto widen = [&](auto found, const uint8_t* table) HWY_ATTR {
        return hn::IfThenElse(near, found, hn::IfThenElse(odd_quarter, in_quarter(table, 3), in_quarter(table, 0)));
      };
      low = widen(low, low_bits_);
      high = widen(high, high_bits_);
      length = hn::IfThenElse(is_at_most(entry, kEntries - 1), widen(length, lengths_), hn::Set(d, kTooLong));
    }
    // The first eight bytes of each group, and the last eight, as two fours each.
    const auto front = Halves(
        fours, Halves(pairs, Of(hn::InterleaveLower(d, low, high), hn::InterleaveLower(d, length, hn::Zero(d)))));
    const auto back = Halves(
        fours, Halves(pairs, Of(hn::InterleaveUpper(d, low, high), hn::InterleaveUpper(d, length, hn::Zero(d)))));
    const auto octets = Joined(
        fours,
        Of(hn::InterleaveLower(fours, front.bits, back.bits), hn::InterleaveLower(fours, front.lengths, back.lengths)),
        Of(hn::InterleaveUpper(fours, front.bits, back.bits), hn::InterleaveUpper(fours, front.lengths, back.lengths)));
    hn::Store(octets.bits, fours, out.bits + i / kBytes);
    hn::Store(octets.lengths, fours, out.lengths + i / kBytes);
  }
#endif

 private:
  static constexpr int kReach = 32;
  static constexpr int kEntries = 2 * kReach;
  static constexpr uint8_t kTooLong = kBitsPerStore + 1;

  template <class Vector>
  struct Codes {
    Vector bits, lengths;
  };
  template <class Vector>
  static HWY_INLINE Codes<Vector> Of(Vector bits, Vector lengths) {
    return {bits, lengths};
  }

  // A shift must stay within the lane, and only codes that are too long anyway would not.
  template <class Tag, class Lanes>
  static HWY_INLINE Lanes Joined(Tag d, const Lanes& first, const Lanes& second) {
    const auto shift = first.lengths & hn::Set(d, 8 * sizeof(hn::TFromD<Tag>) - 1);
    return {first.bits | second.bits << shift, first.lengths + second.lengths};
  }

  // Joins the two codes that lie in each of `Tag`'s lanes.
  template <class Tag, class Narrow>
  static HWY_INLINE Codes<hn::Vec<Tag>> Halves(Tag d, const Narrow& codes) {
    constexpr int kHalf = 4 * sizeof(hn::TFromD<Tag>);
    const auto bits = hn::BitCast(d, codes.bits);
    const auto lengths = hn::BitCast(d, codes.lengths);
    const auto lower = hn::Set(d, (hn::TFromD<Tag>{1} << kHalf) - 1);
    return Joined(d, Of(bits & lower, lengths & lower),
                  Of(hn::ShiftRight<kHalf>(bits), hn::ShiftRight<kHalf>(lengths)));
  }

  alignas(16) uint8_t low_bits_[kEntries]{};
  alignas(16) uint8_t high_bits_[kEntries]{};
  alignas(16) uint8_t lengths_[kEntries]{};
};

HWY_INLINE uint64_t LoadWord(const uint8_t* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// A length's symbol, and the count of bits that follow it (RFC 1951, section 3.2.5).
struct Match {
  HWY_INLINE explicit Match(size_t length) : over(length - kLeastMatch) {
    extra = over < 8 || length == kLongestDeflateMatch ? 0 : Size(std::bit_width(over)) - 3;
    symbol = length == kLongestDeflateMatch ? kSymbols - 1 : kEndSymbol + 1 + 4 * extra + (over >> extra);
  }

  size_t over, extra, symbol;
};

// Gives `out` the bytes as groups, single bytes, and copies of the byte before. Returns false once `out` is full.
template <class Out>
HWY_INLINE bool Tokenize(const uint8_t* in, const uint8_t* end, Out& out) {
  while (Size(end - in) >= kGroup) {
    if (out.is_full()) return false;
    const size_t most = std::min(kBatch, Size(end - in) / kGroup * kGroup);
    size_t count = 0;
    while (count < most && (LoadWord(in + count) | LoadWord(in + count + 8)) != 0) count += kGroup;
    if (count > 0) {
      out.PutGroups(in, count);
      in += count;
      continue;
    }
    const uint8_t* stop = in + kGroup;
    while (end - stop >= 8 && LoadWord(stop) == 0) stop += 8;
    if (end - stop >= 8) stop += std::countr_zero(LoadWord(stop)) / 8;
    out.PutByte(*in++);
    for (size_t length = 0; (length = std::min(Size(stop - in), kLongestDeflateMatch)) >= kLeastMatch && !out.is_full();
         in += length)
      out.PutMatch(Match(length));
  }
  for (; in < end; ++in) out.PutByte(*in);
  return true;
}

// What some pieces of the data hold.
struct Sample {
  static bool is_full() { return false; }
  HWY_INLINE void PutByte(uint8_t byte) { ++counts[byte]; }
  HWY_INLINE void PutMatch(const Match& match) { ++counts[match.symbol]; }
  HWY_INLINE void PutGroups(const uint8_t* in, size_t count) {
    for (size_t i = 0; i < count; ++i) PutByte(in[i]);
    const hn::CappedTag<uint8_t, kGroup> d;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
      const auto bytes = hn::LoadU(d, in + i);
      repeats += hn::CountTrue(d, hn::AndNot(bytes == hn::Zero(d), bytes == hn::LoadU(d, in + i + 1)));
    }
  }

  Counts counts{};
  size_t repeats = 0;  // Of bytes other than 0.
  size_t bytes = 0;
};

class BitWriter {
 public:
  BitWriter(const Code& code, const OctetCoder& coder, uint8_t* out, size_t room)
      : code_(code), coder_(coder), out_(out), full_(out + room) {}

  bool is_full() const { return out_ > full_; }

  HWY_INLINE void Put(uint64_t bits, size_t length) {
    pending_ |= bits << count_;
    count_ += length;
  }
  HWY_INLINE void PutSymbol(size_t symbol) { Put(code_.bits[symbol], code_.lengths[symbol]); }
  HWY_INLINE void Flush() {
    std::memcpy(out_, &pending_, sizeof pending_);
    out_ += count_ / 8;
    pending_ >>= count_ & ~size_t{7};
    count_ %= 8;
  }

  HWY_INLINE void PutHeader() {
    Put(0b100, 3);  // Not the last block; its own codes.
    Put(kSymbols - 257, 5);
    Put(1, 5);   // Two distance codes.
    Put(15, 4);  // The lengths 0 to 15 are written in four bits each; 16 to 18 are not used.
    for (int i = 0; i < 19; ++i) {
      Put(i < 3 ? 0 : 4, 3);
      Flush();
    }
    for (size_t symbol = 0; symbol < kSymbols + 2; ++symbol) {
      Put(ReversedBits(symbol < kSymbols ? code_.lengths[symbol] : 1, 4), 4);
      Flush();
    }
  }

  HWY_INLINE void PutByte(uint8_t byte) {
    PutSymbol(byte);
    Flush();
  }

  HWY_INLINE void PutMatch(const Match& match) {
    PutSymbol(match.symbol);
    Put(match.over & ((size_t{1} << match.extra) - 1), match.extra + 1);  // The distance code for 1 is a single 0.
    Flush();
  }

  // Joining takes the vector units and writing the others, so each step joins what a later one writes.
  HWY_INLINE void PutGroups(const uint8_t* in, size_t count) {
    constexpr size_t kStep = OctetCoder::kStep;
    constexpr size_t kLead = 2 * kStep;
    OctetCoder::Octets octets;
    size_t joined = 0;
    for (; joined < std::min(count, kLead); joined += kStep) coder_.Join(in, joined, octets);
    size_t written = 0;
    for (; joined < count; joined += kStep) {
      coder_.Join(in, joined, octets);
#pragma GCC unroll 8
      for (size_t k = 0; k < kStep; k += OctetCoder::kBytes, written += OctetCoder::kBytes)
        PutOctet(in, written, octets);
    }
    for (; written < count; written += OctetCoder::kBytes) PutOctet(in, written, octets);
  }

  // An empty stored block brings the stream to a whole byte.
  HWY_INLINE void PutEnd() {
    PutSymbol(kEndSymbol);
    Put(0, 3);
    Put(0, (8 - count_ % 8) % 8);
    Put(0xFFFF0000, 32);
    Flush();
  }

  const uint8_t* position() const { return out_; }

 private:
  HWY_INLINE void PutOctet(const uint8_t* in, size_t at, const OctetCoder::Octets& octets) {
    if (const size_t i = at / OctetCoder::kBytes; HWY_LIKELY(octets.lengths[i] <= kBitsPerStore)) {
      Put(octets.bits[i], octets.lengths[i]);
    } else {
      for (size_t k = 0; k < 4; ++k) PutSymbol(in[at + k]);
      Flush();
      for (size_t k = 4; k < 8; ++k) PutSymbol(in[at + k]);
    }
    Flush();
  }

  const Code& code_;
  const OctetCoder& coder_;
  uint8_t* out_;
  const uint8_t* full_;
  uint64_t pending_ = 0;
  size_t count_ = 0;
};

}  // namespace

size_t DeflateNoise(const uint8_t* in, size_t size, uint8_t* out) {
  if (size < kLeastBytes) return 0;
  Sample sample;
  for (size_t at = 0; at + kSampleBytes < size; at += kSampleBytes * kSampleEvery, sample.bytes += kSampleBytes)
    Tokenize(in + at, in + at + kSampleBytes, sample);
  const Counts& counts = sample.counts;
  const Code code = CodeFor(counts, std::accumulate(counts.begin(), counts.end(), 0U));
  const size_t bits = std::inner_product(counts.begin(), counts.end(), code.lengths.begin(), size_t{0});
  const size_t not_zero = std::accumulate(counts.begin() + 1, counts.begin() + kEndSymbol, size_t{0});
  // A search pays where channels are equal, as in grey. Where nearly all is flat, the rest is likely drawn.
  if (sample.repeats > not_zero * 2 / 5 || bits < kLeastBitsPerByte * sample.bytes) return 0;

  const OctetCoder coder(code);
  BitWriter writer(code, coder, out, size);
  writer.PutHeader();
  if (!Tokenize(in, in + size, writer)) return 0;
  writer.PutEnd();
  return Size(writer.position() - out);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(DeflateNoise);

size_t DeflateNoise(const uint8_t* in, size_t size, uint8_t* out) {
  return HWY_DYNAMIC_DISPATCH(DeflateNoise)(in, size, out);
}

}  // namespace hdrgrade
#endif
