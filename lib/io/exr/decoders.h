// The ways of decoding one part of an EXR file. Each fills planes that are as wide as the part's data window.
#pragma once

#include <memory>
#include <vector>

#include "io/exr/header.h"

namespace hdrgrade {

// Some of a part's channels, and the planes that they go to. It must outlive its decoders.
struct PartSelection {
  struct Target {
    size_t channel;
    int plane;
  };

  const InputFile& file;
  const ExrHeaders& headers;
  size_t index;
  std::vector<Target> targets;
  int alpha_plane;              // For flattening deep samples.
  bool keeps_integers = false;  // Their bits go to the float planes, and not their values.

  const ExrPart& part() const { return headers.parts[index]; }
};

// The fastest that takes this part. With HDRGRADE_EXR=library in the environment, it is always OpenEXR's.
std::unique_ptr<RowDecoder> NewFlatDecoder(const PartSelection& selection);

// NONE, ZIP and ZIPS, with half or float channels at full size.
bool CanDecodeDirectly(const PartSelection& selection);
std::unique_ptr<RowDecoder> NewDirectDecoder(const PartSelection& selection);

// PIZ, DWAA and DWAB at full size, of which it decodes little besides the targets.
bool CanDecodeBlockwise(const PartSelection& selection);
// A block in a form that it declines goes to what `new_fallback` makes.
using DecoderMaker = std::unique_ptr<RowDecoder> (*)(const PartSelection&);
std::unique_ptr<RowDecoder> NewBlockwiseDecoder(const PartSelection& selection, DecoderMaker new_fallback);

// Through OpenEXR's own reader. Half channels go to half planes, and the others to float planes.
std::unique_ptr<RowDecoder> NewLibraryDecoder(const PartSelection& selection);
// The targets are Y, RY, BY and perhaps A. Their half planes get R, G, B and A.
std::unique_ptr<RowDecoder> NewLumaChromaDecoder(const PartSelection& selection);
// Composites the samples front to back, into float planes. Z gives the nearest sample's.
std::unique_ptr<RowDecoder> NewDeepDecoder(const PartSelection& selection);

}  // namespace hdrgrade
