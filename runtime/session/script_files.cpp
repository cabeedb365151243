#include "runtime/session/script_files.hpp"

#include <algorithm>

#include <utility>
#include "frontend/model/rollback.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace conifer {

const SourceFile& ScriptFiles::load(const std::filesystem::path& path, Span request) {
  require_no_output_to(path, reserved_, request);
  return sources_.load(path, request);
}

const SourceFile& ScriptFiles::read(const std::string& name, Span request) {
  flush();
  return load(sources_.find(name, request), request);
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
