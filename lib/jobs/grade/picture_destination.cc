#include "jobs/grade/picture_destination.h"

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <fstream>

#include "base/file_reaper.h"

namespace hdrgrade {
namespace {

class PictureDestination final : public Destination {
 public:
  PictureDestination(const OutputNamer& names, const InputList& inputs, const Observer& observer)
      : names_(names),
        inputs_(inputs),
        observer_(observer),
        is_batch_(std::ranges::count(inputs.items, true, &Item::selected) > 1) {}

  std::optional<std::string> FailureOf(size_t /*item*/) const override {
    return closed_ ? std::optional(refusal_) : std::nullopt;
  }
  bool is_closed() const override { return closed_; }

  PendingPicture Begin(size_t item, const OutputSpec& spec, const CodecOptions& codec, const FrameContext& frame,
                       std::shared_ptr<const KeptLayers> layers) const override {
    PendingPicture pending;
    pending.file = std::make_unique<OutputFile>(names_.PathFor(inputs_.items[item]));
    pending.sink = NewSink(names_.format(), spec, {*pending.file, codec, frame.metadata, std::move(layers)});
    return pending;
  }

  // A file gets its final name here. A stream's bytes are kept until Deliver, which goes in order.
  void Complete(PendingPicture& pending) override {
    if (pending.file->is_stream()) return;
    pending.sink.reset();
    const std::unique_ptr<OutputFile> file = std::move(pending.file);
    if (is_batch_) {
      reaper_.Replace(file->name(), [&] { file->Commit(pending.before_naming); });
    } else {
      file->Commit(pending.before_naming);
    }
  }

  void Deliver(size_t item, PendingPicture pending, FrameReport& report) override {
    if (!pending.file) return;
    if (closed_) {
      report.FailAgain(refusal_);
      return;
    }
    const std::string& path = report.output;
    const bool is_movie = (inputs_.items[item].frame_number() || is_batch_) && path != kNullDevice;
    if (is_movie && pending.has_glow && pending.sink->spec.alpha != AlphaStorage::kNone &&
        !std::exchange(warned_of_alpha_, true)) {
      observer_.warning(
          "these frames keep their glow in alpha, which a movie encoder drops, leaving a solid disc; for a movie set "
          "output.alpha=flatten");
    }
    // Held open between frames, so that a named pipe's reader sees no end before the last one.
    if (std::error_code error; !pipe_.is_open() && std::filesystem::is_fifo(path, error))
      pipe_.open(path, std::ios::app);
    report.Attempt([&] { pending.file->Commit(); });
    if (report.status != FrameReport::Status::kFailed) return;
    refusal_ = report.error;
    closed_ = true;
  }

 private:
  const OutputNamer& names_;
  const InputList& inputs_;
  const Observer& observer_;
  bool is_batch_;
  FileReaper reaper_;
  std::ofstream pipe_;
  std::string refusal_;  // Set once, before `closed_`.
  std::atomic<bool> closed_ = false;
  bool warned_of_alpha_ = false;
};

}  // namespace

std::unique_ptr<Destination> NewPictureDestination(const OutputNamer& names, const InputList& inputs,
                                                   const Observer& observer) {
  return std::make_unique<PictureDestination>(names, inputs, observer);
}

}  // namespace hdrgrade
