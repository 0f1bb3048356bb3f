#pragma once

#include <functional>
#include <vector>

namespace hdrgrade {

using Numbers = std::vector<double>;
// Safe from several threads.
using ResidualFunction = std::function<Numbers(const Numbers& unknowns)>;

// Levenberg and Marquardt's method, for some tens of unknowns of about unit scale. Each round minimises the squares of
// the residuals that `around` gives for its starting point, so that weights and pairings can follow the solution.
Numbers Minimised(Numbers unknowns, const std::function<ResidualFunction(const Numbers&)>& around, int most_rounds);

}  // namespace hdrgrade
