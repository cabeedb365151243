// The man page, the completions and the editors' files.

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

TEST(Generated, TheEditorsFilesAreCurrent) {
  for (const std::string name : {"conifer.vim", "conifer.tmLanguage.json"})
    EXPECT_EQ(read(project_file("runtime/editors/" + name)), read(CONIFER_GENERATED "/" + name))
        << "copy it from " CONIFER_GENERATED;
}

TEST(Generated, VimColoursEachKindOfWord) {
  if (shell("command -v vim").code != 0) GTEST_SKIP() << "vim is not installed";
  const Folder folder;
  write("m.mod", "s.t. display norm2 in Infinity binary 1..2.5e3 'set' x1 # var\n");
  write("probe.vim", "syntax enable\nsyntax clear\nunlet! b:current_syntax\nsource " +
                         project_file("runtime/editors/conifer.vim") + R"(
call writefile([join(map([2, 7, 15, 20, 24, 33, 39, 40, 46, 49, 55, 60], '"-" . synIDattr(synID(1, v:val, 0), "name")[7:]'))], 'groups')
quit)");
  shell("vim -u NONE -i NONE -n -es -S probe.vim m.mod < /dev/null");
  EXPECT_EQ(read("groups"),
            "-Statement -Statement -Function -Operator -Constant -Type -Number - -Number -String - -Comment\n");
}

TEST(Generated, BashCompletesCommandsFlagsAndChoices) {
  const auto completions = [](const std::string& words) {
    return shell("bash -c '. " CONIFER_GENERATED "/conifer.bash; COMP_WORDS=(conifer " + words +
                 "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _conifer; echo ${COMPREPLY[*]}'")
        .out;
  };
  EXPECT_EQ(completions("c"), "check compile\n");
  EXPECT_EQ(completions("solve m.mod --check"), "--checkpoint-interval --checkpoint\n");
  EXPECT_EQ(completions("solve m.mod --lift t"), "tower tower-separable\n");
  EXPECT_EQ(completions("solve m"), "\n");
}

TEST(Generated, TheManPageHasTheFlagsAndTheVersionTheLibraries) {
  EXPECT_TRUE(contains(read(CONIFER_GENERATED "/conifer.1"), "\\fB\\-\\-time\\-limit\\fR \\fISECONDS\\fR"));
  const std::string version = conifer({"--version"}).out;
  for (const char* library : {"GLPK 5", "Eigen 3", "Boost 1", "zlib 1", "bliss 0", "Readline 8", "MPI"})
    EXPECT_TRUE(contains(version, library));
}

}  // namespace
}  // namespace conifer::test
