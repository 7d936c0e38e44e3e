#include <sys/resource.h>

#include <cmath>
#include <csignal>
#include <filesystem>
#include <limits>
#include <locale>
#include <random>
#include <string>
#include <vector>

#include "io/scratch.hpp"
#include "ptcfem/io/load.hpp"
#include "ptcfem/io/save.hpp"
#include "ptcfem/io/write_csv.hpp"
#include "ptcfem/io/write_svg.hpp"
#include "ptcfem/io/write_vtu.hpp"
#include "ptcfem/mesh/interval.hpp"
#include "ptcfem/mesh/rectangle.hpp"
#include "support/catch.hpp"

using namespace ptcfem;
using namespace io_test;

namespace {

namespace fs = std::filesystem;

const std::string hostile = "</text>&\"\n\x01\xFF\xC0\x80 ε";

Solution<1> ramp(Index cells = 2) {
  return interpolant(interval(0, 1, cells), [](const Point<1>& x) { return 3000 * x[0]; });
}

/// Lets no file grow beyond a size, as a full disk does.
class SmallDisk {
 public:
  SmallDisk() : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &usual_);
    const rlimit small{100, usual_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &small);
  }
  ~SmallDisk() {
    setrlimit(RLIMIT_FSIZE, &usual_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit usual_{};
};

struct GermanNumbers : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\3"; }
};

std::string tick_texts(const Axis& axis) {
  const detail::Ticks ticks = detail::ticks(detail::Scale(axis, "", {}), 480);
  std::string texts;
  for (const detail::Tick& tick : ticks.marks) texts += tick.text + " ";
  return texts + ticks.unit;
}

/// The unit square with vertical lines at the given x, and u = 1 except for u = 0 on the third of them.
Solution<2> thin_layer(const std::vector<double>& lines) {
  const auto columns = static_cast<Index>(lines.size() - 1);
  detail::MeshData<2> data = rectangle({0, 0}, {columns, 1}, columns, 1).data();
  Eigen::VectorXd values(data.vertices.size());
  for (Index v = 0; v < values.size(); ++v) {
    double& x = data.vertices[v][0];
    values[v] = std::min(1.0, std::abs(x - 2));
    x = (lines[static_cast<int>(x)] + lines[static_cast<int>(std::ceil(x))]) / 2;
  }
  return {Mesh<2>(data), values};
}

/// The places on the colour bar, from 0 to 254, along a row of pixels.
std::vector<int> middle_row(const Solution<2>& u, const PictureOptions& options) {
  const detail::Image image = detail::colour_map(u, detail::domain_frame(u.mesh().vertices(), options), {}).image;
  const auto row = image.pixels.begin() + image.height / 3 * image.width;
  return {row, row + image.width};
}

}  // namespace

TEST_CASE("a write that fails leaves the old file and nothing else", "[bad-input]") {
  const Scratch folder;
  const fs::path path = folder.write("u.csv", "old");
  for (const Index cells : {50, 50000}) {  // fails on closing, and on the way
    const auto write_to_full_disk = [&] {
      const SmallDisk disk;
      write_csv(path, ramp(cells));
    };
    CHECK_THROWS_WITH(write_to_full_disk(), Contains("cannot write") && Contains("u.csv"));
  }
  CHECK_THROWS_WITH(write_vtu(folder / "absent/u.vtu", ramp()), Contains("folder does not exist"));
  CHECK_THROWS_WITH(detail::check_writable(folder / "absent/u.vtu"), Contains("folder does not exist"));
  CHECK_THROWS_WITH(detail::check_writable(folder / "."), Contains("a folder"));
  CHECK_THROWS_WITH(write_svg(path, ramp(), {.x = {.low = 1, .high = 0}}), Contains("runs from 1 to 0"));
  CHECK_THROWS_WITH(write_svg(path, ramp(), {.y = {.low = 0, .logarithmic = true}}), Contains("has the limit 0"));
  CHECK_THROWS_WITH(write_svg(path, Plot{{.x = {1, 2}, .y = {1}}}), Contains("2 x values and 1 y values"));
  detail::check_writable(path);
  detail::check_writable(folder / "new.csv");
  CHECK(contents(path) == "old");
  CHECK(folder.file_count() == 1);
}

TEST_CASE("a new file keeps the permissions of the old one and the links to it") {
  const Scratch folder;
  const fs::perms mode = fs::perms::owner_read | fs::perms::owner_write | fs::perms::group_write;
  fs::permissions(folder.write("target.csv", "old"), mode);
  fs::create_symlink("target.csv", folder / "link.csv");
  write_csv(folder / "link.csv", ramp());
  CHECK(fs::is_symlink(folder / "link.csv"));
  CHECK(fs::status(folder / "target.csv").permissions() == mode);
  CHECK(contents(folder / "target.csv") == "x,u\n0,0\n0.5,1500\n1,3000\n");
}

TEST_CASE("write_csv sorts by x, keeps a note as text, and ignores the locale") {
  const Scratch folder;
  detail::RawMesh<1> raw;
  raw.vertices = {Point<1>(0.1), Point<1>(-2000.0)};
  raw.cells = {{0, 1}};
  const Solution<1> u(detail::make_mesh(raw), Eigen::Vector2d(1.0 / 3, 1e-300));
  const std::locale usual = std::locale::global({std::locale(), new GermanNumbers});
  write_csv(folder / "u.csv", u, "=\"a\",\nb");
  write_csv(folder / "history.csv", History{{1000, 0.5, 3, 4, 1, 2, 0.25}});
  save(folder / "u.msh", u);
  const Solution<1> loaded = load<1>(folder / "u.msh");
  std::locale::global(usual);
  CHECK(contents(folder / "u.csv") ==
        "x,u,note\n-2000,1e-300,\"'=\"\"a\"\", b\"\n0.1,0.3333333333333333,\"'=\"\"a\"\", b\"\n");
  CHECK_THAT(contents(folder / "history.csv"), Contains("seconds\n1,1000,0.5,3,4,5,1,2,0.25\n"));
  CHECK(loaded.values() == u.values());
}

TEST_CASE("texts from users stay text") {
  CHECK(detail::xml_text(hostile) == "&#60;/text&#62;&#38;&#34;  ��� ε");
  CHECK(detail::printable("\xED\xA0\x80\xEF\xBF\xBF\xC2\x85\xF0\x9F\x98\x80\xE2\x82") == "������ 😀��");
  CHECK(detail::gmsh_string("a\"\n") == "\"a' \"");
  CHECK(detail::gmsh_string(std::string(126, 'a') + "ε") == '"' + std::string(126, 'a') + '"');
  CHECK(detail::base64("\xFB\xFF") + detail::base64("light") + detail::base64("w") == "+/8=bGlnaHQ=dw==");
}

TEST_CASE("meshio reads the VTU files and Python the pictures", "[slow]") {
  const Scratch folder;
  const std::string python = folder.run("python3 -c 'import meshio'") ? "python3" : "/usr/bin/python3";
  if (folder.lacks(python + " -c 'import meshio'")) return;
  detail::MeshData<2> data = rectangle({0, 0}, {2, 1}, 30).data();
  data.labels.regions = {{hostile, 7, {0}}};
  const Solution<2> u = interpolant(Mesh<2>(data), [](const Point<2>& x) { return x[0] / 3; });
  write_vtu(folder / "plane.vtu", u, "not converged");
  write_vtu(folder / "line.vtu", ramp());
  write_svg(folder / "map.svg", u, {hostile, {hostile}, {hostile}, {hostile}});
  write_svg(folder / "plot.svg", Plot{{{0, 1}, {0, 1}, hostile}});
  folder.write("check.py", R"py(import base64, zlib, xml.dom.minidom, meshio, numpy
plane, line = meshio.read("plane.vtu"), meshio.read("line.vtu")
assert plane.points.dtype == "float64" and (plane.point_data["u"] == plane.points[:, 0] / 3).all()
a, b, c = plane.points[plane.cells_dict["triangle"]].transpose(1, 0, 2)
assert numpy.allclose(numpy.cross(b - a, c - a)[:, 2], 4 / 3600) and len(a) == 3600
assert (plane.cell_data["region"][0] == 7).all() and "not converged" in plane.field_data
assert line.cells_dict["line"].tolist() == [[0, 1], [1, 2]] and line.point_data["u"].tolist() == [0, 1500, 3000]
for name, count in ("plot.svg", 1), ("map.svg", 4):
    page = xml.dom.minidom.parse(name)
    assert sum(text.firstChild.data.startswith('</text>&"') for text in page.getElementsByTagName("text")) == count
png, chunks = base64.b64decode(page.getElementsByTagName("image")[0].getAttribute("xlink:href").split(",")[1])[8:], {}
while png:
    end = 8 + int.from_bytes(png[:4], "big")
    assert zlib.crc32(png[4:end]) == int.from_bytes(png[end : end + 4], "big")
    chunks[png[4:8]], png = png[8:end], png[end + 4 :]
width = int.from_bytes(chunks[b"IHDR"][:4], "big")
pixels = numpy.frombuffer(zlib.decompress(chunks[b"IDAT"]), "uint8").reshape(-1, width + 1)[:, 1:].cumsum(0) % 256
assert abs(pixels - 254 * (numpy.arange(width) + 0.5) / width).max() < 0.51
)py");
  const bool passed = folder.run(python + " check.py");
  INFO(contents(folder / "log"));
  CHECK(passed);
}

TEST_CASE("ticks are round at any magnitude and zoom") {
  CHECK(tick_texts({.low = -1, .high = 1}) == "−1.0 −0.5 0 0.5 1.0 ");
  CHECK(tick_texts({.low = 0, .high = 5e-8}) == "0 10 20 30 40 50 ×" + detail::power_of_ten(-9));
  CHECK(tick_texts({.low = 0.3, .high = 0.3 + 5e-12}) == "0 1 2 3 4 5 ×" + detail::power_of_ten(-12) + " + 0.3");
  CHECK(tick_texts({.low = 0.5, .high = 20, .logarithmic = true}) == "0.5 1 2 5 10 20 ");
  CHECK(tick_texts({.low = 0.01, .high = 100, .logarithmic = true}) == "0.01 0.1 1 10 100 ");
}

TEST_CASE("the palette grows lighter at an even rate") {
  const auto lightness = [](double t) {  // CIE L*
    const detail::Colour colour = detail::sequential_colour(t);
    const auto linear = [&](int channel) { return std::pow((colour[channel] / 255.0 + 0.055) / 1.055, 2.4); };
    return 116 * std::cbrt(0.2126 * linear(0) + 0.7152 * linear(1) + 0.0722 * linear(2)) - 16;
  };
  for (int step = 0; step < 8; ++step) {
    CHECK(lightness((step + 1) / 8.0) - lightness(step / 8.0) ==
          Approx((lightness(1) - lightness(0)) / 8).epsilon(0.15));
  }
}

TEST_CASE("a layer much thinner than a pixel shows, and a zoom resolves it") {
  const Solution<2> u = thin_layer({0, 0.3 - 1e-10, 0.3, 0.3 + 1e-10, 1});
  const std::vector<int> whole = middle_row(u, {});
  CHECK(whole[whole.size() * 3 / 10] == 0);
  CHECK(std::count(whole.begin(), whole.end(), 254) >= static_cast<int>(whole.size()) - 4);
  const std::vector<int> zoomed = middle_row(u, {.x = {.low = 0.3, .high = 0.3 + 2e-10}});
  CHECK(zoomed[zoomed.size() / 4] == Approx(127).margin(1));
  CHECK(zoomed[zoomed.size() * 3 / 4] == 254);
}

TEST_CASE("thinning a curve keeps its spikes") {
  const detail::Frame frame{{{}, "", {0, 1}}, {{}, "", {0, 1}}, 100, 100};
  std::vector<detail::Spot> curve;
  for (int i = 0; i <= 100000; ++i) curve.push_back({i / 1000.0, i == 31415 ? 7.0 : 50.0});
  const std::string path = detail::curve_path(curve, frame, 1000);
  CHECK_THAT(path, Contains("L31.4 7L"));
  CHECK(path.size() < 10000);
}

TEST_CASE("pictures of noise on large meshes stay below a megabyte", "[slow]") {
  const Scratch folder;
  std::mt19937 random(1);
  const auto noise = [&](const auto&) { return static_cast<double>(random()); };
  const Mesh<2> mesh = rectangle({0, 0}, {1.25, 1}, 300, 240);
  write_svg(folder / "map.svg", interpolant(mesh, noise));
  write_svg(folder / "mesh.svg", mesh);
  write_svg(folder / "curve.svg", interpolant(interval(0, 1, 200000), noise));
  for (const char* name : {"map.svg", "mesh.svg", "curve.svg"}) CHECK(fs::file_size(folder / name) < 1000000);
}

TEST_CASE("degenerate data still give a picture with finite numbers") {
  const Scratch folder;
  const double nan = std::numeric_limits<double>::quiet_NaN();
  const auto check = [&](const auto& subject, const PictureOptions& options) {
    write_svg(folder / "a.svg", subject, options);
    std::string text = contents(folder / "a.svg");
    for (std::size_t at = 0; (at = text.find("base64,")) != std::string::npos;) text.erase(at, text.find('"', at) - at);
    CHECK_THAT(text, Contains("</svg>") && !Contains("nan") && !Contains("inf"));
  };
  for (const double value : {0.0, 1.0, -1e-320, 1e300, 1.7e308, nan}) {
    CAPTURE(value);
    check(interpolant(interval(0, 1), [&](const Point<1>&) { return value; }), {});
    check(Plot{{{0, 1, 2}, {value, -value, 1}, "a", Line::dashed, Marker::circle}}, {.y = {.logarithmic = true}});
    check(Plot{{{value, -value, 1}, {value, -value, 1}}}, {.x = {.low = 1, .high = 1 + 3e-16}});
  }
  check(interpolant(rectangle({0, 0}, {8, 1.1}), [&](const Point<2>& x) { return x[0] > 0 ? 1 : nan; }), {});
  check(rectangle({0, 0}, {1, 1}), {.x = {.low = 5}, .y = {.high = 1e-200}});
  check(interval(0, 1, 7), {});
  check(History{}, {});
  check(History{{5, 1, 0, 0}, {9, 1, 0.1, 0.2}}, {});
}
