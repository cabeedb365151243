#pragma once

/// The solver's tolerances, but for `feasibility_tolerance`, which belongs to the problem. The solver works on a
/// problem in its own units, so an absolute number here is relative to the problem's data.
namespace conifer::tolerance {

/// A value this near an integer is tried as that integer. If the rounded point fails, it is branched on.
inline constexpr double integrality = 1e-6;
/// A gap of this share of the objective's terms ends the search, whatever their sum is.
inline constexpr double least_gap = 1e-9;
/// What the solver asks of its own points while it can still improve them, so that errors do not add up to the
/// feasibility tolerance.
inline constexpr double accurate = 1e-8;
/// Relative differences below this are taken for rounding error.
inline constexpr double rounding = 1e-9;
/// What a few operations on doubles may lose, relative to their terms.
inline constexpr double noise = 1e-14;
/// What one sum of doubles loses, relative to its terms.
inline constexpr double last_digits = 5e-16;
/// A bound or a side beyond this is far above the data. A relaxation is first solved without it, since a point that
/// rests on it has too few digits left for the rows.
inline constexpr double far_bound = 1e6;
/// A bound derived from others is dropped if it is larger than this.
inline constexpr double huge_bound = 1e9;

}  // namespace conifer::tolerance
