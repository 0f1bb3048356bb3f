#include "io/exr/huffman_code.h"

#include <algorithm>

#include "base/numbers.h"

namespace hdrgrade {
namespace {

// A length has six bits. The five highest values stand for symbols without a code: 2 to 5 of them, or 6 and as many as
// the next byte says.
constexpr int kLengthBits = 6;
constexpr uint32_t kFirstGapMark = 59;
constexpr uint32_t kLongGapMark = 63;
constexpr uint32_t kLeastGap = 2;
constexpr uint32_t kLengthMask = (1 << kLengthBits) - 1;

using LengthCounts = std::array<size_t, kFirstGapMark>;

// Returns the bytes that it has read, or 0.
size_t ListLengths(std::span<const uint8_t> packed, uint32_t first, uint32_t last, std::vector<uint32_t>& listed,
                   LengthCounts& counts) {
  constexpr int kLengthsAtOnce = 8;
  listed.resize(last - first + 1);
  uint32_t* out = listed.data();
  size_t bit = 0;
  uint32_t symbol = first;
  while (symbol <= last) {
    if (bit / 8 >= packed.size()) return 0;
    uint64_t word = WordAt(packed.data(), bit);
    for (int i = 0; i < kLengthsAtOnce && symbol <= last; ++i, word <<= kLengthBits) {
      const auto length = static_cast<uint32_t>(word >> (64 - kLengthBits));
      bit += kLengthBits;
      if (length == kLongGapMark) {
        symbol += length - kFirstGapMark + kLeastGap + static_cast<uint32_t>(word << kLengthBits >> 56);
        bit += 8;
        break;
      }
      // Which of the other three it is, a processor cannot foresee.
      const bool is_gap = length >= kFirstGapMark;
      *out = symbol << kLengthBits | length;
      out += !is_gap && length > 0 ? 1 : 0;
      symbol += is_gap ? length - kFirstGapMark + kLeastGap : 1;
    }
  }
  listed.resize(Size(out - listed.data()));
  for (const uint32_t entry : listed) ++counts[entry & kLengthMask];
  const size_t bytes = DivideUp(bit, size_t{8});
  return symbol == last + 1 && bytes <= packed.size() ? bytes : 0;
}

}  // namespace

size_t SymbolCode::Read(std::span<const uint8_t> packed, uint32_t first, uint32_t last) {
  bundles.clear();
  if (first > last || last >= kMostSymbols) return 0;
  LengthCounts counts{};
  const size_t bytes = ListLengths(packed, first, last, listed_, counts);
  if (bytes == 0 || listed_.empty() || listed_.back() >> kLengthBits != last) return 0;

  // From the longest codes up. Every word must start with a code, so that no lookup can miss.
  std::array<size_t, kLongest + 1> next_place{};
  uint64_t code = 0;
  size_t place = 0;
  quick_lengths.fill(0);
  for (size_t length = kLongest; length > 0; --length) {
    const uint64_t end = code + counts[length];
    if (end % 2 != 0 || end > uint64_t{1} << length) return 0;
    least_word[length] = code << (64 - length);
    place_less_code[length] = place - code;
    next_place[length] = place;
    if (counts[length] > 0) shortest = Int(length);
    if (length <= kLongestQuick) {
      const uint64_t begin_prefix = DivideUp(code << kPrefixBits, uint64_t{1} << length);
      const uint64_t end_prefix = end << kPrefixBits >> length;
      if (begin_prefix < end_prefix) std::fill(&quick_lengths[begin_prefix], quick_lengths.data() + end_prefix, length);
    }
    place += counts[length];
    code = end / 2;
  }
  if (code != 1 || place != listed_.size()) return 0;

  symbols.resize(place);
  for (const uint32_t entry : listed_)
    symbols[next_place[entry & kLengthMask]++] = static_cast<uint16_t>(entry >> kLengthBits);
  const uint32_t run_length = listed_.back() & kLengthMask;
  place_of_run = next_place[run_length] - 1;
  const uint64_t first_word = (place_of_run - place_less_code[run_length]) << (64 - run_length);
  const uint64_t last_word = first_word | UINT64_MAX >> run_length;
  std::fill(&quick_lengths[first_word >> (64 - kPrefixBits)], &quick_lengths[last_word >> (64 - kPrefixBits)] + 1, 0);
  return bytes;
}

void SymbolCode::Bundle() {
  constexpr uint64_t kMostInBundle = 3;
  constexpr int kLongestMean = 7;
  constexpr int kCostOfMiss = 20;  // In bits: a code that is in no bundle costs a wrong guess of a branch.
  const auto fits = [](int length, int room) { return length > 0 && length <= room; };
  // In a stream that fits its code, each prefix is about as likely as any other.
  int sum = 0;
  for (const int length : quick_lengths) sum += fits(length, kBundleBits) ? length : kCostOfMiss;
  if (sum > kLongestMean * Int(quick_lengths.size())) return;
  bundles.resize(size_t{1} << kBundleBits);
  for (size_t prefix = 0; prefix < bundles.size(); ++prefix) {
    uint64_t word = prefix << (64 - kBundleBits);
    uint64_t bundle = 0;
    uint64_t count = 0;
    int bits = 0;
    for (; count < kMostInBundle; ++count) {
      const uint8_t length = quick_lengths[word >> (64 - kPrefixBits)];
      if (!fits(length, kBundleBits - bits)) break;
      bundle |= uint64_t{symbols[PlaceOf(word, length)]} << (16 * (count + 1));
      word <<= length;
      bits += length;
    }
    bundles[prefix] = bundle | count << 8 | Size(bits);
  }
}

}  // namespace hdrgrade
