// With the files of its name, all that calls OpenEXR. See lib/io/exr/module.h.

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfOutputFile.h>
#include <ImfThreading.h>

#include "base/module.h"
#include "base/numbers.h"
#include "openexr_decoders.h"

namespace hdrgrade {
namespace {

// Unlike a standard string stream, this lets a failed allocation through.
class StringOutput final : public Imf::OStream {
 public:
  explicit StringOutput(std::string& bytes) : Imf::OStream(""), bytes_(bytes) {}

  void write(const char* from, int count) override {
    bytes_.replace(position_, Size(count), from, Size(count));
    position_ += Size(count);
  }
  uint64_t tellp() override { return position_; }
  void seekp(uint64_t position) override { position_ = position; }

 private:
  std::string& bytes_;
  size_t position_ = 0;
};

// Has OpenEXR write the rows as a file of their own, and keeps that file's chunks.
void Compress(size_t codec, const Window& rows, std::span<const OpenExrModule::Channel> channels, size_t row_bytes,
              std::string& chunks) {
  // If OpenEXR first makes its pool of threads while writing, and lacks the memory, it waits for ever.
  Imf::globalThreadCount();
  const Imath::Box2i window({rows.x, rows.y}, {rows.right() - 1, rows.bottom() - 1});
  Imf::Header header(window, window);
  header.compression() = static_cast<Imf::Compression>(codec);
  Imf::FrameBuffer buffer;
  for (const OpenExrModule::Channel& channel : channels) {
    const std::string name(channel.name);
    const auto type = static_cast<Imf::PixelType>(channel.type);
    header.channels().insert(name, Imf::Channel(type));
    buffer.insert(name, Imf::Slice::Make(type, channel.first_row, window, ExrChannel{channel.type}.bytes(), row_bytes));
  }
  StringOutput stream(chunks);
  uint64_t after_header = 0;
  {
    Imf::OutputFile output(stream, header, 0);
    after_header = stream.tellp();
    output.setFrameBuffer(buffer);
    output.writePixels(rows.height);
  }
  chunks.erase(0, after_header);
}

}  // namespace
}  // namespace hdrgrade

HDRGRADE_MODULE_VERSIONS;
HDRGRADE_MODULE_EXPORT const hdrgrade::OpenExrModule hdrgrade_module = {hdrgrade::OpenFlat, hdrgrade::OpenLumaChroma,
                                                                        hdrgrade::OpenDeep, hdrgrade::Compress};
