#include "io/exr/exr_reader.h"

#include <algorithm>

#include "io/exr/color_tags.h"
#include "io/exr/decoders.h"
#include "io/exr/dwa_layout.h"
#include "io/exr/exr_file.h"
#include "io/exr/held_channels.h"
#include "io/joined_source.h"

namespace hdrgrade {
namespace {

// The planes of a picture, which may come from several parts.
class ExrSource final : public RowSource {
 public:
  ExrSource(std::shared_ptr<const ExrFile> exr, std::shared_ptr<const HeldChannels> held)
      : exr_(std::move(exr)), held_(std::move(held)), file_(exr_->file.get()), headers_(exr_->headers) {}

  void Select(const LayerChoice& layer, int64_t max_pixels) {
    const ExrPart& main = headers_.parts[layer.part];
    has_picture_ = true;
    luma_chroma_ = layer.kind == LayerChoice::Kind::kLumaChroma;
    if (luma_chroma_) CheckLumaChroma(layer);
    for (size_t c = 0; c < 3; ++c) spec.color[c] = AddPlane(layer.color[c]);
    spec.alpha = AddPlane(layer.alpha);
    for (PartSelection& selection : selections_) {
      spec.data = Union(spec.data, selection.part().data);
      selection.alpha_plane = spec.alpha;
    }
    CheckDataWindow(max_pixels);
    luma_chroma_planes_ = luma_chroma_ ? spec.planes.size() : 0;
    spec.display = main.display;
    spec.pixel_aspect = main.pixel_aspect;
    // Chroma is filtered over 27 rows, so short bands would mostly decode their neighbours.
    block_rows = luma_chroma_ ? 256 : main.block_height;
  }

  // After Select, if there is a picture.
  int AddPassPlane(ChannelRef channel, bool holds_ids, int64_t max_pixels) {
    const ExrPart& part = headers_.parts[channel.part];
    if (holds_ids) CheckIds(channel);
    // A pass in a part of its own may have values where the picture is only black.
    spec.data = Union(spec.data, has_picture_ ? Intersection(part.data, spec.display) : part.data);
    if (!has_picture_) block_rows = std::max(block_rows, part.block_height);
    CheckDataWindow(max_pixels);
    return AddPlane(channel);
  }

  std::unique_ptr<RowDecoder> NewDecoder() const override {
    auto decoder = std::make_unique<JoinedDecoder>(spec);
    for (const PartSelection& selection : selections_)
      decoder->parts.emplace_back(&selection, NewPartDecoder(selection));
    return decoder;
  }

 private:
  struct JoinedDecoder final : RowDecoder {
    explicit JoinedDecoder(const ImageSpec& image_spec) : spec(image_spec) {}

    void Read(int begin, int end, Planes& out) override {
      for (const auto& [selection, decoder] : parts) {
        const Window& data = selection->part().data;
        if (data == spec.data) {
          decoder->Read(begin, end, out);
          continue;
        }
        // A part with a window of its own is decoded aside, and is 0 outside it.
        const Window shared = Intersection(data, {spec.data.x, begin, spec.data.width, end - begin});
        ImageSpec own = spec;
        own.data = data;
        aside.Reset(own, shared.y, shared.height);
        if (!shared.empty()) decoder->Read(shared.y, shared.bottom(), aside);
        for (const auto& target : selection->targets)
          CopyIntoWindow({aside, target.plane, data}, spec, begin, end, target.plane, out);
      }
    }

    bool ExpectRowsUpTo(int end) override {
      return std::ranges::all_of(parts, [&](const auto& part) { return part.second->ExpectRowsUpTo(end); });
    }

    const ImageSpec& spec;
    std::vector<std::pair<const PartSelection*, std::unique_ptr<RowDecoder>>> parts;
    Planes aside;
  };

  void CheckDataWindow(int64_t max_pixels) const {
    CheckedWindow(file_->name(), "data window", spec.data.x, spec.data.y, spec.data.width, spec.data.height,
                  max_pixels);
  }

  // An ID that has lost a bit matches nothing.
  void CheckIds(ChannelRef channel) const {
    const ExrPart& part = headers_.parts[channel.part];
    const std::string& name = part.names.channels[channel.channel];
    // DWA is lossy for channels that are named as colours are, in capitals.
    const bool is_lossy =
        part.codec.name == "pxr24" || (part.codec.name.starts_with("dwa") && IsAmong({"R", "B"}, LastComponent(name)));
    if (part.channels[channel.channel].type == ExrChannel::Type::kFloat && !part.names.deep && !is_lossy) return;
    FailFile(file_->name(),
             "its Cryptomatte channel {} is {}, which spoils the IDs; save it as flat float with ZIP or PIZ", name,
             is_lossy          ? fmt::format("compressed with {}", part.codec.name)
             : part.names.deep ? "deep"
                               : "not float");
  }

  // OpenEXR converts only these, and only in the first part.
  void CheckLumaChroma(const LayerChoice& layer) const {
    const auto is = [&](std::optional<ChannelRef> ref, std::string_view suffix) {
      return !ref || (ref->part == 0 && headers_.parts[0].names.channels[ref->channel].ends_with(suffix));
    };
    if (!is(layer.color[0], "Y") || !is(layer.color[1], "RY") || !is(layer.color[2], "BY") || !is(layer.alpha, "A") ||
        headers_.parts[0].names.deep) {
      FailFile(file_->name(), "luminance-chroma colour can be read only as Y, RY and BY in a flat first part");
    }
  }

  int AddPlane(std::optional<ChannelRef> ref) {
    if (!ref) return ImageSpec::kAbsent;
    if (const auto known = std::ranges::find(planes_, *ref); known != planes_.end())
      return Int(known - planes_.begin());
    const ExrPart& part = headers_.parts[ref->part];
    const bool converted = luma_chroma_ && luma_chroma_planes_ == 0;
    if (part.channels[ref->channel].subsampled && !converted) {
      FailFile(file_->name(), "its channel {} is subsampled, which only luminance-chroma colour may be",
               part.names.channels[ref->channel]);
    }
    const bool half = converted || (part.channels[ref->channel].type == ExrChannel::Type::kHalf && !part.names.deep);
    const int plane = Int(planes_.size());
    planes_.push_back(*ref);
    spec.planes.push_back(half ? SampleType::kHalf : SampleType::kFloat);
    // The converter reads nothing but its own channels.
    auto selection = std::ranges::find(selections_.begin() + (luma_chroma_planes_ > 0 ? 1 : 0), selections_.end(),
                                       ref->part, &PartSelection::index);
    PartSelection& target =
        selection != selections_.end()
            ? *selection
            : selections_.emplace_back(PartSelection{*file_, headers_, ref->part, {}, ImageSpec::kAbsent});
    target.targets.push_back({ref->channel, plane});
    return plane;
  }

  std::unique_ptr<RowDecoder> NewPartDecoder(const PartSelection& selection) const {
    if (luma_chroma_ && &selection == &selections_.front()) return NewLumaChromaDecoder(selection);
    if (selection.part().names.deep) return NewDeepDecoder(selection);
    auto copier = held_ ? held_->NewDecoder(selection) : nullptr;
    return copier ? std::move(copier) : NewFlatDecoder(selection);
  }

  std::shared_ptr<const ExrFile> exr_;
  std::shared_ptr<const HeldChannels> held_;
  const InputFile* file_;
  const ExrHeaders& headers_;
  std::vector<ChannelRef> planes_;
  std::vector<PartSelection> selections_;
  bool has_picture_ = false;
  bool luma_chroma_ = false;
  size_t luma_chroma_planes_ = 0;  // Set once they are all added.
};

FileChannels ExrChannelsOf(const std::shared_ptr<ExrSource>& source, const ExrFile& exr, int64_t max_pixels) {
  FileChannels channels{exr.parts, {}, exr.picture, [source, max_pixels](ChannelRef channel, bool holds_ids) {
                          return source->AddPassPlane(channel, holds_ids, max_pixels);
                        }};
  for (const ExrPart& part : exr.headers.parts) channels.windows.push_back(part.data);
  return channels;
}

void WarnOfDwaOrder(const ExrHeaders& headers, std::vector<std::string>& warnings) {
  for (const ExrPart& part : headers.parts) {
    if (std::string warning = DwaOrderWarning(part); !warning.empty()) warnings.push_back(std::move(warning));
  }
}

}  // namespace

Input OpenExrChannels(const std::shared_ptr<const InputFile>& file, int64_t max_pixels,
                      std::shared_ptr<const HeldChannels> held) {
  const auto exr = std::make_shared<const ExrFile>(file, max_pixels);
  const auto source = std::make_shared<ExrSource>(exr, std::move(held));
  Input input{source, {}, {}, {}, {}, {}, exr, ExrChannelsOf(source, *exr, max_pixels)};
  WarnOfDwaOrder(exr->headers, input.warnings);
  source->spec.display = exr->headers.parts.front().display;
  source->spec.color_space = ColorOfExr(exr->headers, exr->picture, {}, input.warnings).space;
  return input;
}

Input OpenExr(const Format& /*format*/, const std::shared_ptr<const InputFile>& file, const ReadOptions& options) {
  const auto exr = std::make_shared<const ExrFile>(file, options);
  const ExrHeaders& headers = exr->headers;
  const LayerChoice& layer = exr->picture;
  const auto source = std::make_shared<ExrSource>(exr, options.held);
  source->Select(layer, options.max_pixels);
  Input input{source, layer.name, layer.reason, {}, {}, headers.parts[layer.part].attributes, exr};
  input.channels = ExrChannelsOf(source, *exr, options.max_pixels);
  if (layer.part != 0) {
    // Renderers put what holds for the whole file in the first header.
    for (const MetadataItem& shared : headers.parts.front().attributes) {
      if (shared.name != "view") input.metadata.push_back(shared);
    }
  }
  WarnOfDwaOrder(headers, input.warnings);
  if (!layer.warning.empty()) input.warnings.push_back(layer.warning);
  const ColorChoice color = ColorOfExr(headers, layer, options, input.warnings);
  source->spec.color_space = color.space;
  ApplyAlphaChoice(options.alpha, source->spec);
  input.color_reason = color.reason;
  return input;
}

FileLayout DescribeExr(const Format& format, const InputFile& file, int64_t max_pixels) {
  static constexpr std::array kTypeNames = {"uint32", "half", "float"};
  FileLayout layout{std::string(format.name), {}};
  for (const ExrPart& part : ReadExrHeaders(file, max_pixels).parts) {
    std::string storage = part.names.deep ? "deep " : "";
    storage += part.tiled ? fmt::format("tiled {}x{}{}", part.block_width, part.block_height,
                                        part.has_levels ? " with levels" : "")
                          : "scanline";
    layout.parts.push_back(
        {part.names, {}, storage, std::string(part.codec.name), part.data, part.display, part.pixel_aspect});
    layout.metadata.insert(layout.metadata.end(), part.attributes.begin(), part.attributes.end());
    for (const ExrChannel& channel : part.channels)
      layout.parts.back().channel_types.emplace_back(kTypeNames[Size(channel.type)]);
  }
  return layout;
}

}  // namespace hdrgrade
