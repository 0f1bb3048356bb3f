#include "io/deflate/whole_stream.h"

#include <libdeflate.h>

#include <new>

namespace hdrgrade {

Inflater::Inflater() : state_(libdeflate_alloc_decompressor(), &libdeflate_free_decompressor) {
  if (!state_) throw std::bad_alloc();
}

bool Inflater::Inflate(const InflateJob& job) const {
  return libdeflate_zlib_decompress(state_.get(), job.in, job.in_size, job.out, job.out_size, nullptr) ==
         LIBDEFLATE_SUCCESS;
}

}  // namespace hdrgrade
