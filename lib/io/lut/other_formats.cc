#include "io/lut/other_formats.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "base/fail.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

struct LutFormat {
  std::string_view kind;
  std::string_view extension;
  std::string_view mark;  // An XML element, or else the start of a line.
  bool is_read = true;
};

constexpr std::array<LutFormat, 13> kFormats = {{
    {"an ASC CDL file", ".cdl", "<ColorDecisionList"},
    {"an ASC CDL file", ".ccc", "<ColorCorrectionCollection"},
    {"an ASC CDL file", ".cc", "<ColorCorrection"},
    {"a Common LUT Format file", ".clf", "<ProcessList"},
    {"a Common LUT Format file", ".ctf", "<ProcessList"},
    {"a SpeedGrade .look file", ".look", "<look"},
    {"an Autodesk .3dl LUT", ".3dl", "3DMESH"},
    {"a Cinespace .csp LUT", ".csp", "CSPLUTV100"},
    {"an Imageworks .spi3d LUT", ".spi3d", "SPILUT"},
    {"an Imageworks .spi1d LUT", ".spi1d", "Components "},
    {"an ICC profile", ".icc", {}, false},
    {"an ICC profile", ".icm", {}, false},
    {"an OpenColorIO config, which is for tonemap.ocio.config", ".ocio", "ocio_profile_version", false},
}};

// Null if the text has neither a mark nor a known extension.
const LutFormat* LutFormatOf(std::string_view text, const std::string& extension) {
  constexpr size_t kSearchedBytes = 4096;
  const std::string start = std::string("\n").append(text.substr(0, kSearchedBytes));
  // A damaged .cube is best told by its line.
  if (start.find("\nLUT_1D_SIZE") != std::string::npos || start.find("\nLUT_3D_SIZE") != std::string::npos)
    return nullptr;
  const auto has_mark = [&](const LutFormat& format) {
    const std::string mark = std::string(format.mark.starts_with('<') ? "" : "\n").append(format.mark);
    return !format.mark.empty() && start.find(mark) != std::string::npos;
  };
  const auto* marked = std::ranges::find_if(kFormats, has_mark);
  const auto* named = std::ranges::find(kFormats, extension, &LutFormat::extension);
  if (marked == kFormats.end()) return named == kFormats.end() ? nullptr : named;
  return named != kFormats.end() && named->mark == marked->mark ? named : marked;
}

// The declaration may name an encoding that the text no longer has.
void DropXmlDeclaration(std::string& text) {
  if (const size_t end = text.find("?>"); text.starts_with("<?xml") && end != std::string::npos) text.erase(0, end + 2);
}

}  // namespace

std::optional<ForeignLut> AsForeignLut(std::string_view bytes, const std::string& path) {
  constexpr size_t kIccMarkOffset = 36;
  const bool is_icc = bytes.substr(std::min(bytes.size(), kIccMarkOffset)).starts_with("acsp");
  const std::string extension = std::filesystem::path(path).extension();
  std::string text = is_icc ? "" : DecodeTextFile(bytes);
  const LutFormat* format = LutFormatOf(text, is_icc ? ".icc" : Lower(extension));
  if (format == nullptr) return std::nullopt;
  if (!format->is_read) FailFile(path, "is no LUT, but {}", format->kind);

  text.erase(0, text.find_first_not_of(" \t\n"));
  // OpenColorIO takes $ and % in a path for the start of a variable.
  std::error_code error;
  const std::string absolute = std::filesystem::absolute(path, error);
  const bool is_plain = text == bytes && extension == format->extension &&
                        absolute.find_first_of("$%\\") == std::string::npos &&
                        std::filesystem::is_regular_file(absolute, error);
  if (!is_plain) DropXmlDeclaration(text);
  return ForeignLut{std::string(format->kind), std::string(format->extension), std::move(text),
                    is_plain ? absolute : ""};
}

}  // namespace hdrgrade
