#pragma once

#include "io/exr/decoders.h"

namespace hdrgrade {

// Every flat, full-size channel of an EXR file, decoded. A job that opens many layers of one file keeps one, so that
// the blocks which they share are decoded only once.
class HeldChannels {
 public:
  // Null if the file is no EXR, is damaged, or would take more than `most_bytes`. Each layer is then read by itself.
  static std::shared_ptr<const HeldChannels> Of(const InputFile& file, int64_t max_pixels, uint64_t most_bytes);

  // Null unless it has all of the targets. The selection is of the same file, and must outlive the decoder.
  std::unique_ptr<RowDecoder> NewDecoder(const PartSelection& selection) const;

 private:
  struct Part {
    ImageSpec spec;
    std::vector<int> plane_of;  // Of each channel; ImageSpec::kAbsent if it is not held.
    Planes planes;
  };
  class Copier;

  std::vector<Part> parts_;
};

}  // namespace hdrgrade
