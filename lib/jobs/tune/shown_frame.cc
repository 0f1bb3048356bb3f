#include "jobs/tune/shown_frame.h"

#include "ops/finish/coverage.h"

namespace hdrgrade {
namespace {

uint64_t HeldBytesOf(const ImageSpec& spec) {
  uint64_t bytes = 0;
  for (const SampleType type : spec.planes) bytes += BytesPerSample(type) * Size(spec.data.area());
  return bytes;
}

}  // namespace

ShownFrame::ShownFrame(const Item& item, const ReadOptions& options, Frame::Use use, bool takes_lights)
    : item_(item),
      options_(options),
      stamps_{{item.path, FileStamp::Of(item.path)}},
      file_(InputFile::Open(item.path)),
      input_(OpenImage(file_, options)),
      frame_(input_.source, std::move(use)) {
  std::vector<std::string> said_when_used;
  listing_ = input_.layers->List(said_when_used);
  if (!takes_lights || listing_.light_groups.empty()) return;
  auto with_lights = SourceWith({{.role = PassRequest::Role::kLightGroups, .optional = true}});
  if (HeldBytesOf(with_lights->spec) <= MemoryBudget() / 2) Take(std::move(with_lights));
}

bool ShownFrame::Is(const Item& item, const ReadOptions& options) const {
  return &item == &item_ && options.PictureChoice() == options_.PictureChoice() && AreUnchanged(stamps_);
}

void ShownFrame::NoteFiles(const GraderCore& grader) {
  stamps_.insert(grader.loaded_files().begin(), grader.loaded_files().end());
  for (const std::string& path : grader.FilesWith(item_)) stamps_.try_emplace(path, FileStamp::Of(path));
}

bool ShownFrame::IsReadyFor(const ReadOptions& options, int side) const {
  const auto slot = proxies_.find(side);
  return options.passes == options_.passes && slot != proxies_.end() && slot->second.has_all_passes;
}

// Null if the frame has them all. Its own passes come first, so that their planes stay where they are.
std::shared_ptr<const RowSource> ShownFrame::SourceWith(const std::vector<PassRequest>& more) const {
  ReadOptions all = options_;
  all.passes.clear();
  for (const Pass& pass : frame_.spec().passes) all.passes.push_back(pass.request);
  for (const PassRequest& request : more) {
    if (std::ranges::count(all.passes, request) == 0) all.passes.push_back(request);
  }
  return all.passes.size() > frame_.spec().passes.size() ? OpenImage(file_, all).source : nullptr;
}

void ShownFrame::Take(std::shared_ptr<const RowSource> source) {
  frame_.Widen(std::move(source));
  for (auto& [side, slot] : proxies_) slot.has_all_passes = false;
}

const Input& ShownFrame::Provide(const ReadOptions& options) {
  // Each pattern that is tried for a matte is one more.
  constexpr size_t kMostSparePasses = 256;
  if (options.passes != options_.passes) {
    input_ = OpenImage(file_, options);
    options_ = options;
  }
  if (auto wider = SourceWith(options.passes)) Take(std::move(wider));
  // A pass in a part or a file of its own may widen the data window, which this look's picture would then not have.
  if (frame_.spec().data != input_.source->spec.data ||
      frame_.spec().passes.size() > options.passes.size() + kMostSparePasses)
    Take(input_.source);
  ProvideMore({});
  return input_;
}

void ShownFrame::ProvideMore(const std::vector<PassRequest>& passes) {
  if (auto wider = SourceWith(passes)) Take(std::move(wider));
  if (frame_.is_held()) return;
  frame_.NoteStep(kDecodingStep);
  frame_.Hold();
  is_opaque_ = IsOpaque(frame_.spec(), frame_.planes());
  frame_.NoteStep(nullptr);
}

Proxy& ShownFrame::ProxyOf(int side) {
  ProxySlot& slot = proxies_[side];
  if (slot.has_all_passes) return *slot.proxy;
  frame_.NoteStep(kDecodingStep);
  if (slot.proxy) {
    slot.proxy->Widen();
  } else {
    slot.proxy = std::make_unique<Proxy>(frame_, side);
  }
  slot.has_all_passes = true;
  frame_.NoteStep(nullptr);
  return *slot.proxy;
}

}  // namespace hdrgrade
