#pragma once

#include "io/exr/inverse_dct.h"
#include "io/exr/symbol_reader.h"

namespace hdrgrade {

// A DWA block's AC coefficients, square by square. A square's are halves along the zigzag, with marks for runs of
// zeros, so a square's start is known only by reading those before it. Each call fails for damage.
class AcReader {
 public:
  // They are Huffman-coded in `bytes` from `at`. The block must outlive the reading.
  void Start(const StoredBlock& block, uint64_t at, uint64_t bytes, uint64_t count);
  // They are these, and it writes one word past them.
  void Start(const StoredBlock& block, uint16_t* words, size_t count);

  // Sets those of one square that are not 0.
  void Read(DctSquares& squares, size_t square);
  // Of a few squares, and only if none of them has any.
  bool SkipIfFlat(size_t squares);
  void Skip(uint64_t squares);
  // After the block's last square.
  void CheckEnd() const;

 private:
  static constexpr size_t kWordsAtOnce = 4096;

  // Has the words of a whole square at `next_`, or else all that are left and a mark that ends a square.
  void Provide();

  const StoredBlock* block_ = nullptr;
  SymbolReader symbols_;
  uint64_t undecoded_ = 0;
  uint16_t* next_ = nullptr;
  uint16_t* end_ = nullptr;
  std::array<uint16_t, kWordsAtOnce + 2 * kDctCoefficients> words_{};
};

}  // namespace hdrgrade
