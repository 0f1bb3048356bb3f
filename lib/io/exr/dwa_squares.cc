#include "io/exr/dwa_squares.h"

#include <cstring>

namespace hdrgrade {

void SquareDecoder::Decode(const ExrPart& part, const Window& block, std::span<const ChannelOut* const> outs,
                           const uint16_t* dc, AcReader& ac) {
  const int across = DivideUp(block.width, kDctSide);
  to_linear_ = &DwaToLinear();
  channels_ = outs.size();
  stride_ = Size(RoundUp(block.width, kDctsAtOnce) + kDctsAtOnce);
  rows_.Reserve(channels_ * (kDctSide + 1) * stride_ * sizeof(uint16_t));
  for (int top = 0; top < block.height; top += kDctSide, dc += across) {
    DecodeRow(across, dc, Size(across) * Size(DivideUp(block.height, kDctSide)), ac);
    for (size_t c = 0; c < channels_; ++c) {
      for (int y = 0; y < std::min(kDctSide, block.height - top) && outs[c] != nullptr; ++y) {
        if (part.channels[outs[c]->channel].bytes() == sizeof(float)) {
          HalvesToFloats(Row(c, y), block.width, outs[c]->Row(top + y));
        } else {
          std::memcpy(outs[c]->Row(top + y), Row(c, y), Size(block.width) * sizeof(uint16_t));
        }
      }
    }
  }
}

// Flat squares, as in an empty background, are filled at once. The others wait until there is one for each lane.
void SquareDecoder::DecodeRow(int across, const uint16_t* dc, size_t dc_stride, AcReader& ac) {
  std::array<uint16_t*, 3> flat{};
  for (size_t c = 0; c < channels_; ++c) std::copy_n(dc + c * dc_stride, across, flat[c] = FlatValues(c));
  InverseFlatDcts(std::span(flat).first(channels_), across);
  waiting_ = 0;
  for (int place = 0; place < across; ++place) {
    if (ac.SkipIfFlat(channels_)) {
      for (size_t c = 0; c < channels_; ++c) {
        const uint16_t value = (*to_linear_)[flat[c][place]];
        for (int y = 0; y < kDctSide; ++y) std::fill_n(Row(c, y) + place * kDctSide, kDctSide, value);
      }
      continue;
    }
    for (size_t c = 0; c < channels_; ++c) {
      if (waiting_ == 0) squares_[c] = {};
      *squares_[c].At(0, Size(waiting_)) = dc[c * dc_stride + Size(place)];
      ac.Read(squares_[c], Size(waiting_));
    }
    places_[Size(waiting_++)] = place;
    if (waiting_ == kDctsAtOnce) FinishWaitingSquares();
  }
  FinishWaitingSquares();
}

void SquareDecoder::FinishWaitingSquares() {
  const size_t count = Size(std::exchange(waiting_, 0));
  const WordTable& to_linear = *to_linear_;
  InverseDcts(std::span(squares_).first(channels_), Int(count));
  for (size_t c = 0; c < channels_; ++c) {
    for (int y = 0; y < kDctSide; ++y) {
      uint16_t* row = Row(c, y);
      const uint16_t* values = squares_[c].At(Size(y * kDctSide), 0);
      for (size_t square = 0; square < count; ++square) {
        const std::array halves = {FourWords(to_linear, values + square, kDctsAtOnce),
                                   FourWords(to_linear, values + square + kWordsInLookup * kDctsAtOnce, kDctsAtOnce)};
        uint16_t* to = row + places_[square] * kDctSide;
        std::memcpy(to, halves.data(), sizeof(uint64_t));
        std::memcpy(to + kWordsInLookup, &halves[1], sizeof(uint64_t));
      }
    }
  }
}

}  // namespace hdrgrade
