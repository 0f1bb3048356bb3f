// One input picture's pixels: decoded band by band as they are needed, or held whole in their stored types.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "base/parallel.h"
#include "image/source.h"
#include "image/unpack.h"

namespace hdrgrade {

struct PreparedScene;

class Frame {
 public:
  // Rows in the file's coordinates. The planes hold those of them that the data window has.
  struct Band {
    const Planes& planes;
    int begin;
    int end;
    bool finite;  // Known to hold no NaN or infinity.
  };

  // One thread's access.
  class Reader {
   public:
    explicit Reader(Frame& frame) : frame_(frame) {}
    // The band may stop short of `end`, and then the next call must go on from there. Its planes are valid until then.
    Band Read(int begin, int end);

   private:
    Frame& frame_;
    std::unique_ptr<RowDecoder> decoder_;
    Planes own_;
  };

  using NextBand = std::function<std::optional<Band>()>;

  explicit Frame(std::shared_ptr<const RowSource> source) : source_(std::move(source)) {}

  const ImageSpec& spec() const { return source_->spec; }
  int block_rows() const { return source_->block_rows; }

  using Worker = std::function<void(const NextBand&)>;

  // Shares the rows of the data window and of `also` out among workers. With `hold`, the pixels are kept and never
  // decoded again.
  void Scan(bool hold, const Window& also, const Worker& worker);
  void Hold();
  bool is_held() const { return held_; }
  // Of a held frame.
  const Planes& planes() const { return planes_; }

  // Starts a pass in which Readers take each row of the data window once.
  void StartScan();
  // Ends one whose Readers took only the rows of `region`. The others are decoded too, so that a fault is found
  // wherever it lies.
  void FinishScan(const Window& region);
  // Complete after any whole pass.
  const Survey& survey() const { return survey_; }

  // What PrepareScene has worked out from the whole frame, so that its meter and its outputs share the work.
  std::vector<std::shared_ptr<const PreparedScene>> scenes;

 private:
  using Rows = std::pair<int, int>;  // The first, and one past the last.
  void ReadInBands(std::initializer_list<Rows> spans, const Worker& worker);

  std::shared_ptr<const RowSource> source_;
  Planes planes_;
  bool filling_ = false;
  bool held_ = false;
  std::mutex mutex_;
  Survey survey_;
};

}  // namespace hdrgrade
