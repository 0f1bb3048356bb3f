// Loads a LUT or CDL file through OpenColorIO.
#pragma once

#include "ocio_config.h"
#include "ops/tone/ocio_module.h"

namespace hdrgrade {

struct OcioFileTransform {
  ocio::ConstProcessorRcPtr processor;
  std::vector<std::string> ids;
};

// Throws std::exception.
OcioFileTransform LoadFileTransform(const ForeignLut& file, const std::string& id);

}  // namespace hdrgrade
