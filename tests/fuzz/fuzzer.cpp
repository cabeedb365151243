// libFuzzer's entry points, for the reader that CONIFER_READER names. It puts that reader's seeds in ./corpus.

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <random>
#include <set>

#include "tests/fuzz/readers.hpp"

namespace {

const conifer::test::Reader& chosen_reader() {
  static const char* const name = std::getenv("CONIFER_READER");  // NOLINT(concurrency-mt-unsafe)
  const auto all = conifer::test::readers();
  const auto found = std::ranges::find(all, name != nullptr ? name : "", &conifer::test::Reader::name);
  if (found == all.end()) throw std::invalid_argument("set CONIFER_READER to one of those in tests/fuzz/readers.cpp");
  return *found;
}

constexpr std::array<std::string_view, 18> extreme_numbers{
    "0",     "-0",     "1",     "-1",    "2",          "0.5",        "1e-9",       "1e-320",           "1e9",
    "1e160", "-1e160", "1e308", "1e999", "2147483647", "2147483648", "4294967297", "9007199254740993", "Infinity"};

bool is_word_part(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

std::vector<std::string_view> words_of(std::string_view text) {
  std::vector<std::string_view> words;
  for (const auto* next = text.begin(); (next = std::find_if(next, text.end(), is_word_part)) != text.end();) {
    const bool is_number = std::isdigit(static_cast<unsigned char>(*next)) != 0;
    const auto* last =
        std::find_if(next, text.end(), [&](char c) { return !is_word_part(c) && !(is_number && c == '.'); });
    words.emplace_back(next, last);
    next = last;
  }
  return words;
}

const std::vector<std::string>& vocabulary() {
  static const std::vector<std::string> all = [] {
    std::set<std::string> words;
    for (const std::string& seed : chosen_reader().seeds()) {
      for (const std::string_view word : words_of(seed)) words.emplace(word);
    }
    return std::vector(words.begin(), words.end());
  }();
  return all;
}

/// Most changes of single bytes die in the parser. Another word or an extreme number gets past it.
void swap_a_word(std::string& text, std::minstd_rand& random) {
  const auto pick = [&](const auto& list) -> std::string { return std::string(list[random() % list.size()]); };
  const std::vector<std::string_view> words = words_of(text);
  if (words.empty()) return;
  const std::string_view word = words[random() % words.size()];
  const bool is_number = std::isdigit(static_cast<unsigned char>(word[0])) != 0;
  const std::string other = is_number || random() % 4 == 0 ? pick(extreme_numbers)
                            : random() % 2 == 0            ? pick(words)
                                                           : pick(vocabulary());
  text.replace(word.data() - text.data(), word.size(), other);
}

}  // namespace

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t room);

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t room, unsigned seed) {
  std::minstd_rand random(seed);
  if (random() % 3 == 0 || chosen_reader().name == "checkpoint") return LLVMFuzzerMutate(data, size, room);
  std::string text(data, data + size);
  swap_a_word(text, random);
  text.resize(std::min(text.size(), room));
  std::ranges::copy(text, data);
  return text.size();
}

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  if (!std::filesystem::create_directory("corpus")) return 0;
  int number = 0;
  for (const std::string& seed : chosen_reader().seeds())
    std::ofstream("corpus/seed-" + std::to_string(++number), std::ios::binary) << seed;
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen_reader().read({reinterpret_cast<const char*>(data), size});
  return 0;
}
