#include "io/frame_layers.h"

#include <filesystem>

#include "base/text.h"
#include "io/exr/exr_file.h"
#include "io/joined_source.h"
#include "io/layers/camera_tags.h"
#include "io/layers/id_search.h"
#include "io/layers/renderers.h"

namespace hdrgrade {
namespace {

// Puts the channels that are in no layer into the layer `name`, or into that of their part if it is one of several.
PartChannels WithNamedChannels(PartChannels part, const std::string& name, bool is_only_part) {
  const std::string& layer = is_only_part || part.name.empty() ? name : part.name;
  for (std::string& channel : part.channels) {
    const std::string_view prefix = AllButLast(channel);
    if (prefix.empty() || std::ranges::count(part.multi_view, prefix) > 0) channel.insert(0, layer + ".");
  }
  part.is_joined = true;
  return part;
}

// With the paths of manifests made to lead from anywhere.
std::vector<MetadataItem> CryptomatteAttributesOf(const ExrFile& exr) {
  const std::vector<const MetadataItem*> all = exr.AllAttributes();
  std::vector<MetadataItem> found;
  for (const Cryptomatte& cryptomatte : DeclaredCryptomattes(all)) {
    for (const MetadataItem* attribute : all) {
      if (!attribute->name.starts_with(cryptomatte.prefix)) continue;
      found.push_back(*attribute);
      const std::string sidecar =
          attribute->name.ends_with("/manif_file") ? cryptomatte.SidecarOf(exr.file->name()) : "";
      if (!sidecar.empty()) found.back().value = std::filesystem::absolute(sidecar);
    }
  }
  return found;
}

}  // namespace

FrameLayers::FrameLayers(std::string name, const Input& own, const ReadOptions& options)
    : name_(std::move(name)),
      max_pixels_(options.max_pixels),
      has_chosen_space_(options.color_space != "auto"),
      files_{{{}, own, 0}},
      parts_(own.channels.parts),
      windows_(own.channels.windows) {
  if (own.exr) attributes_ = own.exr->AllAttributes();
  // The root of a file's only part does not go by the part's name, and must not once there are more.
  if (parts_.size() == 1) parts_.front().name.clear();
  for (const PassFile& entry : options.pass_files) {
    if (std::error_code error; entry.optional && !std::filesystem::exists(entry.path, error)) continue;
    Blaming(entry, [&] { Join(entry); });
  }
}

void FrameLayers::Blaming(const PassFile& entry, const std::function<void()>& work) const {
  try {
    work();
  } catch (const Error& error) {
    if (entry.path.empty()) throw;
    FailFile(name_, "passes.{}.path: {}", entry.name, error.what());
  }
}

void FrameLayers::Join(const PassFile& entry) {
  const Input& input =
      files_.emplace_back(File{entry, OpenChannels(InputFile::Open(entry.path), max_pixels_), parts_.size()}).input;
  const Window own = input.source->spec.display;
  const Window display = files_.front().input.source->spec.display;
  if (own.width != display.width || own.height != display.height)
    FailFile(entry.path, "is {} x {}, but the frame is {} x {}", own.width, own.height, display.width, display.height);

  for (const PartChannels& part : input.channels.parts)
    parts_.push_back(WithNamedChannels(part, entry.name, input.channels.parts.size() == 1));
  for (const Window& window : input.channels.windows) windows_.push_back(MovedWith(window, own, display));
  for (MetadataItem& attribute : input.exr ? CryptomatteAttributesOf(*input.exr) : std::vector<MetadataItem>()) {
    if (std::ranges::count(attributes_, attribute.name, &MetadataItem::name) == 0)
      attributes_.push_back(&joined_attributes_.emplace_back(std::move(attribute)));
  }
}

size_t FrameLayers::FileOf(ChannelRef channel) const {
  return Size(std::ranges::upper_bound(files_, channel.part, {}, &File::first_part) - files_.begin()) - 1;
}

FrameLayers::Place FrameLayers::AddPlane(const PassRequest& request, ChannelRef channel, bool holds_ids) const {
  Place place{FileOf(channel), 0};
  const File& file = files_[place.file];
  Blaming(file.entry, [&] {
    place.plane = file.input.channels.add_plane({channel.part - file.first_part, channel.channel}, holds_ids);
    if (place.file == 0 || !IsInteger(file.input.source->spec.planes[Size(place.plane)])) return;
    if (request.is_normal() || holds_ids) {
      FailFile(file.entry.path, "has integer samples, which cannot hold {}; save it as EXR or PFM",
               holds_ids ? "a Cryptomatte's IDs" : "the negative parts of normals");
    }
  });
  return place;
}

// Linear values that say nothing of themselves were rendered with the picture.
PassFileCoding FrameLayers::CodingOf(const File& file, int first_plane) const {
  const ImageSpec& spec = file.input.source->spec;
  ColorSpace space = spec.color_space;
  if (space.transfer.is_linear() && (has_chosen_space_ || space.meaning == ColorSpace::Meaning::kUntagged)) {
    space = files_.front().input.source->spec.color_space;
    space.transfer = {};
  }
  return {first_plane, spec.has_alpha() && spec.straight_alpha, spec.range, space};
}

void FrameLayers::WarnOfUnusedFile(const File& file, const std::vector<PassRequest>& requests,
                                   std::vector<std::string>& warnings) const {
  const auto is_meant = [name = Lower(file.entry.name)](const PassRequest& request) {
    return std::ranges::any_of(PassColumnsOf(request.role),
                               [&](auto column) { return RankOfPass(column, name).has_value(); });
  };
  if (const auto meant = std::ranges::find_if(requests, is_meant); meant != requests.end()) {
    warnings.push_back(
        fmt::format("passes.{} is not read, since another layer comes first or its channels do not fit; "
                    "give it a name of its own, and set {} to that",
                    file.entry.name, meant->key));
  }
}

std::shared_ptr<const RowSource> FrameLayers::SourceWith(const std::vector<PassRequest>& requests,
                                                         std::vector<std::string>& warnings) const {
  const Input& own = files_.front().input;
  if (requests.empty()) return own.source;
  const FileLayers layers(parts_, name_);
  PassFinder finder(layers, own.channels.picture, attributes_, warnings);

  std::vector<FoundPass> found;
  std::vector<std::vector<Place>> places;
  std::vector<std::vector<int>> used(files_.size());  // Each file's planes.
  for (const PassRequest& request : requests) {
    std::vector<Place>& its_places = places.emplace_back();
    for (const ChannelRef& channel : found.emplace_back(finder.Find(request)).channels) {
      const bool holds_ids = request.role == PassRequest::Role::kCryptomatte && its_places.size() % 2 == 0;
      const auto [file, plane] = its_places.emplace_back(AddPlane(request, channel, holds_ids));
      if (std::ranges::count(used[file], plane) == 0) used[file].push_back(plane);
    }
  }

  // Only now is it known how many planes each file has.
  ImageSpec spec = own.source->spec;
  spec.camera = CameraIn(attributes_);
  std::vector<JoinedPlanes> others;
  std::vector<int> first_planes(files_.size());
  for (size_t i = 1; i < files_.size(); ++i) {
    if (used[i].empty()) {
      WarnOfUnusedFile(files_[i], requests, warnings);
      continue;
    }
    const Input& input = files_[i].input;
    const ImageSpec& other = input.source->spec;
    first_planes[i] = Int(spec.planes.size());
    spec.pass_files.push_back(CodingOf(files_[i], first_planes[i]));
    for (const int plane : used[i]) spec.planes.push_back(other.planes[Size(plane)]);
    spec.data = Union(spec.data, Intersection(MovedWith(other.data, other.display, spec.display), spec.display));
    others.push_back({input.source, used[i]});
    for (const std::string& warning : input.warnings) warnings.push_back(files_[i].entry.path + ": " + warning);
  }
  CheckedWindow(name_, "data window", spec.data.x, spec.data.y, spec.data.width, spec.data.height, max_pixels_);

  for (size_t i = 0; i < requests.size(); ++i) {
    Pass& pass = spec.passes.emplace_back(Pass{requests[i], {}, found[i].ids});
    for (const auto& [file, plane] : places[i])
      pass.planes.push_back(
          file == 0 ? plane : first_planes[file] + Int(std::ranges::find(used[file], plane) - used[file].begin()));
    if (found[i].channels.empty()) continue;
    pass.layer = layers.OwnerOf(found[i].channels.front())->name;
    pass.window = windows_[found[i].channels.front().part];
  }

  auto source = JoinSources(std::move(spec), own.source, std::move(others));
  for (size_t i = 0; i < requests.size(); ++i) {
    if (found[i].unchecked_names.empty()) continue;
    for (const std::string& name : NamesInNoPixel(*source, source->spec.passes[i], found[i].unchecked_names)) {
      warnings.push_back(fmt::format(
          "no pixel of its Cryptomatte has the name \"{}\" of {}, and there is no manifest to list the names", name,
          requests[i].key));
    }
  }
  return source;
}

PassListing FrameLayers::List(std::vector<std::string>& warnings) const {
  const FileLayers layers(parts_, name_);
  return ListPasses(ViewLayer(layers, files_.front().input.channels.picture), attributes_, name_, warnings);
}

}  // namespace hdrgrade
