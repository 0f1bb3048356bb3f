// output.layers=keep: what an EXR output takes over from its input.
#pragma once

#include "base/output_file.h"
#include "image/sink.h"
#include "io/exr/exr_file.h"

namespace hdrgrade {

// One channel of the part that holds the picture.
struct WrittenChannel {
  std::string name;
  ExrChannel::Type type;
  std::optional<size_t> kept;  // Its number in the input's part, unless it is the picture's.
  int plane;                   // Which of the kept ones it is, or else red, green, blue or alpha from 0 to 3.
};

// In stored order, under these names for red, green, blue and alpha. One with no name is left out.
std::vector<WrittenChannel> PictureChannels(const OutputSpec& spec,
                                            const std::array<std::string, 4>& names = {"R", "G", "B", "A"});

// The output has the input's parts. The picture's is written anew, and the others are copied as they are stored.
struct KeptLayers {
  // Throws a file error for an input whose channels cannot all be kept.
  KeptLayers(std::shared_ptr<const ExrFile> exr, const OutputSpec& spec, const ColorSpace& stored,
             std::vector<std::string>& warnings);

  size_t picture_part() const { return input->picture.part; }
  // Appends one of the other parts' chunks, and returns its offset table.
  std::string CopyPart(size_t index, OutputFile& out) const;

  std::shared_ptr<const ExrFile> input;
  std::vector<WrittenChannel> channels;               // In stored order.
  std::vector<std::vector<MetadataItem>> attributes;  // Of each part, with sidecar manifests embedded.
};

}  // namespace hdrgrade
