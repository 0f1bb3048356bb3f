#pragma once

#include "io/exr/header.h"
#include "io/layers/passes.h"

namespace hdrgrade {

// An open EXR file, and the picture that was chosen in it.
struct ExrFile {
  // Throws as ReadExrHeaders and ChooseLayer do.
  ExrFile(std::shared_ptr<const InputFile> input, const ReadOptions& options);
  // With no picture.
  ExrFile(std::shared_ptr<const InputFile> input, int64_t max_pixels);

  std::vector<const MetadataItem*> AllAttributes() const;

  std::shared_ptr<const InputFile> file;
  ExrHeaders headers;
  std::vector<PartChannels> parts;
  LayerChoice picture;
};

}  // namespace hdrgrade
