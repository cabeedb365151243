#include "dcp/exchange/nl_head.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <tuple>

#include "grammar/limits.hpp"

namespace conifer {
namespace {

using HeadLine = std::array<int, 6>;

/// Older writers leave out the later numbers, which are then 0.
HeadLine read_head_line(NlInput& in, std::size_t required) {
  in.expect("the ten lines of the head");
  HeadLine numbers{};
  for (std::size_t k = 0; k < numbers.size() && (k < required || in.has_number()); ++k)
    numbers[k] = in.integer("a count");
  if (std::ranges::min(numbers) < 0) in.fail("a count cannot be negative");
  return numbers;
}

void read_options(NlInput& in, NlEnvelope& envelope) {
  constexpr int most_options = 9;
  const int count = in.has_number() ? in.index(most_options + 1, "number of options") : 0;
  for (int k = 0; k < count; ++k) envelope.options.push_back(in.has_number() ? in.integer("an option") : 0);
  if (count > 1 && envelope.options[1] == 3) envelope.bound_tolerance = in.has_number() ? in.real("a tolerance") : 0;
}

/// The variables are ordered: nonlinear in both rows and objectives, in rows, in objectives; linear; binary; integer.
/// Each of the first three parts has its integers last.
void place_integers(NlInput& in, const HeadLine& nonlinear, const HeadLine& discrete, NlHead& head) {
  const auto [in_rows, in_objectives, in_both] = std::tuple(nonlinear[0], nonlinear[1], nonlinear[2]);
  const int first_linear = std::max(in_rows, in_objectives);
  if (in_both > std::min(in_rows, in_objectives) || discrete[2] > in_both || discrete[3] > in_rows - in_both ||
      discrete[4] > first_linear - in_rows || 0LL + first_linear + discrete[0] + discrete[1] > head.variables)
    in.fail("these counts of integers do not fit the counts of variables above them");
  const int first_integer = head.variables - discrete[1];
  head.binaries = {first_integer - discrete[0], first_integer};
  head.integers = {{in_both - discrete[2], in_both},
                   {in_rows - discrete[3], in_rows},
                   {first_linear - discrete[4], first_linear},
                   {head.binaries.first, head.variables}};
}

}  // namespace

NlHead read_nl_head(NlInput& in) {
  const char form = in.letter();
  if (form != 'g' && form != 'b') in.fail("an .nl file begins with g for text, or b for binary");
  NlHead head;
  read_options(in, head.envelope);
  in.expect("the ten lines of the head");
  head.variables = in.count("the number of variables");
  head.rows = in.count("the number of constraints");
  head.objectives = in.count("the number of objectives");
  for (const std::string_view what : {"the number of ranges", "the number of equations"}) {
    if (in.has_number()) in.integer(what);
  }
  if (in.has_number()) head.logical_rows = in.count("the number of logical constraints");
  head.envelope.variables = head.variables;
  head.envelope.algebraic_rows = head.rows;
  read_head_line(in, 2);  // Nonlinear constraints and objectives.
  read_head_line(in, 2);  // Networks.
  const HeadLine nonlinear = read_head_line(in, 3);
  const int arithmetic = read_head_line(in, 2)[2];
  if (form == 'b' && arithmetic > 2) in.fail("the numbers of this binary file are not those of IEEE 754");
  place_integers(in, nonlinear, read_head_line(in, 2), head);
  const HeadLine nonzeros = read_head_line(in, 2);
  head.row_nonzeros = nonzeros[0];
  head.objective_nonzeros = nonzeros[1];
  read_head_line(in, 2);  // The lengths of names.
  in.expect("the ten lines of the head");
  for (int k = 0; k < 5; ++k) {
    const int more = in.count("a number of defined variables");
    if (more > limits::members - head.defined_variables) in.fail("these are too many defined variables");
    head.defined_variables += more;
  }
  const int own_arithmetic = std::endian::native == std::endian::little ? 1 : 2;
  if (form == 'b') in.begin_binary(arithmetic != 0 && arithmetic != own_arithmetic);
  return head;
}

}  // namespace conifer
