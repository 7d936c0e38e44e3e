#include <optional>

#include "fuzz/mesh_target.hpp"
#include "io/identical.hpp"
#include "ptcfem/io/load.hpp"
#include "ptcfem/io/save.hpp"

namespace {

/// Whatever loads must survive being saved again. The payload of a NaN need not.
template <int Dim>
void load_and_save(const std::filesystem::path& path) {
  std::optional<ptcfem::Solution<Dim>> solution;
  try {
    solution = ptcfem::load<Dim>(path);
  } catch (const std::runtime_error&) {
    return;
  }
  ptcfem::save(fuzz::folder() / "again.msh", *solution);
  const auto again = ptcfem::load<Dim>(fuzz::folder() / "again.msh");
  if (!solution->values().hasNaN() && !io_test::identical(*solution, again)) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::filesystem::path path = fuzz::folder().write("input.msh", fuzz::text_of(data, size));
  load_and_save<1>(path);
  load_and_save<2>(path);
  return 0;
}
