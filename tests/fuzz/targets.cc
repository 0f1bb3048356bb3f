#include "fuzz/targets.h"

#include "hdrgrade/error.h"
#include "io/formats.h"

namespace hdrgrade {

const std::map<std::string, FuzzTarget>& FuzzTargets() {
  static const auto targets = [] {
    std::map<std::string, FuzzTarget> all = {
        {"caption", FuzzCaption}, {"cube", FuzzCube},         {"exr", FuzzExr},       {"inflate", FuzzInflate},
        {"layers", FuzzLayers},   {"manifest", FuzzManifest}, {"preset", FuzzPreset}, {"record", FuzzRecord},
        {"rules", FuzzRules},     {"sequence", FuzzSequence}, {"tags", FuzzTags},     {"unity", FuzzUnity},
        {"tune", FuzzTune},       {"wedge", FuzzWedge}};
    for (const char* format : {"dpx", "hdr", "jpeg", "png", "pnm", "tiff"})
      all[format] = [format](const std::string& input) { FuzzRaster(input, format); };
    for (const char* codec : {"dwaa", "piz"})
      all[codec] = [codec](const std::string& input) { FuzzExrBlock(input, codec); };
    return all;
  }();
  return targets;
}

bool Accepts(const FuzzTarget& target, const std::string& input) {
  try {
    target(input);
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace hdrgrade
