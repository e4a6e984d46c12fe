#include "gateway/exchange/xlsx_writer.hpp"

#include <fmt/core.h>

#include "gateway/exchange/xml.hpp"
#include "gateway/exchange/zip_archive.hpp"

namespace metergate::exchange {
namespace {

constexpr std::string_view kXmlDeclaration =
    "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
constexpr std::string_view kSchemas = "http://schemas.openxmlformats.org";

// The entries of cellXfs are in the order of CellStyle.
constexpr std::string_view kStyles = R"(<numFmts count="2">
<numFmt numFmtId="164" formatCode="dd\.mm\.yyyy"/><numFmt numFmtId="165" formatCode="#,##0.000"/>
</numFmts><fonts count="3">
<font><sz val="10"/><name val="Arial"/></font><font><b/><sz val="12"/><name val="Arial"/></font>
<font><b/><sz val="10"/><name val="Arial"/></font>
</fonts><fills count="4">
<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FFE7E6E6"/></patternFill></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FFFFE699"/></patternFill></fill>
</fills><borders count="2"><border><left/><right/><top/><bottom/><diagonal/></border>
<border><left style="thin"/><right style="thin"/><top style="thin"/><bottom style="thin"/>
<diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="7">
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="2" fillId="2" borderId="1" xfId="0" applyAlignment="1">
<alignment horizontal="center"/></xf>
<xf numFmtId="164" fontId="0" fillId="0" borderId="1" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="165" fontId="0" fillId="0" borderId="1" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="165" fontId="0" fillId="3" borderId="1" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="165" fontId="2" fillId="0" borderId="1" xfId="0" applyNumberFormat="1"/>
</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)";

std::string column_letters(std::size_t column) {
  const char last = static_cast<char>('A' + column % 26);
  return (column < 26 ? "" : column_letters(column / 26 - 1)) + last;
}

std::string cell_xml(const XlsxCell& cell, std::size_t column, std::size_t row) {
  const std::string start = fmt::format(R"(<c r="{}{}" s="{}")", column_letters(column), row + 1,
                                        static_cast<int>(cell.style));
  if (cell.value.empty()) return start + "/>";
  const std::string text = escape_markup(cell.value);
  if (cell.style >= CellStyle::kDate) return fmt::format("{}><v>{}</v></c>", start, text);
  return fmt::format(R"({} t="inlineStr"><is><t>{}</t></is></c>)", start, text);
}

std::string worksheet_xml(const XlsxSheet& sheet) {
  std::string xml = fmt::format(
      R"(<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr><sheetViews><sheetView workbookViewId="0">)"
      R"(<pane xSplit="1" ySplit="{}" topLeftCell="B{}" activePane="bottomRight" state="frozen"/>)"
      "</sheetView></sheetViews>",
      sheet.frozen_rows, sheet.frozen_rows + 1);
  std::string columns;
  for (std::size_t i = 0; i < sheet.widths.size(); ++i) {
    columns += fmt::format(R"(<col min="{0}" max="{0}" width="{1}" customWidth="1"/>)", i + 1,
                           sheet.widths[i]);
  }
  if (!columns.empty()) xml += "<cols>" + columns + "</cols>";
  xml += "<sheetData>";
  for (std::size_t row = 0; row < sheet.rows.size(); ++row) {
    xml += fmt::format(R"(<row r="{}">)", row + 1);
    for (std::size_t column = 0; column < sheet.rows[row].size(); ++column) {
      xml += cell_xml(sheet.rows[row][column], column, row);
    }
    xml += "</row>";
  }
  return xml +
         R"(</sheetData><pageMargins left="0.3" right="0.3" top="0.5" bottom="0.5" )"
         R"(header="0.2" footer="0.2"/><pageSetup paperSize="9" orientation="landscape" fitToHeight="0"/>)";
}

std::string xml_part(std::string_view root, std::string_view schema, std::string_view content) {
  return fmt::format(R"({0}<{1} xmlns="{2}/{3}">{4}</{1}>)", kXmlDeclaration, root, kSchemas,
                     schema, content);
}

std::string relation_xml(std::string_view id, std::string_view type, std::string_view target) {
  return fmt::format(
      R"(<Relationship Id="{}" Type="{}/officeDocument/2006/relationships/{}" Target="{}"/>)", id,
      kSchemas, type, target);
}

std::string content_type_xml(std::string_view part, std::string_view type) {
  return fmt::format(R"(<Override PartName="/xl/{}.xml" ContentType="application/)"
                     R"(vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"/>)",
                     part, type);
}

}  // namespace

XlsxCell date_cell(Date date) {
  constexpr int kSerialOf1970 = 25'569;
  return {std::to_string(date.time_since_epoch().count() + kSerialOf1970), CellStyle::kDate};
}

std::string write_xlsx(const XlsxSheet& sheet) {
  constexpr std::string_view kMain = "spreadsheetml/2006/main";
  constexpr std::string_view kRelations = "package/2006/relationships";
  const std::string types = R"(<Default Extension="rels" ContentType="application/)"
                            R"(vnd.openxmlformats-package.relationships+xml"/>)"
                            R"(<Default Extension="xml" ContentType="application/xml"/>)" +
                            content_type_xml("workbook", "sheet.main") +
                            content_type_xml("styles", "styles") +
                            content_type_xml("worksheets/sheet1", "worksheet");
  const std::string sheets = fmt::format(
      R"(<sheets><sheet xmlns:r="{}/officeDocument/2006/relationships" name="{}" sheetId="1" )"
      R"(r:id="rId1"/></sheets>)",
      kSchemas, escape_markup(sheet.name));
  return write_zip({
      {"[Content_Types].xml", xml_part("Types", "package/2006/content-types", types)},
      {"_rels/.rels", xml_part("Relationships", kRelations,
                               relation_xml("rId1", "officeDocument", "xl/workbook.xml"))},
      {"xl/workbook.xml", xml_part("workbook", kMain, sheets)},
      {"xl/_rels/workbook.xml.rels",
       xml_part("Relationships", kRelations,
                relation_xml("rId1", "worksheet", "worksheets/sheet1.xml") +
                    relation_xml("rId2", "styles", "styles.xml"))},
      {"xl/styles.xml", xml_part("styleSheet", kMain, kStyles)},
      {"xl/worksheets/sheet1.xml", xml_part("worksheet", kMain, worksheet_xml(sheet))},
  });
}

}  // namespace metergate::exchange
