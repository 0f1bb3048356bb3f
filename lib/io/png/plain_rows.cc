#include "io/png/plain_rows.h"

#include <isa-l/igzip_lib.h>
#include <libdeflate.h>

#include <algorithm>
#include <cstring>

#include "base/file_cursor.h"
#include "io/bytes.h"
#include "io/png/filter.h"
#include "io/png/tags.h"
#include "io/raster/raster.h"

namespace hdrgrade {
namespace {

// The contents of a run of IDAT chunks. The file must outlive it.
class PixelChunks {
 public:
  PixelChunks(const InputFile& file, uint64_t offset) : file_(file), cursor_(file, offset) { Open(); }

  // Some more bytes, which are valid until the next call.
  std::span<const uint8_t> Next() {
    while (left_ == 0) {
      Close();
      Open();
    }
    return NextInChunk();
  }

  // Passes the rest of the open chunk, and checks it.
  void Close() {
    while (left_ > 0) NextInChunk();
    if (LoadBig32(Take(kPngChunkChecksumBytes)) != checksum_) Fail("a chunk of its pixels has the wrong checksum");
  }

  [[noreturn]] void Fail(std::string_view cause) const { FailDamaged(file_, "png", cause); }

 private:
  void Open() {
    const std::string_view lead = Take(kPngChunkLeadBytes);
    const std::string_view type = lead.substr(sizeof left_);
    if (type != "IDAT") Fail("its pixels end too soon");
    left_ = LoadBig32(lead);
    checksum_ = libdeflate_crc32(0, type.data(), type.size());
  }

  std::span<const uint8_t> NextInChunk() {
    const auto ahead = Ahead(1);
    const auto bytes = ahead.first(std::min<size_t>(left_, ahead.size()));
    cursor_.Skip(bytes.size());
    left_ -= static_cast<uint32_t>(bytes.size());
    checksum_ = libdeflate_crc32(checksum_, bytes.data(), bytes.size());
    return bytes;
  }

  std::string_view Take(size_t count) {
    const std::string_view bytes = AsText(Ahead(count).data(), count);
    cursor_.Skip(count);
    return bytes;
  }

  std::span<const uint8_t> Ahead(size_t least) {
    const auto ahead = cursor_.Peek(least);
    if (ahead.size() < least) Fail("it ends too soon");
    return ahead;
  }

  const InputFile& file_;
  FileCursor cursor_;
  uint32_t left_ = 0;
  uint32_t checksum_ = 0;
};

class InflatedRows final : public RowStream {
 public:
  InflatedRows(std::shared_ptr<const InputFile> file, const PlainPngLayout& layout)
      : file_(std::move(file)),
        layout_(layout),
        chunks_(*file_, layout.first_chunk),
        filtered_(sizeof(PngFilter) + layout.row_bytes),
        above_(layout.row_bytes) {
    isal_inflate_init(&inflater_);
    inflater_.crc_flag = ISAL_ZLIB;
    std::memset(above_.data(), 0, layout.row_bytes);
  }

  void Next(uint8_t* row) override {
    if (!Inflate(sizeof(PngFilter) + layout_.row_bytes)) chunks_.Fail("its pixels end too soon");
    const PngFilter filter{*filtered_.data()};
    if (filter > PngFilter::kPaeth) Refuse("a row has an unknown filter");
    UnfilterPngRow(filter, filtered_.data() + sizeof filter, above_.data(), layout_.row_bytes, layout_.pixel_bytes,
                   row);
    std::memcpy(above_.data(), row, layout_.row_bytes);
    if (++rows_ == layout_.height) Finish();
  }

 private:
  // Fills `filtered_`. Returns false if the stream ends first, with the right checksum.
  bool Inflate(size_t size) {
    inflater_.next_out = filtered_.data();
    inflater_.avail_out = static_cast<uint32_t>(size);
    while (inflater_.block_state != ISAL_BLOCK_FINISH) {
      const int result = isal_inflate(&inflater_);
      if (result == ISAL_INCORRECT_CHECKSUM) Refuse("its pixels have the wrong checksum");
      if (result != ISAL_DECOMP_OK) Refuse("its pixels cannot be inflated");
      if (inflater_.avail_out == 0) return true;
      if (inflater_.avail_in > 0 || inflater_.block_state == ISAL_BLOCK_FINISH) continue;
      const auto bytes = chunks_.Next();
      inflater_.next_in = const_cast<uint8_t*>(bytes.data());
      inflater_.avail_in = static_cast<uint32_t>(bytes.size());
    }
    return false;
  }

  // Some writers leave more in the stream than the picture needs. It is passed, as libpng passes it, for the checksum.
  void Finish() {
    constexpr size_t kSurplusBytesAtOnce = size_t{32} << 10;
    filtered_.Reserve(kSurplusBytesAtOnce);
    while (Inflate(kSurplusBytesAtOnce)) continue;
    chunks_.Close();
  }

  // A damaged chunk is the likelier cause, and the more useful to name.
  [[noreturn]] void Refuse(std::string_view cause) {
    chunks_.Close();
    chunks_.Fail(cause);
  }

  std::shared_ptr<const InputFile> file_;
  PlainPngLayout layout_;
  PixelChunks chunks_;
  inflate_state inflater_{};
  Buffer filtered_;
  Buffer above_;
  size_t rows_ = 0;
};

}  // namespace

std::unique_ptr<RowStream> PlainPngRows(std::shared_ptr<const InputFile> file, const PlainPngLayout& layout) {
  return std::make_unique<InflatedRows>(std::move(file), layout);
}

}  // namespace hdrgrade
