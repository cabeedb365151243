#include "dcp/atoms/table.hpp"

#include <algorithm>
#include <array>

namespace conifer {
namespace atom {

extern const Atom logistic, huber, norm1, norm_inf, pnorm, geomean, harmonic_mean, sum_largest, sum_smallest,
    lambda_max, lambda_min, logdet, trace_inverse, spectral_norm, nuclear_norm;

constexpr std::array table{&abs,           &sqrt,         &square,      &power,       &monomial,      &exp,
                           &log,           &log10,        &entropy,     &rel_entropy, &logistic,      &huber,
                           &quad_over_lin, &perspective,  &scaled,      &max,         &min,           &norm1,
                           &norm2,         &norm_inf,     &pnorm,       &geomean,     &harmonic_mean, &logsumexp,
                           &sum_largest,   &sum_smallest, &lambda_max,  &lambda_min,  &logdet,        &trace_inverse,
                           &spectral_norm, &nuclear_norm, &psd,         &comparison,  &negation,      &all,
                           &any,           &implication,  &equivalence, &sos1,        &sos2,          &all_different,
                           &choice,        &slopes,       &interp};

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
