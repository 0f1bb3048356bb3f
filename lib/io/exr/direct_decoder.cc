#include <algorithm>
#include <climits>
#include <cstring>
#include <span>

#include "io/deflate/whole_stream.h"
#include "io/exr/stored_block.h"
#include "io/exr/zip.h"

namespace hdrgrade {
namespace {

// To save memory, a block over this is inflated alone, and four are inflated together only if they all fit it.
constexpr size_t kMostPairedBytes = size_t{1} << 20;

struct Block {
  bool is_packed() const { return stored_size < size; }
  InflateJob job() const { return {stored.data(), stored_size, inflated.data(), size}; }

  int64_t number = -1;  // Set once it is decoded.
  Window window;
  size_t size = 0;
  size_t stored_size = 0;
  Buffer stored;
  Buffer inflated;            // Still shuffled.
  std::vector<Steps> starts;  // Of each row of each channel in that: the even bytes', and then the odd ones'.
};

class DirectDecoder final : public RowDecoder {
 public:
  explicit DirectDecoder(const PartSelection& selection) : selection_(selection), part_(selection.part()) {
    for (const ExrChannel& channel : part_.channels) {
      channel_starts_.push_back(pixel_bytes_);
      pixel_bytes_ += channel.bytes();
    }
  }

  void Read(int begin, int end, Planes& out) override {
    part_.ForEachBlock(begin, end, [&](int across, int down, const Window& /*window*/) {
      CopyRows(Decoded(int64_t{down} * part_.blocks_across() + across, std::max(end, expected_end_)), begin, end, out);
    });
  }

  bool ExpectRowsUpTo(int end) override {
    expected_end_ = end;
    return !part_.tiled;
  }

 private:
  // The next blocks are decoded with it, if they start above row `end`.
  const Block& Decoded(int64_t number, int end) {
    if (const auto* known = std::ranges::find(blocks_, number, &Block::number); known != blocks_.end()) return *known;
    Load(number, blocks_[0]);
    const auto is_due = [&](size_t ahead) {
      const size_t next = Size(number) + ahead;
      return next < part_.offsets.size() && part_.BlockAt(0, Int(next / Size(part_.blocks_across()))).y < end;
    };
    const size_t size = blocks_[0].size;
    const bool pairs = blocks_[0].is_packed() && size <= kMostPairedBytes && is_due(1);
    const bool fills = pairs && size * blocks_.size() <= kMostPairedBytes && is_due(blocks_.size() - 1);
    const size_t count = fills ? blocks_.size() : pairs ? 2 : 1;
    const std::span batch = std::span(blocks_).first(count);
    std::array<InflateJob, kMostInflateJobs> jobs{};
    for (size_t i = 0; i < count; ++i) {
      if (i > 0) Load(number + Int(i), batch[i]);
      jobs[i] = batch[i].job();
    }
    // If one of them is damaged, libdeflate then says which.
    const bool inflated =
        count > 1 && std::ranges::all_of(batch, &Block::is_packed) && InflateTogether(std::span(jobs).first(count));
    for (Block& block : batch) {
      if (block.is_packed() && !inflated && !inflater_.Inflate(block.job()))
        Stored(number).Fail("the compressed data is corrupt or fails its checksum");
      if (block.is_packed()) FindStarts(block);
      block.number = number++;
    }
    return blocks_[0];
  }

  StoredBlock Stored(int64_t number) const {
    return {selection_, Int(number % part_.blocks_across()), Int(number / part_.blocks_across())};
  }

  void Load(int64_t number, Block& block) const {
    block.number = -1;
    const StoredBlock stored = Stored(number);
    if (stored.stored_size > stored.size || stored.stored_size * kMaxExpansion < stored.size ||
        (part_.codec.name == "none" && stored.is_packed()))
      stored.Fail("the block has the wrong size");
    block.window = stored.window;
    block.size = stored.size;
    block.stored_size = stored.stored_size;
    block.stored.Reserve(std::min(stored.size, 2 * stored.stored_size));
    stored.Read(0, stored.stored_size, block.stored.data());
    if (block.is_packed()) block.inflated.Reserve(stored.size);
  }

  void FindStarts(Block& block) const {
    block.starts.clear();
    Steps steps{block.inflated.data()};
    for (int row = 0; row < 2 * block.window.height; ++row) {
      for (const ExrChannel& channel : part_.channels) {
        block.starts.push_back(steps);
        steps = SkipSteps(steps, Size(block.window.width) * channel.bytes() / 2);
      }
    }
  }

  void CopyRows(const Block& block, int begin, int end, Planes& out) const {
    const Window& window = block.window;
    for (int y = std::max(begin, window.y); y < std::min(end, window.bottom()); ++y) {
      for (const auto& [channel, plane] : selection_.targets) {
        const size_t sample = part_.channels[channel].bytes();
        uint8_t* to = out.Row(plane, y) + Size(window.x - part_.data.x) * sample;
        if (block.is_packed()) {
          const Steps* even = &block.starts[Size(y - window.y) * part_.channels.size() + channel];
          UndoShuffleAndPredictor(*even, even[block.starts.size() / 2], Size(window.width) * sample / 2, to);
        } else {
          const size_t at = Size(window.width) * (Size(y - window.y) * pixel_bytes_ + channel_starts_[channel]);
          std::memcpy(to, block.stored.data() + at, Size(window.width) * sample);
        }
      }
    }
  }

  const PartSelection& selection_;
  const ExrPart& part_;
  std::vector<size_t> channel_starts_;
  size_t pixel_bytes_ = 0;
  int expected_end_ = INT_MIN;
  std::array<Block, kMostInflateJobs> blocks_;
  Inflater inflater_;
};

}  // namespace

bool CanDecodeDirectly(const PartSelection& selection) {
  const ExrPart& part = selection.part();
  const auto is_uint = [&](const PartSelection::Target& target) {
    return part.channels[target.channel].type == ExrChannel::Type::kUint;
  };
  return (part.codec.name == "none" || part.codec.name.starts_with("zip")) && !part.names.deep &&
         std::ranges::none_of(part.channels, &ExrChannel::subsampled) &&
         (selection.keeps_integers || std::ranges::none_of(selection.targets, is_uint));
}

std::unique_ptr<RowDecoder> NewDirectDecoder(const PartSelection& selection) {
  return std::make_unique<DirectDecoder>(selection);
}

}  // namespace hdrgrade
