#include "io/exif.h"

#include "io/bytes.h"

namespace hdrgrade {

namespace {

// The block is a TIFF header and its directories (TIFF 6.0, section 2).
class ExifBlock {
 public:
  explicit ExifBlock(std::string_view bytes) : bytes_(bytes) {
    constexpr std::string_view kJpegPrefix("Exif\0\0", 6);
    if (bytes_.starts_with(kJpegPrefix)) bytes_.remove_prefix(kJpegPrefix.size());
    if (!bytes_.starts_with("MM") && !bytes_.starts_with("II")) bytes_ = {};
  }

  size_t first_directory() const { return Number(4, 4); }

  // One short or long.
  std::optional<size_t> ValueOf(size_t directory, size_t tag) const {
    constexpr size_t kShortType = 3;
    const auto entry = Find(directory, tag);
    if (!entry) return std::nullopt;
    return Number(*entry + kValueAt, Number(*entry + 2, 2) == kShortType ? 2 : 4);
  }
  // A text that is short enough to stand in its entry.
  std::string_view ShortTextOf(size_t directory, size_t tag) const {
    const auto entry = Find(directory, tag);
    return entry ? bytes_.substr(*entry + kValueAt, 3) : "";
  }

 private:
  static constexpr size_t kEntryBytes = 12;
  static constexpr size_t kValueAt = 8;

  // 0 past the end.
  size_t Number(size_t at, size_t count) const {
    size_t value = 0;
    for (size_t i = 0; i < count && at + count <= bytes_.size(); ++i)
      value = value << 8 | static_cast<uint8_t>(bytes_[at + (bytes_.starts_with("MM") ? i : count - 1 - i)]);
    return value;
  }

  std::optional<size_t> Find(size_t directory, size_t tag) const {
    for (size_t i = 0, count = directory == 0 ? 0 : Number(directory, 2); i < count; ++i) {
      const size_t entry = directory + 2 + i * kEntryBytes;
      if (entry + kValueAt <= bytes_.size() && Number(entry, 2) == tag) return entry;
    }
    return std::nullopt;
  }

  std::string_view bytes_;
};

}  // namespace

std::optional<Orientation> OrientationOfExif(std::string_view exif) {
  constexpr size_t kOrientationTag = 274;
  const ExifBlock block(exif);
  const auto number = block.ValueOf(block.first_directory(), kOrientationTag);
  return number ? std::optional(OrientationOf(static_cast<int64_t>(*number))) : std::nullopt;
}

// DCF 2.0's "option file": the colour space is uncalibrated, and the interoperability index is R03.
bool ExifSaysAdobeRgb(std::string_view exif) {
  constexpr size_t kExifDirectoryTag = 0x8769;
  constexpr size_t kColorSpaceTag = 0xA001;
  constexpr size_t kUncalibrated = 0xFFFF;
  constexpr size_t kInteropDirectoryTag = 0xA005;
  constexpr size_t kInteropIndexTag = 1;
  const ExifBlock block(exif);
  const size_t own = block.ValueOf(block.first_directory(), kExifDirectoryTag).value_or(0);
  return block.ValueOf(own, kColorSpaceTag) == kUncalibrated &&
         block.ShortTextOf(block.ValueOf(own, kInteropDirectoryTag).value_or(0), kInteropIndexTag) == "R03";
}

// The property is an attribute or an element.
std::optional<Orientation> OrientationOfXmp(std::string_view xmp) {
  constexpr std::string_view kProperty = "tiff:Orientation";
  const size_t name = xmp.find(kProperty);
  if (name == std::string_view::npos) return std::nullopt;
  const size_t value = xmp.find_first_not_of("=>\"' \t\r\n", name + kProperty.size());
  return value == std::string_view::npos ? std::nullopt : std::optional(OrientationOf(xmp[value] - '0'));
}

// After 12 bytes come chunks, each a name, a size, and data that is padded to an even length.
std::optional<Orientation> OrientationOfWebp(std::string_view file) {
  for (size_t at = 12; at + 8 <= file.size();) {
    const size_t size = LoadLittle<uint32_t>(file, at + 4);
    if (file.substr(at, 4) == "EXIF") return OrientationOfExif(file.substr(at + 8, size));
    at += 8 + RoundUp(size, size_t{2});
  }
  return std::nullopt;
}

}  // namespace hdrgrade
