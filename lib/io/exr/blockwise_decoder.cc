#include <algorithm>
#include <cstring>

#include "io/exr/samples.h"
#include "io/exr/stored_block.h"

namespace hdrgrade {
namespace {

class BlockwiseDecoder final : public RowDecoder {
 public:
  BlockwiseDecoder(const PartSelection& selection, DecoderMaker new_fallback)
      : selection_(selection),
        part_(selection.part()),
        targets_(selection.targets),
        codec_(part_.codec.name == "piz" ? NewPizCodec(part_) : NewDwaCodec(part_)),
        new_fallback_(new_fallback) {
    std::ranges::sort(targets_, {}, &PartSelection::Target::channel);
    kept_spec_.data = part_.data;
    for (const auto& [channel, plane] : targets_) {
      kept_spec_.planes.resize(std::max(kept_spec_.planes.size(), Size(plane) + 1), SampleType::kUint8);
      kept_spec_.planes[Size(plane)] = part_.channels[channel].bytes() == 2 ? SampleType::kHalf : SampleType::kFloat;
    }
  }

  void Read(int begin, int end, Planes& out) override {
    for (int down = (begin - part_.data.y) / part_.block_height; part_.data.y + down * part_.block_height < end;
         ++down) {
      const Window rows = part_.BlockAt(0, down);
      if (begin <= rows.y && rows.bottom() <= end) {
        DecodeBlocks(down, out);
        continue;
      }
      // The next Read is likely to want the rest.
      if (std::exchange(kept_blocks_, -1) != down) {
        kept_.Reset(kept_spec_, rows.y, rows.height);
        DecodeBlocks(down, kept_);
      }
      kept_blocks_ = down;
      for (int y = std::max(begin, rows.y); y < std::min(end, rows.bottom()); ++y) {
        for (const auto& [channel, plane] : targets_)
          std::memcpy(out.Row(plane, y), kept_.Row(plane, y), Size(part_.data.width) * part_.channels[channel].bytes());
      }
    }
  }

 private:
  // One row of them.
  void DecodeBlocks(int down, Planes& out) {
    const Window rows = part_.BlockAt(0, down);
    for (int across = 0; across < part_.blocks_across(); ++across) {
      if (DecodeBlock(StoredBlock(selection_, across, down), out)) continue;
      if (!fallback_) fallback_ = new_fallback_(selection_);
      fallback_->Read(rows.y, rows.bottom(), out);
      return;
    }
    for (const auto& [channel, plane] : targets_) {
      if (part_.channels[channel].type != ExrChannel::Type::kUint || selection_.keeps_integers) continue;
      for (int y = rows.y; y < rows.bottom(); ++y) IntegersToFloats(out.Row(plane, y), part_.data.width);
    }
  }

  bool DecodeBlock(const StoredBlock& block, const Planes& out) {
    wanted_.clear();
    for (const auto& [channel, plane] : targets_) {
      const size_t left = Size(block.window.x - part_.data.x) * part_.channels[channel].bytes();
      wanted_.push_back({channel, out.Row(plane, block.window.y) + left, out.stride(plane)});
    }
    if (block.is_packed()) return codec_->Decode(block, wanted_);
    if (block.stored_size != block.size) return false;
    CopyPlainBlock(block);
    return true;
  }

  void CopyPlainBlock(const StoredBlock& block) {
    const size_t row_bytes = block.size / Size(block.window.height);
    plain_.Reserve(block.size);
    block.Read(0, block.size, plain_.data());
    const uint8_t* from = plain_.data();
    auto next = wanted_.begin();
    for (size_t channel = 0; next != wanted_.end(); ++channel) {
      const size_t bytes = Size(block.window.width) * part_.channels[channel].bytes();
      for (int y = 0; y < block.window.height && next->channel == channel; ++y)
        std::memcpy(next->Row(y), from + Size(y) * row_bytes, bytes);
      if (next->channel == channel) ++next;
      from += bytes;
    }
  }

  const PartSelection& selection_;
  const ExrPart& part_;
  std::vector<PartSelection::Target> targets_;
  std::unique_ptr<BlockCodec> codec_;
  DecoderMaker new_fallback_;
  std::unique_ptr<RowDecoder> fallback_;
  std::vector<ChannelOut> wanted_;
  Buffer plain_;
  ImageSpec kept_spec_;
  Planes kept_;
  int kept_blocks_ = -1;
};

}  // namespace

bool CanDecodeBlockwise(const PartSelection& selection) {
  const ExrPart& part = selection.part();
  return (part.codec.name == "piz" || part.codec.name.starts_with("dwa")) && !part.names.deep &&
         std::ranges::none_of(part.channels, &ExrChannel::subsampled);
}

std::unique_ptr<RowDecoder> NewBlockwiseDecoder(const PartSelection& selection, DecoderMaker new_fallback) {
  return std::make_unique<BlockwiseDecoder>(selection, new_fallback);
}

}  // namespace hdrgrade
