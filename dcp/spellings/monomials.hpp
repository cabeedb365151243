#pragma once

#include <optional>
#include <vector>

#include "dcp/spellings/algebra.hpp"

namespace conifer {

/// An expression as sign * scale * prod |base|^exponent.
struct Monomial {
  struct Factor {
    Term base;  ///< Negated if it is proven nonpositive.
    double exponent = 1;
    bool has_sign = false;   ///< The base is proven nonnegative.
    bool by_domain = false;  ///< It is not, but a fractional power of it imposes that.
    bool is_odd = false;     ///< It is neither, and the expression changes sign with it.
  };
  std::vector<Factor> factors;
  double scale = 1;
  int sign = 1;  ///< Apart from the signs of the odd factors.

  [[nodiscard]] double degree() const;
  [[nodiscard]] int odd_factors() const;
};

/// Takes nested products, quotients, powers and roots apart. Nothing if a root is taken of an unknown sign.
std::optional<Monomial> as_monomial(Algebra& algebra, Term term);

/// The expression as one atom, if it is a convex or concave monomial or a product of exponentials.
std::optional<Term> spell_monomial(Algebra& algebra, Term term);
std::optional<Term> spell_monomial(Algebra& algebra, const Monomial& monomial, Site site);

/// log(argument) as a sum of logarithms, or as `logsumexp` for a sum of exponentials.
std::optional<Term> spell_logarithm(Algebra& algebra, Term argument, Site site);

/// base^exponent as the atom that fits.
Term power_of(Algebra& algebra, Term base, double exponent, Site site);

}  // namespace conifer
