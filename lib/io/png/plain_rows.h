// The rows of a PNG that stores them as they are wanted: in order, with 8 or 16 bits a sample and nothing to look up.
#pragma once

#include <memory>

#include "io/raster/rows.h"

namespace hdrgrade {

struct PlainPngLayout {
  uint64_t first_chunk;  // Where the first IDAT begins in the file.
  size_t pixel_bytes;
  size_t row_bytes;
  size_t height;
};

// Inflates with ISA-L and unfilters in a kernel. By the last row it has checked the chunks' checksums and the stream's.
std::unique_ptr<RowStream> PlainPngRows(std::shared_ptr<const InputFile> file, const PlainPngLayout& layout);

}  // namespace hdrgrade
