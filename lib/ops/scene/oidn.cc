#include "ops/scene/oidn.h"

#include <atomic>
#include <cstdlib>
#include <filesystem>
#include <memory>

#include "base/fail.h"
#include "base/module.h"
#include "base/parallel.h"
#include "base/system.h"

namespace hdrgrade {
namespace {

// The part of the library's C interface that is used, with the values of its enumerations. See oidn.h of version 2.
struct OidnApi {
  static constexpr int kCpuDevice = 1;
  static constexpr int kFloat3 = 3;
  static constexpr int kOutOfMemory = 4;
  static constexpr std::array kQualities = {6, 5, 4};  // In the order of Oidn::Quality.
  static constexpr int kFirstWithFastQuality = 20300;  // Version 2.3.

  explicit OidnApi(const SharedLibrary& library) {
    library.Find("oidnNewDevice", new_device);
    library.Find("oidnSetDeviceBool", set_device_bool);
    library.Find("oidnSetDeviceInt", set_device_int);
    library.Find("oidnGetDeviceInt", get_device_int);
    library.Find("oidnCommitDevice", commit_device);
    library.Find("oidnGetDeviceError", get_device_error);
    library.Find("oidnReleaseDevice", release_device);
    library.Find("oidnNewFilter", new_filter);
    library.Find("oidnSetSharedFilterImage", set_image);
    library.Find("oidnSetFilterBool", set_bool);
    library.Find("oidnSetFilterInt", set_int);
    library.Find("oidnSetFilterFloat", set_float);
    library.Find("oidnSetFilterProgressMonitorFunction", set_progress);
    library.Find("oidnCommitFilter", commit_filter);
    library.Find("oidnExecuteFilter", execute_filter);
    library.Find("oidnReleaseFilter", release_filter);
  }

  void* (*new_device)(int type) = nullptr;
  void (*set_device_bool)(void* device, const char* name, bool value) = nullptr;
  void (*set_device_int)(void* device, const char* name, int value) = nullptr;
  int (*get_device_int)(void* device, const char* name) = nullptr;
  void (*commit_device)(void* device) = nullptr;
  int (*get_device_error)(void* device, const char** message) = nullptr;
  void (*release_device)(void* device) = nullptr;
  void* (*new_filter)(void* device, const char* type) = nullptr;
  void (*set_image)(void* filter, const char* name, void* pixels, int format, size_t width, size_t height,
                    size_t byte_offset, size_t pixel_bytes, size_t row_bytes) = nullptr;
  void (*set_bool)(void* filter, const char* name, bool value) = nullptr;
  void (*set_int)(void* filter, const char* name, int value) = nullptr;
  void (*set_float)(void* filter, const char* name, float value) = nullptr;
  void (*set_progress)(void* filter, bool (*monitor)(void* user, double share), void* user) = nullptr;
  void (*commit_filter)(void* filter) = nullptr;
  void (*execute_filter)(void* filter) = nullptr;
  void (*release_filter)(void* filter) = nullptr;
};

constexpr const char* kOidnFileName = "libOpenImageDenoise.so.2";

std::string NamedOidnPath() {
  const char* named = std::getenv("HDRGRADE_OIDN");
  return named == nullptr ? "" : named;
}

std::string OidnPath() {
  if (std::string named = NamedOidnPath(); !named.empty()) return named;
  const std::string beside_modules = ModuleFolder() + "/" + kOidnFileName;
  std::error_code error;
  return std::filesystem::exists(beside_modules, error) ? beside_modules : kOidnFileName;
}

OidnApi LoadOidn() {
  try {
    return OidnApi(SharedLibrary(OidnPath()));
  } catch (const std::runtime_error& reason) {
    const std::string named = NamedOidnPath();
    throw Oidn::Unavailable(named.empty() ? reason.what()
                                          : fmt::format("HDRGRADE_OIDN is {}: {}", named, reason.what()));
  }
}

const OidnApi& Api() {
  static const OidnApi api = LoadOidn();
  return api;
}

std::mutex& DeviceMutex() {
  static std::mutex mutex;
  return mutex;
}

// The library cuts a picture into tiles to keep within this.
int MostOidnMegabytes() { return Int(MemoryBudget() >> 20); }

}  // namespace

Oidn::Unavailable::Unavailable(const std::string& reason)
    : Error(Kind::kUsage,
            fmt::format("denoising needs Intel's Open Image Denoise 2, which could not be loaded ({}). {}", reason,
                        kHowToGet)) {}

std::string Oidn::Unavailable::cause() const {
  const std::string message = what();
  return message.substr(0, message.rfind(std::string(". ") + kHowToGet));
}

// One trial that works is enough. Another would wait for any denoising that is under way.
void Oidn::Require() {
  static std::atomic<bool> has_worked = false;
  if (has_worked) return;
  const Oidn trial(Quality::kHigh);
  has_worked = true;
}

std::string Oidn::Describe() {
  const Oidn trial(Quality::kHigh);
  const int version = Api().get_device_int(trial.device_, "version");  // Two decimal digits for each part.
  return fmt::format("Open Image Denoise {}.{}.{}, from {}", version / 10000, version / 100 % 100, version % 100,
                     OidnPath());
}

Oidn::Oidn(Quality quality) : turn_(DeviceMutex()), quality_(quality), device_(Api().new_device(OidnApi::kCpuDevice)) {
  const OidnApi& api = Api();
  std::unique_ptr<void, void (*)(void*)> guard(device_, api.release_device);
  if (device_ != nullptr) {
    api.set_device_int(device_, "numThreads", ThreadCount());
    api.set_device_bool(device_, "setAffinity", false);
    api.commit_device(device_);
  }
  try {
    ThrowAnyError();
  } catch (const std::runtime_error& reason) {
    throw Unavailable(reason.what());
  }
  if (quality == Quality::kFast && api.get_device_int(device_, "version") < OidnApi::kFirstWithFastQuality)
    quality_ = Quality::kBalanced;
  device_ = guard.release();
}

Oidn::~Oidn() { Api().release_device(device_); }

void Oidn::ThrowAnyError() const {
  const char* message = nullptr;
  const int code = Api().get_device_error(device_, &message);
  if (code == OidnApi::kOutOfMemory) throw std::bad_alloc();
  if (code != 0)
    throw std::runtime_error(fmt::format("Open Image Denoise says: {}", message != nullptr ? message : "error"));
}

void Oidn::Filter(const InterleavedImage& image, Content content, const Guides& guides,
                  const std::function<void(double)>& progress) const {
  const OidnApi& api = Api();
  const std::unique_ptr<void, void (*)(void*)> owner(api.new_filter(device_, "RT"), api.release_filter);
  ThrowAnyError();
  void* filter = owner.get();
  const auto set = [&](const char* name, const InterleavedImage* pixels) {
    if (pixels == nullptr) return;
    api.set_image(filter, name, pixels->At(0, 0), OidnApi::kFloat3, Size(pixels->width()), Size(pixels->height()), 0,
                  3 * sizeof(float), pixels->row_bytes());
  };
  set(content == Content::kAlbedo ? "albedo" : content == Content::kNormal ? "normal" : "color", &image);
  set("output", &image);
  set("albedo", guides.albedo);
  set("normal", guides.normal);
  api.set_bool(filter, "cleanAux", guides.are_clean && guides.normal != nullptr);
  api.set_bool(filter, "hdr", content == Content::kLight || content == Content::kFactor);
  api.set_bool(filter, "srgb", content == Content::kCoverage);  // That is, it is to be taken as it is.
  if (content == Content::kFactor) api.set_float(filter, "inputScale", 1);
  api.set_int(filter, "quality", OidnApi::kQualities[Size(quality_)]);
  api.set_int(filter, "maxMemoryMB", MostOidnMegabytes());
  const std::stop_token stop = CurrentStopToken();
  std::function<bool(double)> goes_on = [&](double share) {
    if (progress) progress(share);
    return !stop.stop_requested();
  };
  const auto monitor = [](void* user, double share) { return (*static_cast<decltype(goes_on)*>(user))(share); };
  if (progress || stop.stop_possible()) api.set_progress(filter, monitor, &goes_on);
  api.commit_filter(filter);
  ThrowAnyError();
  api.execute_filter(filter);
  if (stop.stop_requested()) throw Cancelled();
  ThrowAnyError();
}

}  // namespace hdrgrade
