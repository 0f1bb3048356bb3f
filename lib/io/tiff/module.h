// What modules/tiff.cc exports. Every function throws std::runtime_error, or what a callback threw.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "io/raster/module.h"

namespace hdrgrade {

// A file's first picture.
struct TiffLayout {
  RasterHeader header;  // Without its windows, and with an orientation of 0 if it has none.
  int64_t width = 0;
  int64_t height = 0;
  // Of a tile, or of a strip. They count left to right, top to bottom, and plane by plane if those are separate.
  int64_t block_width = 0;
  int64_t block_height = 0;
  bool separate_planes = false;
  bool raw = false;  // The blocks lie in the file as they are, but for the byte order.
  bool big_endian = false;
  std::string xmp;
};

// One thread's access to a file. Decoded samples are in this machine's byte order.
class TiffReader {
 public:
  virtual ~TiffReader() = default;
  // Which of the file's pictures is read: the first that is no thumbnail.
  virtual int directory() const = 0;
  // Nothing for a variant that is left to OpenImageIO. Palettes, CMYK and the like are given as grey or RGB.
  virtual std::optional<TiffLayout> Layout() = 0;
  virtual uint64_t OffsetOf(uint32_t block) = 0;
  virtual void ReadBlock(uint32_t block, std::span<uint8_t> out) = 0;
  // For strips, from the top down and in one plane.
  virtual void ReadRow(uint32_t row, uint16_t plane, std::span<uint8_t> out) = 0;
};

enum class TiffCodec { kNone, kLzw, kZip };

class TiffWriter {
 public:
  virtual ~TiffWriter() = default;
  // In order. Under a codec, the rows have been through the predictor for their type, and are compressed.
  virtual void AddStrip(std::string_view stored) = 0;
  virtual void Finish() = 0;
};

struct TiffModule {
  using ReadAt = std::function<void(uint64_t offset, size_t count, void* out)>;
  using WriteAt = std::function<void(uint64_t offset, std::string_view bytes)>;

  std::unique_ptr<TiffReader> (*open)(uint64_t size, ReadAt read);
  std::unique_ptr<TiffWriter> (*create)(const OutputSpec& spec, int strip_rows, TiffCodec codec,
                                        std::string_view icc_profile, WriteAt write);
  std::string (*compress_lzw)(std::span<uint8_t> bytes);
};

}  // namespace hdrgrade
