#include "workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <optional>
#include <vector>

#include "../../core/names.hpp"
#include "../../core/numbers.hpp"
#include "../../core/unicode.hpp"
#include "../archive.hpp"
#include "../text/text_reader.hpp"
#include "cell_number.hpp"
#include "column_words.hpp"
#include "sheet_dates.hpp"

namespace wellposed {
namespace {

constexpr std::size_t most_sheet_rows = 1U << 24U;  // LibreOffice's; Excel has a sixteenth
constexpr std::size_t most_sheet_columns = 1U << 14U;

std::optional<std::size_t> whole_number_in(std::string_view text) {
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

bool is_true(std::string_view attribute) { return attribute == "1" || attribute == "true"; }

// On one line, and in quotes where a reader of CSV would take it apart.
std::string text_cell(std::string_view raw) {
  std::string cell;
  const std::string text = plain_text(raw);
  for (std::string_view rest = text; !rest.empty();) {
    const bool is_escape = rest.size() >= 7 && rest.starts_with("_x000") && rest[6] == '_';  // of a control character
    if (!is_escape) cell.append(rest[0] == '"' ? 2 : 1, rest[0] == '\n' ? ' ' : rest[0]);
    rest.remove_prefix(is_escape ? 7 : 1);
  }
  return cell.find_first_of(",\">") == std::string::npos ? cell : '"' + cell + '"';
}

// Of a string that may come in runs of different fonts.
std::string rich_text_cell(pugi::xml_node item) {
  std::string text;
  for (const pugi::xml_node part : item) {
    if (is_named(part, "t")) text += part.text().get();
    if (is_named(part, "r")) text += child_named(part, "t").text().get();
  }
  return text_cell(text);
}

struct PartLink {
  std::string type;
  std::string part;
};

// What a part refers to, by id. The empty name is the archive itself.
std::map<std::string, PartLink> links_of(const Archive& archive, const std::filesystem::path& part) {
  const pugi::xml_document list = archive.xml(part.parent_path() / "_rels" / (part.filename().string() + ".rels"));
  std::map<std::string, PartLink> links;
  for (const pugi::xml_node link : list.document_element()) {
    const std::string_view type = attribute_named(link, "Type");
    const std::filesystem::path target = part.parent_path() / attribute_named(link, "Target");
    links[std::string(attribute_named(link, "Id"))] = {std::string(type.substr(type.rfind('/') + 1)),
                                                       target.lexically_normal().relative_path()};
  }
  return links;
}

std::string part_of_type(const std::map<std::string, PartLink>& links, std::string_view type) {
  const auto found = std::ranges::find_if(links, [type](const auto& link) { return link.second.type == type; });
  return found == links.end() ? "" : found->second.part;
}

class SheetReader {
 public:
  explicit SheetReader(InputFile& file) : archive_(file) {
    const std::string part = part_of_type(links_of(archive_, ""), "officeDocument");
    if (!part.ends_with(".bin")) book_ = archive_.xml(part);
    if (!is_named(book_.document_element(), "workbook")) {
      archive_.refuse("is an archive or a document, but not an .xlsx workbook", "save it as .xlsx or CSV");
    }
    links_ = links_of(archive_, part);
    from_1904_ = is_true(attribute_named(child_named(book_.document_element(), "workbookPr"), "date1904"));
    read_formats();
    const pugi::xml_document shared = archive_.xml(part_of_type(links_, "sharedStrings"));
    for (const pugi::xml_node item : shared.document_element()) {
      if (is_named(item, "si")) strings_.push_back(rich_text_cell(item));
    }
  }

  std::string read(const std::string& wanted) && {
    const pugi::xml_document sheet = archive_.xml(find_sheet(wanted));
    if (!sheet.document_element()) refuse_damaged("it lacks a sheet that it lists");
    const pugi::xml_node rows = child_named(sheet.document_element(), "sheetData");
    formulas_have_values_ = has_calculated(rows);
    std::size_t last = 0;
    for (const pugi::xml_node row : rows) {
      if (!is_named(row, "row")) continue;
      const std::string_view given = attribute_named(row, "r");
      const std::size_t number = given.empty() ? last + 1 : whole_number_in(given).value_or(0);
      if (number <= last || number > most_sheet_rows) refuse_damaged("its rows are out of order or out of range");
      csv_.append(number - last - 1, '\n');
      append_row(row);
      last = number;
    }
    if (csv_.find_first_not_of('\n') == std::string::npos) {
      archive_.refuse(fmt::format("has nothing in its sheet '{}'", abridged(name_)), "choose a sheet: " + listed_);
    }
    return std::move(csv_);
  }

 private:
  [[noreturn]] void refuse_damaged(std::string_view cause) const {
    archive_.refuse(fmt::format("is a damaged workbook: {}", cause), "save it again");
  }

  void read_formats() {
    const pugi::xml_document styles = archive_.xml(part_of_type(links_, "styles"));
    std::map<std::string_view, DateFormat> own;
    for (const pugi::xml_node format : child_named(styles.document_element(), "numFmts")) {
      own[attribute_named(format, "numFmtId")] = DateFormat::from_code(attribute_named(format, "formatCode"));
    }
    for (const pugi::xml_node style : child_named(styles.document_element(), "cellXfs")) {
      const std::string_view id = attribute_named(style, "numFmtId");
      formats_.push_back(own.contains(id) ? own[id] : DateFormat::built_in(whole_number_in(id).value_or(0)));
    }
  }

  std::string find_sheet(const std::string& wanted) {
    std::vector<std::string> names;
    std::vector<std::string_view> parts;
    std::vector<std::size_t> found;
    for (const pugi::xml_node sheet : child_named(book_.document_element(), "sheets")) {
      const auto link = links_.find(std::string(attribute_named(sheet, "id")));
      if (link == links_.end()) refuse_damaged("it lacks a sheet that it lists");
      if (link->second.type != "worksheet") continue;  // a chart
      if (!attribute_named(sheet, "state").ends_with("idden")) found.push_back(names.size());
      names.emplace_back(trim_blanks(plain_text(attribute_named(sheet, "name"))));
      parts.emplace_back(link->second.part);
    }
    listed_ = fmt::format("it has {:.300}", names.empty() ? "none" : join(names));
    if (!wanted.empty()) found = columns_named(names, plain_text(wanted));
    if (found.empty()) {
      archive_.refuse(wanted.empty() ? "shows no sheet of cells" : fmt::format("has no sheet '{}'", abridged(wanted)),
                      listed_);
    }
    name_ = names[found[0]];
    return std::string(parts[found[0]]);
  }

  // A library that cannot calculate may save 0 for every formula, and ask the spreadsheet to calculate on loading.
  [[nodiscard]] bool has_calculated(pugi::xml_node rows) const {
    if (!is_true(attribute_named(child_named(book_.document_element(), "calcPr"), "fullCalcOnLoad"))) return true;
    for (const pugi::xml_node row : rows) {
      for (const pugi::xml_node cell : row) {
        const std::string_view value = child_named(cell, "v").text().get();
        if (child_named(cell, "f") && !value.empty() && value != "0") return true;
      }
    }
    return false;
  }

  // From 0. `next` is that of a cell that does not give its place, such as "B7".
  [[nodiscard]] std::size_t column_of(pugi::xml_node cell, std::size_t next) const {
    std::size_t number = 0;
    for (const char c : attribute_named(cell, "r").substr(0, 4)) {
      if (c >= 'A' && c <= 'Z') number = 26 * number + (c - 'A' + 1);
    }
    if (number == 0) number = next + 1;
    if (number <= next || number > most_sheet_columns) refuse_damaged("its cells are out of order or out of range");
    return number - 1;
  }

  void append_row(pugi::xml_node row) {
    std::size_t next = 0;
    std::size_t commas = 0;
    for (const pugi::xml_node cell : row) {
      if (!is_named(cell, "c")) continue;
      const std::size_t column = column_of(cell, next);
      next = column + 1;
      const std::string text = text_of(cell);
      if (text.empty()) continue;
      if (column == 0 && text.starts_with("\"#")) csv_ += '#';  // a comment, despite its quotes
      csv_.append(column - commas, ',').append(text);
      commas = column;
      archive_.require_room(csv_.size());
    }
    csv_ += '\n';
  }

  [[nodiscard]] std::string text_of(pugi::xml_node cell) const {
    const std::string_view type = attribute_named(cell, "t");
    const std::string_view value = trim_blanks(child_named(cell, "v").text().get());
    if (type == "inlineStr") return rich_text_cell(child_named(cell, "is"));
    if (child_named(cell, "f") && (!formulas_have_values_ || (value.empty() && type != "str"))) {
      return std::string(unsaved_formula);
    }
    if (value.empty()) return "";
    if (type == "s") {
      const std::size_t index = whole_number_in(value).value_or(strings_.size());
      if (index >= strings_.size()) refuse_damaged("a cell refers to a text that it lacks");
      return strings_[index];
    }
    const std::optional<double> number = type.empty() || type == "n" ? parse_number(value) : std::nullopt;
    if (!number) return text_cell(value);
    const std::size_t style = whole_number_in(attribute_named(cell, "s")).value_or(0);
    const DateFormat format = style < formats_.size() ? formats_[style] : DateFormat();
    if (format.has_date || format.has_clock) return format.text(*number, from_1904_);
    // A fourth decimal shows that the point of 1.234 parts no thousands.
    const std::string text = format_number(*number);
    return parse_cell_number(text).value_or(CellNumber()).doubtful ? text + "0" : text;
  }

  Archive archive_;
  pugi::xml_document book_;
  std::map<std::string, PartLink> links_;
  std::vector<DateFormat> formats_;  // for each style
  std::vector<std::string> strings_;
  bool from_1904_ = false;
  bool formulas_have_values_ = true;
  std::string name_, listed_;  // of the sheet, and of all sheets for a hint
  std::string csv_;
};

}  // namespace

std::string sheet_as_csv(InputFile& file, const std::string& sheet) { return SheetReader(file).read(sheet); }

void refuse_sheet(const InputFile& file, const std::string& sheet) {
  throw InvalidInput(
      fmt::format("'{}' is not an .xlsx workbook, so it has no sheet '{}'", file.name(), abridged(sheet)),
      file.named_at(), "leave out the sheet");
}

}  // namespace wellposed
