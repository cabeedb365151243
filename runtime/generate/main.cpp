// conifer_generate FOLDER writes the man page, the completions and the editors' files there.

#include <cstdio>

#include "runtime/files/output_file.hpp"
#include "runtime/generate/generators.hpp"

int main(int argc, char** argv) {
  using namespace conifer;
  try {
    if (argc != 2) throw std::runtime_error("give the folder to write to");
    for (const auto& [name, text] : {std::pair("conifer.1", man_page()), std::pair("conifer.bash", bash_completion()),
                                     std::pair("_conifer", zsh_completion()), std::pair("conifer.vim", vim_syntax()),
                                     std::pair("conifer.tmLanguage.json", textmate_grammar())}) {
      OutputFile file(std::filesystem::path(argv[1]) / name);
      file.write(text);
      file.commit();
    }
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "conifer_generate: %s\n", error.what());
    return 2;
  }
}
