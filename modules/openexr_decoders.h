#pragma once

#include "io/exr/module.h"

namespace hdrgrade {

std::unique_ptr<RowDecoder> OpenFlat(const PartSelection& selection, OpenExrModule::ReadAt read);
std::unique_ptr<RowDecoder> OpenLumaChroma(const PartSelection& selection, OpenExrModule::ReadAt read);
std::unique_ptr<RowDecoder> OpenDeep(const PartSelection& selection, OpenExrModule::ReadAt read);

}  // namespace hdrgrade
