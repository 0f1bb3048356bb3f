// Numbers as they lie in files.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace hdrgrade {

static_assert(std::endian::native == std::endian::little, "EXR samples are used as they are stored");

// The caller checks that the bytes are there.
template <class T>
T LoadLittle(std::string_view bytes, size_t offset = 0) {
  T value;
  std::memcpy(&value, bytes.data() + offset, sizeof value);
  return value;
}

template <class... T>
std::string LittleBytes(T... values) {
  std::string bytes;
  (bytes.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
  return bytes;
}

inline uint32_t LoadBig32(std::string_view bytes, size_t offset = 0) {
  return __builtin_bswap32(LoadLittle<uint32_t>(bytes, offset));
}

template <class... T>
std::string BigBytes32(T... values) {
  return LittleBytes(__builtin_bswap32(static_cast<uint32_t>(values))...);
}

inline std::string_view AsText(const uint8_t* bytes, size_t count) {
  return {reinterpret_cast<const char*>(bytes), count};
}

}  // namespace hdrgrade
