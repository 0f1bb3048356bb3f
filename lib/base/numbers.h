// Conversions and rounding that index arithmetic needs everywhere.
#pragma once

#include <cstddef>

namespace hdrgrade {

template <class T>
constexpr size_t Size(T value) {
  return static_cast<size_t>(value);
}

template <class T>
constexpr int Int(T value) {
  return static_cast<int>(value);
}

template <class T>
constexpr float Float(T value) {
  return static_cast<float>(value);
}

template <class T>
constexpr double Double(T value) {
  return static_cast<double>(value);
}

// For values that are not negative.
template <class T>
constexpr T DivideUp(T value, T step) {
  return (value + step - 1) / step;
}

template <class T>
constexpr T RoundUp(T value, T step) {
  return DivideUp(value, step) * step;
}

}  // namespace hdrgrade
