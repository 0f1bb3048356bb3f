// The only file that knows FreeType and libraqm. See lib/ops/finish/text_module.h.

#include <ft2build.h>
#include FT_FREETYPE_H
#include FT_OUTLINE_H
#include <raqm.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <span>
#include <stdexcept>

#include "base/module.h"
#include "base/numbers.h"
#include "ops/finish/text_module.h"

namespace hdrgrade {
namespace {

constexpr int kUnitsPerPixel = 64;  // FreeType's 26.6 numbers.
constexpr int kLoadFlags = FT_LOAD_NO_HINTING | FT_LOAD_NO_BITMAP;

void Require(bool holds, const char* fault) {
  if (!holds) throw std::runtime_error(fault);
}

// Glyphs that overlap cover as one sheet over another does.
void Paint(const FT_Bitmap& glyph, int left, int top, const Typeface::Canvas& canvas) {
  for (int y = std::max(0, -top); y < std::min(Int(glyph.rows), canvas.height - top); ++y) {
    for (int x = std::max(0, -left); x < std::min(Int(glyph.width), canvas.width - left); ++x) {
      uint8_t& covered = canvas.coverage[Size(top + y) * Size(canvas.width) + Size(left + x)];
      covered = static_cast<uint8_t>(covered + glyph.buffer[y * glyph.pitch + x] * (UINT8_MAX - covered) / UINT8_MAX);
    }
  }
}

class FreeTypeFace final : public Typeface {
 public:
  explicit FreeTypeFace(std::string font_file) : bytes_(std::move(font_file)) {
    FT_Library library = nullptr;
    Require(FT_Init_FreeType(&library) == 0, "FreeType cannot start");
    library_.reset(library);
    Require(FT_New_Memory_Face(library, reinterpret_cast<const FT_Byte*>(bytes_.data()),
                               static_cast<FT_Long>(bytes_.size()), 0, &face_) == 0,
            "is no font, or is damaged");
    Require(FT_IS_SCALABLE(face_) && face_->units_per_EM > 0, "is a font without outlines");
  }

  Line Measure(const std::u32string& text, EmSize em) const override {
    const std::lock_guard lock(mutex_);
    const double scale = em.down / face_->units_per_EM;
    Line line{0, std::abs(face_->ascender) * scale, std::abs(face_->descender) * scale, {0, text.size()}, {}};
    for (const raqm_glyph_t& glyph : Shape(text, em)) {
      line.width += Double(glyph.x_advance) / kUnitsPerPixel;
      line.cuts.push_back(glyph.cluster);
      if (glyph.index != 0) continue;
      // The glyph's cluster may start with a character that the font has.
      const auto lacking = std::find_if(text.begin() + glyph.cluster, text.end(),
                                        [&](char32_t c) { return FT_Get_Char_Index(face_, c) == 0; });
      if (lacking != text.end()) line.lacking += *lacking;
    }
    std::sort(line.cuts.begin(), line.cuts.end());
    line.cuts.erase(std::unique(line.cuts.begin(), line.cuts.end()), line.cuts.end());
    return line;
  }

  void Draw(const std::u32string& text, EmSize em, int x, int baseline, const Canvas& canvas) const override {
    const std::lock_guard lock(mutex_);
    FT_Pos pen = 0;
    for (const raqm_glyph_t& glyph : Shape(text, em)) {
      Require(FT_Load_Glyph(face_, glyph.index, kLoadFlags) == 0, "has a damaged glyph");
      FT_GlyphSlot slot = face_->glyph;
      // The outline is moved by parts of a pixel too, which keeps the spacing even.
      const FT_Pos at = pen + glyph.x_offset;
      FT_Outline_Translate(&slot->outline, at % kUnitsPerPixel, glyph.y_offset);
      Require(FT_Render_Glyph(slot, FT_RENDER_MODE_NORMAL) == 0, "has a glyph that cannot be drawn at this size");
      Paint(slot->bitmap, x + Int(at / kUnitsPerPixel) + slot->bitmap_left, baseline - slot->bitmap_top, canvas);
      pen += glyph.x_advance;
    }
  }

 private:
  // The glyphs from left to right. It leaves the face at this size.
  std::vector<raqm_glyph_t> Shape(const std::u32string& text, EmSize em) const {
    if (text.empty()) return {};
    Require(FT_Set_Char_Size(face_, std::lround(em.across * kUnitsPerPixel), std::lround(em.down * kUnitsPerPixel), 0,
                             0) == 0,
            "cannot be set at this size");
    const std::unique_ptr<raqm_t, decltype(&raqm_destroy)> layout(raqm_create(), raqm_destroy);
    const std::vector<uint32_t> characters(text.begin(), text.end());
    // Without a language, the shapes would follow the locale.
    Require(layout && raqm_set_text(layout.get(), characters.data(), characters.size()) &&
                raqm_set_language(layout.get(), "und", 0, characters.size()) &&
                raqm_set_freetype_face(layout.get(), face_) && raqm_set_freetype_load_flags(layout.get(), kLoadFlags) &&
                raqm_layout(layout.get()),
            "cannot be used to lay the text out");
    size_t count = 0;
    const raqm_glyph_t* glyphs = raqm_get_glyphs(layout.get(), &count);
    return {glyphs, glyphs + count};
  }

  std::string bytes_;
  std::unique_ptr<FT_LibraryRec_, decltype(&FT_Done_FreeType)> library_{nullptr, FT_Done_FreeType};
  FT_Face face_ = nullptr;  // The library's.
  mutable std::mutex mutex_;
};

std::unique_ptr<Typeface> Open(std::string font_file) { return std::make_unique<FreeTypeFace>(std::move(font_file)); }

}  // namespace
}  // namespace hdrgrade

HDRGRADE_MODULE_VERSIONS;
HDRGRADE_MODULE_EXPORT const hdrgrade::TextModule hdrgrade_module = {hdrgrade::Open};
