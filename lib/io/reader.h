// Opens an image of any format, told by its content. Layer, windows, alpha and colour space are settled here.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "base/input_file.h"
#include "image/metadata.h"
#include "image/source.h"
#include "io/layers/layers.h"
#include "io/limits.h"

namespace hdrgrade {

// A file whose layers join those of a frame.
struct PassFile {
  std::string name;  // Its unnamed channels become the layer of this name.
  std::string path;
  bool optional = false;  // It need not exist.

  bool operator==(const PassFile&) const = default;
};

class HeldChannels;

struct ReadOptions {
  std::string layer = "auto";
  std::string color_space = "auto";
  AlphaChoice alpha = AlphaChoice::kAuto;
  std::vector<PassRequest> passes = {};
  int64_t max_pixels = kDefaultMaxPixels;
  std::vector<PassFile> pass_files = {};
  std::shared_ptr<const HeldChannels> held = nullptr;  // Of the file that is opened, if it has been decoded already.

  // All that decides what the picture's own pixels are, and where its passes are looked for.
  auto PictureChoice() const { return std::tuple(layer, color_space, alpha, pass_files); }
};

// For a reader, once the spec describes the file's own alpha.
void ApplyAlphaChoice(AlphaChoice choice, ImageSpec& spec);

struct ColorChoice {
  ColorSpace space;
  std::string reason;
};

inline ColorChoice ChosenColor(const ReadOptions& options) {
  return {NamedColorSpace(options.color_space), "input.color_space is set"};
}

// Ends a warning about a tag.
inline constexpr const char* kSetColorSpace = "set input.color_space if the colours look wrong";

struct ExrFile;
class FrameLayers;

// The channels of a file that is being opened. Any of them can be added to its source until that is read.
struct FileChannels {
  std::vector<PartChannels> parts;
  std::vector<Window> windows;  // Each part's data window.
  LayerChoice picture;
  // Returns the channel's plane. Throws a file error if it cannot be read, or would spoil Cryptomatte IDs.
  std::function<int(ChannelRef channel, bool holds_ids)> add_plane;
};

struct Input {
  std::shared_ptr<const RowSource> source;
  std::string layer;
  std::string layer_reason;
  std::string color_reason;
  std::vector<std::string> warnings;
  std::vector<MetadataItem> metadata;
  std::shared_ptr<const ExrFile> exr = nullptr;  // For what it holds besides the picture, if it is one.
  FileChannels channels = {};  // A format's reader sets these, and OpenImage makes the next from them.
  std::shared_ptr<const FrameLayers> layers = nullptr;
};

struct PartLayout {
  PartChannels names;
  std::vector<std::string> channel_types;
  std::string storage;  // "scanline", "tiled 64x64", "deep scanline", ...
  std::string compression;
  Window data;
  Window display;
  float pixel_aspect = 1;
};

// What is in a file, whichever layer is read.
struct FileLayout {
  std::string format;
  std::vector<PartLayout> parts;
  std::string note = {};                    // What a reader must take on trust in this format.
  std::vector<MetadataItem> metadata = {};  // An EXR's attributes, of all parts.

  std::vector<const MetadataItem*> AllAttributes() const;
};

// These throw file errors.
Input OpenImage(const std::shared_ptr<const InputFile>& file, const ReadOptions& options);
// For its channels alone, so an EXR need have no picture.
Input OpenChannels(const std::shared_ptr<const InputFile>& file, int64_t max_pixels,
                   std::shared_ptr<const HeldChannels> held = nullptr);
FileLayout DescribeImage(const InputFile& file, int64_t max_pixels);

// The files that hold its Cryptomatte manifests, as far as they are there. None if it cannot be read.
std::vector<std::string> ManifestFilesOf(const std::string& image);

// Whether a folder is searched for it. It has its dot, and may be in any case.
bool IsImageExtension(std::string_view extension);
// Pictures that a folder's search warns of, separated by spaces.
inline constexpr std::string_view kUnreadableImageExtensions =
    ".avif .bmp .cin .dds .dng .gif .heic .iff .jp2 .jxl .psd .rla .sgi .tga .vrimg";

}  // namespace hdrgrade
