// What modules/openexr.cc exports. The usual compressions have coders of our own, so most jobs start without OpenEXR,
// which takes a fifth of their start-up to load.
#pragma once

#include <span>

#include "io/exr/decoders.h"

namespace hdrgrade {

struct OpenExrModule {
  // As InputFile::Read, which a module cannot link to.
  using ReadAt = void (*)(const InputFile& file, uint64_t offset, size_t count, void* out);
  // They and their decoders throw file errors. decoders.h says what each gives.
  using NewDecoder = std::unique_ptr<RowDecoder> (*)(const PartSelection& selection, ReadAt read);

  struct Channel {
    std::string_view name;
    ExrChannel::Type type;
    const uint8_t* first_row;
  };

  NewDecoder new_flat_decoder;
  NewDecoder new_luma_chroma_decoder;
  NewDecoder new_deep_decoder;
  // Fills the empty `chunks` with those that a scanline file of `window` has. Throws std::exception.
  void (*compress)(size_t codec, const Window& window, std::span<const Channel> channels, size_t row_bytes,
                   std::string& chunks);
};

// `file` is named in the error if it cannot be loaded.
const OpenExrModule& LoadOpenExr(const std::string& file);

}  // namespace hdrgrade
