#include "runtime/output/solution_file.hpp"

#include <array>
#include <nlohmann/json.hpp>

#include "frontend/tables/csv_numbers.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/output/answer_text.hpp"

namespace conifer {
namespace {

StartValues read_json_start(const SourceFile& file) {
  const Span whole = file.span(0, 1);
  StartValues values;
  try {
    const auto result = nlohmann::json::parse(file.text);
    // Results without a version have the layout of version 1.
    if (const double version = result.value("format_version", 1.0); version > json_format_version)
      fail(whole, "this result has format version {}, which needs a newer Conifer", version);
    const auto& given = result.contains("x") ? result.at("x") : result.at("variables");
    for (const auto& [key, value] : given.items())
      values.by_name[given.is_array() ? "x[" + key + "]" : key] = {value.get<double>(), whole};
  } catch (const nlohmann::json::parse_error& error) {
    const std::size_t at = std::clamp<std::size_t>(error.byte, 1, file.text.size()) - 1;
    fail(file.span(at, at + 1), "this is not valid JSON");
  } catch (const nlohmann::json::exception&) {
    fail(whole, "a start needs `variables` or `x`, with numbers as their values");
  }
  return values;
}

}  // namespace

void write_solution_csv(const Answer& answer, const TextSink& sink) {
  sink("variable,value\n");
  for (std::size_t j = 0; j < answer.solution.x.size(); ++j)
    sink(fmt::format("{},{}\n", csv_text(answer.name_of(j)), answer.solution.x[j]));
}

StartValues read_start(Sources& sources, const std::string& path) {
  const SourceFile& file = sources.load(path);
  if (const auto first = file.text.find_first_not_of(" \t\n"); first != std::string::npos && file.text[first] == '{')
    return read_json_start(file);
  const CsvTable table = read_csv(file, std::array{syntax::Name{"variable", {}}, syntax::Name{"value", {}}});
  const CsvNumbers numbers(table, {false, true});
  StartValues values;
  for (const auto& row : table.rows) {
    if (row[1].text.empty()) continue;
    const auto value = numbers.number(row[1]);
    if (!value || std::isinf(*value)) fail(row[1].span, "`{}` is not a finite number", row[1].text);
    if (!values.by_name.emplace(row[0].text, std::pair(*value, row[0].span)).second)
      fail(row[0].span, "{} is given twice", row[0].text);
  }
  return values;
}

}  // namespace conifer
