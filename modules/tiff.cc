// The only file that knows libtiff. See lib/io/tiff/module.h.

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
    TIFFOpenOptionsSetWarningHandlerExtR(
        options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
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
    if (!succeeded) throw std::runtime_error(message.empty() ? "no cause is given" : message);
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
  std::exception_ptr thrown_;
  TIFF* tiff_ = nullptr;
};

// Empty for a codec that may lose something or convert colours.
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
    default:
      return "";
  }
}

class Reader final : public TiffReader {
 public:
  // Neither mapped, nor with one long strip cut into short ones.
  Reader(uint64_t size, TiffModule::ReadAt read) : file_("rmc", size, std::move(read), nullptr) { SkipThumbnails(); }

  std::optional<TiffLayout> Layout() override {
    const int planes = file_.Field<uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1);
    const auto model = file_.Field<uint16_t>(TIFFTAG_PHOTOMETRIC);
    const int colors = model == PHOTOMETRIC_RGB ? 3 : model == PHOTOMETRIC_MINISBLACK ? 1 : 0;
    const std::string codec = NameOfCodec(file_.Field<uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE));
    const std::optional<SampleType> type = TypeOfSamples();
    if (colors == 0 || planes < colors || planes > colors + 1 || codec.empty() || !type || IsPlaced())
      return std::nullopt;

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
    layout.separate_planes = planes > 1 && file_.Field<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    layout.raw = codec == "none" && file_.Field<uint16_t>(TIFFTAG_FILLORDER) != FILLORDER_LSB2MSB;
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
    const auto size = static_cast<tmsize_t>(out.size());
    file_.Check(read(file_.get(), block, out.data(), size) == size);
  }

  void ReadRow(uint32_t row, uint16_t plane, std::span<uint8_t> out) override {
    file_.Check(TIFFScanlineSize64(file_.get()) == out.size() &&
                TIFFReadScanline(file_.get(), out.data(), row, plane) == 1);
  }

 private:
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
    uint16_t count = 0;
    const uint16_t* extras = nullptr;
    const int extra = TIFFGetField(file_.get(), TIFFTAG_EXTRASAMPLES, &count, &extras) != 0 && count > 0 ? *extras : -1;
    header.straight_alpha = extra == EXTRASAMPLE_UNASSALPHA;
    if (header.has_alpha && extra == EXTRASAMPLE_UNSPECIFIED) {
      header.has_alpha = false;
      header.channels.back() = "channel" + std::to_string(planes - 1);
    }
    const auto across = file_.Field<float>(TIFFTAG_XRESOLUTION);
    if (across > 0) header.pixel_aspect = file_.Field<float>(TIFFTAG_YRESOLUTION) / across;
    header.orientation = file_.Field<uint16_t>(TIFFTAG_ORIENTATION);
    header.tiled = TIFFIsTiled(file_.get()) != 0;
    header.icc_profile = file_.Bytes(TIFFTAG_ICCPROFILE);
    return header;
  }

  File file_;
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
