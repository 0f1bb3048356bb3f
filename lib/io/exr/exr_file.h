#pragma once

#include "io/exr/header.h"
#include "io/layers/passes.h"

namespace hdrgrade {

// An open EXR file, and the picture that was chosen in it.
struct ExrFile {
  // Throws as ReadExrHeaders and ChooseLayer do.
  ExrFile(std::shared_ptr<const InputFile> input, const ReadOptions& options);

  std::vector<const MetadataItem*> AllAttributes() const;
  PassListing ListPasses(std::vector<std::string>& warnings) const;

  std::shared_ptr<const InputFile> file;
  ExrHeaders headers;
  std::vector<PartChannels> parts;
  LayerChoice picture;
};

}  // namespace hdrgrade
