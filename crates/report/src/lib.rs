//! Text, LaTeX and HTML views of an analysis.
