// Every kind of PNG. libpng reads the header, and the pixels unless they are plain: it expands palettes, transparent
// colours and depths below 8 bits, and undoes interlacing.

#include <png.h>

#include <charconv>
#include <cstring>

#include "base/file_cursor.h"
#include "io/exif.h"
#include "io/png/plain_rows.h"
#include "io/png/tags.h"
#include "io/raster/rows.h"
#include "io/readers.h"

namespace hdrgrade {
namespace {

// ImageMagick's way to store a profile as text: a line with its name, one with its length, and then hexadecimal digits.
std::string RawProfileOf(std::string_view text) {
  std::string bytes;
  size_t at = 0;
  for (int line = 0; line < 3 && at != std::string_view::npos; ++line) at = text.find('\n', at + (line > 0 ? 1 : 0));
  for (; (at = text.find_first_not_of('\n', at)) != std::string_view::npos && at + 2 <= text.size(); at += 2) {
    uint8_t byte = 0;
    std::from_chars(&text[at], &text[at] + 2, byte, 16);
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

// The file must outlive it.
class PngFile {
 public:
  explicit PngFile(const InputFile& file) : file_(file), cursor_(file) {
    if (state_.info == nullptr) throw std::bad_alloc();
    png_set_error_fn(state_.png, this, Fail, Warn);
    png_set_read_fn(state_.png, this, Supply);
    png_set_user_limits(state_.png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);  // Ours are lower, and have names.
    png_read_info(state_.png, state_.info);
  }

  RasterHeader Header(int64_t max_pixels) const {
    png_const_structp png = state_.png;
    png_infop info = state_.info;
    const bool alpha =
        (png_get_color_type(png, info) & PNG_COLOR_MASK_ALPHA) != 0 || png_get_valid(png, info, PNG_INFO_tRNS) != 0;
    const int colors = (png_get_color_type(png, info) & PNG_COLOR_MASK_COLOR) != 0 ? 3 : 1;
    RasterHeader header = PlainHeader(
        CheckedWindow(file_.name(), "size", png_get_x_offset_pixels(png, info), png_get_y_offset_pixels(png, info),
                      png_get_image_width(png, info), png_get_image_height(png, info), max_pixels),
        png_get_bit_depth(png, info) == 16 ? SampleType::kUint16 : SampleType::kUint8, colors + (alpha ? 1 : 0));
    header.straight_alpha = true;
    header.compression = "zip";
    header.pixel_aspect = png_get_pixel_aspect_ratio(png, info);
    header.orientation = Int(OrientationInText().value_or(Orientation::kUpright));
    char* name = nullptr;
    png_bytep profile = nullptr;
    png_uint_32 size = 0;
    if (int method = 0; png_get_iCCP(png, info, &name, &method, &profile, &size) != 0)
      header.icc_profile.assign(profile, profile + size);
    return header;
  }

  // Only before the rows are started.
  std::optional<PlainPngLayout> PlainLayout() const {
    png_const_structp png = state_.png;
    png_infop info = state_.info;
    const size_t bits = png_get_bit_depth(png, info);
    if (bits < 8 || png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE ||
        png_get_valid(png, info, PNG_INFO_tRNS) != 0 || png_get_interlace_type(png, info) != PNG_INTERLACE_NONE) {
      return std::nullopt;
    }
    // The header ends with the lead of the first chunk of pixels.
    return PlainPngLayout{.first_chunk = cursor_.position() - kPngChunkLeadBytes,
                          .pixel_bytes = bits / 8 * png_get_channels(png, info),
                          .row_bytes = png_get_rowbytes(png, info),
                          .height = png_get_image_height(png, info)};
  }

  // Returns how often each row must be read.
  int StartRows(size_t row_bytes) const {
    png_set_expand(state_.png);
    const int passes = png_set_interlace_handling(state_.png);
    png_read_update_info(state_.png, state_.info);
    if (png_get_rowbytes(state_.png, state_.info) != row_bytes)
      FailFile(file_.name(), "changed while it was being read");
    return passes;
  }

  // After the last, libpng has checked the pixels' checksums.
  void ReadRow(uint8_t* row) const { png_read_row(state_.png, row, nullptr); }

 private:
  struct State {
    State() = default;
    State(const State&) = delete;
    State& operator=(const State&) = delete;
    ~State() { png_destroy_read_struct(&png, &info, nullptr); }

    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
    png_infop info = png_create_info_struct(png);
  };

  [[noreturn]] static void Fail(png_structp png, const char* message) {
    FailDamaged(static_cast<PngFile*>(png_get_error_ptr(png))->file_, "png", message);
  }

  // libpng only warns of damage that it finds after the last row, though that may be the pixels' checksum.
  static void Warn(png_structp png, const char* message) {
    const std::string_view text = message;
    const bool is_surplus = text.ends_with("Too much image data") || text.ends_with("Extra compressed data");
    if (text.starts_with("IDAT: ") && !is_surplus) Fail(png, message);
  }

  static void Supply(png_structp png, png_bytep out, size_t count) {
    FileCursor& cursor = static_cast<PngFile*>(png_get_io_ptr(png))->cursor_;
    while (count > 0) {
      const auto ahead = cursor.Peek(1);
      if (ahead.empty()) Fail(png, "it ends too soon");
      const size_t taken = std::min(count, ahead.size());
      out = std::copy_n(ahead.data(), taken, out);
      cursor.Skip(taken);
      count -= taken;
    }
  }

  std::optional<Orientation> OrientationInText() const {
    png_textp texts = nullptr;
    const int count = png_get_text(state_.png, state_.info, &texts, nullptr);
    std::optional<Orientation> exif, xmp;
    for (const png_text& text : std::span(texts, Size(count))) {
      if (std::strcmp(text.key, "Raw profile type exif") == 0) exif = OrientationOfExif(RawProfileOf(text.text));
      if (std::strcmp(text.key, "XML:com.adobe.xmp") == 0) xmp = OrientationOfXmp(text.text);
    }
    return exif ? exif : xmp;
  }

  const InputFile& file_;
  FileCursor cursor_;
  State state_;
};

class PngStream final : public RowStream {
 public:
  PngStream(std::shared_ptr<const InputFile> file, size_t row_bytes, size_t height)
      : file_(std::move(file)), png_(*file_), row_bytes_(row_bytes) {
    const int passes = png_.StartRows(row_bytes);
    if (passes == 1) return;
    // No row is complete before the last pass.
    whole_ = Buffer(row_bytes * height);
    for (size_t i = 0; i < Size(passes) * height; ++i) png_.ReadRow(whole_.data() + i % height * row_bytes);
  }

  void Next(uint8_t* row) override {
    if (whole_.data() == nullptr) {
      png_.ReadRow(row);
    } else {
      std::memcpy(row, whole_.data() + next_++ * row_bytes_, row_bytes_);
    }
  }

 private:
  std::shared_ptr<const InputFile> file_;
  PngFile png_;
  size_t row_bytes_;
  Buffer whole_;
  size_t next_ = 0;
};

}  // namespace

std::optional<Raster> ReadPngHeader(const InputFile& file, int64_t max_pixels) {
  Raster raster;
  const PngChunks chunks = ChunksOfPng(file);
  const PngFile png(file);
  raster.header = png.Header(max_pixels);
  raster.tags = TagsOfPng(chunks, raster.header.icc_profile);
  raster.rows = [plain = png.PlainLayout()](const std::shared_ptr<const InputFile>& pixels, const ImageSpec& spec) {
    const RowFormat format = InterleavedRows(spec, ByteOrder::kBigEndian);
    if (plain) return RowsInOrder(spec, format, [pixels, plain] { return PlainPngRows(pixels, *plain); });
    return RowsInOrder(spec, format, [pixels, bytes = format.bytes, height = Size(spec.data.height)] {
      return std::make_unique<PngStream>(pixels, bytes, height);
    });
  };
  return raster;
}

}  // namespace hdrgrade
