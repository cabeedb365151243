#include "dcp/atoms/table.hpp"

#include <algorithm>
#include <array>

namespace conifer {
namespace atom {

extern const Atom abs, sqrt, quad_over_lin, max, min, norm1, norm2, norm_inf;

constexpr std::array table{&abs, &sqrt, &square, &quad_over_lin, &max, &min, &norm1, &norm2, &norm_inf};

}  // namespace atom

std::span<const Atom* const> atoms() { return atom::table; }

Functions atom_functions() {
  static const auto functions = [] {
    std::array<Function, atom::table.size()> signatures;
    std::transform(atom::table.begin(), atom::table.end(), signatures.begin(),
                   [](const Atom* a) { return a->function; });
    return signatures;
  }();
  return functions;
}

std::size_t index_of(const Atom& atom) {
  return static_cast<std::size_t>(std::find(atom::table.begin(), atom::table.end(), &atom) - atom::table.begin());
}

}  // namespace conifer
