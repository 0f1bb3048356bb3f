#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ops/finish/framing.h"
#include "ops/finish/text_module.h"
#include "stage/operator.h"

namespace hdrgrade {

// The picture before a movie: on black, lines of text to the left and a thumbnail to the right. A job fills one in
// before the movie's first frame, and draws it once that frame has settled how the movie is stored.
class Slate {
 public:
  // The look's lines, which may be none.
  static const std::vector<std::string>& LinesOf(const Parameters& look);
  // Where the thumbnail goes, in a movie of this size.
  static Window ThumbnailPlace(const Canvas& movie);

  // `look` is loaded. The names in its lines stand for the values of `frame`.
  Slate(const Parameters& look, const FrameContext& frame);

  // Takes the thumbnail, in the movie's encoding and of the size of its place. It refers to the slate.
  std::unique_ptr<StripSink> NewThumbnailSink(const OutputSpec& spec);
  void DropThumbnail() { thumbnail_ = {}; }

  // Fills the sink, and finishes it. Throws std::runtime_error if the font fails.
  void Draw(StripSink& sink, std::vector<std::string>& warnings) const;

 private:
  std::shared_ptr<const Typeface> face_;
  std::vector<std::u32string> lines_;
  Grid thumbnail_;
};

}  // namespace hdrgrade
