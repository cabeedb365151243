#include "dcp/exchange/nl_reader.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>
#include <utility>

#include "dcp/conic/interval.hpp"
#include "dcp/exchange/nl_expressions.hpp"
#include "dcp/exchange/nl_head.hpp"
#include "grammar/encoding.hpp"
#include "grammar/infinite_bound.hpp"

namespace conifer {
namespace {

std::vector<std::string> names_in(std::string bytes) {
  const std::string text = decode_text(std::move(bytes)).text;
  std::vector<std::string> names;
  for (std::size_t at = 0; at < text.size(); at += names.back().size() + 1)
    names.push_back(text.substr(at, text.find('\n', at) - at));
  while (!names.empty() && names.back().empty()) names.pop_back();
  return names;
}

class NlReader {
 public:
  NlReader(const SourceFile& source, std::string_view bytes, NlNotes& notes)
      : in_(source, bytes), whole_(in_.span()), warnings_(notes.warnings), head_(read_nl_head(in_)) {
    notes.envelope = head_.envelope;
    rows_.resize(head_.rows + head_.logical_rows + std::min(head_.objectives, 1));
    expressions_.defined.resize(head_.defined_variables);
  }

  void take_names(std::vector<std::string> columns, std::vector<std::string> rows) {
    const auto check = [&](std::vector<std::string>& names, std::size_t least, std::size_t most, const char* ending) {
      if (names.empty() || (names.size() >= least && names.size() <= most)) return;
      warn(whole_, fmt::format("the {} file has {} for {} items, so it belongs to another problem, and is not used",
                               ending, counted(names.size(), "name"), most));
      names.clear();
    };
    const std::size_t constraints = head_.rows + head_.logical_rows;
    check(columns, head_.variables, head_.variables + head_.defined_variables, ".col");
    check(rows, constraints, constraints + head_.objectives, ".row");
    row_names_ = std::move(rows);
    if (columns.empty()) return built_.add_numbered_variables("_svar", head_.variables, {});
    for (int j = 0; j < head_.variables; ++j) built_.add_variable(std::move(columns[j]), {});
  }

  FileModel read() {
    while (in_.next()) read_segment();
    require_whole_file();
    set_kinds();
    add_rows();
    add_sets("sosno", "ref");
    add_sets("sos", "sosref");
    Instance& instance = built_.instance;
    if (head_.objectives > 0) {
      Body& objective = rows_.back();
      objective.sum.normalize();
      instance.objective = built_.graph.unshared_sum(objective.sum.terms, objective.sum.offset);
      instance.objective_name = name_of(rows_.size() - 1);
      instance.objective_span = objective.span;
    }
    if (head_.objectives > 1)
      warn(whole_, fmt::format("of {} objectives, the first is solved: {}", head_.objectives, instance.objective_name));
    return {std::move(instance), std::move(start_)};
  }

 private:
  /// Of an algebraic or a logical constraint, or of the first objective.
  struct Body {
    Sum sum;
    Span span;
    Interval range{-infinity, infinity};
    int complement = -1;
    bool has_linear_part = false;
  };

  void warn(Span span, std::string message) { warnings_.push_back({span, std::move(message), {}, Severity::warning}); }

  [[nodiscard]] std::string name_of(std::size_t k) const {
    if (k < row_names_.size()) return row_names_[k];
    const int logical = static_cast<int>(k) - head_.rows;
    return logical < 0                    ? fmt::format("_scon[{}]", k + 1)
           : logical < head_.logical_rows ? fmt::format("_slogcon[{}]", logical + 1)
                                          : "_sobj[1]";
  }

  void read_segment() {
    const char letter = in_.letter();
    if ((letter == 'r' || letter == 'b') && seen_.find(letter) != std::string::npos)
      in_.fail("this segment appears twice");
    if (seen_.find(letter) == std::string::npos) seen_ += letter;
    switch (letter) {
      case 'C': return read_body(in_.index(head_.rows, "constraint"), "constraint");
      case 'L': return read_body(head_.rows + in_.index(head_.logical_rows, "logical constraint"), "constraint");
      case 'O': return read_objective();
      case 'V': return read_definition();
      case 'J':
      case 'G': return read_gradient(letter == 'G');
      case 'r':
      case 'b': return read_ranges(letter == 'r');
      case 'S': return read_suffix();
      case 'x':
        start_.resize(head_.variables, std::nan(""));
        return read_pairs(head_.variables, "variable", [&](int j, double value) { start_[j] = value; });
      case 'd': return read_pairs(head_.rows, "constraint", [](int, double) {});
      case 'k':
        for (int left = in_.count("the number of columns"); left > 0; --left) {
          in_.expect("the length of a column");
          in_.integer("the length of a column");
        }
        return;
      case 'F':
        for (const std::string_view what : {"a number", "a kind", "a number of arguments"}) in_.integer(what);
        in_.name();
        return;
      default: in_.fail("expected a segment, such as C, O, r, b, J or G; has the one before it too many lines?");
    }
  }

  void read_pairs(std::size_t limit, std::string_view what, const auto& take) {
    read_pairs(in_.count("the number of lines"), limit, what, take);
  }
  void read_pairs(int count, std::size_t limit, std::string_view what, const auto& take) {
    for (; count > 0; --count) {
      in_.expect("the rest of this segment");
      const int index = in_.index(limit, what);
      const double value = in_.real("a number");
      if (std::isinf(value)) in_.fail("expected a finite number");
      take(index, value);
    }
  }

  void read_body(std::size_t k, std::string_view noun) {
    Body& body = rows_[k];
    if (body.span.known()) in_.fail(fmt::format("the {} {} is given twice", noun, name_of(k)));
    body.span = in_.span();
    const Sum curved = expressions_.read([&] { return fmt::format("the {} {}", noun, name_of(k)); });
    (noun == "objective" ? unlisted_objective_ : unlisted_rows_) += std::exchange(expressions_.variables_read, 0);
    body.sum.terms.insert(body.sum.terms.end(), curved.terms.begin(), curved.terms.end());
    body.sum.offset += curved.offset;
  }

  void read_objective() {
    const int number = in_.index(head_.objectives, "objective");
    const bool maximizes = in_.index(2, "sense") == 1;
    if (number > 0) {
      expressions_.read({});
      return;
    }
    built_.instance.maximize = maximizes;
    read_body(rows_.size() - 1, "objective");
  }

  void read_definition() {
    const std::size_t all = head_.variables + expressions_.defined.size();
    const int number = in_.index(all, "variable");
    if (number < head_.variables || expressions_.defined[number - head_.variables])
      in_.fail("this is not the number of a new defined variable");
    const int terms = in_.count("the number of linear terms");
    in_.integer("its use");
    const Site site = built_.add_site(in_.span());
    Sum linear;
    read_pairs(terms, all, "variable", [&](int j, double value) { expressions_.add_variable(linear, j, value, site); });
    Sum sum = expressions_.read([&] { return fmt::format("the defined variable v{}", number); });
    sum.terms.insert(sum.terms.end(), linear.terms.begin(), linear.terms.end());
    sum.offset += linear.offset;
    expressions_.defined[number - head_.variables] = sum.finish(built_.graph);
  }

  void read_gradient(bool is_objective) {
    const int number = is_objective ? in_.index(head_.objectives, "objective") : in_.index(head_.rows, "constraint");
    Body unused;
    Body& body = !is_objective ? rows_[number] : number == 0 ? rows_.back() : unused;
    if (std::exchange(body.has_linear_part, true)) in_.fail("these linear terms were already given");
    const Site site = built_.add_site(in_.span());
    read_pairs(head_.variables, "variable", [&](int j, double value) {
      --(is_objective ? head_.objective_nonzeros : head_.row_nonzeros);
      if (value != 0) body.sum.terms.push_back({Ref::to_variable(j), site, value});
    });
  }

  /// A digit says which follow: 0 both ends, 1 the upper, 2 the lower, 3 none, 4 one value, 5 a complementary variable.
  void read_ranges(bool are_rows) {
    for (int k = 0; k < (are_rows ? head_.rows : head_.variables); ++k) {
      in_.expect("the rest of these bounds");
      const int kind = in_.letter() - '0';
      if (kind < 0 || kind > (are_rows ? 5 : 4)) in_.fail("expected the kind of a bound, from 0 to 4");
      Interval range{-infinity, infinity};
      if (kind == 0 || kind == 2 || kind == 4) range.lower = in_.real("a bound");
      if (kind == 0 || kind == 1 || kind == 4) range.upper = kind == 4 ? range.lower : in_.real("a bound");
      if (!are_rows) range = {as_bound(range.lower), as_bound(range.upper)};
      if (range.lower == infinity || range.upper == -infinity) in_.fail(unmeetable_bound);
      if (kind == 5) {
        in_.integer("which bounds are finite");
        rows_[k].complement = in_.index(head_.variables + 1, "variable") - 1;
        if (rows_[k].complement < 0) in_.fail("here the variables count from 1");
      }
      if (are_rows) {
        rows_[k].range = range;
      } else {
        std::tie(built_.instance.lower[k], built_.instance.upper[k]) = std::pair(range.lower, range.upper);
      }
    }
  }

  /// The kind is 0 to 3 for variables, constraints, objectives or the problem, plus 4 if the values are not whole.
  void read_suffix() {
    const int kind = in_.integer("the kind of a suffix");
    const int count = in_.count("the number of lines");
    const std::string name = in_.name();
    const std::array limits{head_.variables, head_.rows + head_.logical_rows, head_.objectives, 1};
    const auto owner = static_cast<unsigned>(kind) % 4;
    Suffix unused;
    Suffix& suffix = owner == 0 && (name.starts_with("sos") || name == "ref") ? suffixes_[name] : unused;
    suffix.span = in_.span();
    for (int left = count; left > 0; --left) {
      in_.expect("the rest of this suffix");
      const int index = in_.index(limits[owner], "item");
      suffix.values[index] =
          static_cast<unsigned>(kind) % 8 >= 4 ? in_.real("a number") : in_.integer("a whole number");
    }
  }

  /// The format has no word for its end.
  void require_whole_file() const {
    const auto lacks = [&](char letter) { return seen_.find(letter) == std::string::npos; };
    // SCIP counts the variables of nonlinear terms without listing them, and writes no segment k.
    const bool lacks_terms = head_.row_nonzeros > (lacks('k') ? unlisted_rows_ : 0) ||
                             head_.objective_nonzeros > (lacks('k') ? unlisted_objective_ : 0);
    const auto missing = std::ranges::find_if(rows_, [](const Body& body) { return !body.span.known(); });
    const std::string what = missing != rows_.end()         ? "the expression of " + name_of(missing - rows_.begin())
                             : head_.rows > 0 && lacks('r') ? "the sides of the constraints"
                             : head_.variables > 0 && lacks('b') ? "the bounds of the variables"
                             : lacks_terms                       ? "all its linear terms"
                                                                 : "";
    if (!what.empty()) in_.fail(fmt::format("the file ends here, without {}; is it cut short?", what));
  }

  void set_kinds() {
    Instance& instance = built_.instance;
    for (const auto& [first, end] : head_.integers)
      std::fill(instance.integer.begin() + first, instance.integer.begin() + end, true);
    for (int j = head_.binaries.first; j < head_.binaries.second; ++j) {
      instance.lower[j] = std::max(instance.lower[j], 0.0);
      instance.upper[j] = std::min(instance.upper[j], 1.0);
    }
  }

  /// The body is 0, or positive with the variable at its lower bound, or negative with it at its upper one.
  Row complementarity(Body& body) {
    ConditionBuilder& conditions = built_.conditions;
    const Site site = built_.add_site(body.span);
    const Term value{body.sum.finish(built_.graph), site};
    const Term variable{Ref::to_variable(body.complement), site};
    const double lower = built_.instance.lower[body.complement];
    const double upper = built_.instance.upper[body.complement];
    const std::array rises{conditions.between(value, -infinity, 0), conditions.between(variable, -infinity, lower)};
    const std::array falls{conditions.between(value, 0, infinity), conditions.between(variable, upper, infinity)};
    const std::array both{conditions.junction(Construct::any, rises, site),
                          conditions.junction(Construct::any, falls, site)};
    return built_.requirement(conditions.junction(Construct::all, both, site));
  }

  void add_rows() {
    for (int k = 0; k < head_.rows + head_.logical_rows; ++k) {
      Body& body = rows_[k];
      const Row row =
          k >= head_.rows
              ? built_.requirement(expressions_.as_condition(std::move(body.sum), built_.add_site(body.span)))
          : body.complement >= 0 ? complementarity(body)
                                 : built_.row(std::move(body.sum), body.range.lower, body.range.upper);
      if (row.lower == infinity || row.upper == -infinity) fail_on_file(body.span, "{}", unmeetable_bound);
      built_.add_row(name_of(k), body.span, row);
    }
  }

  /// The variables of one `.sosno` form a set in the order of `.ref`: SOS1 if it is positive, else SOS2. AMPL marks the
  /// sets of its own piecewise linear terms, all SOS2, with `.sos` and `.sosref`. Their binaries have that mark too,
  /// without a weight.
  void add_sets(const std::string& numbers, const std::string& weights) {
    const bool are_ampls_own = numbers == "sos";
    const Suffix& suffix = suffixes_[numbers];
    std::map<double, std::vector<Entry>> sets;
    for (const auto& [j, number] : suffix.values) {
      const double weight = suffixes_[weights].values[j];
      if (number != 0 && !(are_ampls_own && built_.instance.integer[j])) sets[number].push_back({j, weight});
    }
    for (auto& [number, members] : sets) {
      std::ranges::stable_sort(members, {}, &Entry::value);
      const bool has_tie = std::ranges::adjacent_find(members, {}, &Entry::value) != members.end();
      // Those binaries state the set by themselves.
      if (has_tie && are_ampls_own) continue;
      if (has_tie && number < 0)
        fail_on_file(suffix.span, "two members of the set {} have one `.ref`, which leaves their order open", number);
      std::vector<int> columns;
      for (const Entry& member : members) columns.push_back(member.index);
      built_.add_row(fmt::format("{}[{}]", numbers, number), suffix.span,
                     built_.special_set(number > 0 && !are_ampls_own ? 1 : 2, columns, built_.add_site(suffix.span)));
    }
  }

  struct Suffix {
    std::map<int, double> values;
    Span span;
  };

  NlInput in_;
  Span whole_;
  std::vector<Diagnostic>& warnings_;
  NlHead head_;
  InstanceBuilder built_;
  NlExpressions expressions_{in_, built_};
  std::vector<Body> rows_;
  std::vector<std::string> row_names_;
  std::vector<double> start_;
  std::map<std::string, Suffix> suffixes_;
  int unlisted_rows_ = 0;  ///< At most so many nonzeros are in nonlinear terms alone.
  int unlisted_objective_ = 0;
  std::string seen_;  ///< The letters of the segments so far.
};

}  // namespace

FileModel read_nl(NlFiles files, Sources& sources, NlNotes& notes) {
  constexpr int head_lines = 10;
  const bool is_binary = files.bytes.starts_with('b');
  std::size_t head = 0;
  for (int k = 0; is_binary && k < head_lines; ++k)
    head = std::min(files.bytes.find('\n', head), files.bytes.size() - 1) + 1;
  const SourceFile& source = sources.add(files.path, is_binary ? files.bytes.substr(0, head) : std::move(files.bytes));
  NlReader reader(source, is_binary ? files.bytes : source.text, notes);
  reader.take_names(names_in(std::move(files.column_names)), names_in(std::move(files.row_names)));
  FileModel model = reader.read();
  if (!is_binary && !source.text.ends_with('\n'))
    notes.warnings.push_back({source.span(source.text.size(), source.text.size()),
                              "the file ends in the middle of a line; is it complete?",
                              {},
                              Severity::warning});
  return model;
}

}  // namespace conifer
