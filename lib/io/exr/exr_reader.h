#pragma once

#include "io/formats.h"

namespace hdrgrade {

// Reads the headers only. Pixels are decoded when the source is asked for them.
Input OpenExr(const Format& format, const std::shared_ptr<const InputFile>& file, const ReadOptions& options);
// The same with no picture and no planes, in the colour space that the file as a whole is tagged with.
Input OpenExrChannels(const std::shared_ptr<const InputFile>& file, int64_t max_pixels,
                      std::shared_ptr<const HeldChannels> held);
FileLayout DescribeExr(const Format& format, const InputFile& file, int64_t max_pixels);

}  // namespace hdrgrade
