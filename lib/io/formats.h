// The one table of picture and movie formats.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/output_file.h"
#include "image/sink.h"
#include "io/reader.h"

namespace hdrgrade {

struct KeptLayers;

// What a sink writes to, and with. All of it must outlive the sink.
struct WriteTarget {
  OutputFile& file;
  const CodecOptions& codec;
  std::span<const MetadataItem> metadata = {};
  std::shared_ptr<const KeptLayers> layers = nullptr;  // For a format that holds layers.
};

struct Raster;

struct Format {
  std::string_view name;  // As OpenImageIO knows it, or ffmpeg a movie.

  // Reading. A file is told by its first kSniffedBytes, and never by its name.
  bool (*recognises)(std::string_view start) = nullptr;  // Null if it is only written.
  std::string_view found_as = {};  // The extensions that a folder is searched for, separated by spaces.
  Input (*open)(const Format&, const std::shared_ptr<const InputFile>&, const ReadOptions&) = nullptr;
  FileLayout (*describe)(const Format&, const InputFile&, int64_t max_pixels) = nullptr;
  // For OpenRaster and DescribeRaster.
  std::optional<Raster> (*read_header)(const InputFile&, int64_t max_pixels) = nullptr;

  // Writing.
  std::string_view extensions;   // Separated by spaces.
  std::vector<PixelType> types;  // The default first.
  AlphaStorage alpha = AlphaStorage::kNone;
  // Whether the next program will know the space: from a tag, or because it is what the format is assumed to hold.
  bool (*conveys)(const ColorSpace&);
  bool keeps_windows = false;
  bool keeps_pixel_aspect = true;
  bool drops_negatives = false;
  bool holds_linear = true;
  bool holds_gain_map = false;
  bool holds_layers = false;
  int max_side = kMaxSide;
  uint64_t bytes_per_pixel = 4;  // About what one picture takes in memory until it is delivered.
  std::unique_ptr<StripSink> (*new_sink)(const OutputSpec&, const WriteTarget&) = nullptr;  // Null for a movie.

  bool is_movie() const { return new_sink == nullptr; }
  std::string_view extension() const { return extensions.substr(0, extensions.find(' ')); }
};

inline constexpr size_t kSniffedBytes = 64;

const std::vector<Format>& Formats();

}  // namespace hdrgrade
