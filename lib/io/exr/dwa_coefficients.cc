#include "io/exr/dwa_coefficients.h"

namespace hdrgrade {
namespace {

// From here up, a word is no half, and its low byte counts zeros. With none, all the rest of the square is zeros.
constexpr uint16_t kFirstZerosMark = 0xFF00;
constexpr const char* kWrongCoefficientCount = "its coefficients do not fit its size";

// JPEG's: along each diagonal, and up and down by turns.
constexpr auto kZigzag = [] {
  std::array<uint8_t, kDctCoefficients> places{};
  size_t next = 0;
  for (int diagonal = 0; diagonal < 2 * kDctSide - 1; ++diagonal) {
    for (int i = 0; i <= diagonal; ++i) {
      const int y = diagonal % 2 == 0 ? diagonal - i : i;
      if (y < kDctSide && diagonal - y < kDctSide) places[next++] = static_cast<uint8_t>(y * kDctSide + diagonal - y);
    }
  }
  return places;
}();

// Neither has a branch, since noise makes the words' kinds random. The first gives all ones for a mark, and else 0.
size_t MarkMask(uint16_t word) { return -((word + (size_t{1} << 16) - kFirstZerosMark) >> 16); }
size_t CoefficientsIn(uint16_t word) { return 1 + (MarkMask(word) & static_cast<uint8_t>(word - 1)); }

}  // namespace

void AcReader::Start(const StoredBlock& block, uint64_t at, uint64_t bytes, uint64_t count) {
  Start(block, words_.data(), 0);
  symbols_.Start(block, at, bytes, count);
  undecoded_ = count;
}

void AcReader::Start(const StoredBlock& block, uint16_t* words, size_t count) {
  block_ = &block;
  undecoded_ = 0;
  next_ = words;
  end_ = words + count;
  *end_ = kFirstZerosMark;
}

void AcReader::Provide() {
  if (end_ - next_ >= Int(kDctCoefficients)) return;
  if (undecoded_ > 0) {
    const size_t kept = Size(end_ - next_);
    const size_t fresh = std::min<uint64_t>(undecoded_, kWordsAtOnce);
    std::memmove(words_.data(), next_, kept * sizeof(uint16_t));
    symbols_.Read(fresh, words_.data() + kept);
    undecoded_ -= fresh;
    next_ = words_.data();
    end_ = next_ + kept + fresh;
    *end_ = kFirstZerosMark;
  }
}

void AcReader::Read(DctSquares& squares, size_t square) {
  Provide();
  uint16_t* next = next_;
  for (size_t i = 1; i < kDctCoefficients; ++next) {
    const uint16_t word = *next;
    *squares.At(kZigzag[i], square) = static_cast<uint16_t>(word & ~MarkMask(word));
    i += CoefficientsIn(word);
  }
  next_ = next;
  if (next_ > end_) block_->Fail(kWrongCoefficientCount);
}

bool AcReader::SkipIfFlat(size_t squares) {
  Provide();
  const bool is_flat = Size(end_ - next_) >= squares &&
                       std::all_of(next_, next_ + squares, [](uint16_t word) { return word == kFirstZerosMark; });
  if (is_flat) next_ += squares;
  return is_flat;
}

void AcReader::Skip(uint64_t squares) {
  size_t i = 1;
  while (squares > 0) {
    Provide();
    if (next_ == end_) block_->Fail(kWrongCoefficientCount);
    // A square takes at least one word, so this stops at the last square's end or before it.
    const uint16_t* stop = next_ + std::min<uint64_t>(Size(end_ - next_), squares);
    uint16_t* next = next_;
    for (; next < stop; ++next) {
      i += CoefficientsIn(*next);
      const size_t goes_on = i < kDctCoefficients ? 1 : 0;
      squares -= 1 - goes_on;
      i = goes_on != 0 ? i : 1;
    }
    next_ = next;
  }
}

void AcReader::CheckEnd() const {
  if (next_ != end_ || undecoded_ > 0) block_->Fail(kWrongCoefficientCount);
}

}  // namespace hdrgrade
