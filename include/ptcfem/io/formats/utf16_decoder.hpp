#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ptcfem::detail {

/// Turns UTF-16, which Windows shells write, into UTF-8, one chunk after another.
class Utf16Decoder {
 public:
  explicit Utf16Decoder(bool big_endian) : high_byte_(big_endian ? 0 : 1) {}

  std::string to_utf8(std::string_view chunk) {
    const auto byte = [&](std::size_t i) -> unsigned { return static_cast<unsigned char>(chunk[i]); };
    std::string text;
    for (std::size_t i = 0; i + 1 < chunk.size(); i += 2) {
      const unsigned unit = byte(i + high_byte_) << 8U | byte(i + 1 - high_byte_);
      if (unit >= 0xD800 && unit < 0xDC00) {
        first_half_ = unit - 0xD800;
      } else {
        append_utf8(text, unit >= 0xDC00 && unit < 0xE000 ? 0x10000 + (first_half_ << 10U) + (unit - 0xDC00) : unit);
      }
    }
    return text;
  }

 private:
  static void append_utf8(std::string& text, unsigned code) {
    unsigned following = 0;
    for (const unsigned bound : {0x80U, 0x800U, 0x10000U}) following += code >= bound ? 1 : 0;
    text += static_cast<char>(following == 0 ? code : 0xFF80U >> following | code >> 6 * following);
    while (following > 0) text += static_cast<char>(0x80U | (code >> 6 * --following & 0x3FU));
  }

  std::size_t high_byte_;
  unsigned first_half_ = 0;  // of a surrogate pair
};

}  // namespace ptcfem::detail
