#include "io/exr/exr_file.h"

namespace hdrgrade {

ExrFile::ExrFile(std::shared_ptr<const InputFile> input, const ReadOptions& options)
    : file(std::move(input)), headers(ReadExrHeaders(*file, options.max_pixels)) {
  for (const ExrPart& part : headers.parts) parts.push_back(part.names);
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

PassListing ExrFile::ListPasses(std::vector<std::string>& warnings) const {
  const FileLayers layers(parts, file->name());
  return hdrgrade::ListPasses(ViewLayer(layers, picture), AllAttributes(), file->name(), warnings);
}

}  // namespace hdrgrade
