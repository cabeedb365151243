#pragma once

#include <functional>

#include "dcp/exchange/file_model.hpp"
#include "dcp/exchange/nl_input.hpp"

namespace conifer {

/// Reads the expressions of an `.nl` file, which are in prefix order, into a graph. It keeps a stack of its own, since
/// writers nest a long sum as deep as it is long.
class NlExpressions {
 public:
  /// Names what is being read, as in "the constraint cap[2]". Without one, an expression is only passed over.
  using Owner = std::function<std::string()>;

  NlExpressions(NlInput& in, InstanceBuilder& built) : in_(in), built_(built), graph_(built.graph) {}

  /// The variables past the instance's own.
  std::vector<std::optional<Ref>> defined;
  int variables_read = 0;

  Sum read(const Owner& owner);
  /// Adds a multiple of a variable, which may be a defined one.
  void add_variable(Sum& sum, int number, double factor, Site site);
  /// A number counts as true unless it is 0.
  Term as_condition(Sum value, Site site);

 private:
  struct Operand {
    Sum sum;
    bool is_negated = false;  ///< Kept apart, so that a - (b - (c - ...)) takes linear time.
  };
  struct Pending {
    int code = 0;
    int missing = 0;
    std::size_t first = 0;  ///< Of its operands.
    Site site = 0;
  };

  /// Returns whether an operand is complete.
  bool read_item();
  void begin_operator();
  void take_operand(Pending& pending);
  Sum apply(const Pending& pending, std::span<Sum> x);
  Sum arithmetic(int code, Sum left, Sum right, Site site);
  Sum call(std::size_t function, std::span<Sum> x, Site site, Numbers parameters = {});
  Sum piecewise(std::span<Sum> x, Site site);
  Sum counting(int code, std::span<Sum> x, Site site);
  Sum of_constants(const Pending& pending, std::span<Sum> x);
  Term logic(int code, std::span<Sum> x, Site site);
  Term comparison(int code, Sum left, const Sum& right, Site site);
  Term implication(Term premise, Term conclusion, Term otherwise, Site site);
  Term operand(Sum sum, Site site) { return {sum.finish(graph_), site}; }
  void require_finite(const Sum& sum, Site site) const;

  NlInput& in_;
  InstanceBuilder& built_;
  Graph& graph_;
  const Owner* owner_ = nullptr;
  Site site_ = 0;  ///< Of the expression in hand.
  std::vector<Pending> pending_;
  std::vector<Operand> operands_;
  std::vector<Sum> arguments_;
};

}  // namespace conifer
