#include "dcp/conic/formats/mps_extensions.hpp"

#include <algorithm>
#include <utility>

namespace conifer {

bool MpsExtensions::is_quadratic_section(std::string_view name) {
  return name == "QUADOBJ" || name == "QMATRIX" || name == "QSECTION" || name == "QCMATRIX";
}

bool MpsExtensions::is_section(std::string_view name) {
  return is_quadratic_section(name) || name == "SOS" || name == "SETS" || name == "INDICATORS" || name == "CSECTION";
}

int MpsExtensions::column(std::size_t field) const {
  const int j = named_.find(in_.text(field));
  if (j < 0) in_.fail(field, "this column does not appear in COLUMNS");
  return j;
}

int MpsExtensions::row(std::size_t field) const {
  const auto found = rows_.find(in_.text(field));
  if (found == rows_.end()) in_.fail(field, "this row is not declared in ROWS");
  return found->second;
}

void MpsExtensions::start_section() {
  end_section();
  section_ = in_.text(0);
  header_ = in_.place();
  if (section_ == "QCMATRIX" && in_.size() < 2) in_.fail(0, "expected the name of a row after this");
  if (is_quadratic_section(section_)) row_ = in_.size() > 1 ? row(1) : Extensions::objective;
  if (section_ != "CSECTION") return;
  const std::string_view kind = in_.text(in_.size() - 1);
  if (kind != "QUAD" && kind != "RQUAD")
    in_.fail(in_.size() - 1, "expected QUAD or RQUAD; other cones need a CBF file");
  cone_ = kind == "QUAD" ? ConeKind::second_order : ConeKind::rotated;
}

void MpsExtensions::end_section() {
  if (is_quadratic_section(section_)) end_matrix();
  if (section_ == "CSECTION") end_cone();
}

void MpsExtensions::end_cone() {
  if (std::ssize(cone_members_) < Cone{cone_}.heads()) in_.fail_at(header_.number, "this cone needs more members");
  named_.file.problem.add_cone(cone_, std::exchange(cone_members_, {}));
}

/// QCMATRIX means x'Qx, and the others x'Qx / 2. QMATRIX and QCMATRIX list all of Q, and QUADOBJ one triangle. Writers
/// of QSECTION do either.
void MpsExtensions::end_matrix() {
  const auto position = [](const MatrixEntry& entry) { return std::pair(entry.first, entry.second); };
  std::ranges::stable_sort(matrix_, {}, position);
  // SCIP writes a position once for each term that it has there.
  for (std::size_t k = 1; k < matrix_.size(); ++k) {
    if (position(matrix_[k]) != position(matrix_[k - 1])) continue;
    matrix_[k].value += matrix_[k - 1].value;
    matrix_[k - 1].line = 0;
  }
  std::erase_if(matrix_, [](const MatrixEntry& entry) { return entry.line == 0; });
  Extensions::Quadratic& quadratic = found_.quadratics[row_];
  if (!quadratic.products.empty()) in_.fail_at(header_.number, "this row already has its quadratic terms");
  quadratic.place = header_;
  const bool lists_all = section_.ends_with("MATRIX");
  bool is_symmetric = true;
  for (const MatrixEntry& entry : matrix_) {
    const auto found = std::ranges::lower_bound(matrix_, std::pair(entry.second, entry.first), {}, position);
    const bool has_mirror = found != matrix_.end() && position(*found) == std::pair(entry.second, entry.first);
    if (has_mirror && entry.first != entry.second && section_ == "QUADOBJ")
      in_.fail_at(std::max(entry.line, found->line), "QUADOBJ takes each pair once; a whole matrix belongs in QMATRIX");
    is_symmetric = is_symmetric && entry.value == (has_mirror ? found->value : lists_all ? 0 : entry.value);
    const double share = (section_ == "QCMATRIX" ? 1 : 0.5) * (has_mirror || lists_all ? 1 : 2);
    quadratic.products.push_back({entry.first, entry.second, share * entry.value});
  }
  if (!is_symmetric)
    named_.file.warnings.push_back(
        in_.message_at(header_, "this matrix is not symmetric; x'Qx is taken with its entries as they stand"));
  matrix_.clear();
}

void MpsExtensions::read_entry() {
  if (is_quadratic_section(section_)) return read_matrix_entry();
  if (section_ == "INDICATORS") return read_indicator();
  if (section_ != "CSECTION") return read_set_entry();
  if (in_.size() != 1) in_.fail(1, "expected one column on a line");
  cone_members_.push_back(Affine::variable(column(0)));
}

void MpsExtensions::read_matrix_entry() {
  if (in_.size() != 3 && in_.size() != 5) in_.fail(0, "expected two columns and their coefficient");
  for (std::size_t field = 1; field < in_.size(); field += 2)
    matrix_.push_back({{column(0), column(field), in_.number(field + 1)}, in_.line_number()});
}

/// A set begins with `S1 [SOS] [name] [priority]`. A member is `[set] column weight`, `column:weight`, or a column.
void MpsExtensions::read_set_entry() {
  const std::size_t size = in_.size();
  const bool could_be_member = size > 1 && size < 4 && named_.find(in_.text(size - 2)) >= 0 && in_.is_number(size - 1);
  const bool is_in_set = !named_.sets.empty() && named_.sets.back().place.number > header_.number;
  const bool names_its_set = is_in_set && (size == 2 || in_.text(0) == named_.sets.back().name);
  if ((in_.text(0) == "S1" || in_.text(0) == "S2") && !(could_be_member && names_its_set)) {
    const std::size_t name = size > 2 && in_.text(1) == "SOS" ? 2 : 1;
    named_.sets.push_back({in_.text(0) == "S1" ? 1 : 2, std::string(name < size ? in_.text(name) : ""), in_.place()});
    return;
  }
  if (!is_in_set || size > 3) in_.fail(0, is_in_set ? "expected a column and its weight" : "expected S1 or S2");
  if (size == 3 && !names_its_set) in_.fail(0, "this is not the set that was begun last");
  std::vector<Entry>& members = named_.sets.back().members;
  const std::string_view last = in_.text(size - 1);
  const std::size_t colon = named_.find(last) < 0 ? last.rfind(':') : std::string_view::npos;
  if (colon != std::string_view::npos) in_.set_fields({last.substr(0, colon), last.substr(colon + 1)});
  members.push_back(in_.size() == 1 ? Entry{column(0), static_cast<double>(members.size())}
                                    : Entry{column(in_.size() - 2), in_.number(in_.size() - 1)});
}

void MpsExtensions::read_indicator() {
  if (in_.size() != 4 || in_.text(0) != "IF") in_.fail(0, "expected IF, a row, a binary column, and 0 or 1");
  if (in_.number(3) != 0 && in_.number(3) != 1) in_.fail(3, "expected 0 or 1");
  const Extensions::Indicator indicator{column(2), in_.number(3) == 1, in_.place()};
  if (!found_.indicators.emplace(row(1), indicator).second) in_.fail(1, "this row already has an indicator");
}

void MpsExtensions::finish(std::span<const std::optional<int>> row_numbers) {
  end_section();
  Extensions& extensions = named_.file.extensions;
  for (auto& [given, quadratic] : found_.quadratics) {
    const std::optional<int> number = given == Extensions::objective ? given : row_numbers[given];
    if (number && extensions.quadratics.contains(*number))
      in_.fail_at(quadratic.place.number, "the objective already has its quadratic terms");
    if (number) extensions.quadratics.emplace(*number, std::move(quadratic));
  }
  for (auto& [given, indicator] : found_.indicators) {
    const int number = row_numbers[given].value_or(Extensions::objective);
    if (number == Extensions::objective)
      in_.fail_at(indicator.place.number, "a row of kind N cannot have an indicator");
    extensions.indicators.emplace(number, std::move(indicator));
  }
}

}  // namespace conifer
