#include "image/pixels.h"

#include "base/fail.h"
#include "base/numbers.h"

namespace hdrgrade {

void SideChannels::Provide(const Channels& channels) {
  for (const Channel& channel : channels) {
    const bool is_new = std::ranges::none_of(runs_, [&](const auto& known) { return known.first == channel; });
    if (is_new && channel != kColor && channel != kAlpha) runs_.emplace_back(channel, Size(channel.planes));
  }
}

std::span<Run> SideChannels::operator[](const Channel& channel) {
  const auto found = std::ranges::find_if(runs_, [&](const auto& known) { return known.first == channel; });
  Expect(found != runs_.end(), "a stage uses a channel that no step declares");
  return found->second;
}

}  // namespace hdrgrade
