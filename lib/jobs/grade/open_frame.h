#pragma once

#include <deque>
#include <exception>

#include "jobs/grader_core.h"

namespace hdrgrade {

// One input file, opened once however many outputs want it, and each of its layers once too. The job keeps it until
// the frame is graded.
class OpenFrame {
 public:
  struct Layer {
    Layer(ReadOptions read_with, Input opened, Frame::Use use)
        : options(std::move(read_with)), input(std::move(opened)), frame(input.source, std::move(use)) {}

    const ReadOptions options;
    const Input input;
    Frame frame;
  };

  // `wanted` is what each output is going to ask for, so that a layer can be opened with all of its passes.
  OpenFrame(size_t item, std::string path, std::vector<ReadOptions> wanted, std::shared_ptr<Cache> cache,
            Progress progress = nullptr)
      : item_(item),
        path_(std::move(path)),
        wanted_(std::move(wanted)),
        cache_(std::move(cache)),
        progress_(std::move(progress)) {}

  // In place of opening it again.
  void UseFile(std::shared_ptr<const InputFile> file) { file_ = std::move(file); }

  // Both throw file errors.
  const std::shared_ptr<const InputFile>& file();
  Layer& LayerFor(const ReadOptions& options);

  // Null unless it has been opened.
  const std::shared_ptr<const InputFile>& opened_file() const { return file_; }
  std::deque<Layer>& layers() { return layers_; }

 private:
  Layer& SharedLayerFor(const ReadOptions& options);

  size_t item_;
  std::string path_;
  std::vector<ReadOptions> wanted_;
  std::shared_ptr<Cache> cache_;
  Progress progress_;
  std::shared_ptr<const InputFile> file_;
  std::exception_ptr failure_;  // A pipe cannot be tried again.
  std::deque<Layer> layers_;
};

}  // namespace hdrgrade
