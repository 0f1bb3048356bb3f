// Pictures that are laid behind or over a frame: plates and overlays.
#pragma once

#include <memory>
#include <string>

#include "stage/operator.h"

namespace hdrgrade {

// The picture that a key names. It is a value, whose copies share the pixels. If its path is the same for all frames, a
// look opens it once and every frame's look has a copy. It is held in its stored types, and each band of rows is
// decoded when it is first read, so a JPEG is decoded while other workers grade. Safe from several threads.
class ExtraPicture {
 public:
  ExtraPicture() = default;
  // It stays empty if the path varies by frame. Neither this nor ForFrame throws for a bad file: they keep its fault.
  ExtraPicture(const Loader& loader, const std::string& key, const std::string& path);
  ExtraPicture ForFrame(const FrameLoader& loader, const std::string& key, const std::string& path) const;

  bool empty() const { return !pixels_; }
  bool is_open() const;
  // These two throw a file error that names the frame, the key and the file. The second decodes what is left.
  const ImageSpec& spec() const;
  void Check() const;
  // Those of its header, and of the rows so far.
  void AddWarningsTo(std::vector<std::string>* warnings) const;

 private:
  friend class FittedPicture;
  class Store;

  std::shared_ptr<Store> pixels_;
  std::string key_;
  std::string frame_;
};

// An ExtraPicture at a place and a size, as premultiplied light. It is resized as an output is.
class FittedPicture {
 public:
  // What lies outside `frame` is cut off. Throws as ExtraPicture::spec does, or as Check if it must be resized.
  FittedPicture(ExtraPicture picture, const Window& place, const Window& frame, const Primaries& primaries);

  const Window& visible() const { return visible_; }
  // Whether it is opaque, not resized, and stored in this encoding.
  bool IsStoredAs(const ColorSpace& space) const;

  // One thread's access.
  class Reader {
   public:
    explicit Reader(const FittedPicture& fitted) : fitted_(fitted) {}

    // At the run's place, and clear where the picture is not. It is valid until the next call. Rows that cannot be
    // decoded mean nothing, so ExtraPicture::Check must follow.
    const Pixels& Read(const Pixels& run);
    // If IsStoredAs holds: gives a run within the visible part those values as its colours.
    void CopyStored(Pixels& run);

   private:
    Pixels pixels_;
    const FittedPicture& fitted_;
    std::unique_ptr<RowDecoder> decoder_;
  };

 private:
  ExtraPicture picture_;
  Window place_;
  Window visible_;
  StageList decoding_;
  std::shared_ptr<const Grid> resized_;  // The visible part. Null if the picture has that size as it is.
};

// Rounds a side of a fitted picture. However oddly the picture is shaped, the result leaves room for sums.
int FittedSide(double pixels);

}  // namespace hdrgrade
