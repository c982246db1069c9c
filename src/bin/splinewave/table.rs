//! Aligned columns for the terminal.

use std::fmt;

pub struct Table {
    /// The header, and then the rest.
    rows: Vec<Vec<String>>,
    /// So many columns are aligned to the left, and the others to the right.
    words: usize,
}

impl Table {
    pub fn of_words(header: &[&str], rows: Vec<Vec<String>>) -> Self {
        let header = header.iter().map(|&name| name.into()).collect();
        Self { words: usize::MAX, ..Self::of_figures(header, rows) }
    }

    /// Figures, after a column that names each row.
    pub fn of_figures(header: Vec<String>, rows: Vec<Vec<String>>) -> Self {
        Self { rows: [vec![header], rows].concat(), words: 1 }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<_> = (0..self.rows[0].len()).filter_map(width).collect();
        let line = |row: &Vec<String>| {
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                if column < self.words {
                    format!("{cell:width$}  ")
                } else {
                    format!("{cell:>width$} ")
                }
            });
            cells.collect::<String>().trim_end().to_string()
        };
        formatter.write_str(&self.rows.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}
