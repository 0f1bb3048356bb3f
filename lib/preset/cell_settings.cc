#include "preset/cell_settings.h"

#include "base/format.h"
#include "ops/finish/burn_in.h"
#include "ops/tone/tonemap.h"
#include "preset/builder.h"

namespace hdrgrade {

bool IsDecidedBySheet(std::string_view key) {
  constexpr std::array kOwn = {"output.background", "output.dither", "output.sharpen", "output.crop"};
  return (key == "output" || key.starts_with("output.")) && std::ranges::count(kOwn, key) == 0;
}

void FitToCells(std::vector<Settings>& cells, int width) {
  OutputSettings shared = cells.front().output;
  shared.alpha = OutputSettings::Alpha::kFlatten;
  shared.layers = OutputSettings::Layers::kNone;
  shared.gain_map = false;
  shared.framing.size = fmt::format("{}x", width);
  for (Settings& cell : cells) {
    shared.framing.crop = cell.output.framing.crop;
    cell.output = shared;
  }
  cells.front().look.get<BurnIn>().labels_sheet = true;
}

Settings WithoutLook(const Settings& cell) {
  Settings plain;
  plain.output = cell.output;
  plain.look.get<Tonemap>().enabled = false;
  return plain;
}

std::vector<std::string> PresetsToCompare() {
  std::vector<std::string> names = BuiltInPresetNames();
  std::erase_if(names, [](const std::string& name) { return name == "hdr10" || name == "dailies"; });
  return names;
}

std::vector<std::string> TonemapsToCompare(const Settings& settings) {
  std::vector<std::string> names = Tonemap::OperatorNames();
  if (settings.look.get<Tonemap>().ocio.ConfigInUse().empty()) std::erase(names, "ocio");
  return names;
}

}  // namespace hdrgrade
