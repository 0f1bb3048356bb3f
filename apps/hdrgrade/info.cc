#include "jobs/info/info.h"

#include "base/text.h"
#include "console.h"
#include "ops/color/white_balance.h"
#include "ops/finish/shadow_catcher.h"
#include "ops/scene/denoise.h"
#include "preset/settings.h"

namespace hdrgrade {
namespace {

void Row(std::string_view label, const std::string& text) { PrintLine(fmt::format("  {:<16}{}", label, text)); }

std::string WindowText(const Window& w) { return fmt::format("{} x {} at ({}, {})", w.width, w.height, w.x, w.y); }

void PrintLayout(const FileLayout& layout) {
  Row("format", layout.format);
  if (!layout.note.empty()) Row("note", layout.note);
  for (size_t i = 0; i < layout.parts.size(); ++i) {
    const PartLayout& part = layout.parts[i];
    std::vector<std::string> facts = {part.storage, part.compression + " compression"};
    if (!part.names.name.empty()) facts.insert(facts.begin(), part.names.name);
    for (const std::string& type : part.channel_types) {
      if (std::find(facts.begin() + 2, facts.end(), type) == facts.end()) facts.push_back(type);
    }
    if (!part.names.view.empty()) facts.push_back("view " + part.names.view);
    if (!part.names.multi_view.empty()) facts.push_back("views " + Join(part.names.multi_view, " and "));
    Row(fmt::format("part {}", i), Join(facts));
    Row("  data window", WindowText(part.data));
    Row("  display",
        WindowText(part.display) + (part.pixel_aspect == 1 ? "" : fmt::format(", pixel aspect {}", part.pixel_aspect)));
  }
}

std::string GuidesInWords(const FileInfo& info) {
  using enum PassRequest::Role;
  std::vector<std::string> parts;
  for (const auto& [role, words] :
       {std::pair(kGuideAlbedo, "albedo from "), std::pair(kGuideNormal, "normals from ")}) {
    if (const std::string layer = info.LayerFor(role); !layer.empty()) parts.push_back(words + layer);
  }
  const std::string noisy = info.LayerFor(kNoisyPicture);
  return (parts.empty() ? "none" : Join(parts)) + (noisy.empty() ? "" : "; it starts from " + noisy);
}

void PrintInfo(const FileInfo& info) {
  const FrameReport& report = info.report;
  if (!info.layout) return;
  PrintLine(report.input);
  PrintLayout(*info.layout);
  for (const LayerListing& layer : info.layers) {
    Row(&layer == &info.layers.front() ? "layers" : "", fmt::format("{} ({})", layer.name, Join(layer.channels, " ")));
  }
  if (!info.no_picture.empty()) Row("no picture", info.no_picture);
  if (!report.layer.empty()) {
    Row("chosen layer",
        fmt::format("{}, {} alpha: {}", report.layer, info.has_alpha ? "with" : "without", report.layer_reason));
  }
  if (!info.passes.light_groups.empty()) Row("light groups", Join(info.passes.light_groups));
  for (const PassListing::Cryptomatte& cryptomatte : info.passes.cryptomattes)
    Row("Cryptomatte", cryptomatte.InWords());
  if (report.layer.empty()) return;
  if (const std::string layer = info.LayerFor(PassRequest::Role::kShadow); !layer.empty()) Row("shadow catcher", layer);
  Row("denoise guides", GuidesInWords(info));
  Row("colour space", report.color_space + ": " + report.color_reason);
  if (info.luminance) Row("luminance", fmt::format("{:.4g} to {:.4g}", info.luminance->least, info.luminance->most));
  if (info.measured.taken) Row("illuminant", IlluminantInWords(info.measured));
  if (report.non_finite_pixels) Row("non-finite", fmt::format("{} pixels", *report.non_finite_pixels));
}

}  // namespace

int InfoCommand(const Arguments& arguments) {
  const Settings settings = ResolveSettings(arguments);
  std::vector<PassRequest> passes = settings.look.get<Denoise>().GuideRequests(settings.look);
  passes.push_back(NoisyPicture::Request());
  if (const auto& shadows = settings.look.get<ShadowCatcher>(); shadows.active()) passes.push_back(shadows.Request());
  const InputList list = ListInputs({arguments.inputs, arguments.frames, "", arguments.recursive});
  Console console(arguments);
  for (const std::string& warning : list.warnings) console.Warn(warning);
  std::vector<FileInfo> files;
  int exit_code = 0;
  Look unchanged;  // Of the look, only where to measure the illuminant counts.
  unchanged.get<WhiteBalance>() = settings.look.get<WhiteBalance>();
  for (const Item& item : list.items) {
    if (!item.selected) continue;
    FileInfo info = InspectFile(item, settings.input, passes, arguments.max_pixels, unchanged);
    if (!arguments.json) PrintInfo(info);
    console.Tell(info.report);
    exit_code = std::max(exit_code, info.report.exit_code);
    if (arguments.json) files.push_back(std::move(info));
  }
  if (arguments.json) PrintData(InfoJson(files));
  return exit_code;
}

}  // namespace hdrgrade
