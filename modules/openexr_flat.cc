#include <ImfFrameBuffer.h>
#include <ImfInputFile.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <ImfRgbaFile.h>
#include <ImfRgbaYca.h>
#include <ImfStandardAttributes.h>

#include <array>

#include "openexr_decoders.h"
#include "openexr_stream.h"

namespace hdrgrade {
namespace {

// Each worker opens the file for itself, without OpenEXR's threads, so that TBB alone shares the work out.
class LibraryDecoder final : public RowDecoder {
 public:
  LibraryDecoder(const PartSelection& selection, OpenExrModule::ReadAt read)
      : selection_(selection),
        stream_(selection.file, read),
        file_(stream_, 0, false),
        input_(file_, Int(selection.index)) {}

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
                                       end - begin, bytes, out.stride(plane)));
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

// OpenEXR wants the address of column 0, which may lie outside the row.
Imf::Rgba* OriginOf(std::vector<Imf::Rgba>& row, const Window& data) {
  const uintptr_t origin = reinterpret_cast<uintptr_t>(row.data()) - Size(data.x) * sizeof(Imf::Rgba);
  return reinterpret_cast<Imf::Rgba*>(origin);  // NOLINT(performance-no-int-to-ptr)
}

void SplitRgba(const std::vector<Imf::Rgba>& row, const PartSelection& selection, int y, Planes& out) {
  static constexpr std::array kMembers = {&Imf::Rgba::r, &Imf::Rgba::g, &Imf::Rgba::b, &Imf::Rgba::a};
  for (size_t c = 0; c < selection.targets.size(); ++c) {
    auto* to = reinterpret_cast<uint16_t*>(out.Row(selection.targets[c].plane, y));
    for (size_t x = 0; x < row.size(); ++x) to[x] = (row[x].*kMembers[c]).bits();
  }
}

// OpenEXR's own reader takes only chroma that is halved both ways.
class FullChromaDecoder final : public RowDecoder {
 public:
  FullChromaDecoder(const PartSelection& selection, OpenExrModule::ReadAt read)
      : selection_(selection),
        stream_(selection.file, read),
        file_(stream_, 0),
        row_(Size(selection.part().data.width)) {
    // Where its converter wants Y, RY, BY and A.
    static constexpr std::array kMembers = {&Imf::Rgba::g, &Imf::Rgba::r, &Imf::Rgba::b, &Imf::Rgba::a};
    const Window& data = selection.part().data;
    Imf::FrameBuffer buffer;
    for (size_t c = 0; c < selection.targets.size(); ++c) {
      Imf::Slice slice =
          Imf::Slice::Make(Imf::HALF, &(row_[0].*kMembers[c]), {data.x, 0}, data.width, 1, sizeof(Imf::Rgba));
      slice.yStride = 0;
      buffer.insert(selection.part().names.channels[selection.targets[c].channel], slice);
    }
    file_.setFrameBuffer(buffer);
    const Imf::Header& header = file_.header();
    weights_ =
        Imf::RgbaYca::computeYw(Imf::hasChromaticities(header) ? Imf::chromaticities(header) : Imf::Chromaticities());
  }

  void Read(int begin, int end, Planes& out) override {
    for (int y = begin; y < end; ++y) {
      CallOpenExr(selection_.file, [&] { file_.readPixels(y); });
      Imf::RgbaYca::YCAtoRGBA(weights_, Int(row_.size()), row_.data(), converted_.data());
      SplitRgba(converted_, selection_, y, out);
    }
  }

 private:
  const PartSelection& selection_;
  ImfStream stream_;
  Imf::InputFile file_;
  std::vector<Imf::Rgba> row_;
  std::vector<Imf::Rgba> converted_ = row_;
  Imath::V3f weights_;
};

class LumaChromaDecoder final : public RowDecoder {
 public:
  LumaChromaDecoder(const PartSelection& selection, OpenExrModule::ReadAt read, const std::string& layer)
      : selection_(selection),
        stream_(selection.file, read),
        file_(stream_, layer, 0),
        row_(Size(selection.part().data.width)) {
    file_.setFrameBuffer(OriginOf(row_, selection.part().data), 1, 0);
  }

  void Read(int begin, int end, Planes& out) override {
    for (int y = begin; y < end; ++y) {
      CallOpenExr(selection_.file, [&] { file_.readPixels(y); });
      SplitRgba(row_, selection_, y, out);
    }
  }

 private:
  const PartSelection& selection_;
  ImfStream stream_;
  Imf::RgbaInputFile file_;
  std::vector<Imf::Rgba> row_;
};

}  // namespace

std::unique_ptr<RowDecoder> OpenFlat(const PartSelection& selection, OpenExrModule::ReadAt read) {
  return CallOpenExr(selection.file, [&] { return std::make_unique<LibraryDecoder>(selection, read); });
}

std::unique_ptr<RowDecoder> OpenLumaChroma(const PartSelection& selection, OpenExrModule::ReadAt read) {
  if (!selection.part().channels[selection.targets[1].channel].subsampled)
    return CallOpenExr(selection.file, [&] { return std::make_unique<FullChromaDecoder>(selection, read); });
  const std::string& luma = selection.part().names.channels[selection.targets[0].channel];
  const std::string layer = luma.substr(0, luma.size() - std::min<size_t>(luma.size(), 2));
  return CallOpenExr(selection.file, [&] { return std::make_unique<LumaChromaDecoder>(selection, read, layer); });
}

}  // namespace hdrgrade
