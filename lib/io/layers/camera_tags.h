#pragma once

#include <span>

#include "image/file_camera.h"
#include "image/metadata.h"

namespace hdrgrade {

// From the attributes in the table of renderers. What is missing or makes no sense is left out.
FileCamera CameraIn(std::span<const MetadataItem* const> attributes);

}  // namespace hdrgrade
