#include "io/lut/lut_file.h"

#include <algorithm>

#include "base/buffer.h"
#include "base/fail.h"
#include "base/text.h"
#include "io/bytes.h"
#include "io/formats.h"
#include "io/lut/cube_file.h"
#include "io/lut/lut_picture.h"
#include "io/lut/other_formats.h"

namespace hdrgrade {

LutFile ReadLutFile(const std::string& path, StripGreen green, int64_t max_pixels) {
  constexpr uint64_t kMaxFileBytes = uint64_t{1} << 30;
  const auto file = OpenWithinLimit(path, kMaxFileBytes);
  const std::string start = file->ReadUpTo(0, kSniffedBytes);
  if (std::ranges::any_of(Formats(), [&](const Format& f) { return f.recognises != nullptr && f.recognises(start); })) {
    const Input picture = OpenImage(file, {.alpha = AlphaChoice::kIgnore, .max_pixels = max_pixels});
    return LutOfPicture(*picture.source, path, green);
  }
  if (IsLfsPointer(start)) FailFile(path, "{}", LfsPointerCause("a LUT"));

  // Large LUTs are tens of megabytes, and each copy of that costs as much as parsing it.
  const Buffer buffer(file->size());
  file->Read(0, file->size(), buffer.data());
  const std::string_view bytes = AsText(buffer.data(), file->size());
  try {
    return ParseCubeFile(bytes, path);
  } catch (const Error&) {
    if (std::optional<ForeignLut> foreign = AsForeignLut(bytes, path)) return *std::move(foreign);
    throw;
  }
}

}  // namespace hdrgrade
