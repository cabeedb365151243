#pragma once

#include <fmt/core.h>

#include <exception>
#include <span>
#include <string>
#include <vector>

#include "grammar/source.hpp"

namespace conifer {

enum class Severity { error, warning };

/// Decides the type of an error in the public interface.
enum class Subject { model, syntax, convexity, file };

/// A remark under a diagnostic, with or without a place of its own.
struct Note {
  std::string message;
  Span span = {};
};

struct Diagnostic {
  Span span;
  std::string message;
  std::vector<Note> notes = {};
  Severity severity = Severity::error;
  Subject subject = Subject::model;
};

/// Something is wrong with what the user wrote. Holds at least one diagnostic.
class InputError : public std::exception {
 public:
  explicit InputError(Diagnostic diagnostic) : diagnostics_{std::move(diagnostic)} {}
  explicit InputError(std::vector<Diagnostic> diagnostics) : diagnostics_(std::move(diagnostics)) {}

  [[nodiscard]] const char* what() const noexcept override { return diagnostics_.front().message.c_str(); }
  [[nodiscard]] const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }

  /// Says what was going on when the error arose. Notes past the first few are dropped.
  void add_note(std::string message, Span span = {});
  void set_subject(Subject subject) {
    for (Diagnostic& diagnostic : diagnostics_) diagnostic.subject = subject;
  }

 private:
  std::vector<Diagnostic> diagnostics_;
};

template <typename... Args>
[[noreturn]] void fail(Span span, fmt::format_string<Args...> format, Args&&... args) {
  throw InputError(Diagnostic{span, fmt::format(format, std::forward<Args>(args)...)});
}

template <typename... Args>
[[noreturn]] void fail_on_file(Span span, fmt::format_string<Args...> format, Args&&... args) {
  throw InputError(
      Diagnostic{span, fmt::format(format, std::forward<Args>(args)...), {}, Severity::error, Subject::file});
}

/// Runs a step whose errors all have one subject.
template <typename Step>
auto about(Subject subject, Step step) {
  try {
    return step();
  } catch (InputError& error) {
    error.set_subject(subject);
    throw;
  }
}

/// Gathers the errors of independent steps, so that one run reports several.
class ErrorList {
 public:
  /// Runs a step and keeps its error. Returns whether it succeeded.
  template <typename Step>
  bool attempt(Step&& step) {
    try {
      step();
      return true;
    } catch (const InputError& error) {
      add(error);
      return false;
    }
  }

  /// Keeps the diagnostics that are new, and throws them all once there are too many to read.
  void add(const InputError& error);
  [[nodiscard]] bool empty() const { return diagnostics_.empty(); }
  void throw_if_any();

 private:
  std::vector<Diagnostic> diagnostics_;
};

/// `file:line:column: error: message`, the source line and a caret, then the notes.
std::string render(const Diagnostic& diagnostic, const Sources& sources, bool colour = false);
std::string render(const Location& location, std::string_view label, std::string_view message, bool colour = false);

/// "; did you mean `x`?" for the candidate nearest to a misspelt word, or "" if none is near.
std::string did_you_mean(std::string_view word, std::span<const std::string> candidates);

/// "1 subscript", "2 subscripts".
std::string counted(std::size_t count, std::string_view noun);

std::string lower_case(std::string_view text);

}  // namespace conifer
