#include "io/deflate/inflate.h"

#include <zlib.h>

#include <random>

#include "base/numbers.h"
#include "io/deflate/deflate.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

using Bytes = std::vector<uint8_t>;

// Stretches of noise, of rare bytes that get long codes, and of copies from every distance.
Bytes Mixture(size_t size, std::mt19937& random) {
  Bytes bytes;
  while (bytes.size() < size) {
    const size_t kind = random() % 4;
    const size_t distance = 1 + random() % (kind == 2 ? 20 : 32768);
    for (size_t left = 1 + random() % (size_t{4} << random() % 9); left > 0; --left) {
      const bool copies = kind >= 2 && distance <= bytes.size();
      bytes.push_back(copies ? bytes[bytes.size() - distance]
                             : static_cast<uint8_t>(kind == 0 ? random() % 97 : Size(std::countr_zero(random())) * 13));
    }
  }
  bytes.resize(size);
  return bytes;
}

Bytes ByZlib(Bytes raw, int level, int strategy = Z_DEFAULT_STRATEGY, int memory = 8) {
  z_stream stream{};
  EXPECT_EQ(deflateInit2(&stream, level, Z_DEFLATED, MAX_WBITS, memory, strategy), Z_OK);
  Bytes packed(2 * raw.size() + 100);
  stream.next_in = raw.data();
  stream.avail_in = static_cast<uInt>(raw.size());
  stream.next_out = packed.data();
  stream.avail_out = static_cast<uInt>(packed.size());
  EXPECT_EQ(deflate(&stream, Z_FINISH), Z_STREAM_END);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

// A stream and its room, each with no more than the slack, so that the sanitizers see any step past it.
struct Stream {
  Stream(Bytes packed, size_t size) : in(std::move(packed)), out(size + Buffer::kSlack) {
    in.resize(in.size() + Buffer::kSlack);
    in.shrink_to_fit();
  }
  InflateJob job() { return {in.data(), in.size() - Buffer::kSlack, out.data(), out.size() - Buffer::kSlack}; }
  Bytes result() const { return {out.begin(), out.end() - Buffer::kSlack}; }

  Bytes in, out;
};

bool InflatePair(const std::array<InflateJob, 2>& jobs) { return InflateTogether(jobs); }

// Among three valid streams, at that place.
bool InflatesAsFourth(const InflateJob& job, const Stream& valid, size_t place) {
  std::array others{valid, valid, valid};
  std::vector jobs{others[0].job(), others[1].job(), others[2].job()};
  jobs.insert(jobs.begin() + Int(place % kMostInflateJobs), job);
  return InflateTogether(jobs);
}

SUITE_ON_EACH_TARGET(InflateTest);

TEST_P(InflateTest, ReadsWhatZlibWritesInAnyPairing) {
  std::mt19937 random(31);
  const auto pack = [&](const Bytes& raw) {
    const int level = Int(random() % 10), strategy = Int(random() % (Z_FIXED + 1)), memory = 1 + Int(random() % 9);
    return Stream(ByZlib(raw, level, strategy, memory), raw.size());
  };
  for (int round = 0; round < 150; ++round) {
    const Bytes first = Mixture(random() % (size_t{1} << random() % 18), random),
                second = Mixture(random() % 90000, random);
    Stream a = pack(first), b = pack(second);
    ASSERT_TRUE(round % 2 == 0 ? InflatePair({a.job(), b.job()}) : InflatePair({b.job(), a.job()})) << round;
    ASSERT_TRUE(a.result() == first && b.result() == second) << round;
  }
}

// As a render's blocks are: long stretches of literals, with a few rare bytes and matches, and then mostly matches.
TEST_P(InflateTest, ReadsFourAtOnce) {
  std::mt19937 random(35);
  for (int round = 0; round < 40; ++round) {
    std::vector<Bytes> raws(kMostInflateJobs);
    std::vector<Stream> streams;
    for (Bytes& raw : raws) {
      raw.resize(random() % 40000);
      for (uint8_t& byte : raw) byte = static_cast<uint8_t>(random() % (random() % 300 == 0 ? 256 : 150));
      std::ranges::copy(Mixture(random() % 3 * 9000, random), std::back_inserter(raw));
      streams.emplace_back(ByZlib(raw, 1 + Int(random() % 9), Int(random() % (Z_FIXED + 1))), raw.size());
    }
    ASSERT_TRUE(InflateTogether(std::array{streams[0].job(), streams[1].job(), streams[2].job(), streams[3].job()}))
        << round;
    for (size_t i = 0; i < raws.size(); ++i) ASSERT_TRUE(streams[i].result() == raws[i]) << round;
  }
}

TEST_P(InflateTest, CopiesEveryLengthFromEveryNearDistance) {
  for (size_t distance = 1; distance <= 70; ++distance) {
    Bytes raw;
    std::mt19937 random(36);
    for (size_t length = 3; length <= 260; ++length) {
      std::generate_n(std::back_inserter(raw), distance, [&] { return static_cast<uint8_t>(random()); });
      for (size_t i = 0; i < length; ++i) raw.push_back(raw[raw.size() - distance]);
    }
    Stream a(ByZlib(raw, 9), raw.size()), b = a;
    ASSERT_TRUE(InflatePair({a.job(), b.job()}) && a.result() == raw) << distance;
  }
}

TEST_P(InflateTest, ReadsWhatOurOwnCodersWrite) {
  std::mt19937 random(32);
  Bytes raw(70000 + Buffer::kSlack);
  for (uint8_t& byte : raw) byte = static_cast<uint8_t>(random() % 23 - 11);
  const size_t size = raw.size() - Buffer::kSlack;
  Bytes searched(Deflater::Bound(size)), coded = searched;
  searched.resize(Deflater().Compress(raw.data(), size, Deflater::Framing::kZlib, searched.data()));
  coded.resize(Deflater().CompressFiltered(raw.data(), size, Deflater::Framing::kZlib, coded.data()));
  raw.resize(size);
  Stream a(searched, size), b(coded, size);
  ASSERT_TRUE(InflatePair({a.job(), b.job()}));
  EXPECT_TRUE(a.result() == raw && b.result() == raw);
}

TEST_P(InflateTest, RefusesAStreamThatIsCutOrOfAnotherSize) {
  std::mt19937 random(33);
  const Bytes raw = Mixture(3000, random);
  for (const int level : {0, 6}) {
    const Bytes packed = ByZlib(raw, level);
    Stream valid(packed, raw.size());
    for (size_t size = 0; size < packed.size(); ++size) {
      Stream cut(packed, raw.size());
      InflateJob job = cut.job();
      job.in_size = size;  // The rest is still there to be misread.
      ASSERT_FALSE(InflatePair({valid.job(), job}) || InflatesAsFourth(job, valid, size)) << size;
    }
    for (const size_t room : {size_t{0}, size_t{700}, raw.size() - 1, raw.size() + 1})
      EXPECT_FALSE(InflatePair({Stream(packed, room).job(), valid.job()})) << room;
  }
}

TEST_P(InflateTest, JudgesEveryChangedBitAsZlibDoes) {
  std::mt19937 random(34);
  const Bytes raw = Mixture(700, random);
  for (const Bytes& packed : {ByZlib(raw, 0), ByZlib(raw, 6), ByZlib(raw, 6, Z_FIXED)}) {
    Stream valid(packed, raw.size());
    for (size_t bit = 0; bit < 8 * packed.size(); ++bit) {
      Bytes changed = packed;
      changed[bit / 8] ^= static_cast<uint8_t>(1 << bit % 8);
      Bytes theirs(raw.size());
      uLongf size = theirs.size();
      const bool is_sound =
          uncompress(theirs.data(), &size, changed.data(), changed.size()) == Z_OK && size == raw.size();
      ASSERT_EQ(InflatePair({Stream(changed, raw.size()).job(), valid.job()}), is_sound) << bit;
      ASSERT_EQ(InflatesAsFourth(Stream(changed, raw.size()).job(), valid, bit), is_sound) << bit;
    }
  }
}

}  // namespace
}  // namespace hdrgrade
