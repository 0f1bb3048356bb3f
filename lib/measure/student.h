#pragma once

namespace hdrgrade {

// The normal deviate that has the same tail as `t` has under Student's law. `t` is finite and not negative. It works in
// logarithms, so the tail may be far smaller than a double can hold.
double NormalDeviateOfT(double t, double degrees_of_freedom);

}  // namespace hdrgrade
