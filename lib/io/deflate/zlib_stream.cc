#include "io/deflate/zlib_stream.h"

#include <libdeflate.h>

#include "base/numbers.h"
#include "io/bytes.h"

namespace hdrgrade {
namespace {

constexpr size_t kHeaderBytes = 2;
constexpr size_t kChecksumBytes = 4;

// RFC 1951, section 3.2.5. The fixed codes have two more symbols each, which mean nothing.
constexpr size_t kFirstLengthSymbol = 257;
constexpr size_t kLengthSymbols = 286;
constexpr size_t kDistanceSymbols = 30;
constexpr size_t kFixedDistanceSymbols = 32;

// Each range starts where the one before ends. After the first two groups, each group has one more extra bit.
constexpr void FillRanges(std::span<uint32_t> meanings, uint32_t base, uint32_t group) {
  for (uint32_t i = 0; i < meanings.size(); ++i) {
    const uint32_t extra = std::max(i / group, 1U) - 1;
    meanings[i] = meaning::Of(meaning::kMatch, base, extra);
    base += 1U << extra;
  }
}

constexpr auto kLengthMeanings = [] {
  std::array<uint32_t, kMostDeflateSymbols> meanings{};
  for (uint32_t byte = 0; byte <= UINT8_MAX; ++byte) meanings[byte] = meaning::Of(meaning::kLiteral, byte);
  meanings[kFirstLengthSymbol - 1] = meaning::kEndOfBlock;
  FillRanges({&meanings[kFirstLengthSymbol], kLengthSymbols - kFirstLengthSymbol}, 3, 4);
  meanings[kLengthSymbols - 1] = meaning::Of(meaning::kMatch, kLongestDeflateMatch);
  return meanings;
}();

constexpr auto kDistanceMeanings = [] {
  std::array<uint32_t, kFixedDistanceSymbols> meanings{};
  FillRanges({meanings.data(), kDistanceSymbols}, 1, 2);
  return meanings;
}();

// Deflate with a window of at most 32 KiB, no dictionary, and the check bits (RFC 1950, section 2.2).
bool IsHeader(uint8_t method, uint8_t flags) {
  return (method & 0x8F) == 8 && (flags & 0x20) == 0 && (method << 8 | flags) % 31 == 0;
}

}  // namespace

ZlibStream::ZlibStream(const InflateJob& job)
    : reader(job.in + kHeaderBytes),
      out(job.out),
      in_begin(job.in),
      in_end(job.in + job.in_size),
      out_begin(job.out),
      out_end(job.out + job.out_size),
      last_load_(in_end + sizeof(uint64_t)),
      pause_(out_end) {
  if (job.in_size < kHeaderBytes + kChecksumBytes || !IsHeader(job.in[0], job.in[1])) state = State::kFailed;
}

void ZlibStream::FindBlock() {
  if (state == State::kInBlock && IsOverrun(reader, out)) state = State::kFailed;
  while (state == State::kBetweenBlocks) {
    if (IsOverrun(reader, out)) {
      state = State::kFailed;
    } else if (in_last_block_) {
      state = EndsWell() ? State::kDone : State::kFailed;
    } else {
      state = StartBlock();
    }
  }
}

// RFC 1951, section 3.2.3.
ZlibStream::State ZlibStream::StartBlock() {
  constexpr uint32_t kStored = 0, kFixed = 1, kDynamic = 2;
  reader.Refill();
  in_last_block_ = reader.Take(1) != 0;
  const uint32_t kind = reader.Take(2);
  if (kind == kStored) return CopyStoredBlock() ? State::kBetweenBlocks : State::kFailed;
  return (kind == kFixed && UseFixedCodes()) || (kind == kDynamic && ReadCodes()) ? State::kInBlock : State::kFailed;
}

// Section 3.2.4: the size, its complement, and the bytes.
bool ZlibStream::CopyStoredBlock() {
  const std::string_view sizes = AsText(reader.next_byte(), 4);
  const uint8_t* bytes = reader.next_byte() + sizes.size();
  const int size = LoadLittle<uint16_t>(sizes, 0);
  if (size + LoadLittle<uint16_t>(sizes, 2) != UINT16_MAX || size > in_end - bytes || size > out_end - out)
    return false;
  out = std::copy_n(bytes, size, out);
  reader = BitReader(bytes + size);
  return true;
}

// Section 3.2.6.
bool ZlibStream::UseFixedCodes() {
  std::array<uint8_t, kMostDeflateSymbols + kFixedDistanceSymbols> all{};
  for (size_t i = 0; i < all.size(); ++i)
    all[i] = i < 144 ? 8 : i < 256 ? 9 : i < 280 ? 7 : i < kMostDeflateSymbols ? 8 : 5;
  return UseCodes(all, kMostDeflateSymbols);
}

// Section 3.2.7. The codes' lengths have a code of their own, with three symbols for runs.
bool ZlibStream::ReadCodes() {
  static constexpr std::array<uint8_t, 19> kOrder = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
  constexpr uint8_t kRepeat = 16, kFewZeros = 17;
  BitReader bits = reader;  // A copy stays in registers.
  const size_t length_symbols = bits.Take(5) + kFirstLengthSymbol;
  const size_t total = length_symbols + bits.Take(5) + 1;
  if (length_symbols > kLengthSymbols || total - length_symbols > kDistanceSymbols) return false;
  std::array<uint8_t, kOrder.size()> own_lengths{};
  for (const uint8_t symbol : std::span(kOrder).first(bits.Take(4) + 4)) {
    bits.Refill();
    own_lengths[symbol] = static_cast<uint8_t>(bits.Take(3));
  }
  PrefixCode<7> own_code;
  if (!own_code.Build(own_lengths, kLengthMeanings)) return false;

  std::array<uint8_t, kLengthSymbols + kDistanceSymbols> all{};
  for (size_t i = 0; i < total;) {
    bits.Refill();
    const uint32_t found = own_code.FindShort(bits.bits());
    if (found == 0 || IsOverrun(bits, out)) return false;
    bits.Skip(found);
    const auto symbol = static_cast<uint8_t>(meaning::Number(found));
    if (symbol < kRepeat) {
      all[i++] = symbol;
      continue;
    }
    const size_t run = symbol == kRepeat     ? 3 + bits.Take(2)
                       : symbol == kFewZeros ? 3 + bits.Take(3)
                                             : 11 + bits.Take(7);
    if (run > total - i || (symbol == kRepeat && i == 0)) return false;
    if (symbol == kRepeat) std::fill_n(&all[i], run, all[i - 1]);
    i += run;
  }
  reader = bits;
  return UseCodes({all.data(), total}, length_symbols);
}

bool ZlibStream::UseCodes(std::span<const uint8_t> code_lengths, size_t length_symbols) {
  has_literals = false;
  return lengths.Build(code_lengths.first(length_symbols), kLengthMeanings) &&
         distances.Build(code_lengths.subspan(length_symbols), kDistanceMeanings);
}

bool ZlibStream::EndsWell() const {
  return out == out_end && reader.next_byte() + kChecksumBytes <= in_end &&
         libdeflate_adler32(1, out_begin, Size(out_end - out_begin)) ==
             LoadBig32(AsText(reader.next_byte(), kChecksumBytes), 0);
}

}  // namespace hdrgrade
