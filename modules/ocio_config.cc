#include "ocio_config.h"

#include <yaml-cpp/yaml.h>

#include <filesystem>
#include <sstream>
#include <stdexcept>

namespace hdrgrade {
namespace {

constexpr const char* kVersionKey = "ocio_profile_version";
// YAML's aliases can make a small file an endless tree. The largest ACES config has under 5,000 nodes.
constexpr int kMaxNodes = 1'000'000;
constexpr int kMaxDepth = 64;

std::string LibraryVersion() { return std::to_string(OCIO_VERSION_MAJOR) + "." + std::to_string(OCIO_VERSION_MINOR); }
std::string StandInFile(size_t number) { return "hdrgrade-lacks-transform-" + std::to_string(number) + ".spi1d"; }

[[noreturn]] void FailTooNew(const std::string& cause) {
  throw std::runtime_error(std::string("the config is too new for this system's OpenColorIO ") + ocio::GetVersion() +
                           " (" + cause + ")");
}

ocio::ConstConfigRcPtr Parse(const YAML::Node& config) {
  std::istringstream text(YAML::Dump(config));
  return ocio::Config::CreateFromStream(text);
}

bool LibraryHas(const YAML::Node& transform) {
  YAML::Node config = YAML::Load("{roles: {default: a}, colorspaces: [!<ColorSpace> {name: a}]}");
  config[kVersionKey] = LibraryVersion();
  config["colorspaces"][0]["from_scene_reference"] = YAML::Clone(transform);
  try {
    Parse(config);
    return true;
  } catch (const ocio::Exception&) {
    return false;
  }
}

// The newer display encodings that older transforms can spell, apart from negative values, which no output keeps.
YAML::Node OlderSpelling(const YAML::Node& builtin, const std::string& style) {
  constexpr std::string_view kMirrored = " - MIRROR NEGS";
  YAML::Node older = YAML::Clone(builtin);
  if (style.starts_with("DISPLAY - ") && style.ends_with(kMirrored)) {
    older["style"] = style.substr(0, style.size() - kMirrored.size());
  } else if (style == "DISPLAY - CIE-XYZ-D65_to_DisplayP3" || style == "DISPLAY - CIE-XYZ-D65_to_DisplayP3-HDR") {
    // P3 with a gamma of 2.6, and that gamma traded for the sRGB curve.
    older = YAML::Load(R"(!<GroupTransform> {children: [
        !<BuiltinTransform> {style: DISPLAY - CIE-XYZ-D65_to_G2.6-P3-D65},
        !<ExponentTransform> {value: [2.6, 2.6, 2.6, 1]},
        !<ExponentWithLinearTransform> {gamma: [2.4, 2.4, 2.4, 1], offset: [0.055, 0.055, 0.055, 0], direction: inverse}]})");
    if (builtin["direction"]) older["direction"] = builtin["direction"].Scalar();
  }
  return older;
}

class Downgrader {
 public:
  void Visit(YAML::Node node, int depth) {
    if (++nodes_ > kMaxNodes || depth > kMaxDepth) throw std::runtime_error("it is nested or repeated past the limit");
    const std::string& tag = node.Tag();
    if (node.IsMap() && tag.ends_with("Transform") && tag != "GroupTransform" && tag != "ViewTransform" &&
        tag != "NamedTransform") {
      Replace(node);
      return;
    }
    if (!node.IsMap() && !node.IsSequence()) return;
    for (const auto& child : node) Visit(node.IsMap() ? child.second : YAML::Node(child), depth + 1);
  }

  std::vector<std::string> lacking;

 private:
  // Assigning to a node changes it where it stands in the tree.
  void Replace(YAML::Node& transform) {
    if (LibraryHas(transform)) return;
    const YAML::Node& fixed = transform;  // Looking a key up in a mutable node would add it.
    const std::string style = fixed["style"] ? fixed["style"].Scalar() : "";
    if (const YAML::Node older = OlderSpelling(fixed, style); LibraryHas(older)) {
      transform = older;
      return;
    }
    const YAML::Node stand_in = YAML::Load("!<FileTransform> {src: " + StandInFile(lacking.size()) + "}");
    lacking.push_back(transform.Tag() + (style.empty() ? "" : " \"" + style + "\""));
    transform = stand_in;
  }

  int nodes_ = 0;
};

// Null unless the file is YAML with a later minor version than the library's.
YAML::Node ReadIfNewer(const std::string& path) {
  try {
    const YAML::Node config = YAML::LoadFile(path);
    std::istringstream version(config[kVersionKey].Scalar());
    int major = 0;
    int minor = 0;
    char dot = 0;
    version >> major >> dot >> minor;
    if (major > OCIO_VERSION_MAJOR) FailTooNew("its version is " + version.str());
    if (major == OCIO_VERSION_MAJOR && minor > OCIO_VERSION_MINOR) return config;
  } catch (const YAML::Exception&) {
    // OpenColorIO's own complaint is the one to pass on.
  }
  return {};
}

OcioConfig LoadNewer(YAML::Node& yaml, const std::string& path) {
  yaml[kVersionKey] = LibraryVersion();
  Downgrader downgrader;
  downgrader.Visit(yaml, 0);
  try {
    const ocio::ConfigRcPtr config = Parse(yaml)->createEditableCopy();
    config->setWorkingDir(std::filesystem::absolute(path).parent_path().c_str());
    return {config, std::move(downgrader.lacking)};
  } catch (const ocio::Exception& error) {
    FailTooNew(error.what());
  }
}

}  // namespace

std::string OcioConfig::Explain(const std::string& error) const {
  for (size_t i = 0; i < lacking.size(); ++i) {
    if (error.find(StandInFile(i)) != std::string::npos)
      return "it needs the " + lacking[i] + ", which this system's OpenColorIO " + ocio::GetVersion() + " lacks";
  }
  return error;
}

OcioConfig LoadOcioConfig(const std::string& path) {
  try {
    return {ocio::Config::CreateFromFile(path.c_str()), {}};
  } catch (const ocio::Exception&) {
    constexpr bool kHasArchivesAndBuiltIns = OCIO_VERSION_HEX >= 0x02020000;
    if (!kHasArchivesAndBuiltIns && path.starts_with("ocio://"))
      FailTooNew("built-in configs need version 2.2; name a copy of its .ocio file");
    if (!kHasArchivesAndBuiltIns && path.ends_with(".ocioz"))
      FailTooNew("archives need version 2.2; unzip it and name its config.ocio");
    std::error_code error;
    YAML::Node newer = std::filesystem::is_regular_file(path, error) ? ReadIfNewer(path) : YAML::Node();
    if (newer.IsNull()) throw;
    return LoadNewer(newer, path);
  }
}

}  // namespace hdrgrade
