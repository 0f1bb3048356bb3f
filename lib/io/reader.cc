#include "io/reader.h"

#include <algorithm>
#include <cstring>

#include "base/file_stamp.h"
#include "base/text.h"
#include "io/exr/exr_reader.h"
#include "io/formats.h"
#include "io/frame_layers.h"
#include "io/layers/cryptomatte.h"

namespace hdrgrade {
namespace {

const Format& FormatOf(const InputFile& file) {
  const std::string start = file.ReadUpTo(0, kSniffedBytes);
  if (start.empty()) FailFile(file.name(), "is empty");
  for (const Format& format : Formats()) {
    if (format.recognises != nullptr && format.recognises(start)) return format;
  }
  if (IsLfsPointer(start)) FailFile(file.name(), "{}", LfsPointerCause("an image"));
  if (start.size() < 4) FailFile(file.name(), "is truncated or not an image: it has only {} bytes", start.size());
  FailFile(file.name(),
           "is not an image in a format that hdrgrade reads (EXR, Radiance, PFM, TIFF, PNG, JPEG, WebP, DPX, PPM)");
}

// Whether another picture of the same format follows the first: its signature comes again, and a valid header with it.
bool HasSecondPicture(std::string_view bytes, const Format& format, int64_t max_pixels) {
  constexpr int kMostTries = 16;
  constexpr size_t kSignatureBytes = 4;
  // A JPEG holds others, as its thumbnail and its gain map, but only the last follows an end marker.
  const bool is_jpeg = format.name == "jpeg";
  if (is_jpeg && bytes.find(std::string_view("MPF\0", 4)) != std::string_view::npos) return false;
  const std::string_view lead = is_jpeg ? "\xff\xd9" : "";
  const std::string sign =
      std::string(lead).append(bytes.substr(0, kSignatureBytes - (is_jpeg || format.name == "pnm" ? 1 : 0)));
  for (int tries = 0; tries < kMostTries; ++tries) {
    const void* found = bytes.empty() ? nullptr : memmem(bytes.data() + 1, bytes.size() - 1, sign.data(), sign.size());
    if (found == nullptr) break;
    bytes.remove_prefix(Size(static_cast<const char*>(found) - bytes.data()) + lead.size());
    try {
      if (!format.recognises(bytes.substr(0, kSniffedBytes))) continue;
      format.describe(format, InputFile("", std::string(bytes)), max_pixels);
      return true;
    } catch (const Error&) {
      continue;  // Those bytes were pixels.
    }
  }
  return false;
}

}  // namespace

void ApplyAlphaChoice(AlphaChoice choice, ImageSpec& spec) {
  if (choice == AlphaChoice::kIgnore) spec.alpha = ImageSpec::kAbsent;
  if (choice != AlphaChoice::kAuto) spec.straight_alpha = choice == AlphaChoice::kStraight;
  spec.alpha_is_assumed = choice == AlphaChoice::kAuto && spec.has_alpha() && spec.color_space.is_color();
}

Input OpenImage(const std::shared_ptr<const InputFile>& file, const ReadOptions& options) {
  const Format& format = FormatOf(*file);
  Input input = format.open(format, file, options);
  const auto layers = std::make_shared<const FrameLayers>(file->name(), input, options);
  input.source = layers->SourceWith(options.passes, input.warnings);
  input.layers = layers;
  input.channels = {};
  if (HasSecondPicture(file->streamed(), format, options.max_pixels)) {
    input.warnings.push_back(fmt::format(
        "{} holds more than one picture, and what follows the first is not read; give each its own run or file",
        file->name()));
  }
  return input;
}

Input OpenChannels(const std::shared_ptr<const InputFile>& file, int64_t max_pixels,
                   std::shared_ptr<const HeldChannels> held) {
  const Format& format = FormatOf(*file);
  return format.holds_layers ? OpenExrChannels(file, max_pixels, std::move(held))
                             : format.open(format, file, {.max_pixels = max_pixels});
}

std::vector<const MetadataItem*> FileLayout::AllAttributes() const {
  std::vector<const MetadataItem*> all;
  all.reserve(metadata.size());
  for (const MetadataItem& item : metadata) all.push_back(&item);
  return all;
}

FileLayout DescribeImage(const InputFile& file, int64_t max_pixels) {
  const Format& format = FormatOf(file);
  return format.describe(format, file, max_pixels);
}

std::vector<std::string> ManifestFilesOf(const std::string& image) {
  FileLayout layout;
  try {
    if (FileStamp::Of(image).is_file()) layout = DescribeImage(*InputFile::Open(image), INT64_MAX);
  } catch (const Error&) {
    return {};
  }
  std::vector<std::string> paths;
  for (const Cryptomatte& cryptomatte : DeclaredCryptomattes(layout.AllAttributes())) {
    if (std::string path = cryptomatte.SidecarOf(image); !path.empty()) paths.push_back(std::move(path));
  }
  return paths;
}

bool IsImageExtension(std::string_view extension) {
  return extension.size() > 1 && extension.starts_with('.') &&
         std::ranges::any_of(Formats(), [wanted = Lower(extension.substr(1))](const Format& format) {
           return std::ranges::count(Split(format.found_as, ' '), wanted) > 0;
         });
}

}  // namespace hdrgrade
