#pragma once

// The punctuation of flag values, which must not be confused with that of the formulas inside them.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cli {

/// The text of a flag of the form [NAME=]VALUE.
struct Named {
  std::optional<std::string> name;
  std::string value;
};

inline std::string trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return std::string(text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first));
}

/// Whether text[i] is an = that is no part of a comparison.
inline bool is_assignment(const std::string& text, std::size_t i) {
  return text[i] == '=' && text[i + 1] != '=' &&
         (i == 0 || std::string_view("<>=!").find(text[i - 1]) == std::string::npos);
}

/// Splits at the last assignment. A formula has none, so a name may hold anything.
inline Named split_name(const std::string& text) {
  for (std::size_t i = text.size(); i-- > 0;) {
    if (is_assignment(text, i)) return {trimmed(text.substr(0, i)), text.substr(i + 1)};
  }
  return {std::nullopt, text};
}

/// Splits at each separator that is outside parentheses and is not the colon of a ? :.
inline std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  int parentheses = 0;
  int questions = 0;
  for (const char letter : text) {
    if (letter == separator && parentheses == 0 && questions == 0) {
      parts.emplace_back();
      continue;
    }
    parts.back() += letter;
    parentheses += static_cast<int>(letter == '(') - static_cast<int>(letter == ')');
    questions += static_cast<int>(letter == '?') - static_cast<int>(letter == ':' && questions > 0);
  }
  return parts;
}

/// Splits 'X,Y X,Y …' into its pairs. Space beside a comma separates nothing.
inline std::vector<std::string> split_corners(std::string_view text) {
  std::string spaced(text);
  for (char& letter : spaced) letter = letter == '\n' || letter == '\t' || letter == '\r' ? ' ' : letter;
  std::vector<std::string> corners;
  for (const std::string& word : split(spaced, ' ')) {
    if (word.empty()) continue;
    if (corners.empty() || (corners.back().back() != ',' && word.front() != ',')) corners.emplace_back();
    corners.back() += word;
  }
  return corners;
}

}  // namespace cli
