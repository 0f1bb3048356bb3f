// One header reader for each format but EXR, for the table in formats.cc. Each throws a file error for a size past the
// limits, and gives nothing for a variant that it leaves to OpenImageIO.
#pragma once

#include "io/raster/raster.h"

namespace hdrgrade {

std::optional<Raster> ReadPngHeader(const InputFile& file, int64_t max_pixels);
std::optional<Raster> ReadJpegHeader(const InputFile& file, int64_t max_pixels);
std::optional<Raster> ReadTiffHeader(const InputFile& file, int64_t max_pixels);
std::optional<Raster> ReadRadianceHeader(const InputFile& file, int64_t max_pixels);
std::optional<Raster> ReadWebpHeader(const InputFile& file, int64_t max_pixels);
std::optional<Raster> ReadDpxHeader(const InputFile& file, int64_t max_pixels);
std::optional<Raster> ReadPnmHeader(const InputFile& file, int64_t max_pixels);

// Which of a TIFF's pictures is read, from 0.
int PictureDirectoryOfTiff(const InputFile& file);

}  // namespace hdrgrade
