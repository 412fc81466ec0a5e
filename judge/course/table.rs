//! Text in columns, for a terminal.

use apsp::cli::printable;
use unicode_width::UnicodeWidthStr;

/// `text` as it can stand in a line: a name must not be able to draw a row of its own.
pub fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n").replace('\t', "\\t")
}

/// "1 student", "2 students".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub struct Table {
    on_the_right: Vec<bool>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A heading that starts with `>` has its column aligned on the right.
    pub fn new(headings: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let split = |heading: &str| match heading.strip_prefix('>') {
            Some(rest) => (true, one_line(rest)),
            None => (false, one_line(heading)),
        };
        let (on_the_right, headings) = headings
            .into_iter()
            .map(|text| split(text.as_ref()))
            .unzip();
        Table {
            on_the_right,
            rows: vec![headings],
        }
    }

    pub fn add(&mut self, cells: impl IntoIterator<Item: AsRef<str>>) {
        self.rows.push(
            cells
                .into_iter()
                .map(|cell| one_line(cell.as_ref()))
                .collect(),
        );
    }

    pub fn render(&self) -> String {
        let mut widths = vec![0; self.on_the_right.len()];
        for row in &self.rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell.width().max(*width);
            }
        }
        let line = |row: &Vec<String>| {
            let mut line = String::new();
            for ((cell, width), &on_the_right) in row.iter().zip(&widths).zip(&self.on_the_right) {
                let padding = " ".repeat(width - cell.width());
                line += &if on_the_right {
                    format!("{padding}{cell}  ")
                } else {
                    format!("{cell}{padding}  ")
                };
            }
            line.trim_end().to_owned()
        };
        self.rows.iter().map(line).collect::<Vec<_>>().join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::Table;

    #[test]
    fn wide_letters_line_up_and_controls_are_spelled_out() {
        let mut table = Table::new(["name", ">n"]);
        table.add(["林小明", "5"]);
        table.add(["a\nb", "10"]);
        assert_eq!(table.render(), "name     n\n林小明   5\na\\nb    10");
    }
}
