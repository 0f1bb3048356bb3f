// Lets OpenEXR's readers work on an InputFile, and gives their failures the file's name.
#pragma once

#include <ImfIO.h>
#include <ImfThreading.h>

#include <algorithm>
#include <string>

#include "base/fail.h"
#include "base/input_file.h"
#include "base/numbers.h"
#include "io/exr/module.h"

namespace hdrgrade {

class ImfStream final : public Imf::IStream {
 public:
  ImfStream(const InputFile& file, OpenExrModule::ReadAt read_at) : Imf::IStream(""), file_(file), read_(read_at) {}

  bool read(char* out, int count) override {
    // OpenEXR reads its header a byte at a time.
    if (Size(count) >= kPage) {
      read_(file_, position_, Size(count), out);
    } else {
      if (position_ < page_start_ || position_ + Size(count) > page_start_ + page_.size()) {
        page_start_ = position_;
        page_.resize(std::min<uint64_t>(kPage, file_.size() - std::min(position_, file_.size())));
        if (page_.size() < Size(count)) FailFile(file_.name(), "is truncated or damaged: it ends too soon");
        read_(file_, position_, page_.size(), page_.data());
      }
      page_.copy(out, Size(count), position_ - page_start_);
    }
    position_ += Size(count);
    return position_ < file_.size();
  }
  uint64_t tellg() override { return position_; }
  void seekg(uint64_t position) override { position_ = position; }

 private:
  static constexpr size_t kPage = 4096;

  const InputFile& file_;
  OpenExrModule::ReadAt read_;
  std::string page_;
  uint64_t page_start_ = 0;
  uint64_t position_ = 0;
};

template <class Work>
auto CallOpenExr(const InputFile& file, const Work& work) {
  try {
    Imf::globalThreadCount();  // If it first makes its pool of threads amid its work, and lacks the memory, it hangs.
    return work();
  } catch (const Error&) {
    throw;
  } catch (const std::exception& error) {
    ThrowIfOutOfMemory(error);
    std::string message = error.what();
    // Drop OpenEXR's own preamble, which names the stream.
    if (const size_t end = message.rfind("\"\". "); end != std::string::npos) message.erase(0, end + 4);
    FailFile(file.name(), "is damaged: {}", message);
  }
}

}  // namespace hdrgrade
