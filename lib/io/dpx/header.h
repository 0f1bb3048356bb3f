// DPX's header (SMPTE 268M).
#pragma once

#include <string>

#include "image/sink.h"
#include "io/raster/tags.h"

namespace hdrgrade {

inline constexpr size_t kDpxHeaderBytes = 2048;

// Where the fields lie, from tables 1 to 4.
namespace dpx {

inline constexpr size_t kDataOffsetAt = 4;
inline constexpr size_t kVersionAt = 8;
inline constexpr size_t kFileSizeAt = 16;
inline constexpr size_t kCreatorAt = 160;
inline constexpr size_t kEncryptionKeyAt = 660;
inline constexpr size_t kOrientationAt = 768;
inline constexpr size_t kElementCountAt = 770;
inline constexpr size_t kWidthAt = 772;
inline constexpr size_t kHeightAt = 776;
// Of the first image element.
inline constexpr size_t kSignAt = 780;
inline constexpr size_t kBlackCodeAt = 784;
inline constexpr size_t kWhiteCodeAt = 792;
inline constexpr size_t kDescriptorAt = 800;
inline constexpr size_t kTransferAt = 801;
inline constexpr size_t kColorimetryAt = 802;
inline constexpr size_t kBitsAt = 803;
inline constexpr size_t kPackingAt = 804;
inline constexpr size_t kEncodingAt = 806;
inline constexpr size_t kElementOffsetAt = 808;
inline constexpr size_t kLinePaddingAt = 812;
// Of the source. Each is a pair, across and down.
inline constexpr size_t kOriginAt = 1408;
inline constexpr size_t kOriginalSizeAt = 1424;
inline constexpr size_t kPixelAspectAt = 1628;

inline constexpr uint32_t kUndefined = UINT32_MAX;
enum Descriptor : uint8_t { kLuma = 6, kRgb = 50, kRgba = 51 };
// How samples of 10 and 12 bits lie in words: end to end, or with the spare bits at the bottom or at the top.
enum Packing : uint16_t { kPacked = 0, kFilledLow = 1, kFilledHigh = 2 };

}  // namespace dpx

// The colour space, the range and the orientation, from the file's first bytes.
FileTags TagsOfDpx(std::string_view header);
void ClearDpxOrientation(std::string& file);

// For a little-endian file whose rows follow at once.
std::string DpxHeader(const OutputSpec& spec, dpx::Packing packing, size_t row_bytes);

}  // namespace hdrgrade
