// A PIZ block numbers the 16-bit words that occur in it, puts each channel's numbers through a wavelet, and codes the
// channels one after another as one Huffman stream. So the stream is read only as far as the last channel in use.

#include <bit>

#include "io/exr/samples.h"
#include "io/exr/symbol_reader.h"
#include "io/exr/wavelet.h"

namespace hdrgrade {
namespace {

class PizCodec final : public BlockCodec {
 public:
  explicit PizCodec(const ExrPart& part) : part_(part) {}

  bool Decode(const StoredBlock& block, std::span<const ChannelOut> wanted) override {
    const uint64_t at = ReadWordsInUse(block);
    uint32_t bytes = 0;
    block.Read(at, sizeof bytes, &bytes);
    symbols_.Start(block, at + sizeof bytes, bytes, block.size / sizeof(uint16_t));
    size_t channel = 0;
    for (const ChannelOut& out : wanted) {
      uint64_t skipped = 0;
      for (; channel < out.channel; ++channel) skipped += Size(block.window.area()) * WordsPerSample(channel);
      symbols_.Skip(skipped);
      DecodeChannel(block, out);
      ++channel;
    }
    return true;
  }

 private:
  size_t WordsPerSample(size_t channel) const { return part_.channels[channel].bytes() / sizeof(uint16_t); }

  // From a bitmap, of which the bytes `first` to `last` are stored. Returns where it ends.
  uint64_t ReadWordsInUse(const StoredBlock& block) {
    constexpr size_t kBitsAtOnce = 64;
    std::array<uint64_t, (UINT16_MAX + 1) / kBitsAtOnce> bitmap{};
    struct {
      uint16_t first, last;
    } stored{};
    block.Read(0, sizeof stored, &stored);
    if (stored.last >= sizeof bitmap) block.Fail("its table of values is corrupt");
    const size_t bytes = stored.first <= stored.last ? stored.last - stored.first + size_t{1} : 0;
    if (bytes > 0) block.Read(sizeof stored, bytes, reinterpret_cast<uint8_t*>(bitmap.data()) + stored.first);
    bitmap[0] |= 1;  // Zero is always in use.
    uint16_t* next = words_.data();
    for (size_t i = 0; i < bitmap.size(); ++i) {
      for (uint64_t bits = bitmap[i]; bits != 0; bits &= bits - 1)
        *next++ = static_cast<uint16_t>(i * kBitsAtOnce + Size(std::countr_zero(bits)));
    }
    word_count_ = Int(next - words_.data());
    return sizeof stored + bytes;
  }

  // A sample of 32 bits has its low words in one plane and its high ones in another.
  void DecodeChannel(const StoredBlock& block, const ChannelOut& out) {
    const bool is_wide = WordsPerSample(out.channel) == 2;
    WordPlane low{nullptr, block.window.width, block.window.height};
    buffer_.Reserve((2 * low.size() + std::max(low.scratch_size(), 2 * low.stride())) * sizeof(uint16_t));
    low.words = buffer_.as<uint16_t>();
    const WordPlane high{low.words + low.size(), low.width, low.height};
    uint16_t* scratch = high.words + high.size();
    for (int y = 0; y < low.height; ++y) {
      symbols_.Read(Size(low.width) * (is_wide ? 2 : 1), is_wide ? scratch : low.Row(y));
      if (is_wide) SplitWordPairs(scratch, low.width, low.Row(y), high.Row(y));
    }
    UndoWavelet(low, word_count_ <= kNarrowWords, scratch);
    if (is_wide) UndoWavelet(high, word_count_ <= kNarrowWords, scratch);
    for (int y = 0; y < low.height; ++y) {
      if (LookUpWords(words_, low.Row(y), low.width) >= word_count_ ||
          (is_wide && LookUpWords(words_, high.Row(y), low.width) >= word_count_))
        block.Fail("it decodes to values that are not in its table");
      if (is_wide) {
        JoinWordPlanes(low.Row(y), high.Row(y), low.width, out.Row(y));
      } else {
        std::memcpy(out.Row(y), low.Row(y), Size(low.width) * sizeof(uint16_t));
      }
    }
  }

  const ExrPart& part_;
  WordTable words_{};
  int word_count_ = 0;
  SymbolReader symbols_;
  Buffer buffer_;
};

}  // namespace

std::unique_ptr<BlockCodec> NewPizCodec(const ExrPart& part) { return std::make_unique<PizCodec>(part); }

}  // namespace hdrgrade
