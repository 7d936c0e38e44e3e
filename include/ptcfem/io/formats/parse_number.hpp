#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

namespace ptcfem::detail {

/// The number that the whole text spells as C does, whatever the locale.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

/// Respells +1.5, Fortran's 1.5D+03 and 1.5-103, and 1,5 as C does.
inline std::string c_spelling(std::string_view number) {
  if (number.starts_with('+') && !number.starts_with("+-")) number.remove_prefix(1);
  std::string spelled(number);
  for (char& letter : spelled) {
    if (letter == 'D' || letter == 'd') letter = 'e';
    if (letter == ',') letter = '.';
  }
  const std::size_t sign = spelled.find_first_of("+-", 1);
  if (sign != std::string::npos && sign + 4 == spelled.size() && spelled.find('.') < sign &&
      spelled.find_first_of("eE") == std::string::npos) {
    spelled.insert(sign, 1, 'e');
  }
  return spelled;
}

/// Whether the comma in a number could as well group thousands, as in 1,250.
inline bool may_group_thousands(std::string_view number) {
  if (number.starts_with('-') || number.starts_with('+')) number.remove_prefix(1);
  const std::size_t comma = number.find(',');
  return comma >= 1 && comma <= 3 && number[0] != '0' && number.size() == comma + 4 &&
         number.find_first_not_of("0123456789,") == std::string_view::npos;
}

}  // namespace ptcfem::detail
