#include "io/exr/color_tags.h"

#include "io/bytes.h"

namespace hdrgrade {

ColorChoice ColorOfExr(const ExrHeaders& headers, const LayerChoice& layer, std::vector<std::string>& warnings) {
  if (layer.kind == LayerChoice::Kind::kXyz) return {NamedColorSpace("xyz"), "its channels are X, Y and Z"};
  for (const ExrPart* part : {&headers.parts[layer.part], &headers.parts.front()}) {
    const std::string* flag = part->Find("acesImageContainerFlag", "int");
    if (flag != nullptr && *flag == LittleBytes(1))
      return {NamedColorSpace("aces2065_1"), "acesImageContainerFlag is set"};

    for (const char* name : {"colorInteropID", "arnold/color_space", "oiio:ColorSpace"}) {
      const std::string* tag = part->Find(name, "string");
      if (tag == nullptr || tag->empty()) continue;
      const std::string statement = fmt::format("{} is \"{}\"", name, tag->substr(0, 100));
      if (const auto space = ColorSpaceOfTag(*tag)) return {*space, statement};
      warnings.push_back(
          statement +
          ", which is no colour space that hdrgrade knows; set input.color_space if the colours look wrong");
    }

    const std::string* stored = part->Find("chromaticities", "chromaticities");
    if (stored != nullptr && stored->size() == 32) {
      const auto v = LoadLittle<std::array<float, 8>>(*stored);
      const Primaries primaries{{v[0], v[1]}, {v[2], v[3]}, {v[4], v[5]}, {v[6], v[7]}};
      if (IsUsable(primaries)) return {IdentifyColorSpace(primaries, {}), "its chromaticities"};
      warnings.emplace_back("its chromaticities span no colour space, and are ignored");
    }
    if (layer.part == 0) break;
  }
  return {{}, "the default, since no tag says otherwise"};
}

}  // namespace hdrgrade
