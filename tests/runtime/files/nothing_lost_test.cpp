// A run does not destroy its inputs, or pass off what is old as new.

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

TEST(NothingLost, AnOutputOptionMayNotNameAnInput) {
  const Folder folder;
  const std::map<std::string, std::string> inputs{
      {"m.mod",
       "include more.mod; set S; var x <= n; maximize o: x; solve; table t IN 'CSV' ('t' & '.csv'): S <- [k];"},
      {"more.mod", "param n;"},
      {"d.dat", "param n := 2;"},
      {"t.csv", "k\na\n"},
      {"s.csv", "variable,value\nx,1\n"}};
  for (const auto& [name, text] : inputs) write(name, text);
  std::filesystem::create_directory("sub");
  std::filesystem::create_symlink("d.dat", "soft");
  std::filesystem::create_hard_link("d.dat", "hard");
  for (const std::string option : {"--json", "--solution", "--report", "--results", "--checkpoint"}) {
    for (const std::string path : {"m.mod", "sub/../d.dat", "soft", "hard", "more.mod", "./t.csv", "s.csv"}) {
      const Exit run = conifer({"solve", "m.mod", "d.dat", "--start", "s.csv", option, path});
      EXPECT_TRUE(refused(run, option == "--checkpoint" ? path : "which is an input")) << option << " " << path;
    }
  }
  for (const auto& [name, text] : inputs) EXPECT_EQ(read(name), text);
  EXPECT_TRUE(refused(conifer({"solve", "m.mod", "d.dat", "--json", "r", "--solution", "./r"}), "both name r"));
  EXPECT_EQ(conifer({"solve", "m.mod", "d.dat", "--json", "/dev/null", "--solution", "/dev/null"}).code, 0);
  write("p.lp", "min\n x\nend\n");
  EXPECT_TRUE(refused(conifer({"compile", "p.lp", "-o", "./p.lp"}), "would overwrite p.lp"));
  EXPECT_EQ(read("p.lp"), "min\n x\nend\n");
}

TEST(NothingLost, AFailedAppendLeavesEveryFileAsItWas) {
  const Folder folder;
  write("m.mod", "printf 'new' > 'a.txt'; printf 'new' >> 'b.txt'; print{i in 1..20000} i >> 'c.txt';");
  for (const char* file : {"a.txt", "c.txt"}) write(file, "old");
  const Exit run = shell("ulimit -f 8; " CONIFER_PROGRAM " solve m.mod");
  EXPECT_EQ(run.code, 2);
  EXPECT_TRUE(contains(run.out, "cannot write c.txt"));
  for (const char* file : {"a.txt", "c.txt"}) EXPECT_EQ(read(file), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator("."), {}), 3);
}

TEST(NothingLost, TwoNamesOfAFileKeepTheOrderOfItsText) {
  const Folder folder;
  write("z.txt", "old");
  std::filesystem::create_symlink("z.txt", "link");
  write("m.mod", "printf 'a' > 'z.txt'; printf 'b' >> 'link'; printf 'c' >> 'z.txt';");
  EXPECT_EQ(conifer({"solve", "m.mod"}).code, 0);
  EXPECT_EQ(read("z.txt"), "abc");
}

TEST(NothingLost, NoEarlierValuePosesAsTheResultOfASolveWithoutAPoint) {
  const Folder folder;
  const std::string script =
      "param least default 1; var x >= least := 7; var y; fix y := 2; minimize o: x - log(x); s.t. c: x <= 5;"
      "solve; let least := 6; solve; print solve_result, y, x.lb;\n";
  write("m.mod", script);
  const Exit careful = conifer({"solve", "--quiet", "m.mod"});
  EXPECT_TRUE(careful.out.ends_with("infeasible 2 6\n")) << careful.out;
  EXPECT_EQ(careful.errors, "");
  write("m.mod", script + "print x, o, c.body, c; let x := 3; print x; let least := 4; solve; print round(x, 3);");
  const Exit careless = conifer({"solve", "--quiet", "m.mod"});
  EXPECT_TRUE(contains(careless.out, "\n0 0 0 0\n3\noptimal"));
  EXPECT_TRUE(careless.out.ends_with("\n4\n"));
  EXPECT_TRUE(careless.errors.starts_with("m.mod:2:7: warning: the last solve found no point")) << careless.errors;
  EXPECT_EQ(careless.errors.find("warning"), careless.errors.rfind("warning"));
}

TEST(NothingLost, ABinaryFileGetsOneLine) {
  const Folder folder;
  Random random(1);
  std::string noise(3000, 0);
  for (char& byte : noise) byte = static_cast<char>(random.integer(0, 255));
  for (const std::string name : {"b.mod", "b.dat", "b.mps", "b.lp", "b.cbf"}) {
    write(name, noise);
    EXPECT_EQ(conifer({"solve", name}).errors, "error: cannot read " + name + ": it is a binary file, not text\n");
  }
  write("t.csv", "PK\x03\x04" + noise);
  write("m.mod", "set S; table t IN 'CSV' 't.csv': S <- [k];");
  EXPECT_TRUE(refused(conifer({"solve", "m.mod"}), "a workbook or a zip archive; a workbook's name ends in .xlsx"));
  EXPECT_EQ(shell(CONIFER_PROGRAM " < b.mod").out,
            "error: cannot read standard input: it is a binary file, not text\n");
  EXPECT_EQ(output("print 1; # a stray \x01\n"), "1\n");
}

}  // namespace
}  // namespace conifer::test
