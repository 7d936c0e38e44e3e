#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ptcfem::detail {

/// Four letters for every three bytes, as XML files hold binary data.
inline std::string base64(std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const auto byte = [&](std::size_t i) -> unsigned {
    return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0;
  };
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const unsigned bits = byte(i) << 16U | byte(i + 1) << 8U | byte(i + 2);
    char* letters = &text[i / 3 * 4];
    letters[0] = digits[bits >> 18U];
    letters[1] = digits[bits >> 12U & 63U];
    if (i + 1 < bytes.size()) letters[2] = digits[bits >> 6U & 63U];
    if (i + 2 < bytes.size()) letters[3] = digits[bits & 63U];
  }
  return text;
}

}  // namespace ptcfem::detail
