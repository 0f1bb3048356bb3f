#pragma once

#include "io/exr/decoders.h"
#include "io/exr/kept_layers.h"

namespace hdrgrade {

// One thread's access to the kept channels of the picture's part, bit for bit. It has a decoder of its own, so a frame
// that is held for its grade does not hold them too.
class KeptRows {
 public:
  explicit KeptRows(const KeptLayers& kept);
  KeptRows(const KeptRows&) = delete;
  KeptRows& operator=(const KeptRows&) = delete;

  // `row_of(channel, row)` is where a row of the strip goes, by the channel's place in KeptLayers::channels. They are 0
  // outside the part's data window.
  void Read(const Window& strip, const std::function<uint8_t*(size_t channel, int row)>& row_of);

 private:
  const KeptLayers& kept_;
  PartSelection selection_;
  ImageSpec spec_;
  std::unique_ptr<RowDecoder> decoder_;
  Planes planes_;
};

}  // namespace hdrgrade
