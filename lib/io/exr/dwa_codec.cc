// A DWA block has four sections: the channels that are only zipped, the lossy channels' AC coefficients, their DC
// coefficients, and the run-length coded channels. A section is read only if a channel in use lies in it. One that is
// zipped is then inflated whole, for the sake of its checksum.

#include <cstring>

#include "io/deflate/whole_stream.h"
#include "io/exr/dwa_layout.h"
#include "io/exr/dwa_squares.h"
#include "io/exr/samples.h"
#include "io/exr/zip.h"

namespace hdrgrade {
namespace {

// As it is stored. Sizes are in bytes, and counts in halves.
struct DwaHeader {
  static constexpr uint64_t kVersionWithRules = 2;
  enum AcCoding : uint64_t { kHuffman, kDeflate };

  uint64_t version;
  uint64_t zipped_size, zipped_stored;
  uint64_t ac_stored, dc_stored;
  uint64_t runs_stored, runs_size, runs_expanded;
  uint64_t ac_count, dc_count;
  AcCoding ac_coding;
};

// A negative count is followed by that many bytes, and another by one byte that is repeated once more than it says.
bool ExpandByteRuns(std::span<const uint8_t> in, std::span<uint8_t> out) {
  while (in.size() >= 2) {
    const bool is_run = static_cast<int8_t>(in[0]) >= 0;
    const size_t count = is_run ? in[0] + size_t{1} : size_t{256} - in[0];
    const size_t taken = 1 + (is_run ? 1 : count);
    if (count > out.size() || taken > in.size()) return false;
    if (is_run) {
      std::memset(out.data(), in[1], count);
    } else {
      std::memcpy(out.data(), &in[1], count);
    }
    in = in.subspan(taken);
    out = out.subspan(count);
  }
  return in.empty() && out.empty();
}

class DwaCodec final : public BlockCodec {
 public:
  explicit DwaCodec(const ExrPart& part) : part_(part) {}

  bool Decode(const StoredBlock& block, std::span<const ChannelOut> wanted) override {
    block_ = &block;
    block.Read(0, sizeof header_, &header_);
    if (header_.version != DwaHeader::kVersionWithRules || header_.ac_coding > DwaHeader::kDeflate || !ReadRules())
      return false;
    std::array<std::vector<ChannelOut>, 3> by_scheme;
    for (const ChannelOut& out : wanted) {
      const DwaScheme scheme = layout_.channels[out.channel].scheme;
      if (scheme == DwaScheme::kLossy && part_.channels[out.channel].is_perceptual) return false;
      by_scheme[Size(scheme)].push_back(out);
    }
    uint64_t at = sizeof header_ + sizeof(uint16_t) + rules_.size();
    const auto section = [&](uint64_t bytes) {
      if (bytes > block.stored_size - at) block.Fail("the block ends too soon");
      return Section{std::exchange(at, at + bytes), bytes};
    };
    const Section zipped = section(header_.zipped_stored);
    const Section ac = section(header_.ac_stored);
    const Section dc = section(header_.dc_stored);
    const Section runs = section(header_.runs_stored);
    CheckSizes();
    DecodeZipped(zipped, by_scheme[Size(DwaScheme::kZipped)]);
    DecodeLossy(ac, dc, by_scheme[Size(DwaScheme::kLossy)]);
    DecodeRuns(runs, by_scheme[Size(DwaScheme::kRunLength)]);
    return true;
  }

 private:
  struct Section {
    uint64_t at, bytes;
  };

  size_t pixels() const { return Size(block_->window.area()); }
  size_t squares() const {
    return Size(DivideUp(block_->window.width, kDctSide)) * Size(DivideUp(block_->window.height, kDctSide));
  }

  // A file's blocks all have the same ones.
  bool ReadRules() {
    uint16_t size = 0;  // With its own two bytes.
    block_->Read(sizeof header_, sizeof size, &size);
    if (size < sizeof size) block_->Fail("its rules are corrupt");
    std::string rules(size - sizeof size, '\0');
    block_->Read(sizeof header_ + sizeof size, rules.size(), rules.data());
    if (rules == rules_ && !layout_.channels.empty()) return true;
    auto layout = DwaLayoutOf(part_, rules);
    if (!layout) return false;
    layout_ = std::move(*layout);
    rules_ = std::move(rules);
    return true;
  }

  void CheckSizes() const {
    const auto lossy = Size(std::ranges::count(layout_.channels, DwaScheme::kLossy, &DwaLayout::Channel::scheme));
    constexpr uint64_t kMostRunExpansion = 64;
    if (header_.zipped_size != pixels() * layout_.pixel_bytes[Size(DwaScheme::kZipped)] ||
        header_.runs_expanded != pixels() * layout_.pixel_bytes[Size(DwaScheme::kRunLength)] ||
        header_.runs_size > 2 * header_.runs_expanded ||
        header_.runs_size * kMostRunExpansion < header_.runs_expanded || header_.dc_count != lossy * squares() ||
        header_.ac_count > header_.dc_count * (kDctCoefficients - 1))
      block_->Fail("its sizes do not fit its channels");
  }

  uint8_t* Inflated(const Section& section, size_t size, Buffer& out) {
    if (section.bytes * kMaxExpansion < size) block_->Fail("its sizes do not fit its channels");
    stored_.Reserve(section.bytes);
    out.Reserve(size);
    block_->Read(section.at, section.bytes, stored_.data());
    if (!inflater_.Inflate({stored_.data(), section.bytes, out.data(), size}))
      block_->Fail("the compressed data is corrupt or fails its checksum");
    return out.data();
  }

  void DecodeZipped(const Section& section, std::span<const ChannelOut> wanted) {
    if (wanted.empty()) return;
    const uint8_t* planes = Inflated(section, header_.zipped_size, inflated_);
    for (const ChannelOut& out : wanted) {
      const size_t row_bytes = Size(block_->window.width) * part_.channels[out.channel].bytes();
      const uint8_t* plane = planes + pixels() * layout_.channels[out.channel].bytes_before;
      for (int y = 0; y < block_->window.height; ++y) std::memcpy(out.Row(y), plane + Size(y) * row_bytes, row_bytes);
    }
  }

  // A channel has a plane for each byte of its samples.
  void DecodeRuns(const Section& section, std::span<const ChannelOut> wanted) {
    if (wanted.empty()) return;
    const uint8_t* runs = Inflated(section, header_.runs_size, inflated_);
    expanded_.Reserve(header_.runs_expanded);
    if (!ExpandByteRuns({runs, header_.runs_size}, {expanded_.data(), header_.runs_expanded}))
      block_->Fail("its run-length coded data is corrupt");
    const int width = block_->window.width;
    for (const ChannelOut& out : wanted) {
      const uint8_t* plane = expanded_.data() + pixels() * layout_.channels[out.channel].bytes_before;
      for (int y = 0; y < block_->window.height; ++y)
        JoinBytePlanes(plane + Size(y) * Size(width), pixels(), part_.channels[out.channel].bytes(), width, out.Row(y));
    }
  }

  void DecodeLossy(const Section& ac, const Section& dc, std::span<const ChannelOut> wanted) {
    if (wanted.empty()) return;
    // The DC coefficients are zipped as a ZIP block is, channel after channel.
    const Steps even{Inflated(dc, header_.dc_count * sizeof(uint16_t), inflated_)};
    expanded_.Reserve(header_.dc_count * sizeof(uint16_t));
    UndoShuffleAndPredictor(even, SkipSteps(even, header_.dc_count), header_.dc_count, expanded_.data());
    if (header_.ac_coding == DwaHeader::kHuffman) {
      ac_.Start(*block_, ac.at, ac.bytes, header_.ac_count);
    } else {
      ac_.Start(*block_, reinterpret_cast<uint16_t*>(Inflated(ac, header_.ac_count * sizeof(uint16_t), inflated_)),
                header_.ac_count);
    }
    size_t done = 0;  // Squares of one channel.
    size_t start = 0;
    for (const std::vector<size_t>& group : layout_.lossy_groups) {
      std::array<const ChannelOut*, 3> outs{};
      for (size_t c = 0; c < group.size(); ++c) {
        const auto out = std::ranges::lower_bound(wanted, group[c], {}, &ChannelOut::channel);
        if (out != wanted.end() && out->channel == group[c]) outs[c] = &*out;
      }
      if (outs != decltype(outs){}) {
        ac_.Skip(start - done);
        squares_.Decode(part_, block_->window, std::span(outs).first(group.size()), expanded_.as<uint16_t>() + start,
                        ac_);
        done = start + group.size() * squares();
      }
      start += group.size() * squares();
    }
    if (done == start) ac_.CheckEnd();
  }

  SquareDecoder squares_;
  const ExrPart& part_;
  const StoredBlock* block_ = nullptr;
  DwaHeader header_{};
  std::string rules_;
  DwaLayout layout_;
  Inflater inflater_;
  AcReader ac_;
  Buffer stored_;
  Buffer inflated_;
  Buffer expanded_;
};

}  // namespace

std::unique_ptr<BlockCodec> NewDwaCodec(const ExrPart& part) { return std::make_unique<DwaCodec>(part); }

}  // namespace hdrgrade
