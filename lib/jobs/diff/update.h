#pragma once

#include <memory>
#include <string>

#include "base/input_file.h"

namespace hdrgrade {

// Copies a picture over its golden, whole or not at all, after decoding every layer of it. Throws a failed check for
// NaN, or for another format than the golden's name says; and a file error.
void ReplaceGolden(const std::string& golden, const std::shared_ptr<const InputFile>& fresh, int64_t max_pixels);

}  // namespace hdrgrade
