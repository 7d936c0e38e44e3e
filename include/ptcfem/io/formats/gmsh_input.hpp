#pragma once

#include <cstdint>
#include <string_view>

#include "ptcfem/io/formats/scanner.hpp"

namespace ptcfem::detail {

/// The numbers of a Gmsh file, in text or in binary, as its $MeshFormat section declares them.
class GmshInput {
 public:
  explicit GmshInput(Scanner& scanner) : scanner_(&scanner) {}

  void read_format() {
    version_ = scanner_->real("the version");
    if (!(version_ >= 2 && version_ < 3) && version_ != 4 && version_ != 4.1) {
      scanner_->fail("this is Gmsh format ", version_, "; save the mesh as version 2.2 or 4.1");
    }
    binary_ = scanner_->integer("the file type") != 0;
    size_bytes_ = scanner_->integer("the data size");
    if (!binary_) return;
    if (size_bytes_ != 8 && (size_bytes_ != 4 || version_ != 4.1)) {
      scanner_->fail("the data size is ", size_bytes_, " instead of 8; save the mesh as text");
    }
    begin_data();
    scanner_->begin_binary();
    const auto one = scanner_->binary<std::int32_t>(false, "the byte order");
    reversed_ = one != 1;
    if (reversed_ && one != 1 << 24) scanner_->fail("the mark of the byte order is damaged; copy the file as binary");
  }

  /// 0 until the format is read.
  [[nodiscard]] double version() const { return version_; }
  [[nodiscard]] bool binary() const { return binary_; }

  /// Binary data begin after the end of a line of text.
  void begin_data() {
    if (binary_) scanner_->skip_line();
  }

  void end_record(std::string_view record) {
    if (!binary_) scanner_->end_line(record);
  }

  double real(std::string_view what) {
    return binary_ ? scanner_->binary<double>(reversed_, what) : scanner_->real(what);
  }

  /// An `int` of the format.
  std::int64_t integer(std::string_view what) {
    return binary_ ? scanner_->binary<std::int32_t>(reversed_, what) : scanner_->integer(what);
  }

  int tag(std::string_view what) { return scanner_->checked_tag(integer(what), what); }

  /// A `size_t` of the format.
  std::int64_t size(std::string_view what) {
    return binary_ && size_bytes_ == 8 ? scanner_->binary<std::int64_t>(reversed_, what) : integer(what);
  }

  std::int64_t count(std::string_view things, int bytes_each, std::int64_t limit = limits::count) {
    return scanner_->checked_count(size(message("the number of ", things)), things, bytes_each, limit);
  }

  /// The number of a node or an element.
  std::int64_t number(std::string_view what) { return version_ == 4.1 ? size(what) : integer(what); }

  int dimension() {
    const int dimension = tag("a dimension");
    if (dimension < 0 || dimension > 3)
      scanner_->fail("an entity has the dimension ", dimension, "; it must be 0 to 3");
    return dimension;
  }

  void skip_reals(int count) {
    for (int i = 0; i < count; ++i) real("a coordinate");
  }

  /// Skips a count and that many `int`s.
  void skip_tags(std::string_view things) {
    for (std::int64_t left = count(things, 2); left > 0; --left) integer("a tag");
  }

 private:
  Scanner* scanner_;
  double version_ = 0;
  bool binary_ = false;
  bool reversed_ = false;
  std::int64_t size_bytes_ = 8;
};

}  // namespace ptcfem::detail
