#include <sstream>

#include "fuzz/mesh_target.hpp"

// Form feeds divide the input into Triangle's four files.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::istringstream input(fuzz::text_of(data, size));
  for (const char* name : {"input.node", "input.ele", "input.edge", "input.poly"}) {
    if (std::string part; std::getline(input, part, '\f')) {
      fuzz::folder().write(name, part);
    } else {
      std::filesystem::remove(fuzz::folder() / name);
    }
  }
  return fuzz::read_in_both_dimensions(fuzz::folder() / "input");
}
