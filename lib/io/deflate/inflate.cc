#include "io/deflate/inflate.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/buffer.h"
#include "base/numbers.h"
#include "io/deflate/zlib_stream.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/deflate/inflate.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

namespace {

using State = ZlibStream::State;

// The symbols that are decoded between two refills and two checks of the bounds.
constexpr size_t kSymbolsPerRound = BitReader::kBitsAfterRefill / ZlibStream::kShortCodeBits;
constexpr size_t kMostOverwritten = 64;
static_assert(kLongestDeflateMatch + kMostOverwritten + kSymbolsPerRound <= Buffer::kSlack);

#if HWY_TARGET == HWY_SCALAR
HWY_INLINE void CopyMatch(const uint8_t* from, uint8_t* to, const uint8_t* end) {
  while (to < end) *to++ = *from++;
}
#else
constexpr size_t kChunk = 16;
constexpr size_t kLeastCopied = 2 * kChunk;
// By distance, up to two chunks: the shuffles that make a match's first two chunks from its source's.
struct Repeats {
  static constexpr uint8_t kNothing = 0x80;
  alignas(64) uint8_t first[kChunk];
  uint8_t second_from_first[kChunk], second_from_second[kChunk];
};
constexpr auto kRepeats = [] {
  std::array<Repeats, kLeastCopied + 1> all{};
  for (size_t period = 1; period <= kLeastCopied; ++period) {
    for (size_t i = 0; i < kChunk; ++i) {
      const auto later = static_cast<uint8_t>((kChunk + i) % period);
      all[period].first[i] = static_cast<uint8_t>(i % period);
      all[period].second_from_first[i] = later < kChunk ? later : Repeats::kNothing;
      all[period].second_from_second[i] = later < kChunk ? Repeats::kNothing : later % kChunk;
    }
  }
  return all;
}();

// As if byte by byte, so that a near source repeats. It writes up to kMostOverwritten past the end. Most matches are
// short, and take no branch on their distance, which could not be foreseen.
HWY_INLINE void CopyMatch(const uint8_t* from, uint8_t* to, const uint8_t* end) {
  const hn::Full128<uint8_t> chunk;
  const size_t distance = Size(to - from);
  size_t period = std::min(distance, kLeastCopied);
  asm("" : "+r"(period));  // Or the compiler makes a branch of it.
  const Repeats& repeats = kRepeats[period];
  const auto shuffled = [&](const uint8_t* source, const uint8_t* places) HWY_ATTR {
    return hn::TableLookupBytesOr0(hn::LoadU(chunk, source), hn::Load(chunk, places));
  };
  const auto pattern = shuffled(from, repeats.first);
  const auto second = shuffled(from, repeats.second_from_first) | shuffled(from + kChunk, repeats.second_from_second);
  hn::StoreU(pattern, chunk, to);
  hn::StoreU(second, chunk, to + kChunk);
  if (HWY_LIKELY(to + kLeastCopied >= end)) return;
  if (distance > kChunk) {
    for (to += kLeastCopied; to < end; to += kMostOverwritten) {
      for (size_t i = 0; i < kMostOverwritten; i += kChunk)
        hn::StoreU(hn::LoadU(chunk, to + i - distance), chunk, to + i);
    }
  } else {
    const size_t whole_periods = kChunk - repeats.second_from_first[0];
    for (to += 2 * whole_periods; to < end; to += 4 * whole_periods) {
      for (size_t i = 0; i < 4; ++i) hn::StoreU(pattern, chunk, to + i * whole_periods);
    }
  }
}
#endif

// Decodes within a block, with its stream's place in registers. Its steps return false once it has left the block
// or must pause.
class BlockDecoder {
 public:
  HWY_INLINE explicit BlockDecoder(ZlibStream& stream) : stream_(stream), reader_(stream.reader), out_(stream.out) {}
  BlockDecoder(const BlockDecoder&) = delete;
  BlockDecoder& operator=(const BlockDecoder&) = delete;
  HWY_INLINE ~BlockDecoder() {
    stream_.reader = reader_;
    stream_.out = out_;
  }

  HWY_INLINE bool StartRound() {
    if (HWY_UNLIKELY(stream_.MustPause(reader_, out_))) return false;
    reader_.Refill();
    return true;
  }

  // Only a short literal leaves fewer bits than a refill does.
  HWY_INLINE bool DecodeSymbol() {
    uint32_t found = stream_.lengths.FindShort(reader_.bits());
    if (HWY_LIKELY((found & meaning::kLiteral) != 0)) return PutLiteral(found);
    reader_.Refill();
    if (HWY_UNLIKELY((found & meaning::kMatch) == 0)) found = stream_.lengths.Find(reader_.bits());
    if (HWY_LIKELY((found & meaning::kMatch) != 0)) return PutMatch(found);
    if ((found & meaning::kLiteral) != 0) return PutLiteral(found) && StartRound();
    reader_.Skip(found);
    return Leave((found & meaning::kEndOfBlock) != 0 ? State::kBetweenBlocks : State::kFailed);
  }

 private:
  HWY_INLINE bool Leave(State state) {
    stream_.state = state;
    return false;
  }

  HWY_INLINE bool PutLiteral(uint32_t found) {
    *out_++ = static_cast<uint8_t>(meaning::Number(found));
    reader_.Skip(found);
    return true;
  }

  HWY_INLINE size_t TakeNumber(uint32_t found) {
    reader_.Skip(found);
    return meaning::Number(found) + reader_.Take(meaning::ExtraBits(found));
  }

  HWY_INLINE bool PutMatch(uint32_t found) {
    const size_t length = TakeNumber(found);
    // An invalid code gives 0, which wraps round.
    const size_t distance = TakeNumber(stream_.distances.Find(reader_.bits()));
    if (HWY_UNLIKELY(distance - 1 >= Size(out_ - stream_.out_begin) || out_ > stream_.out_end))
      return Leave(State::kFailed);
    reader_.Refill();
    CopyMatch(out_ - distance, out_, out_ + length);
    out_ += length;
    return true;
  }

  ZlibStream& stream_;
  BitReader reader_;
  uint8_t* out_;
};

// Symbol by symbol in turn, until one of them stops.
template <class... Decoders>
HWY_INLINE void DecodeInTurn(Decoders&&... decoders) {
  while ((decoders.StartRound() && ...)) {
#pragma GCC unroll 8
    for (size_t i = 0; i < kSymbolsPerRound; ++i) {
      if (!(decoders.DecodeSymbol() && ...)) return;
    }
  }
}

HWY_NOINLINE void DecodeOne(ZlibStream& stream) { DecodeInTurn(BlockDecoder(stream)); }
// In one array, so that one register points to both.
HWY_NOINLINE void DecodeBoth(std::span<ZlibStream, 2> streams) {
  DecodeInTurn(BlockDecoder(streams[0]), BlockDecoder(streams[1]));
}

// Any symbols, for a while.
void DecodeMixed(std::span<ZlibStream, 2> streams) {
  constexpr size_t kBytesAtATime = 8192;
  const auto goes_on = [](const ZlibStream& stream) { return stream.state == State::kInBlock; };
  for (ZlibStream& stream : streams) stream.PauseAfter(kBytesAtATime);
  if (goes_on(streams[0]) && goes_on(streams[1])) {
    DecodeBoth(streams);
    return;
  }
  for (ZlibStream& stream : streams) {
    if (goes_on(stream)) DecodeOne(stream);
  }
}

void FillLiterals(ZlibStream& stream) {
  for (size_t i = 0; i < stream.literals.size(); ++i) {
    const uint32_t found = stream.lengths.FindShort(i);
    const uint32_t is_literal = 0 - found / meaning::kLiteral;
    stream.literals[i] = {static_cast<uint8_t>(found & is_literal), static_cast<uint8_t>(meaning::Number(found))};
  }
  stream.has_literals = true;
}

// A round's literals. One store for all of them is faster than one for each.
class LiteralRound {
 public:
#if HWY_TARGET == HWY_SCALAR
  HWY_INLINE void Put(size_t i, uint8_t literal) { bytes_[i] = literal; }
  HWY_INLINE void StoreWord(uint8_t* to) const { std::ranges::copy(bytes_, to); }

 private:
  std::array<uint8_t, sizeof(uint64_t)> bytes_{};
#else
  HWY_INLINE void Put(size_t i, uint8_t literal) { bytes_ = hn::InsertLane(bytes_, i, literal); }
  HWY_INLINE void StoreWord(uint8_t* to) const { hn::StoreU(bytes_, hn::Full64<uint8_t>(), to); }

 private:
  hn::Vec<hn::Full64<uint8_t> > bytes_{};
#endif
};

// Where a stream is, in a form that takes fewer registers than a BitReader.
struct Place {
  size_t bits;  // From the stream's start.
  uint8_t* out;
};

// Takes a round of short literals from each stream, with no branch in between. At any other code a stream stands still,
// since its entry has no length. Then no stream moves, and that one's index is returned; else kStreams is.
template <size_t kStreams>
HWY_INLINE size_t TakeLiterals(const std::array<ZlibStream, kStreams>& streams, std::array<Place, kStreams>& places) {
  uint64_t bits[kStreams];
  uint64_t lengths[kStreams];
  uint64_t sums[kStreams];
  LiteralRound literals[kStreams];
#pragma GCC unroll 4
  for (size_t s = 0; s < kStreams; ++s) {
    std::memcpy(&bits[s], streams[s].in_begin + places[s].bits / 8, sizeof(uint64_t));
    bits[s] >>= places[s].bits % 8;
  }
#pragma GCC unroll 8
  for (size_t i = 0; i < kSymbolsPerRound; ++i) {
#pragma GCC unroll 4
    for (size_t s = 0; s < kStreams; ++s) {
      const ZlibStream::Literal& literal = streams[s].literals[bits[s] % streams[s].literals.size()];
      lengths[s] = literal.length;
      bits[s] >>= lengths[s] % 64;
      sums[s] = (i == 0 ? 0 : sums[s]) + lengths[s];
      asm volatile("" : "+r"(sums[s]));  // Or the compiler adds them last, and runs out of registers.
      literals[s].Put(i, literal.byte);
    }
  }
#pragma GCC unroll 4
  for (size_t s = 0; s < kStreams; ++s) literals[s].StoreWord(places[s].out);
#pragma GCC unroll 4
  for (size_t s = 0; s < kStreams; ++s) {
    if (HWY_UNLIKELY(lengths[s] == 0)) return s;
  }
#pragma GCC unroll 4
  for (size_t s = 0; s < kStreams; ++s) places[s] = {places[s].bits + sums[s], places[s].out + kSymbolsPerRound};
  return kStreams;
}

// Takes literals until a stream meets another code or nears its end, and then a round of any symbols from that one.
// Returns the count of rounds before that.
template <size_t kStreams>
HWY_NOINLINE size_t DecodeLiterals(std::array<ZlibStream, kStreams>& streams) {
  size_t most = SIZE_MAX;
  size_t stopped = 0;
  std::array<Place, kStreams> places{};
  for (size_t s = 0; s < kStreams; ++s) {
    ZlibStream& stream = streams[s];
    if (!stream.has_literals) FillLiterals(stream);
    places[s] = {stream.reader.position(stream.in_begin), stream.out};
    // A round takes and gives at most a word.
    const ptrdiff_t room = std::min(stream.in_end - stream.reader.next_byte(), stream.out_end - stream.out);
    const size_t rounds = Size(std::max<ptrdiff_t>(room, 0)) / sizeof(uint64_t);
    if (rounds < most) stopped = s;
    most = std::min(most, rounds);
  }
  size_t rounds = 0;
  for (; rounds < most; ++rounds) {
    if (const size_t stream = TakeLiterals(streams, places); stream < kStreams) {
      stopped = stream;
      break;
    }
  }
  for (size_t s = 0; s < kStreams; ++s) {
    streams[s].reader = BitReader::At(streams[s].in_begin, places[s].bits);
    streams[s].out = places[s].out;
  }
  streams[stopped].PauseAfter(0);
  DecodeOne(streams[stopped]);
  return rounds;
}

template <size_t... kIndices>
bool InflateAll(std::span<const InflateJob> jobs, std::index_sequence<kIndices...> /*unused*/) {
  // In rounds of literals: what it costs to stop for another code, and the most that is saved up to pay for that.
  constexpr ptrdiff_t kStopCost = 3;
  constexpr ptrdiff_t kMostCredit = 32;
  std::array streams{ZlibStream(jobs[kIndices])...};
  for (ptrdiff_t credit = kMostCredit;;) {
    for (ZlibStream& stream : streams) {
      stream.FindBlock();
      if (stream.state == State::kFailed) return false;
    }
    const auto done = Size(std::ranges::count(streams, State::kDone, &ZlibStream::state));
    if (done == streams.size()) return true;
    if (done == 0 && credit > 0) {
      credit = std::min(credit + static_cast<ptrdiff_t>(DecodeLiterals(streams)) - kStopCost, kMostCredit);
      continue;
    }
    for (size_t s = 0; s < streams.size(); s += 2) DecodeMixed(std::span<ZlibStream, 2>(&streams[s], 2));
    credit = 2 * kStopCost;
  }
}

}  // namespace

bool InflateTogether(std::span<const InflateJob> jobs) {
  return jobs.size() == 2 ? InflateAll(jobs, std::make_index_sequence<2>())
                          : InflateAll(jobs, std::make_index_sequence<kMostInflateJobs>());
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(InflateTogether);

bool InflateTogether(std::span<const InflateJob> jobs) { return HWY_DYNAMIC_DISPATCH(InflateTogether)(jobs); }

}  // namespace hdrgrade
#endif
