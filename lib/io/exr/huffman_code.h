// The Huffman code of 16-bit symbols that PIZ and DWA use. It is canonical, and longer codes are smaller numbers.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace hdrgrade {

// The bits from number `bit` on, at the top of a word. At least 57 of them are the stream's.
inline uint64_t WordAt(const uint8_t* bytes, size_t bit) {
  uint64_t word = 0;
  std::memcpy(&word, bytes + bit / 8, sizeof word);
  return __builtin_bswap64(word) << (bit % 8);
}

// Bits come from the top of a word, and words are compared as numbers.
struct SymbolCode {
  static constexpr int kLongest = 56;  // The format allows 58, which would take a block of 2^38 symbols.
  static constexpr int kPrefixBits = 12;
  static constexpr int kLongestQuick = 28;  // So that two are read at a time.
  static constexpr int kBundleBits = 11;
  static constexpr uint32_t kMostSymbols = 65537;

  // Reads the packed lengths of the symbols `first` to `last`, and returns how many bytes they took; or 0 if they make
  // no code. The last symbol stands for a run. Eight bytes past `packed` may be read.
  size_t Read(std::span<const uint8_t> packed, uint32_t first, uint32_t last);

  // Fills `bundles`, if the codes are short enough for that to pay.
  void Bundle();

  // Of the code that a word starts with.
  int LengthOf(uint64_t word) const {
    int length = shortest;
    while (word < least_word[static_cast<size_t>(length)]) ++length;
    return length;
  }
  size_t PlaceOf(uint64_t word, unsigned length) const { return place_less_code[length] + (word >> (64 - length)); }

  // Nearly all of the codes that share a prefix have one length, even if that is longer than the prefix. It is 0 here
  // for the other prefixes, for long codes and for the run's.
  std::array<uint8_t, size_t{1} << kPrefixBits> quick_lengths{};
  std::array<size_t, kLongest + 1>
      place_less_code{};  // For each length: its first place in `symbols`, less its first code.
  std::array<uint64_t, kLongest + 1> least_word{};
  std::vector<uint16_t> symbols;  // By their codes' lengths.
  // For each prefix, up to three whole symbols that it starts with: a byte of their bits' count, a byte of their own,
  // and then them. It is 0 where there is none. It may be empty.
  std::vector<uint64_t> bundles;
  size_t place_of_run = 0;
  int shortest = 0;

 private:
  std::vector<uint32_t> listed_;  // Each symbol that has a code, with its length in the low bits.
};

}  // namespace hdrgrade
