#pragma once

#include "io/exr/decoders.h"

namespace hdrgrade {

// Where one chunk of a flat part lies in its file.
struct StoredBlock {
  // Reads the chunk's leader. Throws a file error if that is not this block's, or the file ends within the block.
  StoredBlock(const PartSelection& selection, int across, int down);

  // Throws a file error.
  [[noreturn]] void Fail(const char* how) const;
  // `at` counts from the block's data. Fails if they do not lie within it.
  void Read(uint64_t at, size_t count, void* out) const;
  // A block that did not shrink is stored as it is: each row has its channels one after another.
  bool is_packed() const { return stored_size < size; }

  const InputFile& file;
  Window window;
  uint64_t offset = 0;  // Of its data.
  size_t stored_size = 0;
  size_t size = 0;  // Of all its channels' samples.
};

// Where a channel's samples go, in their stored type. Nothing may be written past the block's columns.
struct ChannelOut {
  size_t channel;
  uint8_t* first_row;
  size_t stride;

  uint8_t* Row(int y) const { return first_row + Size(y) * stride; }
};

// One thread's decoder of a part's packed blocks.
class BlockCodec {
 public:
  virtual ~BlockCodec() = default;
  // `wanted` is in the order of the channels. Returns false for a form that it leaves to OpenEXR, and fails for damage.
  virtual bool Decode(const StoredBlock& block, std::span<const ChannelOut> wanted) = 0;
};

std::unique_ptr<BlockCodec> NewPizCodec(const ExrPart& part);
std::unique_ptr<BlockCodec> NewDwaCodec(const ExrPart& part);

}  // namespace hdrgrade
