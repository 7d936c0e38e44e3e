#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "support/catch.hpp"

namespace {

namespace fs = std::filesystem;
using Lines = std::vector<std::string>;

Lines unindented_lines(const fs::path& path) {
  Lines lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) lines.push_back(line.erase(0, line.find_first_not_of(' ')));
  return lines;
}

std::vector<Lines> cpp_blocks(const Lines& page) {
  std::vector<Lines> blocks;
  for (auto begin = page.begin(); (begin = std::find(begin, page.end(), "```cpp")) != page.end();) {
    ++begin;
    blocks.emplace_back(begin, std::find(begin, page.end(), "```"));
  }
  return blocks;
}

std::vector<Lines> compiled_files(const fs::path& root) {
  std::vector<Lines> files;
  for (const char* folder : {"include", "tests", "examples"}) {
    for (const fs::path& path : fs::recursive_directory_iterator(root / folder)) {
      if (path.extension() == ".cpp" || path.extension() == ".hpp") files.push_back(unindented_lines(path));
    }
  }
  return files;
}

}  // namespace

TEST_CASE("Every C++ block of the manual is an excerpt of a compiled file") {
  const fs::path root = PTCFEM_SOURCE_DIR;
  const std::vector<Lines> files = compiled_files(root);
  std::vector<fs::path> pages = {root / "README.md"};
  for (const fs::path& path : fs::directory_iterator(root / "docs")) {
    if (path.extension() == ".md") pages.push_back(path);
  }

  int checked = 0;
  for (const fs::path& page : pages) {
    for (const Lines& block : cpp_blocks(unindented_lines(page))) {
      CAPTURE(page, block);
      CHECK(std::any_of(files.begin(), files.end(), [&](const Lines& file) {
        return std::search(file.begin(), file.end(), block.begin(), block.end()) != file.end();
      }));
      ++checked;
    }
  }
  CHECK(checked > 0);
}
