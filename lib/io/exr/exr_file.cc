#include "io/exr/exr_file.h"

namespace hdrgrade {

ExrFile::ExrFile(std::shared_ptr<const InputFile> input, int64_t max_pixels)
    : file(std::move(input)), headers(ReadExrHeaders(*file, max_pixels)) {
  for (const ExrPart& part : headers.parts) parts.push_back(part.names);
}

ExrFile::ExrFile(std::shared_ptr<const InputFile> input, const ReadOptions& options)
    : ExrFile(std::move(input), options.max_pixels) {
  picture = ChooseLayer(parts, options.layer, file->name());
  // Deep samples cannot be flattened without their alpha.
  if (options.alpha == AlphaChoice::kIgnore && !parts[picture.part].deep) picture.alpha.reset();
}

std::vector<const MetadataItem*> ExrFile::AllAttributes() const {
  std::vector<const MetadataItem*> attributes;
  for (const ExrPart& part : headers.parts) {
    for (const MetadataItem& attribute : part.attributes) attributes.push_back(&attribute);
  }
  return attributes;
}

}  // namespace hdrgrade
