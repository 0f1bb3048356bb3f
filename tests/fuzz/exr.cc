// EXR headers, offset tables and the chunks of the fast path.

#include "fuzz/targets.h"
#include "io/exr/decoders.h"
#include "io/exr/output_header.h"
#include "io/frame_layers.h"
#include "pipeline/frame.h"

namespace hdrgrade {

void FuzzExr(const std::string& input) {
  if (input.size() < 8) return;
  constexpr int64_t kMaxPixels = 1 << 14;
  const auto file = std::make_shared<const InputFile>("fuzz.exr", "\x76\x2f\x31\x01" + input.substr(4));
  const Input opened =
      OpenImage(file, {.passes = std::vector<PassRequest>(input[0] == 'z' ? 1 : 0), .max_pixels = kMaxPixels});
  ExrFileHeader({}, 0, opened.metadata);
  std::vector<std::string> warnings;
  opened.layers->List(warnings);
  if (input[1] == 'k') {
    const OutputSpec spec{opened.source->spec.data, opened.source->spec.display};
    const KeptLayers kept(opened.exr, spec, {}, warnings);
    ExrFileHeader(spec, 0, kept);
    OutputFile copy;
    for (size_t index = 0; index < kept.attributes.size() && opened.exr->headers.multipart; ++index)
      kept.CopyPart(index, copy);
  }
  // What OpenEXR decodes is its own project's to fuzz.
  const ExrHeaders headers = ReadExrHeaders(*file, kMaxPixels);
  for (size_t index = 0; index < headers.parts.size(); ++index) {
    PartSelection all{*file, headers, index, {}, ImageSpec::kAbsent};
    for (size_t c = 0; c < headers.parts[index].channels.size(); ++c) all.targets.push_back({c, 0});
    if (!CanDecodeDirectly(all) || opened.layer.empty()) return;
    for (const std::string& name : headers.parts[index].names.channels) {
      if (name.ends_with("RY")) return;
    }
  }
  WithThreads(1, [&] { Frame(opened.source).Hold(); });
}

}  // namespace hdrgrade
