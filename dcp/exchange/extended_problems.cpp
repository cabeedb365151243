#include "dcp/exchange/extended_problems.hpp"

#include <array>
#include <unordered_map>
#include <utility>

#include "dcp/conic/activity.hpp"

namespace conifer {
namespace {

/// The file with all lines left blank but those of its extensions.
class Excerpts {
 public:
  Excerpts(const Extensions& extensions, const std::string& path, Sources& sources) {
    std::map<std::size_t, const std::string*> lines;
    const auto note = [&](const FileLine& place) { lines[place.number] = &place.text; };
    for (const auto& [row, quadratic] : extensions.quadratics) note(quadratic.place);
    for (const auto& [row, indicator] : extensions.indicators) note(indicator.place);
    for (const auto& [column, place] : extensions.semicontinuous) note(place);
    for (const Extensions::NamedSet& set : extensions.sets) note(set.place);
    lines.erase(0);
    std::string text;
    std::size_t number = 1;
    for (const auto& [next, line] : lines) {
      text.append(next - std::exchange(number, next), '\n');
      ranges_[next] = {text.size() + std::min(line->size(), line->find_first_not_of(" \t")),
                       text.size() + line->size()};
      // Only ASCII keeps its length whatever the encoding is taken to be.
      for (const char c : *line) text += c >= ' ' && c <= '~' ? c : c == '\t' ? ' ' : '?';
    }
    source_ = &sources.add(path, std::move(text));
  }

  [[nodiscard]] Span span(const FileLine& place) const {
    const auto found = ranges_.find(place.number);
    return found != ranges_.end() ? source_->span(found->second.first, found->second.second) : Span{};
  }

 private:
  std::unordered_map<std::size_t, std::pair<std::size_t, std::size_t>> ranges_;
  const SourceFile* source_ = nullptr;
};

class ExtensionExpander {
 public:
  ExtensionExpander(const ProblemFile& file, const std::string& path, Sources& sources)
      : file_(file), given_(with_cones_as_rows(file)), excerpts_(given_.extensions, path, sources) {}

  FileModel expand() {
    const ConicProblem& problem = given_.problem;
    Instance& instance = built_.instance;
    for (int j = 0; j < problem.variable_count(); ++j)
      built_.add_variable(j < file_.own_variables ? file_.variable_names[j] : "_member" + std::to_string(j), {});
    instance.lower = problem.lower;
    instance.upper = problem.upper;
    instance.integer = problem.integer;
    for (int i = 0; i < problem.rows.size(); ++i) add_row(i);
    for (const auto& [j, place] : given_.extensions.semicontinuous) allow_zero(j, place);
    for (const auto& [set, name, place] : given_.extensions.sets) {
      const Span span = excerpts_.span(place);
      built_.add_row(name.empty() ? "_set" + std::to_string(instance.rows.size()) : name, span,
                     built_.special_set(set.order, set.columns, built_.add_site(span)));
    }
    std::vector<Entry> costs;
    for (int j = 0; j < problem.variable_count(); ++j) costs.push_back({j, problem.cost[j]});
    Sum objective = body_of(Extensions::objective, costs, instance.objective_span);
    objective.normalize();
    instance.objective = built_.graph.unshared_sum(objective.terms, problem.offset);
    instance.objective_name = "objective";
    instance.maximize = problem.maximize;
    return {std::move(instance)};
  }

 private:
  /// Sets `span` to the place of the quadratic terms, if there are any.
  Sum body_of(int row, Entries entries, Span& span) {
    Sum body;
    for (const auto [j, value] : entries) body.terms.push_back({Ref::to_variable(j), 0, value});
    const auto found = given_.extensions.quadratics.find(row);
    if (found == given_.extensions.quadratics.end()) return body;
    span = excerpts_.span(found->second.place);
    const Site site = built_.add_site(span);
    for (const auto [a, b, value] : found->second.products) {
      const Ref product =
          built_.graph.binary(Graph::Op::product, {Ref::to_variable(a), site}, {Ref::to_variable(b), site});
      body.terms.push_back({product, site, value});
    }
    return body;
  }

  void add_row(int i) {
    const ConicProblem& problem = given_.problem;
    std::string name = i < std::ssize(file_.row_names) ? file_.row_names[i] : "_cone" + std::to_string(i);
    Span span;
    Sum body = body_of(i, problem.rows[i], span);
    const auto found = given_.extensions.indicators.find(i);
    if (found == given_.extensions.indicators.end())
      return built_.add_row(std::move(name), span,
                            built_.row(std::move(body), problem.row_lower[i], problem.row_upper[i]));
    span = excerpts_.span(found->second.place);
    const Site site = built_.add_site(span);
    const double value = found->second.value ? 1 : 0;
    const Term premise = built_.conditions.between({Ref::to_variable(found->second.column), site}, value, value);
    const Term holds =
        built_.conditions.between({body.finish(built_.graph), site}, problem.row_lower[i], problem.row_upper[i]);
    built_.add_row(
        std::move(name), span,
        built_.requirement(built_.conditions.construct(Construct::implication, std::array{premise, holds}, site)));
  }

  void allow_zero(int j, const FileLine& place) {
    double& lower = built_.instance.lower[j];
    double& upper = built_.instance.upper[j];
    const std::pair range(lower, upper);
    lower = range.first <= range.second ? std::min(lower, 0.0) : 0;
    upper = range.first <= range.second ? std::max(upper, 0.0) : 0;
    if (range.first > range.second || (range.first <= 0 && range.second >= 0)) return;
    NumberSet values{{{0, 0}, range}};
    std::ranges::sort(values.intervals);
    const Span span = excerpts_.span(place);
    built_.add_row(
        file_.variable_names[j] + ".semicontinuous", span,
        built_.requirement(built_.conditions.membership({Ref::to_variable(j), built_.add_site(span)}, values)));
  }

  const ProblemFile& file_;
  ExtendedProblem given_;
  Excerpts excerpts_;
  InstanceBuilder built_;
};

class QuadraticCollector {
 public:
  explicit QuadraticCollector(const Instance& instance) : instance_(instance), graph_(*instance.graph) {}

  std::optional<ExtendedProblem> collect() {
    ConicProblem& problem = result_.problem;
    for (std::size_t j = 0; j < instance_.variable_count(); ++j)
      problem.add_variable(instance_.lower[j], instance_.upper[j], instance_.integer[j]);
    for (const Row& row : instance_.rows) {
      const bool is_dropped = row.lower == -infinity && row.upper == infinity;
      const std::optional<Affine> rest = is_dropped ? Affine{} : take_products(row.body, problem.rows.size());
      if (!rest) return std::nullopt;
      problem.add_row(*rest, row.lower, row.upper);
    }
    const std::optional<Affine> objective = take_products(instance_.objective, Extensions::objective);
    if (!objective) return std::nullopt;
    for (const auto [j, value] : objective->terms) problem.cost[j] += value;
    problem.offset = objective->constant;
    problem.maximize = instance_.maximize;
    for (Affine& definition : definitions_) problem.add_row(std::move(definition), 0, 0);
    return std::move(result_);
  }

 private:
  [[nodiscard]] Affine affine_of(Ref ref) const {
    const Sum sum(graph_, {ref});
    Affine form = Affine::number(sum.offset);
    for (const Term& term : sum.terms) form.terms.push_back({static_cast<int>(term.ref.index()), term.coefficient});
    return form;
  }

  /// A multiple of one variable, whose bounds tell its sign.
  Entry as_one_term(Ref ref) {
    const Affine form = affine_of(ref);
    if (form.terms.size() == 1 && form.constant == 0) return form.terms[0];
    const auto [found, is_new] = columns_.try_emplace(ref.key(), result_.problem.variable_count());
    if (is_new) {
      const Interval range = Activity(form.terms, instance_.lower, instance_.upper).range();
      result_.problem.add_variable(range.lower + form.constant >= 0 ? 0 : -infinity,
                                   range.upper + form.constant <= 0 ? 0 : infinity);
      definitions_.push_back(Affine::variable(found->second) - form);
    }
    return {found->second, 1};
  }

  /// A product of different sums is multiplied out, since only the whole may be convex.
  static void multiply_out(const Affine& a, const Affine& b, double factor, std::vector<Product>& products,
                           Affine& rest) {
    for (const Entry& left : a.terms) {
      for (const Entry& right : b.terms)
        products.push_back({left.index, right.index, factor * left.value * right.value});
    }
    rest.add(a, factor * b.constant).add(b.terms, 0, factor * a.constant);
  }

  /// Notes a body's products under a row, and returns the rest.
  std::optional<Affine> take_products(Ref body, int row) {
    const Sum sum(graph_, {body});
    // Squares beside products may cancel against them, as in (x + y)^2 - 2 x y, so then all is multiplied out.
    const bool has_only_squares = std::ranges::all_of(sum.terms, [&](const Term& term) {
      const auto factors = factors_of(term.ref);
      return !factors || (factors->first == factors->second &&
                          (row != Extensions::objective || (term.coefficient < 0) == instance_.maximize));
    });
    Affine rest = Affine::number(sum.offset);
    std::vector<Product> products;
    for (const Term& term : sum.terms) {
      if (term.ref.is_variable()) {
        rest.terms.push_back({static_cast<int>(term.ref.index()), term.coefficient});
        continue;
      }
      const auto factors = factors_of(term.ref);
      if (!factors) return std::nullopt;
      if (has_only_squares) {
        const auto [j, value] = as_one_term(factors->first);
        products.push_back({j, j, term.coefficient * value * value});
      } else {
        multiply_out(affine_of(factors->first), affine_of(factors->second), term.coefficient, products, rest);
      }
    }
    normalize(products);
    if (!products.empty()) result_.extensions.quadratics[row] = {std::move(products)};
    return rest;
  }

  /// Of a product or a square of affine expressions.
  [[nodiscard]] std::optional<std::pair<Ref, Ref>> factors_of(Ref ref) const {
    if (!graph_.is(ref, Graph::Op::product) && !graph_.is(ref, Graph::Op::power)) return std::nullopt;
    const Ref left = graph_.operands(ref)[0].ref;
    const Ref right = graph_.operands(ref)[1].ref;
    if (!graph_.is_affine(left) || !graph_.is_affine(right)) return std::nullopt;
    if (graph_.is(ref, Graph::Op::product)) return std::pair(left, right);
    return graph_.is_constant(right) && graph_.offset(right) == 2 ? std::optional(std::pair(left, left)) : std::nullopt;
  }

  const Instance& instance_;
  const Graph& graph_;
  ExtendedProblem result_;
  std::unordered_map<std::uint32_t, int> columns_;
  std::vector<Affine> definitions_;
};

}  // namespace

FileModel model_of(const ProblemFile& file, const std::string& path, Sources& sources) {
  return ExtensionExpander(file, path, sources).expand();
}

std::optional<ExtendedProblem> as_quadratic_problem(const Instance& instance) {
  return QuadraticCollector(instance).collect();
}

}  // namespace conifer
