#include "io/exr/color_tags.h"

#include <algorithm>

#include "base/text.h"
#include "io/bytes.h"

namespace hdrgrade {
namespace {

constexpr std::string_view kInteropTag = "colorInteropID";
constexpr std::string_view kUnrealTag = "unreal/colorSpace/destination";
constexpr std::string_view kAliceVisionTag = "AliceVision:ColorSpace";

bool NamesAColorSpace(const MetadataItem& attribute) {
  const std::string name = Lower(attribute.name);
  return attribute.type == "string" &&
         (name.find("colorspace") != std::string::npos || name.find("color_space") != std::string::npos);
}

bool IsRedshiftTag(const MetadataItem& attribute) {
  const std::string name = Lower(attribute.name);
  return (name.starts_with("rs/") || name.starts_with("redshift/")) && NamesAColorSpace(attribute);
}

bool HoldsOnlyData(const ExrPart& part) {
  const std::string* id = part.Find(kInteropTag, "string");
  return id != nullptr && Lower(Trim(*id)) == "data";
}

std::optional<ColorSpace> SpaceNamedBy(std::string_view tag, const std::string& value) {
  // Unreal names the gamut of its linear light.
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kUnrealGamuts = {
      {{"srgb", "lin_rec709"},
       {"p3dci", "lin_p3d65"},
       {"rec2020", "lin_rec2020"},
       {"acesap0", "aces2065_1"},
       {"acesap1", "acescg"}}};
  for (const auto& [gamut, space] : kUnrealGamuts) {
    if (tag == kUnrealTag && Lower(value) == gamut) return NamedColorSpace(space);
  }
  // There it may be a curve as well as primaries.
  if (tag == kAliceVisionTag && Lower(value) == "rec709") return std::nullopt;
  return ColorSpaceOfTag(value);
}

std::string Statement(std::string_view tag, const std::string& value) {
  return fmt::format("{} is \"{}\"", tag, value.substr(0, 100));
}

class PartTags {
 public:
  PartTags(const ExrPart& part, std::vector<std::string>& warnings) : part_(part), warnings_(warnings) {}

  std::optional<ColorChoice> Choose() {
    const std::string* flag = part_.Find("acesImageContainerFlag", "int");
    if (flag != nullptr && *flag == LittleBytes(1))
      return ColorChoice{NamedColorSpace("aces2065_1"), "acesImageContainerFlag is set"};
    if (HoldsOnlyData(part_)) return ColorChoice{DataSpace(), Statement(kInteropTag, "data")};

    std::vector<std::string_view> tags = {kInteropTag, "arnold/color_space"};
    for (const MetadataItem& attribute : part_.attributes) {
      if (IsRedshiftTag(attribute)) tags.emplace_back(attribute.name);
    }
    tags.insert(tags.end(), {kAliceVisionTag, "oiio:ColorSpace"});
    for (const std::string_view tag : tags) {
      if (auto choice = FromTag(tag)) return choice;
    }
    if (auto choice = FromChromaticities()) return choice;
    if (auto choice = FromTag(kUnrealTag)) return choice;

    // An attribute of unknown meaning may as well be about a texture or a viewer, so it is only pointed out.
    for (const MetadataItem& attribute : part_.attributes) {
      if (!NamesAColorSpace(attribute) || IsBlank(attribute.value) || attribute.name.starts_with("unreal/") ||
          std::ranges::count(tags, attribute.name) > 0 ||
          ColorSpaceOfTag(attribute.value).value_or(DataSpace()).name == ColorSpace().name) {
        continue;
      }
      Warn(Statement(attribute.name, attribute.value) + ", but hdrgrade does not know what that tag describes");
      break;
    }
    return std::nullopt;
  }

 private:
  static bool IsBlank(const std::string& value) { return Trim(value).empty() || Lower(Trim(value)) == "unknown"; }

  void Warn(const std::string& cause) {
    const std::string warning = cause + "; " + kSetColorSpace;
    if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(warning);
  }

  std::optional<ColorChoice> FromTag(std::string_view tag) {
    const std::string* value = part_.Find(tag, "string");
    if (value == nullptr || IsBlank(*value)) return std::nullopt;
    if (const auto space = SpaceNamedBy(tag, *value)) return ColorChoice{*space, Statement(tag, *value)};
    Warn(Statement(tag, *value) + ", which is no colour space that hdrgrade knows");
    return std::nullopt;
  }

  std::optional<ColorChoice> FromChromaticities() {
    using Coordinates = std::array<float, 8>;
    const std::string* stored = part_.Find("chromaticities", "chromaticities");
    if (stored == nullptr || stored->size() != sizeof(Coordinates)) return std::nullopt;
    const auto v = LoadLittle<Coordinates>(*stored);
    const Primaries primaries{{v[0], v[1]}, {v[2], v[3]}, {v[4], v[5]}, {v[6], v[7]}};
    if (IsUsable(primaries)) return ColorChoice{IdentifyColorSpace(primaries, {}), "its chromaticities"};
    Warn("its chromaticities span no colour space, and are ignored");
    return std::nullopt;
  }

  const ExrPart& part_;
  std::vector<std::string>& warnings_;
};

}  // namespace

ColorChoice ColorOfExr(const ExrHeaders& headers, const LayerChoice& layer, const ReadOptions& options,
                       std::vector<std::string>& warnings) {
  if (layer.is_data) return {DataSpace(), "the layer holds no colour"};
  if (options.color_space != "auto") return ChosenColor(options);
  if (layer.kind == LayerChoice::Kind::kXyz) return {NamedColorSpace("xyz"), "its channels are X, Y and Z"};
  if (auto own = PartTags(headers.parts[layer.part], warnings).Choose()) return *own;
  const auto first = std::ranges::find_if_not(headers.parts, HoldsOnlyData);
  if (auto shared = first == headers.parts.end() ? std::nullopt : PartTags(*first, warnings).Choose()) return *shared;
  return {UntaggedSpace(), "the default, since no tag says otherwise"};
}

}  // namespace hdrgrade
