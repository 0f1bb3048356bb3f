#pragma once

#include <algorithm>
#include <array>

#include "stage/operator.h"

namespace hdrgrade {

template <class Operator>
struct OperatorSlot {
  Operator op;
};

// One of each operator, in order. It does a std::tuple's work, and is much quicker to compile at this length.
template <IsOperator... Each>
struct OperatorList : OperatorSlot<Each>... {
  static_assert(std::ranges::is_sorted(std::array{Each::kPhase...}), "The list must follow the order of the phases.");

  // `list` may be const or not.
  template <class List, class Visit>
  static void ForEach(List& list, const Visit& visit) {
    (visit(list.OperatorSlot<Each>::op), ...);
  }
};

}  // namespace hdrgrade
