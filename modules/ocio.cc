// A display and view of an OpenColorIO config, or a look's file. See lib/ops/tone/ocio_module.h.

#include <strings.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <mutex>
#include <sstream>
#include <stdexcept>

#include "base/module.h"
#include "ocio_config.h"
#include "ocio_file.h"
#include "ops/tone/ocio_module.h"

namespace hdrgrade {
namespace {

using Probe = OcioModule::Probe;

template <class NameAt>
std::vector<std::string> Names(int count, const NameAt& name_at) {
  std::vector<std::string> names(static_cast<size_t>(count));
  for (int i = 0; i < count; ++i) names[static_cast<size_t>(i)] = name_at(i);
  return names;
}

// The config's spelling of `wanted`, or `fallback` if that is empty.
std::string Choose(const char* what, const std::string& wanted, const char* fallback,
                   const std::vector<std::string>& names) {
  if (wanted.empty()) return fallback;
  std::string list;
  for (const std::string& name : names) {
    if (strcasecmp(name.c_str(), wanted.c_str()) == 0) return name;
    list += (list.empty() ? "" : ", ") + name;
  }
  throw std::runtime_error(std::string(what) + " is \"" + wanted + "\", expected one of " + list);
}

OcioModule::Processor OnPixels(const ocio::ConstProcessorRcPtr& processor) {
  return [cpu = processor->getDefaultCPUProcessor()](float* rgba, int count) {
    ocio::PackedImageDesc pixels(rgba, count, 1, 4);
    cpu->apply(pixels);
  };
}

// One display of a config.
class Display {
 public:
  // Displays and views that the config hides from menus can still be named.
  Display(const ocio::ConstConfigRcPtr& config, const std::string& wanted)
      : config_(config),
        name_(Choose("display", wanted, config->getDefaultDisplay(),
                     Names(config->getNumDisplaysAll(), [&](int i) { return config->getDisplayAll(i); }))) {
    for (const ocio::ViewType type : {ocio::VIEW_SHARED, ocio::VIEW_DISPLAY_DEFINED}) {
      for (int i = 0; i < config->getNumViews(type, name_.c_str()); ++i)
        views_.emplace_back(config->getView(type, name_.c_str(), i));
    }
  }

  const std::string& name() const { return name_; }

  // The default is the first that the viewing rules allow for `source`.
  std::string ChooseView(const std::string& wanted, const std::string& source) const {
    const char* allowed = config_->getDefaultView(name_.c_str(), source.c_str());
    return Choose("view", wanted,
                  allowed != nullptr && *allowed != 0 ? allowed : config_->getDefaultView(name_.c_str()), views_);
  }

  bool IsRaw(const std::string& view) const {
    const auto space = SpaceOf(view);
    return space && space->isData();
  }

  // It is added to `origin`, if that is given.
  OcioModule::Processor Through(const std::string& source, const std::string& view, const std::string& looks,
                                OcioOrigin* origin = nullptr) const {
    const auto transform = ocio::DisplayViewTransform::Create();
    transform->setSrc(source.c_str());
    transform->setDisplay(name_.c_str());
    transform->setView(view.c_str());
    const auto pipeline = ocio::LegacyViewingPipeline::Create();
    pipeline->setDisplayViewTransform(transform);
    pipeline->setLooksOverrideEnabled(!looks.empty());
    pipeline->setLooksOverride(looks.c_str());
    const auto processor = pipeline->getProcessor(config_);
    if (origin != nullptr) {
      const auto used = processor->getProcessorMetadata();
      for (int i = 0; i < used->getNumFiles(); ++i) origin->files.emplace_back(used->getFile(i));
      origin->identity += processor->getCacheID();
    }
    return OnPixels(processor);
  }

  // `start` is where a probe begins unless it can begin at the display's own reference.
  std::vector<Probe> Probes(const std::string& chosen_view, Probe::From from, const std::string& start) const {
    const auto xyz = config_->getColorSpace(ocio::ROLE_INTERCHANGE_DISPLAY);
    std::vector<Probe> probes;
    for (const std::string& view : views_) {
      const auto space = SpaceOf(view);
      if (!space || space->isData()) continue;
      try {
        if (IsDisplayReferred(xyz) && IsDisplayReferred(space)) {
          probes.push_back({Probe::From::kXyz, view == chosen_view, OnPixels(config_->getProcessor(xyz, space))});
        } else if (IsQuickToLoad(view)) {
          probes.push_back({from, view == chosen_view, Through(start, view, "")});
        }
      } catch (const ocio::Exception&) {
        // A fault in a view that is not in use is no fault of this job.
      }
    }
    return probes;
  }

 private:
  static constexpr int kMaxReferences = 8;

  static bool IsDisplayReferred(const ocio::ConstColorSpaceRcPtr& space) {
    return space && space->getReferenceSpaceType() == ocio::REFERENCE_SPACE_DISPLAY;
  }

  ocio::ConstColorSpaceRcPtr SpaceOf(const std::string& view) const {
    const char* space = config_->getDisplayViewColorSpaceName(name_.c_str(), view.c_str());
    return config_->getColorSpace(std::string_view(space) == ocio::OCIO_VIEW_USE_DISPLAY_NAME ? name_.c_str() : space);
  }

  // A view with a look or a 3D LUT is no plain encoding, and would be slow to load only to find that out.
  bool IsQuickToLoad(const std::string& view) const {
    const auto own = config_->getViewTransform(config_->getDisplayViewTransformName(name_.c_str(), view.c_str()));
    return *config_->getDisplayViewLooks(name_.c_str(), view.c_str()) == 0 && IsQuickToLoad(SpaceOf(view), 0) &&
           (!own || IsQuickToLoad(own->getTransform(ocio::VIEWTRANSFORM_DIR_FROM_REFERENCE), 0));
  }

  bool IsQuickToLoad(const ocio::ConstColorSpaceRcPtr& space, int references) const {
    if (!space) return true;
    const auto forward = space->getTransform(ocio::COLORSPACE_DIR_FROM_REFERENCE);
    return references < kMaxReferences &&
           IsQuickToLoad(forward ? forward : space->getTransform(ocio::COLORSPACE_DIR_TO_REFERENCE), references + 1);
  }

  bool IsQuickToLoad(const ocio::ConstTransformRcPtr& transform, int references) const {
    if (const auto file = ocio::DynamicPtrCast<const ocio::FileTransform>(transform)) {
      const std::string_view path = file->getSrc();
      return path.ends_with(".spi1d") || path.ends_with(".spimtx");
    }
    if (const auto change = ocio::DynamicPtrCast<const ocio::ColorSpaceTransform>(transform)) {
      return IsQuickToLoad(config_->getColorSpace(change->getSrc()), references) &&
             IsQuickToLoad(config_->getColorSpace(change->getDst()), references);
    }
    const auto group = ocio::DynamicPtrCast<const ocio::GroupTransform>(transform);
    for (int i = 0; group && i < group->getNumTransforms(); ++i) {
      if (!IsQuickToLoad(group->getTransform(i), references)) return false;
    }
    return true;
  }

  ocio::ConstConfigRcPtr config_;
  std::string name_;
  std::vector<std::string> views_;
};

// A config's file rules, with each space's way to the view made when it is first needed. Safe from several threads.
class FileRules {
 public:
  FileRules(ocio::ConstConfigRcPtr config, Display display, std::string view, std::string looks)
      : config_(std::move(config)), display_(std::move(display)), view_(std::move(view)), looks_(std::move(looks)) {}

  std::shared_ptr<const OcioModule::RuledSpace> SpaceOf(const std::string& path) {
    const std::lock_guard lock(mutex_);
    if (config_->filepathOnlyMatchesDefaultRule(path.c_str())) return nullptr;
    const std::string name = config_->getColorSpaceFromFilepath(path.c_str());
    auto& space = spaces_[name];
    if (!space) space = std::make_shared<const OcioModule::RuledSpace>(Load(name));
    return space;
  }

 private:
  OcioModule::RuledSpace Load(const std::string& name) const {
    constexpr float kTolerance = 0.01F;
    OcioModule::RuledSpace space{name, nullptr};
    space.to_display = display_.Through(name, view_, looks_, &space.origin);
    if (!config_->getColorSpace(ocio::ROLE_SCENE_LINEAR)) return space;
    space.to_scene_linear = OnPixels(config_->getProcessor(name.c_str(), ocio::ROLE_SCENE_LINEAR));
    // Twice the value must be twice the light.
    std::array greys = {0.2F, 0.2F, 0.2F, 1.F, 0.4F, 0.4F, 0.4F, 1.F};
    space.to_scene_linear(greys.data(), 2);
    space.is_linear = std::abs(greys[5] - 2 * greys[1]) <= kTolerance * std::abs(greys[5]);
    return space;
  }

  ocio::ConstConfigRcPtr config_;
  Display display_;
  std::string view_;
  std::string looks_;
  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<const OcioModule::RuledSpace>> spaces_;
};

OcioModule::View LoadView(const OcioConfig& loaded, const OcioView& wanted) {
  const ocio::ConstConfigRcPtr& config = loaded.config;
  const Display display(config, wanted.display);
  const auto aces = wanted.source.empty() ? config->getColorSpace(ocio::ROLE_INTERCHANGE_SCENE) : nullptr;
  const std::string named = wanted.source.empty() ? ocio::ROLE_SCENE_LINEAR : wanted.source;
  const auto source = config->getColorSpace(named.c_str());
  if (!source && !aces) {
    Choose("source", named, "",
           Names(config->getNumColorSpaces(), [&](int i) { return config->getColorSpaceNameByIndex(i); }));
  }
  const std::string view = display.ChooseView(wanted.view, (source ? source : aces)->getName());
  // A list of looks is left for OpenColorIO to check.
  if (wanted.look.find_first_of(",:|+") == std::string::npos && !wanted.look.starts_with('-'))
    Choose("look", wanted.look, "", Names(config->getNumLooks(), [&](int i) { return config->getLookNameByIndex(i); }));

  OcioModule::View result;
  result.display = display.name();
  result.origin.files = {wanted.config};
  // A config of version 1 has no rules of its own, but the library makes some up for it.
  if (wanted.source.empty() && config->getMajorVersion() > 1 && config->getFileRules()->getNumEntries() > 1)
    result.space_of_file =
        std::bind_front(&FileRules::SpaceOf, std::make_shared<FileRules>(config, display, view, wanted.look));
  result.is_raw = display.IsRaw(view);
  try {
    if (source) {
      result.source = source->getName();
      result.from_source = display.Through(result.source, view, wanted.look, &result.origin);
    }
    if (aces) result.from_aces = display.Through(aces->getName(), view, wanted.look, &result.origin);
    if (aces && source) result.aces_from_source = OnPixels(config->getProcessor(source, aces));
  } catch (const ocio::Exception& error) {
    throw std::runtime_error("display \"" + display.name() + "\", view \"" + view +
                             "\": " + loaded.Explain(error.what()));
  }
  result.probes = aces ? display.Probes(view, Probe::From::kAces, aces->getName())
                       : display.Probes(view, Probe::From::kSource, result.source);
  return result;
}

// OpenColorIO prints a warning for each key of a config that it does not know. The logging level belongs to the host,
// which gets it back.
class LoggingPause {
 public:
  LoggingPause() { ocio::SetLoggingLevel(ocio::LOGGING_LEVEL_NONE); }
  ~LoggingPause() { ocio::SetLoggingLevel(hosts_level_); }
  LoggingPause(const LoggingPause&) = delete;
  LoggingPause& operator=(const LoggingPause&) = delete;

 private:
  static inline std::mutex one_at_a_time;
  const std::lock_guard<std::mutex> lock_{one_at_a_time};
  const ocio::LoggingLevel hosts_level_ = ocio::GetLoggingLevel();
};

template <class Loading>
auto Quietly(const Loading& load) {
  const LoggingPause pause;
  try {
    return load();
  } catch (const std::exception& error) {
    // OpenColorIO's messages run over several lines.
    std::istringstream words(error.what());
    std::string line;
    for (std::string word; words >> word;) line += (line.empty() ? "" : " ") + word;
    throw std::runtime_error(line);
  }
}

OcioModule::View Load(const OcioView& wanted) {
  return Quietly([&] {
    ocio::ClearAllCaches();  // It knows a LUT by its name, and the file may have changed since it was last read.
    return LoadView(LoadOcioConfig(wanted.config), wanted);
  });
}

OcioModule::File LoadFile(const ForeignLut& file, const std::string& id) {
  return Quietly([&] {
    const OcioFileTransform loaded = LoadFileTransform(file, id);
    return OcioModule::File{OnPixels(loaded.processor), loaded.ids};
  });
}

}  // namespace
}  // namespace hdrgrade

HDRGRADE_MODULE_VERSIONS;
HDRGRADE_MODULE_EXPORT const hdrgrade::OcioModule hdrgrade_module = {hdrgrade::Load, hdrgrade::LoadFile};
