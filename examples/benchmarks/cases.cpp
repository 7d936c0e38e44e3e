// Time, size and accuracy of the default method on the problems of cases.hpp, as a Markdown table.

#include "cases.hpp"

#include <algorithm>
#include <cstdio>

int main() {
  std::puts(
      "| case | status | vertices | milliseconds | largest relative deviation |\n| --- | --- | --- | --- | --- |");
  for (const auto& cases : {benchmark::cases_in_1d(), benchmark::cases_in_2d()}) {
    for (const auto& [name, run] : cases) {
      const benchmark::CaseReport report = run();
      double deviation = 0;
      for (const auto& [found, right] : report.checks) deviation = std::max(deviation, std::abs(found / right - 1));
      std::printf("| %s | %s | %d | %.0f | %.0e |\n", name.c_str(), to_string(report.status).c_str(), report.vertices,
                  1000 * report.seconds, deviation);
      std::fflush(stdout);
    }
  }
}
