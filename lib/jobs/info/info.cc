#include "jobs/info/info.h"

#include "base/json.h"
#include "base/text.h"
#include "color/illuminant.h"
#include "io/frame_layers.h"
#include "jobs/grader_core.h"
#include "pipeline/measure.h"
#include "sequence/measurement_json.h"

namespace hdrgrade {
namespace {

Json WindowJson(const Window& w) { return {{"x", w.x}, {"y", w.y}, {"width", w.width}, {"height", w.height}}; }

Json PartJson(const PartLayout& part) {
  Json channels = Json::array();
  for (size_t c = 0; c < part.channel_types.size(); ++c)
    channels.push_back({{"name", part.names.channels[c]}, {"type", part.channel_types[c]}});
  return {{"name", part.names.name},
          {"views", part.names.view.empty() ? part.names.multi_view : std::vector{part.names.view}},
          {"storage", part.storage},
          {"compression", part.compression},
          {"data_window", WindowJson(part.data)},
          {"display_window", WindowJson(part.display)},
          {"pixel_aspect", part.pixel_aspect},
          {"channels", channels}};
}

void PutPasses(const PassListing& passes, Json& file) {
  file["light_groups"] = passes.light_groups;
  file["cryptomattes"] = Json::array();
  for (const auto& [layer, names, ids] : passes.cryptomattes)
    file["cryptomattes"].push_back({{"layer", layer}, {"names", names}});
}

// Empty if there is one, and if a layer is asked for: a wrong name is an error.
std::string WhyNoPicture(const std::vector<PartChannels>& parts, const std::string& layer, const std::string& file) {
  try {
    if (Lower(layer) == kAuto) ChooseLayer(parts, layer, file);
    return {};
  } catch (const Error& error) {
    return "it" + std::string(error.what()).substr(file.size() + 1);
  }
}

Json FileJson(const FileInfo& info) {
  const FrameReport& report = info.report;
  Json file = {{"input", report.input}, {"status", report.error.empty() ? "ok" : "failed"}};
  if (!report.error.empty()) file["error"] = report.error;
  if (info.layout) {
    file["format"] = info.layout->format;
    if (!info.layout->note.empty()) file["note"] = info.layout->note;
    for (const PartLayout& part : info.layout->parts) file["parts"].push_back(PartJson(part));
    for (const LayerListing& layer : info.layers)
      file["layers"].push_back({{"name", layer.name}, {"channels", layer.channels}});
  }
  if (!report.layer.empty()) {
    file.update(
        {{"layer", report.layer},
         {"layer_reason", report.layer_reason},
         {"alpha", info.has_alpha},
         {"color_space", report.color_space},
         {"color_space_reason", report.color_reason},
         {"luminance", info.luminance ? Json{{"min", info.luminance->least}, {"max", info.luminance->most}} : Json()},
         {"non_finite_pixels", OrNull(report.non_finite_pixels)}});
    PutPasses(info.passes, file);
    const auto layer_for = [&](PassRequest::Role role) {
      return info.LayerFor(role).empty() ? Json() : Json(info.LayerFor(role));
    };
    using enum PassRequest::Role;
    file["denoise"] = {{"albedo", layer_for(kGuideAlbedo)},
                       {"normal", layer_for(kGuideNormal)},
                       {"noisy_picture", layer_for(kNoisyPicture)}};
    file["shadow_catcher"] = layer_for(kShadow);
    PutMeasurements(info.measured, {Measurement::kIlluminant}, file);
    file["kelvin"] = info.measured.illuminant ? Json(Int(NearestKelvin(*info.measured.illuminant))) : Json();
  }
  if (!info.no_picture.empty()) {
    file.update({{"layer", nullptr}, {"layer_reason", "there is no picture: " + info.no_picture}});
    PutPasses(info.passes, file);
  }
  file["warnings"] = report.warnings;
  return file;
}

}  // namespace

std::string FileInfo::LayerFor(PassRequest::Role role) const {
  const auto pass = std::ranges::find(found, role, [](const Pass& each) { return each.request.role; });
  return pass == found.end() ? "" : pass->layer;
}

FileInfo InspectFile(const Item& item, const InputSettings& settings, const std::vector<PassRequest>& passes,
                     int64_t max_pixels, const Look& look) {
  FileInfo info;
  info.report = FrameReport(item);
  info.report.Attempt([&] {
    item.CheckFault();
    const auto file = InputFile::Open(item.path);
    ReadOptions options = ReadOptionsOf(settings, item, max_pixels);
    std::vector<PartChannels> parts;
    for (const PartLayout& part : info.layout.emplace(DescribeImage(*file, options.max_pixels)).parts)
      parts.push_back(part.names);
    info.layers = ListLayers(parts);
    info.no_picture = WhyNoPicture(parts, options.layer, file->name());
    if (!info.no_picture.empty()) {
      const FileLayers layers(parts, file->name());
      info.passes = ListPasses(ViewLayer(layers), info.layout->AllAttributes(), file->name(), info.report.warnings);
      return;
    }
    const Input input = OpenImage(file, options);
    info.report.Describe(input);
    info.passes = input.layers->List(info.report.warnings);
    options.passes = passes;
    if (input.exr || !options.pass_files.empty()) info.found = OpenImage(file, options).source->spec.passes;
    Frame frame(input.source);
    info.has_alpha = frame.spec().has_alpha();
    RangeFinder finder;
    const MeasurementSet light =
        frame.spec().color_space.is_color() ? MeasurementSet{Measurement::kIlluminant} : MeasurementSet();
    if (frame.spec().data == frame.spec().display) {
      info.measured = MeasureFrame(look, frame, false, light, {&finder});
    } else {
      ReadGauges(look, frame, frame.spec().data, std::array<Gauge*, 1>{&finder}, false);
      // A small file may claim a vast display window, which would take long to go through.
      constexpr int64_t kMostEmptyPixels = int64_t{1} << 27;
      if (light && frame.spec().display.area() - frame.spec().data.area() <= kMostEmptyPixels)
        info.measured = MeasureFrame(look, frame, false, light);
    }
    info.luminance = finder.range();
    info.report.Describe(frame, false);
  });
  return info;
}

std::string InfoJson(const std::vector<FileInfo>& files) {
  Json list = Json::array();
  for (const FileInfo& info : files) list.push_back(FileJson(info));
  return FormatJson({{"version", 1}, {"files", list}});
}

}  // namespace hdrgrade
