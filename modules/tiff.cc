// The only file that calls libtiff. See lib/io/tiff/module.h.

#include <tiffio.h>

#include <array>
#include <cstdarg>
#include <cstdio>
#include <exception>
#include <stdexcept>
#include <utility>

#include "base/module.h"
#include "base/numbers.h"
#include "io/tiff/module.h"
#include "tiff_samples.h"

namespace hdrgrade {
namespace {

// libtiff on two callbacks. Its messages stay with the file, so the host's handlers are left alone.
class File {
 public:
  File(const char* mode, uint64_t size, TiffModule::ReadAt read, TiffModule::WriteAt write)
      : size_(size), read_(std::move(read)), write_(std::move(write)) {
    constexpr tmsize_t kMostAllocated = tmsize_t{8} << 30;
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(TIFFOpenOptionsAlloc(),
                                                                                   TIFFOpenOptionsFree);
    if (!options) throw std::bad_alloc();
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), KeepError, this);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), KeepJpegWarning, this);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), kMostAllocated);
    tiff_ = TIFFClientOpenExt(
        "", mode, this, Read, Write, Seek, [](thandle_t) { return 0; },
        [](thandle_t self) { return static_cast<File*>(self)->size_; }, nullptr, nullptr, options.get());
    Check(tiff_ != nullptr);
  }
  // A file that was not finished gets no directory.
  ~File() {
    write_ = nullptr;
    TIFFCleanup(tiff_);
  }
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  TIFF* get() const { return tiff_; }

  void Check(bool succeeded) {
    const std::string message = std::exchange(message_, "");
    if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
    if (!succeeded || std::exchange(has_made_up_pixels_, false))
      throw std::runtime_error(message.empty() ? "no cause is given" : message);
  }

  template <class T>
  T Field(uint32_t tag, T otherwise = 0) const {
    TIFFGetField(tiff_, tag, &otherwise);
    return otherwise;
  }

  std::string Bytes(uint32_t tag) const {
    uint32_t size = 0;
    const char* bytes = nullptr;
    return TIFFGetField(tiff_, tag, &size, &bytes) != 0 && bytes != nullptr ? std::string(bytes, size) : "";
  }

  template <class... T>
  void Set(uint32_t tag, T... values) {
    Check(TIFFSetField(tiff_, tag, values...) != 0);
  }

 private:
  static int KeepError(TIFF* /*tiff*/, void* self, const char* /*where*/, const char* format, va_list arguments) {
    std::array<char, 256> text{};
    std::string& message = static_cast<File*>(self)->message_;
    if (message.empty() && std::vsnprintf(text.data(), text.size(), format, arguments) > 0) message = text.data();
    return 1;
  }

  // libjpeg makes up the pixels that a damaged strip lacks, and only warns.
  static int KeepJpegWarning(TIFF* tiff, void* self, const char* where, const char* format, va_list arguments) {
    if (where == nullptr || std::string_view(where) != "JPEGLib") return 1;
    static_cast<File*>(self)->has_made_up_pixels_ = true;
    return KeepError(tiff, self, where, format, arguments);
  }

  // No exception may pass through libtiff, which would lose what it has allocated.
  template <class Move>
  tmsize_t Transfer(size_t count, const Move& move) noexcept {
    try {
      if (count > 0) move();
    } catch (...) {
      thrown_ = std::current_exception();
      return -1;
    }
    position_ += count;
    return static_cast<tmsize_t>(count);
  }

  static tmsize_t Read(thandle_t handle, void* out, tmsize_t wanted) {
    File& self = *static_cast<File*>(handle);
    const size_t count =
        self.read_ && self.position_ < self.size_ ? std::min(Size(wanted), self.size_ - self.position_) : 0;
    return self.Transfer(count, [&] { self.read_(self.position_, count, out); });
  }

  static tmsize_t Write(thandle_t handle, void* bytes, tmsize_t count) {
    File& self = *static_cast<File*>(handle);
    if (!self.write_) return -1;
    self.size_ = std::max(self.size_, self.position_ + Size(count));
    return self.Transfer(Size(count), [&] { self.write_(self.position_, {static_cast<char*>(bytes), Size(count)}); });
  }

  static toff_t Seek(thandle_t handle, toff_t offset, int from) {
    File& self = *static_cast<File*>(handle);
    return self.position_ = offset + (from == SEEK_SET ? 0 : from == SEEK_CUR ? self.position_ : self.size_);
  }

  uint64_t size_;
  uint64_t position_ = 0;
  TiffModule::ReadAt read_;
  TiffModule::WriteAt write_;
  std::string message_;
  bool has_made_up_pixels_ = false;
  std::exception_ptr thrown_;
  TIFF* tiff_ = nullptr;
};

// As OpenImageIO names it. Empty for a codec that is left to that.
std::string NameOfCodec(uint16_t compression) {
  switch (compression) {
    case COMPRESSION_NONE:
      return "none";
    case COMPRESSION_LZW:
      return "lzw";
    case COMPRESSION_ADOBE_DEFLATE:
    case COMPRESSION_DEFLATE:
      return "zip";
    case COMPRESSION_PACKBITS:
      return "packbits";
    case COMPRESSION_ZSTD:
      return "zstd";
    case COMPRESSION_JPEG:
      return "jpeg";
    case COMPRESSION_CCITTFAX3:
      return "ccittfax3";
    case COMPRESSION_CCITTFAX4:
      return "ccittfax4";
    default:
      return "";
  }
}

class Reader final : public TiffReader {
 public:
  // Neither mapped, nor with one long strip cut into short ones.
  Reader(uint64_t size, TiffModule::ReadAt read) : file_("rmc", size, std::move(read), nullptr) {
    SkipThumbnails();
    stored_ = Samples();
    const bool interleaved = stored_.count == 1 || file_.Field<uint16_t>(TIFFTAG_PLANARCONFIG) != PLANARCONFIG_SEPARATE;
    if (!interleaved) return;
    if (stored_.photometric == PHOTOMETRIC_YCBCR && file_.Field<uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG) {
      file_.Set(TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
      stored_.photometric = PHOTOMETRIC_RGB;
    }
    if (!IsPlain()) conversion_ = ConversionFor(stored_);
  }

  std::optional<TiffLayout> Layout() override {
    const std::string codec = NameOfCodec(file_.Field<uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE));
    const std::optional<SampleType> type = conversion_ ? conversion_->type : stored_.type;
    if (!(conversion_ || IsPlain()) || codec.empty() || !type || IsPlaced()) return std::nullopt;

    const int planes = conversion_ ? conversion_->planes : stored_.count;
    TiffLayout layout;
    layout.header = Header(*type, planes);
    layout.header.compression = codec;
    layout.width = file_.Field<uint32_t>(TIFFTAG_IMAGEWIDTH);
    layout.height = file_.Field<uint32_t>(TIFFTAG_IMAGELENGTH);
    const bool tiled = layout.header.tiled;
    layout.block_width = tiled ? file_.Field<uint32_t>(TIFFTAG_TILEWIDTH) : layout.width;
    layout.block_height =
        tiled ? file_.Field<uint32_t>(TIFFTAG_TILELENGTH)
              : std::min<int64_t>(file_.Field<uint32_t>(TIFFTAG_ROWSPERSTRIP, UINT32_MAX), layout.height);
    layout.separate_planes = stored_.count > 1 && file_.Field<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    layout.raw = codec == "none" && !conversion_ && file_.Field<uint16_t>(TIFFTAG_FILLORDER) != FILLORDER_LSB2MSB;
    layout.big_endian = TIFFIsBigEndian(file_.get()) != 0;
    layout.xmp = file_.Bytes(TIFFTAG_XMLPACKET);
    return layout;
  }

  int directory() const override { return Int(TIFFCurrentDirectory(file_.get())); }

  uint64_t OffsetOf(uint32_t block) override {
    int error = 0;
    const uint64_t offset = TIFFGetStrileOffsetWithErr(file_.get(), block, &error);
    file_.Check(error == 0);
    if (offset == 0) throw std::runtime_error("strip " + std::to_string(block) + " was never written");
    return offset;
  }

  void ReadBlock(uint32_t block, std::span<uint8_t> out) override {
    const auto read = TIFFIsTiled(file_.get()) != 0 ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    Decode(out, [&](std::span<uint8_t> stored) {
      const auto size = static_cast<tmsize_t>(stored.size());
      return read(file_.get(), block, stored.data(), size) == size;
    });
  }

  void ReadRow(uint32_t row, uint16_t plane, std::span<uint8_t> out) override {
    Decode(out, [&](std::span<uint8_t> stored) {
      return TIFFScanlineSize64(file_.get()) == stored.size() &&
             TIFFReadScanline(file_.get(), stored.data(), row, plane) == 1;
    });
  }

 private:
  // Fills `out` with whole rows of a block, which `read` gives as they are stored.
  void Decode(std::span<uint8_t> out, const std::function<bool(std::span<uint8_t>)>& read) {
    if (!conversion_) {
      file_.Check(read(out));
      return;
    }
    const size_t pixels = file_.Field<uint32_t>(TIFFIsTiled(file_.get()) != 0 ? TIFFTAG_TILEWIDTH : TIFFTAG_IMAGEWIDTH);
    const size_t plain_bytes = pixels * Size(conversion_->planes) * BytesPerSample(conversion_->type);
    const size_t stored_bytes = DivideUp(pixels * Size(stored_.count * stored_.bits), size_t{8});
    file_.Check(plain_bytes > 0);
    const size_t rows = out.size() / plain_bytes;
    unconverted_.resize(rows * stored_bytes);
    file_.Check(read(unconverted_));
    for (size_t y = 0; y < rows; ++y)
      conversion_->convert_row(&unconverted_[y * stored_bytes], pixels, &out[y * plain_bytes]);
  }

  StoredSamples Samples() const {
    StoredSamples stored;
    stored.photometric = file_.Field<uint16_t>(TIFFTAG_PHOTOMETRIC, UINT16_MAX);
    stored.bits = file_.Field<uint16_t>(TIFFTAG_BITSPERSAMPLE, 1);
    stored.type = TypeOfSamples();
    stored.count = file_.Field<uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1);
    const uint16_t* extras = nullptr;
    if (uint16_t count = 0; TIFFGetField(file_.get(), TIFFTAG_EXTRASAMPLES, &count, &extras) != 0)
      stored.extras.assign(extras, extras + count);
    const uint16_t *red = nullptr, *green = nullptr, *blue = nullptr;
    if (stored.bits <= 8 && TIFFGetField(file_.get(), TIFFTAG_COLORMAP, &red, &green, &blue) != 0) {
      for (const uint16_t* values : {red, green, blue})
        stored.palette.insert(stored.palette.end(), values, values + (size_t{1} << stored.bits));
    }
    return stored;
  }

  // Grey or RGB, with at most one more channel.
  bool IsPlain() const {
    const int colors = stored_.photometric == PHOTOMETRIC_RGB ? 3 : 1;
    return (colors == 3 || stored_.photometric == PHOTOMETRIC_MINISBLACK) && stored_.type && stored_.count >= colors &&
           stored_.count <= colors + 1;
  }

  // Goes on to the first picture that is not marked as a smaller copy of another, if there is one.
  void SkipThumbnails() {
    constexpr int kMostDirectories = 64;
    for (int tried = 0; (file_.Field<uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0; ++tried) {
      if (tried == kMostDirectories || TIFFReadDirectory(file_.get()) == 0) {
        file_.Check(TIFFSetDirectory(file_.get(), 0) != 0);
        return;
      }
    }
  }

  std::optional<SampleType> TypeOfSamples() const {
    const auto bits = file_.Field<uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const auto format = file_.Field<uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
    if (format == SAMPLEFORMAT_UINT && (bits == 8 || bits == 16))
      return bits == 8 ? SampleType::kUint8 : SampleType::kUint16;
    if (format == SAMPLEFORMAT_IEEEFP && (bits == 16 || bits == 32))
      return bits == 16 ? SampleType::kHalf : SampleType::kFloat;
    return std::nullopt;
  }

  // Whether it is part of a larger picture or of a volume.
  bool IsPlaced() const {
    const auto differs = [&](uint32_t full, uint32_t own) {
      return file_.Field(full, file_.Field<uint32_t>(own)) != file_.Field<uint32_t>(own);
    };
    return file_.Field<float>(TIFFTAG_XPOSITION) != 0 || file_.Field<float>(TIFFTAG_YPOSITION) != 0 ||
           differs(TIFFTAG_PIXAR_IMAGEFULLWIDTH, TIFFTAG_IMAGEWIDTH) ||
           differs(TIFFTAG_PIXAR_IMAGEFULLLENGTH, TIFFTAG_IMAGELENGTH) ||
           file_.Field<uint32_t>(TIFFTAG_IMAGEDEPTH) > 1 || file_.Field<uint32_t>(TIFFTAG_TILEDEPTH) > 1;
  }

  RasterHeader Header(SampleType type, int planes) const {
    RasterHeader header = PlainHeader({}, type, planes);
    const size_t last = conversion_ && conversion_->alpha >= 0 ? Size(conversion_->alpha) - 3 : 0;
    const int extra = last < stored_.extras.size() ? stored_.extras[last] : -1;
    header.cmyk = stored_.photometric == PHOTOMETRIC_SEPARATED;
    header.straight_alpha = extra == EXTRASAMPLE_UNASSALPHA;
    if (header.has_alpha && extra == EXTRASAMPLE_UNSPECIFIED) {
      header.has_alpha = false;
      header.channels.back() = "channel" + std::to_string(planes - 1);
    }
    if (conversion_ && stored_.count > 4) {
      header.channels.resize(3);
      for (int i = 3; i < stored_.count; ++i)
        header.channels.push_back(i == conversion_->alpha ? "A" : "channel" + std::to_string(i));
    }
    const auto across = file_.Field<float>(TIFFTAG_XRESOLUTION);
    if (across > 0) header.pixel_aspect = file_.Field<float>(TIFFTAG_YRESOLUTION) / across;
    header.orientation = file_.Field<uint16_t>(TIFFTAG_ORIENTATION);
    header.tiled = TIFFIsTiled(file_.get()) != 0;
    header.icc_profile = file_.Bytes(TIFFTAG_ICCPROFILE);
    return header;
  }

  File file_;
  StoredSamples stored_;
  std::optional<SampleConversion> conversion_;
  std::vector<uint8_t> unconverted_;
};

// Offsets of 32 bits will do unless the pixels, grown by half under LZW, come near them.
const char* ModeFor(const OutputSpec& spec) {
  const int64_t bytes = spec.region.area() * spec.channels() * BitsPerSample(spec.type) / 8;
  return bytes < int64_t{5} << 29 ? "wl" : "wl8";
}

class Writer final : public TiffWriter {
 public:
  Writer(const OutputSpec& spec, int strip_rows, TiffCodec codec, std::string_view icc_profile,
         TiffModule::WriteAt write)
      : file_(ModeFor(spec), 0, nullptr, std::move(write)) {
    file_.Set(TIFFTAG_IMAGEWIDTH, spec.region.width);
    file_.Set(TIFFTAG_IMAGELENGTH, spec.region.height);
    file_.Set(TIFFTAG_SAMPLESPERPIXEL, spec.channels());
    file_.Set(TIFFTAG_BITSPERSAMPLE, BitsPerSample(spec.type));
    file_.Set(TIFFTAG_SAMPLEFORMAT, spec.is_integer() ? SAMPLEFORMAT_UINT : SAMPLEFORMAT_IEEEFP);
    file_.Set(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB);
    file_.Set(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    file_.Set(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
    file_.Set(TIFFTAG_ROWSPERSTRIP, strip_rows);
    file_.Set(TIFFTAG_SOFTWARE, "hdrgrade");
    if (codec != TiffCodec::kNone) {
      file_.Set(TIFFTAG_COMPRESSION, codec == TiffCodec::kLzw ? COMPRESSION_LZW : COMPRESSION_ADOBE_DEFLATE);
      file_.Set(TIFFTAG_PREDICTOR, spec.is_integer() ? PREDICTOR_HORIZONTAL : PREDICTOR_FLOATINGPOINT);
    }
    if (const uint16_t alpha = EXTRASAMPLE_ASSOCALPHA; spec.channels() == 4) file_.Set(TIFFTAG_EXTRASAMPLES, 1, &alpha);
    if (spec.pixel_aspect != 1) {
      file_.Set(TIFFTAG_XRESOLUTION, 1.0);
      file_.Set(TIFFTAG_YRESOLUTION, Double(spec.pixel_aspect));
    }
    if (!icc_profile.empty())
      file_.Set(TIFFTAG_ICCPROFILE, static_cast<uint32_t>(icc_profile.size()), icc_profile.data());
  }

  void AddStrip(std::string_view stored) override {
    file_.Check(TIFFWriteRawStrip(file_.get(), strips_++, const_cast<char*>(stored.data()),
                                  static_cast<tmsize_t>(stored.size())) >= 0);
  }

  void Finish() override { file_.Check(TIFFWriteDirectory(file_.get()) != 0); }

 private:
  File file_;
  uint32_t strips_ = 0;
};

// As a file of one row, whose strip follows its header.
std::string CompressLzw(std::span<uint8_t> bytes) {
  std::string written;
  File file("wl", 0, nullptr, [&](uint64_t /*offset*/, std::string_view more) { written += more; });
  file.Set(TIFFTAG_IMAGEWIDTH, static_cast<uint32_t>(bytes.size()));
  file.Set(TIFFTAG_IMAGELENGTH, 1);
  file.Set(TIFFTAG_BITSPERSAMPLE, 8);
  file.Set(TIFFTAG_COMPRESSION, COMPRESSION_LZW);
  written.clear();
  file.Check(TIFFWriteEncodedStrip(file.get(), 0, bytes.data(), static_cast<tmsize_t>(bytes.size())) >= 0);
  return written;
}

std::unique_ptr<TiffReader> Open(uint64_t size, TiffModule::ReadAt read) {
  return std::make_unique<Reader>(size, std::move(read));
}

std::unique_ptr<TiffWriter> Create(const OutputSpec& spec, int strip_rows, TiffCodec codec,
                                   std::string_view icc_profile, TiffModule::WriteAt write) {
  return std::make_unique<Writer>(spec, strip_rows, codec, icc_profile, std::move(write));
}

}  // namespace
}  // namespace hdrgrade

HDRGRADE_MODULE_VERSIONS;
HDRGRADE_MODULE_EXPORT const hdrgrade::TiffModule hdrgrade_module = {hdrgrade::Open, hdrgrade::Create,
                                                                     hdrgrade::CompressLzw};
