#include "io/exr/symbol_reader.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/exr/symbol_reader.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Has the next bits at the top of a word. Each code waits for the length of the one before, and for nothing else: the
// bytes for a refill are loaded from where the last one left off.
struct BitWindow {
  static constexpr unsigned kRefilled = 2 * SymbolCode::kLongestQuick;

  HWY_INLINE BitWindow(const uint8_t* bytes, size_t bit)
      : next(bytes + bit / 8 + kRefilled / 8), word(WordAt(bytes, bit)), have(kRefilled - bit % 8) {}
  HWY_INLINE void Refill() {
    word |= WordAt(next, 0) >> have;
    next += (63 - have) / 8;
    have |= kRefilled;
  }
  HWY_INLINE void Drop(uint64_t bits) {
    word <<= bits % 64;
    have -= static_cast<uint8_t>(bits);
  }

  const uint8_t* next;
  uint64_t word;
  unsigned have;
};

// Goes on until it meets a code that has no quick length, or fewer than two symbols are wanted.
HWY_INLINE uint16_t* ReadQuickCodes(const SymbolCode& code, const uint8_t* bytes, size_t& bit, uint16_t* out,
                                    const uint16_t* end) {
  constexpr int kBundlesAtOnce = 4;
  const uint16_t* symbols = code.symbols.data();
  const uint64_t* bundles = code.bundles.data();
  BitWindow window(bytes, bit);
  const auto take_one = [&]() HWY_ATTR {
    const unsigned length = code.quick_lengths[window.word >> (64 - SymbolCode::kPrefixBits)];
    if (length == 0) return false;
    *out++ = symbols[code.PlaceOf(window.word, length)];
    window.Drop(length);
    return true;
  };
  // An empty bundle takes nothing, and nor do those after it, so only the last is checked.
  const auto take_bundles = [&]() HWY_ATTR {
    uint64_t bundle = 0;
    for (int i = 0; i < kBundlesAtOnce; ++i) {
      bundle = bundles[window.word >> (64 - SymbolCode::kBundleBits)];
      const uint64_t own = bundle >> 16;
      std::memcpy(out, &own, sizeof own);
      out += static_cast<uint8_t>(bundle >> 8);
      window.Drop(bundle);
    }
    if (bundle != 0) return true;
    window.Refill();
    return take_one();
  };
  bool is_quick = true;
  while (is_quick && !code.bundles.empty() && end - out >= 4 * kBundlesAtOnce) {
    window.Refill();
    is_quick = take_bundles();
  }
  while (is_quick && end - out >= 2) {
    window.Refill();
    is_quick = take_one();
    if (is_quick) is_quick = take_one();
  }
  bit = Size(window.next - bytes) * 8 - window.have;
  return out;
}

// Returns false for a run of nothing.
bool ReadSymbols(const SymbolCode& code, const uint8_t* bytes, SymbolReader::State& state, uint16_t* out,
                 size_t count) {
  constexpr int kRunBits = 8;
  const uint16_t* const end = out + count;
  auto [bit, last, repeats] = state;
  while (out < end) {
    if (repeats > 0) {
      const size_t taken = std::min(repeats, Size(end - out));
      out = std::fill_n(out, taken, last);
      repeats -= taken;
      continue;
    }
    if (uint16_t* after = ReadQuickCodes(code, bytes, bit, out, end); after != out) {
      out = after;
      last = out[-1];
      if (out == end) break;
    }
    const uint64_t word = WordAt(bytes, bit);
    const auto length = static_cast<unsigned>(code.LengthOf(word));
    const size_t place = code.PlaceOf(word, length);
    bit += length;
    if (place != code.place_of_run) {
      *out++ = last = code.symbols[place];
      continue;
    }
    repeats = WordAt(bytes, bit) >> (64 - kRunBits);
    bit += kRunBits;
    if (repeats == 0) return false;
  }
  state = {bit, last, repeats};
  return true;
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(ReadSymbols);

namespace {

constexpr size_t kSymbolsAtOnce = 2048;
constexpr size_t kMostBytesPerSymbol = (SymbolCode::kLongest + 8) / 8;
constexpr size_t kMostCodeBytes = SymbolCode::kMostSymbols;  // A symbol's length takes less than a byte.
constexpr size_t kSymbolBufferBytes = size_t{96} << 10;
constexpr size_t kReadAhead = 2 * sizeof(uint64_t);

}  // namespace

void SymbolReader::Provide(size_t bytes) {
  const size_t used = state_.bit / 8;
  if (used + bytes + kReadAhead <= filled_) return;
  filled_ -= std::min(used, filled_);
  std::memmove(buffer_.data(), buffer_.data() + used, filled_);
  state_.bit %= 8;
  const size_t fresh = std::min<uint64_t>(kSymbolBufferBytes - filled_, end_ - next_);
  block_->Read(next_, fresh, buffer_.data() + filled_);
  next_ += fresh;
  filled_ += fresh;
  if (filled_ >= bytes + kReadAhead) return;
  // Twice as many, so that a stream's last bytes are not moved at every call.
  const size_t padded = std::min(2 * (bytes + kReadAhead), kSymbolBufferBytes);
  std::memset(buffer_.data() + filled_, 0, padded - filled_);
  filled_ = padded;
}

void SymbolReader::Start(const StoredBlock& block, uint64_t at, uint64_t bytes, uint64_t symbols) {
  struct Header {
    uint32_t first_symbol, last_symbol, code_bytes, bits, unused;
  } header{};
  if (bytes < sizeof header || at > block.stored_size || bytes > block.stored_size - at)
    block.Fail("the block ends too soon");
  block.Read(at, sizeof header, &header);
  block_ = &block;
  next_ = at + sizeof header;
  end_ = at + bytes;
  buffer_.Reserve(kSymbolBufferBytes);
  filled_ = 0;
  state_ = {};
  const uint64_t rest = end_ - next_;
  const size_t packed = std::min<uint64_t>(rest, kMostCodeBytes);
  Provide(packed);
  const size_t code_bytes = code_.Read({buffer_.data(), packed}, header.first_symbol, header.last_symbol);
  if (code_bytes == 0) block.Fail("its Huffman table is corrupt");
  if (header.bits > (rest - code_bytes) * 8) block.Fail("the block ends too soon");
  constexpr uint32_t kLeastBitsToBundle = 1 << 16;
  if (header.bits >= kLeastBitsToBundle) code_.Bundle();
  state_.bit = code_bytes * 8;
  bits_left_ = header.bits;
  symbols_left_ = symbols;
  const uint64_t word = WordAt(buffer_.data(), state_.bit);
  if (code_.PlaceOf(word, static_cast<unsigned>(code_.LengthOf(word))) == code_.place_of_run)
    block.Fail("its Huffman-coded data is corrupt");
}

void SymbolReader::Read(size_t count, uint16_t* out) {
  Expect(count <= symbols_left_, "more symbols are read than the stream was started with");
  for (size_t done = 0; done < count;) {
    const size_t now = std::min(count - done, kSymbolsAtOnce);
    Provide(now * kMostBytesPerSymbol);
    const size_t start = state_.bit;
    if (!HWY_DYNAMIC_DISPATCH(ReadSymbols)(code_, buffer_.data(), state_, out + done, now) ||
        state_.bit - start > bits_left_)
      block_->Fail("its Huffman-coded data is corrupt");
    bits_left_ -= state_.bit - start;
    done += now;
  }
  symbols_left_ -= count;
  if (symbols_left_ == 0 && (bits_left_ > 0 || state_.repeats > 0)) block_->Fail("its Huffman-coded data is corrupt");
}

void SymbolReader::Skip(uint64_t count) {
  std::array<uint16_t, kSymbolsAtOnce> unused;
  for (uint64_t done = 0; done < count; done += unused.size())
    Read(std::min<uint64_t>(count - done, unused.size()), unused.data());
}

}  // namespace hdrgrade
#endif
