#include "dcp/spellings/rewriter.hpp"

#include "dcp/atoms/table.hpp"

namespace conifer {

Rewriter::Rewriter(const Instance& instance, Graph& target, Analysis& analysis)
    : source_(*instance.graph), target_(target), analysis_(analysis) {}

Row Rewriter::rewrite_row(const Row& row) { return {rewrite(row.body), row.lower, row.upper}; }

Ref Rewriter::rewrite(Ref ref) {
  if (ref.is_variable()) return ref;
  while (images_.size() <= ref.index()) images_.push_back(rewrite_node(Ref::to_node(images_.size())));
  return images_[ref.index()];
}

Ref Rewriter::rewrite_node(Ref ref) {
  Sum sum;
  for (const Term& term : source_.operands(ref)) sum.terms.push_back({rewrite(term.ref), term.site, term.coefficient});
  const Graph::Op op = source_.op(ref);
  if (op == Graph::Op::call) return target_.call(source_.function(ref), sum.terms, source_.parameters(ref));
  if (op == Graph::Op::sum) {
    sum.offset = source_.offset(ref);
    return sum.finish(target_);
  }
  const Interval right = analysis_.range(sum.terms[1].ref);
  const bool is_square = op == Graph::Op::power ? target_.is_constant(sum.terms[1].ref) && right.lower == 2
                                                : op == Graph::Op::product && sum.terms[0].ref == sum.terms[1].ref;
  return is_square ? target_.call(index_of(atom::square), {sum.terms.data(), 1}, {})
                   : target_.binary(op, sum.terms[0], sum.terms[1]);
}

}  // namespace conifer
