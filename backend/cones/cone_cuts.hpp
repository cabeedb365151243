#pragma once

#include <functional>

#include "dcp/conic/problem.hpp"

namespace conifer {

/// Receives a vector z of the dual cone. It stands for the cut z · members >= 0, which every point of the cone meets.
using DualSink = std::function<void(Point)>;

/// The linear cuts of one kind of cone. Each is an extreme ray of the dual cone, built from its parameters, so it is
/// valid however inexact the point that it came from.
class ConeCuts {
 public:
  virtual ~ConeCuts() = default;

  /// A few cuts that outline the cone.
  virtual void initial(const Cone& cone, const DualSink& emit) const = 0;
  /// Extreme rays that add up to a dual vector or to a stronger one, in its own scale.
  virtual void decompose(const Cone& cone, Point dual, const DualSink& emit) const = 0;
  /// Cuts that the values of the members violate, if they lie outside the cone.
  virtual void separate(const Cone& cone, Point values, const DualSink& emit) const = 0;
};

const ConeCuts& cuts_for(ConeKind kind);

const ConeCuts& second_order_cuts();
const ConeCuts& rotated_cuts();
const ConeCuts& exponential_cuts();
/// For three members; presolve splits larger power cones.
const ConeCuts& power_cuts();
const ConeCuts& semidefinite_cuts();

}  // namespace conifer
