#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "ptcfem/io/picture/palette.hpp"

namespace ptcfem::detail {

/// An image of at most 256 colours, row by row from the top.
struct Image {
  int width = 0;
  int height = 0;
  std::vector<Colour> palette;
  std::vector<std::uint8_t> pixels;
};

inline void append_big_endian(std::string& bytes, std::uint32_t number) {
  for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(number >> shift & 255U);
}

/// A zlib stream (RFC 1950 and 1951) with the fixed codes and only one kind of match: a run of the byte before.
class RunDeflater {
 public:
  explicit RunDeflater(const std::vector<std::uint8_t>& data) {
    put(0b011, 3);  // the last block, with fixed codes
    for (std::size_t i = 0; i < data.size();) {
      unsigned run = 0;
      while (i > 0 && run < 257 && i + run < data.size() && data[i + run] == data[i - 1]) ++run;
      run < 3 ? put_symbol(data[i]) : put_run(run);
      i += run < 3 ? 1 : run;
    }
    put_symbol(256);
    put(0, 7);  // completes the last byte
    std::uint32_t sum = 1;
    std::uint32_t sum_of_sums = 0;
    for (const std::uint8_t byte : data) {
      sum = (sum + byte) % 65521;
      sum_of_sums = (sum_of_sums + sum) % 65521;
    }
    append_big_endian(bytes_, sum_of_sums << 16U | sum);
  }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  void put(unsigned bits, unsigned count) {
    pending_ |= bits << pending_count_;
    for (pending_count_ += count; pending_count_ >= 8; pending_count_ -= 8, pending_ >>= 8U) {
      bytes_ += static_cast<char>(pending_ & 255U);
    }
  }

  void put_code(unsigned code, unsigned count) {
    while (count > 0) put(code >> --count & 1U, 1);
  }

  void put_symbol(unsigned symbol) {
    if (symbol < 144) return put_code(0x30 + symbol, 8);
    if (symbol < 256) return put_code(0x190 + symbol - 144, 9);
    if (symbol < 280) return put_code(symbol - 256, 7);
    put_code(0xC0 + symbol - 280, 8);
  }

  void put_run(unsigned length) {
    const unsigned excess = length - 3;
    const unsigned extra_bits = excess < 8 ? 0 : static_cast<unsigned>(29 - std::countl_zero(excess));
    put_symbol(257 + 4 * extra_bits + (excess >> extra_bits));
    put(excess & ((1U << extra_bits) - 1), extra_bits);
    put(0, 5);  // the distance 1
  }

  std::string bytes_ = "\x78\x01";
  unsigned pending_ = 0;
  unsigned pending_count_ = 0;
};

inline void append_png_chunk(std::string& png, std::string_view kind, const std::string& content) {
  const std::string body = std::string(kind) + content;
  std::uint32_t crc = ~0U;
  for (const char byte : body) {
    crc ^= static_cast<unsigned char>(byte);
    for (int bit = 0; bit < 8; ++bit) crc = crc >> 1U ^ (crc & 1U) * 0xEDB88320U;
  }
  append_big_endian(png, static_cast<std::uint32_t>(content.size()));
  png += body;
  append_big_endian(png, ~crc);
}

/// The bytes of a PNG file.
inline std::string png(const Image& image) {
  std::string header;
  append_big_endian(header, image.width);
  append_big_endian(header, image.height);
  header += {8, 3, 0, 0, 0};  // eight bits that index a palette
  std::string palette;
  for (const Colour& colour : image.palette) palette.append(colour.begin(), colour.end());

  std::vector<std::uint8_t> rows;
  const std::size_t width = image.width;
  for (std::size_t i = 0; i < image.pixels.size(); ++i) {
    if (i % width == 0) rows.push_back(2);  // the filter "difference from the row above", which makes long runs
    rows.push_back(static_cast<std::uint8_t>(image.pixels[i] - (i < width ? 0 : image.pixels[i - width])));
  }

  std::string bytes = "\x89PNG\r\n\x1A\n";
  append_png_chunk(bytes, "IHDR", header);
  append_png_chunk(bytes, "PLTE", palette);
  append_png_chunk(bytes, "IDAT", RunDeflater(rows).bytes());
  append_png_chunk(bytes, "IEND", "");
  return bytes;
}

}  // namespace ptcfem::detail
