#pragma once

#include "io/frame_layers.h"
#include "jobs/grader_core.h"
#include "pipeline/proxy.h"

namespace hdrgrade {

// The frame that the page shows: decoded, with every pass that a look has asked for so far, and with its proxies and
// the results of its steps. It lives until the page turns to another frame or layer, or a file changes.
class ShownFrame {
 public:
  static constexpr const char* kDecodingStep = "decoding";

  // Reads the header. With `takes_lights` the light groups are decoded from the start, if they fit in memory. It throws
  // file errors, as do the rest.
  ShownFrame(const Item& item, const ReadOptions& options, Frame::Use use, bool takes_lights);

  // Whether it is this picture, and no file that it or a kept result was made from has changed.
  bool Is(const Item& item, const ReadOptions& options) const;
  // For the files of a look, before that is graded. A step's key has only their paths.
  void NoteFiles(const GraderCore& grader);
  // Whether Provide and ProxyOf would have nothing to do.
  bool IsReadyFor(const ReadOptions& options, int side) const;
  // Holds it with these passes among its own. The result is what a run with these options would have opened.
  const Input& Provide(const ReadOptions& options);
  // The same, besides those of the last call.
  void ProvideMore(const std::vector<PassRequest>& passes);

  const InputFile& file() const { return *file_; }
  const PassListing& listing() const { return listing_; }
  Frame& frame() { return frame_; }
  // These two come after Provide.
  Proxy& ProxyOf(int side);
  bool is_opaque() const { return is_opaque_; }

 private:
  struct ProxySlot {
    std::unique_ptr<Proxy> proxy;
    bool has_all_passes = false;
  };

  std::shared_ptr<const RowSource> SourceWith(const std::vector<PassRequest>& more) const;
  void Take(std::shared_ptr<const RowSource> source);

  const Item& item_;
  ReadOptions options_;
  std::map<std::string, FileStamp> stamps_;
  const std::shared_ptr<const InputFile> file_;
  Input input_;  // Of `options_`.
  PassListing listing_;
  Frame frame_;
  bool is_opaque_ = false;
  std::map<int, ProxySlot> proxies_;
};

}  // namespace hdrgrade
