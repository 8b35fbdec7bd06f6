//! Tables with typed positions.

/// Declares a position type, and lets it index a vector of items.
macro_rules! id {
    ($(#[$doc:meta])* $id:ident => $item:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $id(pub(crate) usize);

        impl $id {
            /// Adds an item to the table, and returns its position.
            pub(crate) fn push(table: &mut Vec<$item>, item: $item) -> $id {
                table.push(item);
                $id(table.len() - 1)
            }
        }

        impl std::ops::Index<$id> for Vec<$item> {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self[id.0]
            }
        }

        impl std::ops::IndexMut<$id> for Vec<$item> {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self[id.0]
            }
        }
    };
}

pub(crate) use id;
