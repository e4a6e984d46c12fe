#include "gateway/exchange/html_table.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "gateway/base/errors.hpp"

namespace metergate::exchange {
namespace {

class HtmlScanner {
 public:
  HtmlScanner(std::string_view text, Sheet& sheet) : rest_(text), sheet_(sheet) {}

  void read() {
    while (!rest_.empty()) {
      add_text(advance(rest_.find('<')));
      if (rest_.starts_with("<!--")) {
        advance(rest_.find("-->"));
        advance(3);
      } else if (!rest_.empty()) {
        read_tag();
      }
    }
    // A download that stopped may have cut a number short.
    if (open_tables_ > 0) {
      throw InputError("{}:{}: the page ends inside its table; save it again", sheet_.file(),
                       line_);
    }
    end_row();
  }

 private:
  std::string_view advance(std::size_t count) {
    const std::string_view passed = rest_.substr(0, count);
    rest_.remove_prefix(passed.size());
    line_ += static_cast<int>(std::ranges::count(passed, '\n'));
    return passed;
  }

  void add_text(std::string_view text) {
    constexpr std::array<std::pair<std::string_view, char>, 6> kEntities{{{"&nbsp;", ' '},
                                                                          {"&#160;", ' '},
                                                                          {"&amp;", '&'},
                                                                          {"&lt;", '<'},
                                                                          {"&gt;", '>'},
                                                                          {"&quot;", '"'}}};
    while (!text.empty() && hidden_by_.empty()) {
      const auto starts = [&](const auto& entity) { return text.starts_with(entity.first); };
      const auto* entity =
          text[0] == '&' ? std::ranges::find_if(kEntities, starts) : kEntities.end();
      cell_ += entity == kEntities.end() ? text[0] : entity->second;
      text.remove_prefix(entity == kEntities.end() ? 1 : entity->first.size());
    }
  }

  void read_tag() {
    advance(1);
    std::string name(advance(rest_.find_first_of(" \t\r\n<>")));
    std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
    if (!hidden_by_.empty() && name != hidden_by_) return;
    advance(rest_.find('>'));
    advance(1);
    hidden_by_ = name == "script" || name == "style" ? "/" + name : "";
    if (name == "table") ++open_tables_;
    if (name == "/table") --open_tables_;
    const bool ends_text = name == "/p" || name == "/div" || name.starts_with("/h");
    if (name == "td" || name == "th") {
      if (in_cell_) sheet_.add_cell(cell_);
      cell_.clear();
      in_cell_ = true;
    } else if (name == "tr" || name == "/tr" || name == "/table" || (ends_text && !in_cell_)) {
      end_row();
    } else if (name.starts_with("br")) {
      cell_ += ' ';
    }
  }

  void end_row() {
    sheet_.add_cell(cell_);
    sheet_.end_row(row_line_);
    cell_.clear();
    in_cell_ = false;
    row_line_ = line_;
  }

  std::string_view rest_;
  Sheet& sheet_;
  std::string cell_;
  std::string hidden_by_;  // the tag that ends a script or a style
  bool in_cell_ = false;
  int open_tables_ = 0;
  int line_ = 1;
  int row_line_ = 1;
};

}  // namespace

Sheet read_html(std::string_view text, const std::string& file) {
  Sheet sheet(file);
  HtmlScanner(text, sheet).read();
  return sheet;
}

}  // namespace metergate::exchange
