// One PIZ or DWA block. The first three bytes are its width, its height and a mask of the channels in use.

#include <zlib.h>

#include "fuzz/targets.h"
#include "io/bytes.h"
#include "io/exr/decoders.h"

namespace hdrgrade {
namespace {

// What OpenEXR decodes is its own project's to fuzz.
std::unique_ptr<RowDecoder> RefuseFallback(const PartSelection& selection) {
  FailFile(selection.file.name(), "is declined");
}

// A DWA block's last section is given unzipped, since no change to it would pass its checksum.
std::string WithRunsZipped(std::string block) {
  constexpr size_t kStoredSizeAt = 40;
  constexpr size_t kSizeAt = 48;
  if (block.size() < kSizeAt + 8) return block;
  const auto size = LoadLittle<uint64_t>(block, kSizeAt);
  if (size > block.size() - kSizeAt - 8) return block;
  std::string zipped(compressBound(size), '\0');
  uLongf zipped_size = zipped.size();
  compress(reinterpret_cast<Bytef*>(zipped.data()), &zipped_size,
           reinterpret_cast<const Bytef*>(block.data() + block.size() - size), size);
  block.replace(block.size() - size, size, zipped, 0, zipped_size);
  return block.replace(kStoredSizeAt, 8, LittleBytes(uint64_t{zipped_size}));
}

}  // namespace

void FuzzExrBlock(const std::string& input, std::string_view codec) {
  using enum ExrChannel::Type;
  if (input.size() < 3) return;
  const auto byte = [&](size_t i) { return Int(static_cast<uint8_t>(input[i])); };
  ExrHeaders headers;
  ExrPart& part = headers.parts.emplace_back();
  part.names.channels = {"A", "B", "G", "R", "Y", "Z", "id", "l.A"};
  part.channels = {{kHalf}, {kHalf}, {kHalf}, {kHalf}, {kFloat}, {kFloat}, {kUint}, {kFloat}};
  part.codec = kExrCodecs[ExrCodecNumber(codec)];
  part.data = {0, 0, part.block_width = 1 + byte(0), part.block_height = 1 + byte(1) % 64};
  part.offsets = {0};
  const std::string block = codec == "piz" ? input.substr(3) : WithRunsZipped(input.substr(3));
  const InputFile file("fuzz.exr", LittleBytes(0, Int(block.size())) + block);

  PartSelection selection{file, headers, 0, {}, ImageSpec::kAbsent};
  ImageSpec spec;
  spec.data = part.data;
  for (size_t c = 0; c < part.channels.size(); ++c) {
    if ((byte(2) >> c & 1) == 0) continue;
    selection.targets.push_back({c, Int(spec.planes.size())});
    spec.planes.push_back(part.channels[c].type == kHalf ? SampleType::kHalf : SampleType::kFloat);
  }
  Planes planes;
  planes.Reset(spec, 0, spec.data.height, Planes::Layout::kByPlane);
  NewBlockwiseDecoder(selection, RefuseFallback)->Read(0, spec.data.height, planes);
}

}  // namespace hdrgrade
