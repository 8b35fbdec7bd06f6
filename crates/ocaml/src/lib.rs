//! The OCaml front end of Recurra.
