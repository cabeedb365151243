#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "dcp/conic/interval.hpp"
#include "dcp/conic/problem.hpp"
#include "dcp/discrete/account.hpp"
#include "dcp/discrete/ranges.hpp"
#include "dcp/discrete/settings.hpp"
#include "frontend/model/instance.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

/// A construct lacks a bound. A constraint that is declared later may still give it.
class MissingBound : public InputError {
 public:
  using InputError::InputError;
};

/// The variables, rows and cones that discrete constructs add to a model, and the account of which construct added
/// what. An indicator is an affine form that is 0 or 1 wherever the integers are whole.
class Scaffold {
 public:
  /// While it lives, what is added counts for one construct, and errors point at it.
  class Charge {
   public:
    Charge(Scaffold& scaffold, Span span);
    ~Charge() { scaffold_.open_.pop_back(); }
    Charge(const Charge&) = delete;
    Charge& operator=(const Charge&) = delete;

   private:
    Scaffold& scaffold_;
  };

  /// One of several cases, whose indicators sum to 1.
  struct Case {
    Affine indicator;
    Interval range = {};
  };

  Scaffold(const Instance& instance, const DiscreteSettings& chosen, std::function<std::string(int)> column_name);

  Affine variable(Interval range) { return Affine::variable(problem.add_variable(range.lower, range.upper)); }
  Affine binary();
  /// Indicators for `count` cases that sum to `total`.
  std::vector<Affine> partition(const Affine& total, std::size_t count);
  /// A variable that equals the form: its own, if it is just that.
  int column_for(Affine form);
  void at_most(Affine smaller, const Affine& larger) { problem.add_row(std::move(smaller) - larger, -infinity, 0); }
  void equal(Affine a, const Affine& b) { problem.add_row(std::move(a) - b, 0, 0); }
  /// `range.lower * one <= form <= range.upper * one`, as far as the ends are finite.
  void keep_between(const Affine& form, Interval range, const Affine& one);

  /// A bound that is declared as 1e20 or more is infinite. Where the search may branch it shows here as a vast finite
  /// one, which passes the constructs that ask for a bound, and is never near.
  [[nodiscard]] Interval range(int column) const;
  [[nodiscard]] Interval range(Affine form) const;
  [[nodiscard]] const std::vector<Interval>& own_ranges() const { return ranges_; }
  /// The range, but open where a bound is so far beyond the data that as a coefficient it would drown them.
  [[nodiscard]] Interval near_range(Affine form) const;
  /// The range that big Ms may come from: the near one, but all of it for a file, which cannot branch instead.
  [[nodiscard]] Interval usable_range(int column) const { return usable(column, range(column)); }
  [[nodiscard]] Interval usable_range(const Affine& form) const {
    return settings.branches ? near_range(form) : range(form);
  }
  /// The usable range of a variable where an indicator is 1.
  Interval range_given(int column, Affine indicator);
  /// The magnitude that the data suggest for a form, or 0.
  [[nodiscard]] double size(const Affine& form) const;

  /// Keeps a form in the range of the case that holds: `sum l_k z_k <= form <= sum u_k z_k`, where an end that a case
  /// leaves open is the form's own. If that is missing too, the search branches.
  void bound_by_cases(const Affine& form, const std::vector<Case>& cases);
  /// Has the search keep a form at 0 where an indicator is 1.
  void branch_to_zero(const Affine& form, const Affine& indicator);
  void add_special_set(int order, const std::vector<Affine>& members);

  /// "x has no upper bound", for the variable that leaves this end of a form open.
  [[nodiscard]] std::string missing_bound(Affine form, bool is_upper) const;
  /// The error that a file needs that bound, unless the search may branch.
  void require_branching(const Affine& form, bool is_upper) const;

  /// The place of the construct in hand.
  [[nodiscard]] Span span() const { return open_.back()->span; }
  void note(const std::string& form) { open_.back()->add_form(form); }
  /// In the order of the text.
  [[nodiscard]] std::vector<ConstructAccount> accounts() const;

  /// Its first variables are the instance's, whose rows it does not have.
  ConicProblem problem;
  const DiscreteSettings settings;

 private:
  void limit_by_cases(const Affine& form, const std::vector<Case>& cases, double sign);
  [[nodiscard]] Interval near(int column, Interval range) const;
  [[nodiscard]] Interval usable(int column, Interval range) const {
    return settings.branches ? near(column, range) : range;
  }

  ImpliedRanges implied_;
  std::vector<Interval> ranges_;
  std::vector<double> sizes_;
  /// What follows from a variable's having a value.
  std::map<std::pair<int, double>, std::vector<std::pair<int, Interval>>> consequences_;
  std::function<std::string(int)> column_name_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, ConstructAccount> accounts_;
  std::vector<ConstructAccount*> open_;
};

inline Affine complement(const Affine& indicator) { return Affine::number(1) - indicator; }

}  // namespace conifer
