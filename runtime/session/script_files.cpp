#include "runtime/session/script_files.hpp"

#include <algorithm>

#include <utility>
#include "frontend/model/rollback.hpp"
#include "frontend/tables/csv.hpp"
#include "frontend/tables/xlsx/writing.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace conifer {
namespace {

void require_same_columns(const TableSource& source, const Sheet& rows, Span request) {
  std::vector<std::string> names;
  for (const Sheet::Cell& cell : rows.header)
    names.push_back(std::holds_alternative<double>(cell) ? format_number(std::get<double>(cell))
                                                         : std::get<std::string>(cell));
  CsvHeader header = find_header(source, names);
  for (const std::string& name : names) {
    for (const std::size_t k : matching_columns(header.cells, name)) header.cells[k].text.clear();
  }
  for (const CsvCell& cell : header.cells) {
    if (!cell.text.empty())
      fail(request, "writing this table would lose the column `{}` of {}; write to another sheet or table, with `OUT`",
           cell.text, source.name);
  }
}

}  // namespace

const SourceFile& ScriptFiles::load(const std::filesystem::path& path, Span request) {
  require_no_output_to(path, reserved_, request);
  return sources_.load(path, request);
}

const SourceFile& ScriptFiles::read(const std::string& name, Span request) {
  flush();
  return load(sources_.find(name, request), request);
}

TableSource ScriptFiles::read_table(const TableAddress& address) {
  if (address.driver == Driver::csv) return {&read(address.file, address.span)};
  flush();
  const std::filesystem::path path = sources_.find(address.file, address.span);
  require_no_output_to(path, reserved_, address.span);
  if (address.driver == Driver::database)
    return read_database(sources_, path.string(), address.part, address.parameters, address.span);
  std::error_code ignored;
  const std::pair stamp(path, std::filesystem::last_write_time(path, ignored));
  if (!workbook_ || stamp != workbook_stamp_)
    workbook_ = std::make_unique<Workbook>(sources_, read_bytes(path, address.span), path.string(), address.span);
  workbook_stamp_ = stamp;
  return workbook_->find(address.part, !address.names_part, address.span);
}

void ScriptFiles::write_table(const TableAddress& address, Sheet rows, bool was_read) {
  const Span request = address.span;
  if (address.driver != Driver::database && address.mode == DatabaseWrite::Mode::append)
    fail(request, "only a table of a database can be appended to");
  if (address.driver == Driver::csv) return pending_.write(address.file, as_csv(rows), false, request);
  // What is read and written is one file, wherever it was found.
  const std::string file = was_read ? sources_.find(address.file, request).string() : address.file;
  if (lower_case(file).ends_with(".xls")) fail(request, "Conifer writes .xlsx workbooks, and no old .xls ones");
  std::error_code ignored;
  if (was_read && !is_sql(rows.name) && std::filesystem::exists(file, ignored))
    require_same_columns(read_table(address), rows, request);
  if (address.driver == Driver::database) return pending_.write_rows(file, {std::move(rows), address.mode, request});
  std::optional<std::string> old = pending_.future_bytes(file, request);
  pending_.write(
      file,
      old && !old->empty() ? workbook_with(std::move(*old), file, rows, request) : new_workbook({&rows, 1}, request),
      false, request);
}

void ScriptFiles::include(const std::string& name, Span request, const std::function<void(const SourceFile&)>& run) {
  flush();
  const std::filesystem::path path = sources_.find(name, request);
  std::error_code ignored;
  const std::filesystem::path identity = std::filesystem::weakly_canonical(path, ignored);
  const std::filesystem::path includer = std::filesystem::weakly_canonical(sources_.file(request).name, ignored);
  if (identity == includer || std::ranges::find(includers_, identity) != includers_.end())
    fail(request, "this is an include cycle: {} is already being read", path.string());
  if (includers_.size() >= limits::include_depth)
    fail(request, "files include each other more than {} levels deep, which is the limit", limits::include_depth);
  includers_.push_back(includer);
  const Rollback done([&] { includers_.pop_back(); });
  const SourceFile& file = load(path, request);
  try {
    run(file);
  } catch (InputError& error) {
    error.add_note("in the file that is read here", request);
    throw;
  }
}

ValueInput& ScriptFiles::input(const std::string& name, Span request,
                               const std::function<std::optional<std::string>()>& read_line) {
  const std::filesystem::path key = std::filesystem::path(name).lexically_normal();
  if (const auto open = inputs_.find(key); open != inputs_.end()) return open->second;
  if (name != "-")
    return inputs_
        .try_emplace(key, name, [file = &read(name, request)]() mutable { return std::exchange(file, nullptr); })
        .first->second;
  if (!read_line) fail(request, "there is no standard input to read here; name a file");
  const auto next_line = [this, read_line]() -> const SourceFile* {
    std::optional<std::string> line = read_line();
    return line ? &sources_.add("<input>", std::move(*line)) : nullptr;
  };
  return inputs_.try_emplace(key, "standard input", next_line).first->second;
}

void ScriptFiles::close(const std::optional<std::string>& name) {
  flush();
  const auto is_meant = [&](const std::filesystem::path& path) {
    return !name || path == std::filesystem::path(*name).lexically_normal();
  };
  std::erase_if(open_, is_meant);
  std::erase_if(inputs_, [&](const auto& input) { return is_meant(input.first); });
}

}  // namespace conifer
