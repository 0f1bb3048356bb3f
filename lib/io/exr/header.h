// An EXR file's headers and offset tables, checked before anything is allocated on their word.
// See "OpenEXR File Layout" at openexr.com.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/reader.h"

namespace hdrgrade {

inline constexpr int32_t kExrMagic = 20000630;
// The flags beside the version.
inline constexpr uint32_t kExrTiled = 0x200;
inline constexpr uint32_t kExrLongNames = 0x400;
inline constexpr uint32_t kExrDeep = 0x800;
inline constexpr uint32_t kExrMultipart = 0x1000;

struct ExrCodec {
  std::string_view name;
  int block_rows;

  bool is_lossy() const { return name == "pxr24" || name.starts_with("b44") || name.starts_with("dwa"); }
};
// In the order of the numbers that files store.
inline constexpr std::array<ExrCodec, 12> kExrCodecs = {{{"none", 1},
                                                         {"rle", 1},
                                                         {"zips", 1},
                                                         {"zip", 16},
                                                         {"piz", 32},
                                                         {"pxr24", 16},
                                                         {"b44", 32},
                                                         {"b44a", 32},
                                                         {"dwaa", 32},
                                                         {"dwab", 256},
                                                         {"htj2k256", 256},
                                                         {"htj2k32", 32}}};

// Those that the OpenEXR of this build knows.
std::span<const ExrCodec> ReadableExrCodecs();

// The number of one of them.
inline size_t ExrCodecNumber(std::string_view name) {
  return Size(std::ranges::find(kExrCodecs, name, &ExrCodec::name) - kExrCodecs.begin());
}

struct ExrChannel {
  enum class Type { kUint, kHalf, kFloat };
  Type type = Type::kHalf;
  bool subsampled = false;
  bool is_perceptual = false;  // OpenEXR's pLinear: a lossy codec need not put it under a curve.

  size_t bytes() const { return type == Type::kHalf ? 2 : 4; }
};

struct ExrPart {
  PartChannels names;
  std::vector<ExrChannel> channels;
  std::vector<MetadataItem> attributes;
  Window data;
  Window display;
  float pixel_aspect = 1;
  ExrCodec codec = kExrCodecs[0];
  bool tiled = false;
  bool has_levels = false;
  // A chunk's size in pixels.
  int block_width = 1;
  int block_height = 1;
  // Of the full-size level's chunks, in reading order.
  std::vector<uint64_t> offsets;
  // The whole table, with every level.
  uint64_t table_at = 0;
  uint64_t chunks = 0;

  // Null unless it has that type.
  const std::string* Find(std::string_view name, std::string_view type) const;
  int blocks_across() const { return DivideUp(data.width, block_width); }
  Window BlockAt(int across, int down) const {
    return Intersection(data, {data.x + across * block_width, data.y + down * block_height, block_width, block_height});
  }
  int blocks_down() const { return DivideUp(data.height, block_height); }

  // Calls `visit(across, down, block)` for each chunk that holds some of the rows `begin` to `end`.
  template <class Visit>
  void ForEachBlock(int begin, int end, const Visit& visit) const {
    for (int down = (begin - data.y) / block_height; data.y + down * block_height < end; ++down) {
      for (int across = 0; across < blocks_across(); ++across) {
        visit(across, down, BlockAt(across, down));
      }
    }
  }
};

struct ExrHeaders {
  bool multipart = false;
  std::vector<ExrPart> parts;

  // The bytes in front of a flat chunk's data.
  size_t LeaderBytes(const ExrPart& part) const { return (multipart ? 4U : 0U) + (part.tiled ? 20U : 8U); }
  // Of the chunk at `offset`, with its leader. Nothing if the file ends first.
  std::optional<uint64_t> ChunkBytes(const InputFile& file, const ExrPart& part, uint64_t offset) const;
};

// Throws a file error for a file that is damaged, truncated, unfinished or past a limit.
ExrHeaders ReadExrHeaders(const InputFile& file, int64_t max_pixels);

}  // namespace hdrgrade
