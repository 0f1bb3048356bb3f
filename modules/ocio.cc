// The only file that knows OpenColorIO. See lib/ops/ocio.h.

#include "ops/ocio.h"

#include <OpenColorIO/OpenColorIO.h>
#include <strings.h>

#include <stdexcept>

#include "base/module.h"

namespace hdrgrade {
namespace {

namespace ocio = OCIO_NAMESPACE;

ocio::ConstConfigRcPtr LoadConfig(const std::string& path) {
  try {
    return ocio::Config::CreateFromFile(path.c_str());
  } catch (const ocio::Exception& error) {
    const std::string message = error.what();
    if (message.find("is not able to load") == std::string::npos && !path.starts_with("ocio://")) throw;
    throw std::runtime_error(std::string("the config is too new for this system's OpenColorIO ") + ocio::GetVersion() +
                             " (" + message + ")");
  }
}

// The config's spelling of `wanted`, or `fallback` if that is empty.
template <class NameAt>
std::string Choose(const char* what, const std::string& wanted, const char* fallback, int count,
                   const NameAt& name_at) {
  if (wanted.empty()) return fallback;
  std::string names;
  for (int i = 0; i < count; ++i) {
    if (strcasecmp(name_at(i), wanted.c_str()) == 0) return name_at(i);
    names += (i > 0 ? ", " : "") + std::string(name_at(i));
  }
  throw std::runtime_error(std::string(what) + " is \"" + wanted + "\", expected one of " + names);
}

OcioModule::Processor Load(const OcioView& wanted) {
  ocio::SetLoggingLevel(ocio::LOGGING_LEVEL_NONE);
  const ocio::ConstConfigRcPtr config = LoadConfig(wanted.config);
  // Displays and views that the config hides from menus can still be named.
  const std::string display = Choose("display", wanted.display, config->getDefaultDisplay(),
                                     config->getNumDisplaysAll(), [&](int i) { return config->getDisplayAll(i); });
  const int shared = config->getNumViews(ocio::VIEW_SHARED, display.c_str());
  const std::string view =
      Choose("view", wanted.view, config->getDefaultView(display.c_str()),
             shared + config->getNumViews(ocio::VIEW_DISPLAY_DEFINED, display.c_str()), [&](int i) {
               return i < shared ? config->getView(ocio::VIEW_SHARED, display.c_str(), i)
                                 : config->getView(ocio::VIEW_DISPLAY_DEFINED, display.c_str(), i - shared);
             });
  std::string source = wanted.source.empty() ? ocio::ROLE_SCENE_LINEAR : wanted.source;
  if (!config->getColorSpace(source.c_str())) {
    source = Choose("source", source, "", config->getNumColorSpaces(),
                    [&](int i) { return config->getColorSpaceNameByIndex(i); });
  }
  // A list of looks is left for OpenColorIO to check.
  if (wanted.look.find_first_of(",:|+") == std::string::npos && !wanted.look.starts_with('-')) {
    Choose("look", wanted.look, "", config->getNumLooks(), [&](int i) { return config->getLookNameByIndex(i); });
  }

  const auto transform = ocio::DisplayViewTransform::Create();
  transform->setSrc(source.c_str());
  transform->setDisplay(display.c_str());
  transform->setView(view.c_str());
  const auto pipeline = ocio::LegacyViewingPipeline::Create();
  pipeline->setDisplayViewTransform(transform);
  pipeline->setLooksOverrideEnabled(!wanted.look.empty());
  pipeline->setLooksOverride(wanted.look.c_str());
  return [processor = pipeline->getProcessor(config)->getDefaultCPUProcessor()](float* rgba, int count) {
    ocio::PackedImageDesc pixels(rgba, count, 1, 4);
    processor->apply(pixels);
  };
}

}  // namespace
}  // namespace hdrgrade

HDRGRADE_MODULE_EXPORT const char hdrgrade_module_version[] = HDRGRADE_VERSION;
HDRGRADE_MODULE_EXPORT const hdrgrade::OcioModule hdrgrade_module = {hdrgrade::Load};
