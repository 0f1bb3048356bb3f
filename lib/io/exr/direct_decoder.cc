#include <libdeflate.h>

#include <algorithm>

#include "io/bytes.h"
#include "io/exr/decoders.h"
#include "io/exr/zip.h"

namespace hdrgrade {
namespace {

// No deflate stream expands by more than this.
constexpr size_t kMaxExpansion = 1032;

class DirectDecoder final : public RowDecoder {
 public:
  explicit DirectDecoder(const PartSelection& selection) : selection_(selection), part_(selection.part()) {
    if (!inflater_) throw std::bad_alloc();
    for (const ExrChannel& channel : part_.channels) {
      channel_starts_.push_back(pixel_bytes_);
      pixel_bytes_ += channel.bytes();
    }
  }

  void Read(int begin, int end, Planes& out) override {
    const Window& data = part_.data;
    part_.ForEachBlock(begin, end, [&](int across, int down, const Window& block) {
      const size_t size = Size(block.area()) * pixel_bytes_;
      const bool shuffled = Load(across, down, block, size);
      for (int y = std::max(begin, block.y); y < std::min(end, block.bottom()); ++y) {
        for (const auto& [channel, plane] : selection_.targets) {
          const size_t sample = part_.channels[channel].bytes();
          const size_t at = Size(block.width) * (Size(y - block.y) * pixel_bytes_ + channel_starts_[channel]);
          uint8_t* to = out.Row(plane, y) + Size(block.x - data.x) * sample;
          if (shuffled) {
            InterleavePairs(inflated_.data() + at / 2, inflated_.data() + (size + at) / 2,
                            Size(block.width) * sample / 2, to);
          } else {
            std::memcpy(to, stored_.data() + at, Size(block.width) * sample);
          }
        }
      }
    });
  }

 private:
  // Returns true if the block's `size` bytes are in `inflated_`, still shuffled, and false if they are in `stored_`.
  bool Load(int across, int down, const Window& block, size_t size) {
    const InputFile& file = selection_.file;
    const auto damaged = [&](const char* how) { FailFile(file.name(), "is damaged at row {}: {}", block.y, how); };
    std::string expected = selection_.headers.multipart ? LittleBytes(Int(selection_.index)) : "";
    expected += part_.tiled ? LittleBytes(across, down, 0, 0) : LittleBytes(block.y);
    const uint64_t offset = part_.offsets[Size(down) * Size(part_.blocks_across()) + Size(across)];
    const std::string leader = file.ReadUpTo(offset, expected.size() + 4);
    if (leader.size() != expected.size() + 4 || !leader.starts_with(expected))
      damaged("the offset table does not lead to that block");

    // A block that did not shrink is stored as it is.
    const size_t stored_size = LoadLittle<uint32_t>(leader, expected.size());
    if (stored_size > size || stored_size > file.size() - offset - leader.size() ||
        stored_size * kMaxExpansion < size || (part_.codec.name == "none" && stored_size != size)) {
      damaged("the block has the wrong size");
    }
    stored_.Reserve(std::min<size_t>(size, 2 * stored_size));
    file.Read(offset + leader.size(), stored_size, stored_.data());
    if (stored_size == size) return false;
    inflated_.Reserve(size);
    // This checks the Adler-32 and the length too.
    if (libdeflate_zlib_decompress(inflater_.get(), stored_.data(), stored_size, inflated_.data(), size, nullptr) !=
        LIBDEFLATE_SUCCESS) {
      damaged("the compressed data is corrupt or fails its checksum");
    }
    UndoPredictor(inflated_.data(), size);
    return true;
  }

  const PartSelection& selection_;
  const ExrPart& part_;
  std::vector<size_t> channel_starts_;
  size_t pixel_bytes_ = 0;
  Buffer stored_;
  Buffer inflated_;
  std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater_{
      libdeflate_alloc_decompressor(), &libdeflate_free_decompressor};
};

}  // namespace

bool CanDecodeDirectly(const PartSelection& selection) {
  const ExrPart& part = selection.part();
  const auto is_uint = [&](const PartSelection::Target& target) {
    return part.channels[target.channel].type == ExrChannel::Type::kUint;
  };
  return (part.codec.name == "none" || part.codec.name.starts_with("zip")) && !part.names.deep &&
         std::ranges::none_of(part.channels, &ExrChannel::subsampled) &&
         std::ranges::none_of(selection.targets, is_uint);
}

std::unique_ptr<RowDecoder> NewDirectDecoder(const PartSelection& selection) {
  return std::make_unique<DirectDecoder>(selection);
}

}  // namespace hdrgrade
