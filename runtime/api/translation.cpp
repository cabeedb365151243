#include "runtime/api/translation.hpp"

namespace conifer {
namespace {

std::string text_of_all(const std::vector<api::Diagnostic>& diagnostics) {
  std::string text;
  for (const api::Diagnostic& diagnostic : diagnostics) text += diagnostic.text;
  if (text.ends_with('\n')) text.pop_back();
  return text;
}

api::Diagnostic published(const Diagnostic& diagnostic, const Sources& sources) {
  const Location place = diagnostic.span.known() ? sources.locate(diagnostic.span) : Location();
  return {place.file,
          place.line,
          place.line > 0 ? place.column : 0,
          diagnostic.message,
          render(diagnostic, sources),
          render(diagnostic, sources, true)};
}

}  // namespace

api::Error::Error(std::vector<Diagnostic> diagnostics)
    : std::runtime_error(text_of_all(diagnostics)), diagnostics_(std::move(diagnostics)) {}

void throw_public(const InputError& error, const Sources& sources) {
  std::vector<api::Diagnostic> list;
  for (const Diagnostic& diagnostic : error.diagnostics()) list.push_back(published(diagnostic, sources));
  switch (error.diagnostics().front().subject) {
    case Subject::syntax: throw api::SyntaxError(std::move(list));
    case Subject::convexity: throw api::ConvexityError(std::move(list));
    case Subject::file: throw api::FileError(std::move(list));
    default: throw api::ModelError(std::move(list));
  }
}

void throw_public(const FileError& error) {
  const FileMessage& detail = error.detail;
  throw api::FileError({{detail.file, detail.line, detail.line > 0 ? detail.column : 0, detail.message,
                         render(detail, "error", false), render(detail, "error", true)}});
}

std::string render(const FileMessage& message, std::string_view label, bool colour) {
  return render(Location{message.file, message.line, message.column, message.width, message.line_text}, label,
                message.message, colour);
}

api::Diagnostic api::make_diagnostic(const std::string& message, const std::string& file) {
  const Location place{.file = file, .text = {}};
  return {file, 0, 0, message, render(place, "error", message), render(place, "error", message, true)};
}

}  // namespace conifer
