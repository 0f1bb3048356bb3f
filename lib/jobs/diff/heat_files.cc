#include "jobs/diff/heat_files.h"

#include <filesystem>
#include <set>

#include "jobs/page/pictures.h"

namespace hdrgrade {
namespace {

std::string WithoutExtension(const std::string& name) { return std::filesystem::path(name).replace_extension(); }

}  // namespace

HeatFiles::HeatFiles(std::string output, const PairSelection& selection, const PairList& list, const InputGuard& inputs)
    : output_(std::move(output)) {
  if (output_.empty()) return;
  std::error_code error;
  const bool is_bare = !std::filesystem::path(output_).has_extension() && !IsStream(output_);
  is_folder_ = output_.ends_with('/') || std::filesystem::is_directory(output_, error) || (list.is_suite && is_bare);
  if (!is_folder_) {
    if (list.is_suite) FailUsage("{}: a suite's heat maps need a folder, such as heat/", output_);
    inputs.Check(output_);
    format_ = &FormatOfPicture(output_);
    return;
  }
  if (!output_.ends_with('/')) output_ += '/';
  for (const std::string& folder : {selection.golden, selection.fresh}) {
    if (ResolvedPath(folder + "/.") == ResolvedPath(output_ + "."))
      FailUsage("{}: holds the pictures; give the heat maps a folder of their own", output_);
  }
  format_ = &FindOutputFormat("png", "-o");
  std::multiset<std::string> taken;
  for (const FilePair& pair : list.pairs) taken.insert({pair.name, WithoutExtension(pair.name)});
  for (const FilePair& pair : list.pairs) {
    if (taken.count(WithoutExtension(pair.name)) > 1) long_names_.push_back(pair.name);
  }
  std::ranges::sort(long_names_);
  for (const FilePair& pair : list.pairs) inputs.Check(PathFor(pair));
}

std::string HeatFiles::PathFor(const FilePair& pair) const {
  if (!is_folder_) return output_;
  return output_ + (std::ranges::binary_search(long_names_, pair.name) ? pair.name : WithoutExtension(pair.name)) +
         ".png";
}

std::string HeatFiles::Write(const FilePair& pair, const Panel& heat_map, const Window& display,
                             float pixel_aspect) const {
  std::string path = PathFor(pair);
  OutputFile file(path);
  const CodecOptions codec;
  const OutputSpec spec{
      display, display, pixel_aspect, format_->types.front(), AlphaStorage::kNone, NamedColorSpace("srgb")};
  WriteRuns(heat_map.runs, *NewSink(*format_, spec, {file, codec}));
  file.Commit();
  return path;
}

}  // namespace hdrgrade
