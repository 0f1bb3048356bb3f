// A graded picture as a file that a browser can show.
#pragma once

#include "jobs/output_choice.h"
#include "jobs/tune/requests.h"
#include "pipeline/grade.h"

namespace hdrgrade {

// With the 8 bits and the colour space that a browser shows. Adds a warning if that is not the look's own space.
Settings ForBrowser(Settings settings);

// Settles the picture of one look and one full-size frame, and then grades that or a proxy of it.
class PagePicture {
 public:
  struct Graded {
    std::string file;
    std::string scope;  // As SVG.
    GradeResult result;
  };

  // It is a PNG, as `-o picture.png` writes it, unless it `may_be_jpeg` and keeps no alpha. The arguments must outlive
  // it.
  PagePicture(const Look& look, OutputSettings output, const FrameContext& full, bool may_be_jpeg, bool is_opaque,
              int64_t max_pixels);

  // At full size.
  const OutputChoice& choice() const { return choice_; }
  bool keeps_holes() const { return keeps_holes_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  Graded Grade(const Plan& plan, Frame& frame, const FrameContext& context, PictureRequest::Scope scope) const;

 private:
  OutputChoice ChoiceFor(const Window& proxy) const;

  const Window display_;  // Of the frame.
  const bool keeps_holes_;
  const Format* format_;
  OutputChoice choice_;
  std::vector<std::string> warnings_;
};

}  // namespace hdrgrade
