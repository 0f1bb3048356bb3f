// A zlib stream (RFC 1950) that is being inflated: everything in it but the codes inside its blocks (RFC 1951).
#pragma once

#include <cstring>

#include "base/numbers.h"
#include "io/deflate/inflate.h"
#include "io/deflate/prefix_code.h"

namespace hdrgrade {

// What a PrefixCode gives for a symbol. Its number, which is a literal or the base of a length or a distance, is in the
// upper half; then come its kind, its count of extra bits, and the code's length. One of no kind is invalid.
namespace meaning {
inline constexpr uint32_t kLiteral = 1U << 31;
inline constexpr uint32_t kMatch = 1U << 15;
inline constexpr uint32_t kEndOfBlock = 1U << 14;

constexpr uint32_t Of(uint32_t kind, uint32_t number, uint32_t extra = 0) { return kind | number << 16 | extra << 8; }
constexpr uint32_t Number(uint32_t meaning) { return meaning >> 16; }
constexpr uint32_t ExtraBits(uint32_t meaning) { return meaning >> 8 & 15; }
}  // namespace meaning

// It checks no bounds: its owner must ask often enough where it is.
class BitReader {
 public:
  static constexpr uint32_t kBitsAfterRefill = 56;

  explicit BitReader(const uint8_t* in) : in_(in) {}

  // Without a branch, as in Fabian Giesen's "Reading bits in far too many ways", variant 4.
  void Refill() {
    uint64_t word = 0;
    std::memcpy(&word, in_, sizeof word);
    bits_ |= word << (count_ % 64);
    in_ += kBitsAfterRefill / 8 - WholeBytes();
    count_ |= kBitsAfterRefill;
  }

  uint64_t bits() const { return bits_; }
  // Only the low six bits of `count` matter, so a meaning can be given as it is.
  void Skip(uint32_t count) {
    bits_ >>= count % 64;
    count_ -= count;
  }
  uint32_t Take(uint32_t count) {
    const auto taken = static_cast<uint32_t>(bits_ & ((uint64_t{1} << count) - 1));
    Skip(count);
    return taken;
  }

  // The count of bits taken since `origin`, and a reader that has taken so many.
  size_t position(const uint8_t* origin) const { return Size(in_ - origin) * 8 - count_ % 64; }
  static BitReader At(const uint8_t* origin, size_t position) {
    BitReader reader(origin + position / 8);
    reader.Refill();
    reader.Skip(position % 8);
    return reader;
  }

  const uint8_t* next_load() const { return in_; }
  // The first of which no bit has been taken.
  const uint8_t* next_byte() const { return in_ - WholeBytes(); }

 private:
  uint32_t WholeBytes() const { return count_ % 64 / 8; }

  const uint8_t* in_;
  uint64_t bits_ = 0;
  uint32_t count_ = 0;  // Modulo 64.
};

class ZlibStream {
 public:
  enum class State { kBetweenBlocks, kInBlock, kDone, kFailed };
  static constexpr size_t kShortCodeBits = 11;

  explicit ZlibStream(const InflateJob& job);

  // Between blocks, it reads on to the next that has codes, or to the end and its checksum. An overrun fails here.
  void FindBlock();

  // Whether a reader and an output have gone too far for a valid stream. Until then, most of the slack is left.
  bool IsOverrun(const BitReader& at, const uint8_t* to) const { return at.next_load() > last_load_ || to > out_end; }
  // The same, or past the place that PauseAfter set.
  bool MustPause(const BitReader& at, const uint8_t* to) const { return at.next_load() > last_load_ || to > pause_; }
  void PauseAfter(size_t bytes) { pause_ = out + std::min(bytes, Size(out_end - out)); }

  State state = State::kBetweenBlocks;
  BitReader reader;
  uint8_t* out;
  const uint8_t* const in_begin;
  const uint8_t* const in_end;
  const uint8_t* const out_begin;
  const uint8_t* const out_end;
  PrefixCode<kShortCodeBits> lengths;  // Also the literals.
  PrefixCode<8> distances;
  // What `lengths` finds for a short literal. Any other code has the length 0.
  struct Literal {
    uint8_t length, byte;
  };
  std::array<Literal, size_t{1} << kShortCodeBits> literals;
  bool has_literals = false;  // Whoever wants them fills them, once for each block.

 private:
  State StartBlock();
  bool CopyStoredBlock();
  bool UseFixedCodes();
  bool ReadCodes();
  bool UseCodes(std::span<const uint8_t> code_lengths, size_t length_symbols);
  bool EndsWell() const;

  const uint8_t* last_load_;
  const uint8_t* pause_;
  bool in_last_block_ = false;
};

}  // namespace hdrgrade
