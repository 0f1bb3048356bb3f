#pragma once

#include "io/exr/dwa_coefficients.h"

namespace hdrgrade {

// Decodes DWA's lossy channels, eight rows at a time.
class SquareDecoder {
 public:
  // One channel, or three whose squares come by turns. One that is not wanted has no `out`. `dc` has each channel's
  // coefficients in turn.
  void Decode(const ExrPart& part, const Window& block, std::span<const ChannelOut* const> outs, const uint16_t* dc,
              AcReader& ac);

 private:
  uint16_t* Row(size_t channel, int y) const {
    return rows_.as<uint16_t>() + (channel * (kDctSide + 1) + Size(y)) * stride_;
  }
  // The row that follows a channel's eight has the value of each of its squares, if that is flat.
  uint16_t* FlatValues(size_t channel) const { return Row(channel, kDctSide); }
  void DecodeRow(int across, const uint16_t* dc, size_t dc_stride, AcReader& ac);
  void FinishWaitingSquares();

  std::array<DctSquares, 3> squares_{};
  std::array<int, kDctsAtOnce> places_{};  // Of those that wait in it, along the row.
  int waiting_ = 0;
  size_t channels_ = 0;
  size_t stride_ = 0;
  Buffer rows_;
  const WordTable* to_linear_ = nullptr;
};

}  // namespace hdrgrade
