#include <conifer/conifer.hpp>
#include <iostream>

int main(int argc, char** argv) {
  conifer::Model model = conifer::Model::from_files({argv + 1, argv + argc});
  const conifer::Result result = model.solve({{"time_limit", 60}});
  std::cout << to_string(result.status) << ' ' << result.objective.value_or(0) << '\n';
  std::cout << "Software: " << result.value("share", "Software") << '\n';
}
