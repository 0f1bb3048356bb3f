#include "ocio_file.h"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>

namespace hdrgrade {
namespace {

namespace fs = std::filesystem;

// OpenColorIO reads only from a path, in a format that it tells by the extension. It would keep what it read under that
// path, and give it out again after the file has changed.
class ReadableFile {
 public:
  explicit ReadableFile(const ForeignLut& file) : path_(file.same_file) {
    if (!path_.empty()) return;
    std::string folder = fs::temp_directory_path() / "hdrgrade-XXXXXX";
    if (mkdtemp(folder.data()) == nullptr) throw std::system_error(errno, std::generic_category(), folder);
    folder_ = folder;
    path_ = folder_ / ("lut" + file.extension);
    if (!(std::ofstream(path_) << file.text << std::flush)) {
      RemoveCopy();
      throw std::runtime_error("its copy could not be written to " + path_);
    }
  }
  ~ReadableFile() {
    RemoveCopy();
    ocio::ClearAllCaches();
  }
  ReadableFile(const ReadableFile&) = delete;
  ReadableFile& operator=(const ReadableFile&) = delete;

  const std::string& path() const { return path_; }

 private:
  void RemoveCopy() const {
    if (std::error_code error; !folder_.empty()) fs::remove_all(folder_, error);
  }

  std::string path_;
  fs::path folder_;
};

// OpenColorIO names the file several times, and gives a cause for each dialect that it has tried.
std::string CauseIn(std::string message, const std::string& path) {
  constexpr std::string_view kLead = "' failed with: ";
  if (const size_t first = message.find(kLead); first != std::string::npos) message.erase(0, first + kLead.size());
  if (const size_t next = message.find(kLead); next != std::string::npos) message.resize(message.rfind('\'', next - 1));
  if (message.find("Invalid cache type") != std::string::npos) return "it holds no table";
  const auto replace = [&](const std::string& from, const std::string& to) {
    for (size_t at = 0; (at = message.find(from, at)) != std::string::npos; at += to.size())
      message.replace(at, from.size(), to);
  };
  replace(" (" + path + ")", "");
  replace(" ()", "");
  replace(path, "the file");
  return message;
}

OcioFileTransform LoadTransform(const std::string& path, const std::string& extension, const std::string& id) {
  OcioFileTransform result;
  const auto config = ocio::Config::CreateRaw();
  const auto file = ocio::FileTransform::Create();
  file->setSrc(path.c_str());
  file->setInterpolation(ocio::INTERP_BEST);
  ocio::ConstTransformRcPtr chosen = file;
  if (extension == ".cc" || extension == ".ccc" || extension == ".cdl") {
    const auto group = ocio::CDLTransform::CreateGroupFromFile(path.c_str());
    std::string list;
    for (int i = 0; i < group->getNumTransforms(); ++i) {
      const std::string own = ocio::DynamicPtrCast<const ocio::CDLTransform>(group->getTransform(i))->getID();
      result.ids.push_back(own.empty() ? std::to_string(i) : own);
      list += (i == 0 ? "" : ", ") + result.ids.back();
    }
    if (result.ids.empty()) throw std::runtime_error("it holds no correction");
    int place = id.empty() ? 0 : static_cast<int>(std::ranges::find(result.ids, id) - result.ids.begin());
    for (int i = 0; place == group->getNumTransforms() && i < group->getNumTransforms(); ++i) {
      if (id == std::to_string(i)) place = i;
    }
    if (place == group->getNumTransforms())
      throw std::runtime_error("lut.id is \"" + id + "\", expected one of " + list);
    chosen = group->getTransform(place);
  }
  result.processor = config->getProcessor(chosen);
  return result;
}

}  // namespace

OcioFileTransform LoadFileTransform(const ForeignLut& file, const std::string& id) {
  const ReadableFile readable(file);
  try {
    return LoadTransform(readable.path(), file.extension, id);
  } catch (const ocio::Exception& error) {
    throw std::runtime_error(CauseIn(error.what(), readable.path()));
  }
}

}  // namespace hdrgrade
