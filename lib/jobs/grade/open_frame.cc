#include "jobs/grade/open_frame.h"

#include "io/exr/exr_file.h"

#include <algorithm>

namespace hdrgrade {
namespace {

bool SamePicture(const ReadOptions& a, const ReadOptions& b) { return a.PictureChoice() == b.PictureChoice(); }
bool Has(const ReadOptions& options, const PassRequest& pass) { return std::ranges::count(options.passes, pass) > 0; }

}  // namespace

const std::shared_ptr<const InputFile>& OpenFrame::file() {
  if (failure_) std::rethrow_exception(failure_);
  try {
    if (!file_) file_ = InputFile::Open(path_);
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
  return file_;
}

OpenFrame::Layer& OpenFrame::LayerFor(const ReadOptions& options) {
  Layer& shared = SharedLayerFor(options);
  // Another output's pass may lie in a part or a file of its own, and widen the data window.
  const bool has_parts = !options.pass_files.empty() || (shared.input.exr && shared.input.exr->parts.size() > 1);
  if (shared.options.passes == options.passes || !has_parts) return shared;
  Input own = OpenImage(file(), options);
  if (own.source->spec.data == shared.frame.spec().data) return shared;
  return layers_.emplace_back(options, std::move(own), FrameUseOf(item_, options, cache_, progress_));
}

OpenFrame::Layer& OpenFrame::SharedLayerFor(const ReadOptions& options) {
  for (Layer& layer : layers_) {
    if (SamePicture(layer.options, options) &&
        std::ranges::all_of(options.passes, [&](const PassRequest& pass) { return Has(layer.options, pass); }))
      return layer;
  }
  ReadOptions for_all = options;
  for (const ReadOptions& other : wanted_) {
    for (const PassRequest& pass : other.passes) {
      if (SamePicture(other, options) && !Has(for_all, pass)) for_all.passes.push_back(pass);
    }
  }
  try {
    return layers_.emplace_back(for_all, OpenImage(file(), for_all), FrameUseOf(item_, options, cache_, progress_));
  } catch (const Error&) {
    if (for_all.passes == options.passes) throw;
  }
  // A pass that the file lacks fails only the outputs that need it.
  return layers_.emplace_back(options, OpenImage(file(), options), FrameUseOf(item_, options, cache_, progress_));
}

}  // namespace hdrgrade
