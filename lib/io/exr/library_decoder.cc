#include <ImfFrameBuffer.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <ImfRgbaFile.h>

#include <array>

#include "io/exr/decoders.h"
#include "io/exr/imf_stream.h"

namespace hdrgrade {
namespace {

// Each worker opens the file for itself, without OpenEXR's threads, so that TBB alone shares the work out.
class LibraryDecoder final : public RowDecoder {
 public:
  explicit LibraryDecoder(const PartSelection& selection)
      : selection_(selection), stream_(selection.file), file_(stream_, 0, false), input_(file_, Int(selection.index)) {}

  void Read(int begin, int end, Planes& out) override {
    const ExrPart& part = selection_.part();
    CallOpenExr(selection_.file, [&] {
      Imf::FrameBuffer buffer;
      for (const auto& [channel, plane] : selection_.targets) {
        const size_t bytes = part.channels[channel].bytes();
        const bool is_integer = selection_.keeps_integers && part.channels[channel].type == ExrChannel::Type::kUint;
        buffer.insert(part.names.channels[channel],
                      Imf::Slice::Make(bytes == 2   ? Imf::HALF
                                       : is_integer ? Imf::UINT
                                                    : Imf::FLOAT,
                                       out.Row(plane, begin), Imath::V2i(part.data.x, begin), part.data.width,
                                       end - begin, bytes, out.stride()));
      }
      input_.setFrameBuffer(buffer);
      input_.readPixels(begin, end - 1);
    });
  }

 private:
  const PartSelection& selection_;
  ImfStream stream_;
  Imf::MultiPartInputFile file_;
  Imf::InputPart input_;
};

class LumaChromaDecoder final : public RowDecoder {
 public:
  LumaChromaDecoder(const PartSelection& selection, const std::string& layer)
      : selection_(selection),
        stream_(selection.file),
        file_(stream_, layer, 0),
        row_(Size(selection.part().data.width)) {
    // OpenEXR wants the address of column 0, which may lie outside the row.
    const uintptr_t origin =
        reinterpret_cast<uintptr_t>(row_.data()) - Size(selection.part().data.x) * sizeof(Imf::Rgba);
    file_.setFrameBuffer(reinterpret_cast<Imf::Rgba*>(origin), 1, 0);  // NOLINT(performance-no-int-to-ptr)
  }

  void Read(int begin, int end, Planes& out) override {
    static constexpr std::array kMembers = {&Imf::Rgba::r, &Imf::Rgba::g, &Imf::Rgba::b, &Imf::Rgba::a};
    for (int y = begin; y < end; ++y) {
      CallOpenExr(selection_.file, [&] { file_.readPixels(y); });
      for (size_t c = 0; c < selection_.targets.size(); ++c) {
        auto* to = reinterpret_cast<uint16_t*>(out.Row(selection_.targets[c].plane, y));
        for (size_t x = 0; x < row_.size(); ++x) to[x] = (row_[x].*kMembers[c]).bits();
      }
    }
  }

 private:
  const PartSelection& selection_;
  ImfStream stream_;
  Imf::RgbaInputFile file_;
  std::vector<Imf::Rgba> row_;
};

}  // namespace

std::unique_ptr<RowDecoder> NewLibraryDecoder(const PartSelection& selection) {
  return CallOpenExr(selection.file, [&] { return std::make_unique<LibraryDecoder>(selection); });
}

std::unique_ptr<RowDecoder> NewLumaChromaDecoder(const PartSelection& selection) {
  const std::string& luma = selection.part().names.channels[selection.targets[0].channel];
  const std::string layer = luma.substr(0, luma.size() - std::min<size_t>(luma.size(), 2));
  return CallOpenExr(selection.file, [&] { return std::make_unique<LumaChromaDecoder>(selection, layer); });
}

}  // namespace hdrgrade
