#pragma once

#include "conifer/errors.hpp"
#include "dcp/conic/formats/problem_file.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/solving/limits.hpp"

/// From the errors of the stages to those of the public interface.
namespace conifer {

[[noreturn]] void throw_public(const InputError& error, const Sources& sources);
[[noreturn]] void throw_public(const FileError& error);

std::string render(const FileMessage& message, std::string_view label, bool colour);

template <typename Step>
auto translating(const Sources& sources, Step step) {
  try {
    return step();
  } catch (const InputError& error) {
    throw_public(error, sources);
  } catch (const Stopped& stop) {
    throw_public(InputError(Diagnostic{{}, stop.what()}), sources);
  } catch (const FileError& error) {
    throw_public(error);
  }
}

}  // namespace conifer
