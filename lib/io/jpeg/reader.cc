// Grey, RGB and CMYK JPEG, baseline or progressive, through libjpeg.

#include <cstdio>
// libjpeg's headers need the one above, and their own order.
#include <jpeglib.h>
//
#include <jerror.h>

#include "base/file_cursor.h"
#include "io/bytes.h"
#include "io/exif.h"
#include "io/raster/rows.h"
#include "io/readers.h"

namespace hdrgrade {
namespace {

using namespace std::string_view_literals;

constexpr int kExifMarker = JPEG_APP0 + 1;  // Also XMP's.
constexpr int kIccMarker = JPEG_APP0 + 2;
// Each scan of a progressive file is a pass over the whole picture, however short it is. Encoders write about ten.
constexpr int kMostScans = 500;

// The file must outlive it.
class JpegFile {
 public:
  explicit JpegFile(const InputFile& file) : file_(file), cursor_(file) {
    jpeg_.err = jpeg_std_error(&errors_);
    errors_.error_exit = Fail;
    errors_.emit_message = Warn;
    jpeg_.client_data = this;
    jpeg_create_decompress(&jpeg_);
    owner_.reset(&jpeg_);
    source_.init_source = source_.term_source = [](j_decompress_ptr /*jpeg*/) {};
    source_.fill_input_buffer = Fill;
    source_.skip_input_data = Skip;
    source_.resync_to_restart = jpeg_resync_to_restart;
    jpeg_.src = &source_;
    progress_.progress_monitor = CountScans;
    jpeg_.progress = &progress_;
    for (const int marker : {kExifMarker, kIccMarker}) jpeg_save_markers(&jpeg_, marker, UINT16_MAX);
    jpeg_read_header(&jpeg_, TRUE);
  }

  bool is_known() const { return jpeg_.out_color_space != JCS_UNKNOWN; }
  bool is_cmyk() const { return jpeg_.out_color_space == JCS_CMYK; }
  int planes() const { return is_cmyk() ? 3 : jpeg_.num_components; }

  RasterHeader Header(int64_t max_pixels) {
    RasterHeader header =
        PlainHeader(CheckedWindow(file_.name(), "size", 0, 0, jpeg_.image_width, jpeg_.image_height, max_pixels),
                    SampleType::kUint8, planes());
    header.cmyk = is_cmyk();
    // As the writer has it.
    if (jpeg_.Y_density > 0) header.pixel_aspect = Float(jpeg_.X_density) / Float(jpeg_.Y_density);
    std::optional<Orientation> exif, xmp;
    for (jpeg_saved_marker_ptr marker = jpeg_.marker_list; marker != nullptr; marker = marker->next) {
      const std::string_view data = AsText(marker->data, marker->data_length);
      if (marker->marker != kExifMarker) continue;
      if (!exif && data.starts_with("Exif\0"sv)) exif = OrientationOfExif(data);
      if (!xmp && data.starts_with("http://ns.adobe.com/xap/1.0/"sv)) xmp = OrientationOfXmp(data);
    }
    header.orientation = Int(exif.value_or(xmp.value_or(Orientation::kUpright)));
    JOCTET* profile = nullptr;
    if (unsigned size = 0; jpeg_read_icc_profile(&jpeg_, &profile, &size) != 0) {
      const std::unique_ptr<JOCTET, decltype(&std::free)> owner(profile, &std::free);
      header.icc_profile = AsText(profile, size);
    } else if (has_damaged_profile_) {
      header.icc_profile = "damaged";
    }
    return header;
  }

  FileTags Tags(bool has_profile) const {
    FileTags tags;
    bool has_gain_map = false;
    for (jpeg_saved_marker_ptr marker = jpeg_.marker_list; marker != nullptr; marker = marker->next) {
      const std::string_view data = AsText(marker->data, marker->data_length);
      if (!has_profile && data.starts_with("Exif\0"sv) && ExifSaysAdobeRgb(data))
        tags.color = {NamedColorSpace("adobe_rgb"), "its Exif colour space"};
      // Ultra HDR's namespace in XMP, or ISO 21496-1's marker.
      has_gain_map = has_gain_map || data.find("ns.adobe.com/hdr-gain-map/") != std::string_view::npos ||
                     data.starts_with("urn:iso:std:iso:ts:21496");
    }
    if (has_gain_map) tags.warnings.emplace_back("its gain map is not read, so this is only its SDR picture");
    return tags;
  }

  void StartRows(size_t row_bytes) {
    in_pixels_ = true;
    jpeg_start_decompress(&jpeg_);
    if (Size(jpeg_.output_width) * Size(planes()) != row_bytes)
      FailFile(file_.name(), "changed while it was being read");
    if (is_cmyk()) inks_.resize(4 * Size(jpeg_.output_width));
  }

  void ReadRow(uint8_t* row) {
    uint8_t* stored = inks_.empty() ? row : inks_.data();
    jpeg_read_scanlines(&jpeg_, &stored, 1);
    // Adobe's programs, which the others follow, store the share of the light that each ink leaves.
    for (size_t at = 0; at < inks_.size(); at += 4) {
      for (size_t c = 0; c < 3; ++c)
        *row++ = static_cast<uint8_t>((inks_[at + c] * inks_[at + 3] + UINT8_MAX / 2) / UINT8_MAX);
    }
  }

 private:
  template <class Jpeg>
  static JpegFile& Self(Jpeg jpeg) {
    return *static_cast<JpegFile*>(jpeg->client_data);
  }

  [[noreturn]] static void Fail(j_common_ptr jpeg) {
    std::array<char, JMSG_LENGTH_MAX> message{};
    jpeg->err->format_message(jpeg, message.data());
    FailDamaged(Self(jpeg).file_, "jpeg", message.data());
  }

  // libjpeg makes up the pixels that a damaged file lacks, and only warns. Other levels are tracing.
  static void Warn(j_common_ptr jpeg, int level) {
    if (level >= 0) return;
    if (jpeg->err->msg_code == JWRN_BOGUS_ICC) Self(jpeg).has_damaged_profile_ = true;
    if (Self(jpeg).in_pixels_ && jpeg->err->msg_code != JWRN_NOT_SEQUENTIAL) Fail(jpeg);
  }

  static void CountScans(j_common_ptr jpeg) {
    const JpegFile& self = Self(jpeg);
    if (self.jpeg_.input_scan_number > kMostScans)
      FailFile(self.file_.name(), "has more scans than the limit of {}", kMostScans);
  }

  static boolean Fill(j_decompress_ptr jpeg) {
    JpegFile& self = Self(jpeg);
    const auto ahead = self.cursor_.Peek(1);
    if (ahead.empty()) FailDamaged(self.file_, "jpeg", "it ends too soon");
    self.cursor_.Skip(ahead.size());
    self.source_.next_input_byte = ahead.data();
    self.source_.bytes_in_buffer = ahead.size();
    return TRUE;
  }

  static void Skip(j_decompress_ptr jpeg, long count) {
    jpeg_source_mgr& source = *jpeg->src;
    size_t left = Size(std::max(count, 0L));
    for (; left > source.bytes_in_buffer; Fill(jpeg)) left -= source.bytes_in_buffer;
    source.next_input_byte += left;
    source.bytes_in_buffer -= left;
  }

  const InputFile& file_;
  FileCursor cursor_;
  std::vector<uint8_t> inks_;  // A row, if the file is CMYK.
  bool in_pixels_ = false;
  bool has_damaged_profile_ = false;
  jpeg_error_mgr errors_{};
  jpeg_source_mgr source_{};
  jpeg_progress_mgr progress_{};
  jpeg_decompress_struct jpeg_{};
  std::unique_ptr<jpeg_decompress_struct, decltype(&jpeg_destroy_decompress)> owner_{nullptr, &jpeg_destroy_decompress};
};

class JpegStream final : public RowStream {
 public:
  JpegStream(std::shared_ptr<const InputFile> file, size_t row_bytes) : file_(std::move(file)), jpeg_(*file_) {
    jpeg_.StartRows(row_bytes);
  }

  void Next(uint8_t* row) override { jpeg_.ReadRow(row); }

 private:
  std::shared_ptr<const InputFile> file_;
  JpegFile jpeg_;
};

}  // namespace

std::optional<Raster> ReadJpegHeader(const InputFile& file, int64_t max_pixels) {
  JpegFile jpeg(file);
  if (!jpeg.is_known()) return std::nullopt;
  const RasterHeader header = jpeg.Header(max_pixels);
  return Raster{header, jpeg.Tags(!header.icc_profile.empty()),
                [](const std::shared_ptr<const InputFile>& pixels, const ImageSpec& spec) {
                  const RowFormat format = InterleavedRows(spec);
                  return RowsInOrder(spec, format, [pixels, bytes = format.bytes] {
                    return std::make_unique<JpegStream>(pixels, bytes);
                  });
                }};
}

}  // namespace hdrgrade
