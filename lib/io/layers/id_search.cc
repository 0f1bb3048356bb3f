#include "io/layers/id_search.h"

#include <cwchar>
#include <mutex>

#include "base/parallel.h"
#include "io/layers/cryptomatte.h"

namespace hdrgrade {

std::vector<std::string> NamesInNoPixel(const RowSource& source, const Pass& pass, std::vector<std::string> names) {
  static_assert(sizeof(wchar_t) == sizeof(uint32_t));  // So the C library's vectorised search serves.
  constexpr int kLeastBandRows = 32;
  const Window data = source.spec.data;
  const int band_rows = RoundUp(kLeastBandRows, source.block_rows);
  std::mutex mutex;
  RunWorkers(DivideUp(data.height, band_rows), [&](Tasks& tasks) {
    const auto decoder = source.NewDecoder();
    Planes planes;
    while (const auto band = tasks.Next()) {
      if (const std::lock_guard lock(mutex); names.empty()) return;
      const int top = data.y + *band * band_rows;
      const int bottom = std::min(top + band_rows, data.bottom());
      planes.Reset(source.spec, top, bottom - top);
      decoder->Read(top, bottom, planes);
      const std::lock_guard lock(mutex);
      std::erase_if(names, [&](const std::string& name) {
        const auto id = static_cast<wchar_t>(CryptomatteId(name));
        for (size_t rank = 0; rank < pass.planes.size(); rank += 2) {
          for (int y = top; y < bottom; ++y) {
            const auto* ids = reinterpret_cast<const wchar_t*>(planes.Row(pass.planes[rank], y));
            if (std::wmemchr(ids, id, Size(data.width)) != nullptr) return true;
          }
        }
        return false;
      });
    }
  });
  return names;
}

}  // namespace hdrgrade
