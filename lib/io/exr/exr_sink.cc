// Scanline EXR, with each strip's chunks compressed by the thread that graded it.

#include <algorithm>

#include "image/pack.h"
#include "io/bytes.h"
#include "io/deflate/deflate.h"
#include "io/encoder_errors.h"
#include "io/exr/kept_rows.h"
#include "io/exr/module.h"
#include "io/exr/output_header.h"
#include "io/exr/zip.h"
#include "io/sinks.h"
#include "io/strip_queue.h"

namespace hdrgrade {
namespace {

class ExrSink final : public StripSink {
 public:
  ExrSink(const OutputSpec& output_spec, const WriteTarget& target)
      : StripSink(output_spec),
        file_(target.file),
        codec_(ExrCodecNumber(target.codec.exr_compression)),
        kept_(target.layers),
        channels_(kept_ ? kept_->channels : PictureChannels(spec)),
        queue_([this](std::string_view chunks) { Append(chunks); }) {
    if (codec().name != "none" && !codec().name.starts_with("zip")) library_ = &LoadOpenExr(file_.name());
    strip_rows = std::max(strip_rows, codec().block_rows);
    file_.Append(kept_ ? ExrFileHeader(spec, codec_, *kept_) : ExrFileHeader(spec, codec_, target.metadata));
    const size_t parts = kept_ ? kept_->attributes.size() : 1;
    if (parts > 1) part_number_ = LittleBytes(Int(kept_->picture_part()));
    for (size_t index = 0; index < parts; ++index) {
      const size_t chunks = IsCopied(index) ? kept_->input->headers.parts[index].chunks
                                            : Size(DivideUp(spec.region.height, codec().block_rows));
      tables_at_.push_back(file_.Claim(chunks * sizeof(uint64_t)));
    }
  }

  std::unique_ptr<StripEncoder> NewEncoder() override { return std::make_unique<Encoder>(*this); }
  void Finish() override {
    // OpenEXR keeps some failures of its workers to itself.
    if (table_.size() != Size(DivideUp(spec.region.height, codec().block_rows)) * sizeof(uint64_t))
      FailFile(file_.name(), "cannot encode: OpenEXR left some rows out");
    for (size_t index = 0; index < tables_at_.size(); ++index)
      file_.WriteAt(tables_at_[index], IsCopied(index) ? kept_->CopyPart(index, file_) : table_);
  }

 private:
  class Encoder final : public StripEncoder {
   public:
    explicit Encoder(ExrSink& sink) : sink_(sink), spec_(sink.spec) {
      for (const WrittenChannel& channel : sink.channels_) {
        starts_.push_back(row_bytes_);
        row_bytes_ += Size(spec_.region.width) * BytesOf(channel);
      }
      rows_.Reserve(row_bytes_ * Size(std::min(sink.strip_rows, spec_.region.height)));
      if (sink.kept_) kept_.emplace(*sink.kept_);
    }

    void Put(const Pixels& pixels, int column, int row) override {
      for (size_t c = 0; c < starts_.size(); ++c) {
        const WrittenChannel& channel = sink_.channels_[c];
        if (channel.kept) continue;
        PackPlane(channel.plane < 3 ? pixels.channel(channel.plane) : pixels.alpha, pixels.count, spec_.type,
                  Row(c, row) + Size(column) * BytesOf(channel));
      }
    }

    void EndStrip(int strip, int rows) override {
      const int top = spec_.region.y + strip * sink_.strip_rows;
      const ExrCodec& codec = sink_.codec();
      if (kept_)
        kept_->Read({spec_.region.x, top, spec_.region.width, rows}, [&](size_t c, int row) { return Row(c, row); });
      chunks_.clear();
      if (sink_.library_ == nullptr) {
        for (int row = 0; row < rows; row += codec.block_rows) {
          const std::string_view raw =
              AsText(rows_.data() + Size(row) * row_bytes_, Size(std::min(codec.block_rows, rows - row)) * row_bytes_);
          const std::string_view stored = codec.name == "none" ? raw : Zipped(raw);
          chunks_.append(LittleBytes(top + row, Int(stored.size()))).append(stored);
        }
      } else {
        CompressWithLibrary(top, rows);
      }
      sink_.queue_.Put(strip, chunks_);
    }

   private:
    static size_t BytesOf(const WrittenChannel& channel) { return ExrChannel{channel.type}.bytes(); }
    uint8_t* Row(size_t channel, int row) const { return rows_.data() + Size(row) * row_bytes_ + starts_[channel]; }

    // A block that does not shrink is stored as it is.
    std::string_view Zipped(std::string_view raw) {
      predicted_.Reserve(raw.size());
      packed_.Reserve(Deflater::Bound(raw.size()));
      std::memcpy(predicted_.data(), raw.data(), raw.size());
      ShuffleAndPredict(predicted_.data(), raw.size(), packed_.data());
      const size_t size = deflater_.Compress(predicted_.data(), raw.size(), Deflater::Framing::kZlib, packed_.data());
      return size < raw.size() ? AsText(packed_.data(), size) : raw;
    }

    void CompressWithLibrary(int top, int rows) {
      std::vector<OpenExrModule::Channel> channels;
      for (size_t c = 0; c < starts_.size(); ++c)
        channels.push_back({sink_.channels_[c].name, sink_.channels_[c].type, Row(c, 0)});
      WithNameOf(sink_.file_, [&] {
        sink_.library_->compress(sink_.codec_, {spec_.region.x, top, spec_.region.width, rows}, channels, row_bytes_,
                                 chunks_);
      });
    }

    ExrSink& sink_;
    const OutputSpec& spec_;
    std::vector<size_t> starts_;  // Of each channel in a row.
    size_t row_bytes_ = 0;
    std::optional<KeptRows> kept_;
    Buffer rows_;
    Buffer predicted_;
    Buffer packed_;
    Deflater deflater_;
    std::string chunks_;
  };

  const ExrCodec& codec() const { return kExrCodecs.at(codec_); }

  bool IsCopied(size_t part) const { return kept_ && part != kept_->picture_part(); }

  // The chunks come as a file of one part has them.
  void Append(std::string_view chunks) {
    for (size_t at = 0; at < chunks.size();) {
      const std::string_view chunk = chunks.substr(at, size_t{8} + LoadLittle<uint32_t>(chunks, at + 4));
      table_ += LittleBytes(file_.size() + (part_number_.empty() ? at : 0));
      if (!part_number_.empty()) file_.Append(part_number_ + std::string(chunk));
      at += chunk.size();
    }
    if (part_number_.empty()) file_.Append(chunks);
  }

  OutputFile& file_;
  size_t codec_;
  const OpenExrModule* library_ = nullptr;  // Unless the compression is one of ours.
  std::shared_ptr<const KeptLayers> kept_;
  std::vector<WrittenChannel> channels_;
  std::string part_number_;  // What each chunk starts with, if there are several parts.
  StripQueue queue_;
  std::vector<uint64_t> tables_at_;
  std::string table_;
};

}  // namespace

std::unique_ptr<StripSink> NewExrSink(const OutputSpec& spec, const WriteTarget& target) {
  return std::make_unique<ExrSink>(spec, target);
}

}  // namespace hdrgrade
