// A program that was written against release 0.1.0, with its public headers and library alone.
// It is never changed to suit a later version.
#pragma once

#include <subbottom/subbottom.hpp>

#include <cmath>
#include <stdexcept>
#include <string>

namespace subbottom::release {

inline void expect(bool holds, const std::string& what) {
  if (!holds) {
    throw std::logic_error("not as released: " + what);
  }
}

inline void expect_near(double found, double expected, double allowed, const std::string& what) {
  expect(std::abs(found - expected) <= allowed, what + " is " + std::to_string(found));
}

void check_declarations();

}  // namespace subbottom::release
