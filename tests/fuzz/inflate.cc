// Two zlib streams, each after two bytes that give the size of what it holds. The first byte says where the second
// starts. With an odd size, each is given twice. libdeflate must agree with whatever is accepted.

#include "io/deflate/inflate.h"

#include <libdeflate.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <vector>

#include "base/buffer.h"
#include "fuzz/targets.h"
#include "io/bytes.h"

namespace hdrgrade {
namespace {

class Stream {
 public:
  explicit Stream(std::string_view bytes)
      : in_(bytes.size() - 2 + Buffer::kSlack), out_(LoadLittle<uint16_t>(bytes) + Buffer::kSlack) {
    std::copy(bytes.begin() + 2, bytes.end(), in_.begin());
  }

  InflateJob job() { return {in_.data(), in_.size() - Buffer::kSlack, out_.data(), out_.size() - Buffer::kSlack}; }

  bool AgreesWithLibdeflate() {
    static const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
        libdeflate_alloc_decompressor(), &libdeflate_free_decompressor);
    const InflateJob ours = job();
    std::vector<uint8_t> theirs(out_.size());
    return libdeflate_zlib_decompress(inflater.get(), ours.in, ours.in_size, theirs.data(), ours.out_size, nullptr) ==
               LIBDEFLATE_SUCCESS &&
           std::equal(ours.out, ours.out + ours.out_size, theirs.begin());
  }

 private:
  std::vector<uint8_t> in_, out_;
};

}  // namespace

void FuzzInflate(const std::string& input) {
  if (input.empty()) return;
  const std::string_view both = std::string_view(input).substr(1);
  const size_t split = both.size() * static_cast<uint8_t>(input[0]) / 256;
  if (split < 2 || both.size() - split < 2) return;
  std::vector<Stream> streams;
  for (size_t i = 0; i < (input.size() % 2 == 0 ? 2 : kMostInflateJobs); ++i)
    streams.emplace_back(i % 2 == 0 ? both.substr(0, split) : both.substr(split));
  std::vector<InflateJob> jobs(streams.size());
  std::ranges::transform(streams, jobs.begin(), &Stream::job);
  if (InflateTogether(jobs) && !std::ranges::all_of(streams, &Stream::AgreesWithLibdeflate)) std::abort();
}

}  // namespace hdrgrade
