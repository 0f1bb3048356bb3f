#pragma once

#include <span>
#include <string>

#include "io/exr/kept_layers.h"

namespace hdrgrade {

// An EXR file's start, up to its offset table. `codec` is the compression's stored number. Of `metadata`, whatever is
// still true of the graded picture is kept.
std::string ExrFileHeader(const OutputSpec& spec, size_t codec, std::span<const MetadataItem> metadata);
// The same with the input's other layers and parts, and all that describes them.
std::string ExrFileHeader(const OutputSpec& spec, size_t codec, const KeptLayers& kept);

}  // namespace hdrgrade
