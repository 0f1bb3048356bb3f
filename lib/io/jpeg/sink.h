#pragma once

#include "io/formats.h"

namespace hdrgrade {

enum class JpegColor { kColor, kGrey };

std::unique_ptr<StripSink> NewPlainJpegSink(const OutputSpec& spec, const WriteTarget& target, JpegColor color);
// The same picture, and the channel kGain as a second one.
std::unique_ptr<StripSink> NewGainMapSink(const OutputSpec& spec, double peak, const WriteTarget& target);

}  // namespace hdrgrade
