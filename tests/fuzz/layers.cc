// Layer and pass choice. Line 1 is the wanted layer, line 2 the wanted pass, and each further line a part:
// name|view|views,...|channels,...

#include <cstdlib>

#include "base/text.h"
#include "fuzz/targets.h"
#include "hdrgrade/error.h"
#include "io/layers/passes.h"

namespace hdrgrade {

void FuzzLayers(const std::string& input) {
  const auto lines = Split(input, '\n');
  const auto list = [](std::string_view text) {
    const auto items = Split(text, ',');
    return text.empty() ? std::vector<std::string>() : std::vector<std::string>(items.begin(), items.end());
  };
  std::vector<PartChannels> parts;
  for (size_t i = 2; i < lines.size(); ++i) {
    const auto fields = Split(lines[i], '|');
    if (fields.size() >= 4)
      parts.push_back(
          {std::string(fields[0]), list(fields[3]), std::string(fields[1]), list(fields[2]), fields.size() > 4});
  }
  if (parts.empty()) return;
  ListLayers(parts);
  const std::string file = "fuzz.exr";
  // The parts from the first whose name starts with + on are those of pass files.
  const auto joined = std::ranges::find_if(parts.begin() + 1, parts.end(),
                                           [](const PartChannels& part) { return part.name.starts_with('+'); });
  const LayerChoice choice = ChooseLayer({parts.begin(), joined}, std::string(lines[0]), file);
  std::for_each(joined, parts.end(), [](PartChannels& part) { part.is_joined = true; });
  const auto check = [&](std::optional<ChannelRef> ref) {
    if (ref && (ref->part >= parts.size() || ref->channel >= parts[ref->part].channels.size())) std::abort();
  };
  if (!choice.color[0] && !choice.color[1]) std::abort();
  for (const auto& ref : {choice.color[0], choice.color[1], choice.color[2], choice.alpha}) check(ref);
  const std::string wanted(lines[1]);
  const MetadataItem declaration{"cryptomatte/0/name", "string", wanted};
  const FileLayers layers(parts, file);
  std::vector<std::string> warnings;
  PassFinder finder(layers, choice, std::array{&declaration}, warnings);
  ListPasses(ViewLayer(layers), std::array{&declaration}, file, warnings);
  using enum PassRequest::Role;
  for (const auto role : {kLightGroups, kCaughtGroups, kLights, kCryptomatte, kDepth, kChannel, kNormal, kGuideAlbedo,
                          kGuideNormal, kShadow, kNoisyPicture}) {
    const PassRequest request{.role = role, .name = wanted, .pattern = {wanted}, .optional = role != kChannel};
    try {
      for (const ChannelRef& ref : finder.Find(request).channels) check(ref);
    } catch (const Error&) {
      continue;  // One name seldom fits every role, and the later ones must be tried too.
    }
  }
}

}  // namespace hdrgrade
