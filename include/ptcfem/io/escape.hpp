#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ptcfem::detail {

/// The bytes in the first character of a text, or 0 if that is no valid UTF-8 or is barred from XML.
inline std::size_t utf8_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned>(static_cast<unsigned char>(text[i])); };
  if (byte(0) < 0x80) return 1;
  const std::size_t length = byte(0) >= 0xF0 ? 4 : 2 + static_cast<std::size_t>(byte(0) >= 0xE0);
  if (byte(0) < 0xC2 || byte(0) > 0xF4 || length > text.size()) return 0;
  unsigned code = byte(0) & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0U) != 0x80) return 0;
    code = code << 6U | (byte(i) & 0x3FU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return overlong || surrogate || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF ? 0 : length;
}

/// One line of valid UTF-8: control characters become spaces, and invalid bytes the replacement character.
inline std::string printable(std::string_view text) {
  std::string line;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const auto last = static_cast<unsigned char>(text[length == 0 ? 0 : length - 1]);
    if (length == 0) {
      line += "\xEF\xBF\xBD";
    } else if (last < 0x20 || last == 0x7F || (text[0] == '\xC2' && last < 0xA0)) {
      line += ' ';
    } else {
      line += text.substr(0, length);
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return line;
}

/// The text as the content of an XML element or of an attribute in double quotes.
inline std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    if (std::string_view("<>&\"").find(letter) == std::string_view::npos) {
      escaped += letter;
    } else {
      escaped += "&#" + std::to_string(static_cast<int>(letter)) + ';';
    }
  }
  return escaped;
}

/// The text as one quoted CSV field. An apostrophe keeps a spreadsheet from taking it for a formula.
inline std::string csv_field(std::string_view text) {
  const std::string line = printable(text);
  const std::size_t first = line.find_first_not_of(' ');
  std::string field = first != std::string::npos && first == line.find_first_of("=+-@") ? "\"'" : "\"";
  for (const char letter : line) field.append(letter == '"' ? 2 : 1, letter);
  return field + '"';
}

/// The text as a quoted Gmsh string, which has no escapes and holds at most 127 bytes.
inline std::string gmsh_string(std::string_view text) {
  constexpr std::size_t longest = 127;
  std::string line = printable(text);
  if (line.size() > longest) {
    std::size_t end = longest;
    while (utf8_length(std::string_view(line).substr(end)) == 0) --end;
    line.resize(end);
  }
  for (char& letter : line) letter = letter == '"' ? '\'' : letter;
  return '"' + line + '"';
}

}  // namespace ptcfem::detail
