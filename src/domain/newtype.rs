/// Implements Diesel's `ToSql` and `FromSql` for a newtype by delegating to the wrapped value.
macro_rules! stored_as {
    ($newtype:ident($inner:ty) as $sql:ty) => {
        impl diesel::serialize::ToSql<$sql, diesel::pg::Pg> for $newtype {
            fn to_sql<'b>(
                &'b self,
                out: &mut diesel::serialize::Output<'b, '_, diesel::pg::Pg>,
            ) -> diesel::serialize::Result {
                diesel::serialize::ToSql::<$sql, diesel::pg::Pg>::to_sql(&self.0, out)
            }
        }

        impl diesel::deserialize::FromSql<$sql, diesel::pg::Pg> for $newtype {
            fn from_sql(value: diesel::pg::PgValue<'_>) -> diesel::deserialize::Result<Self> {
                <$inner as diesel::deserialize::FromSql<$sql, diesel::pg::Pg>>::from_sql(value)
                    .map(Self)
            }
        }
    };
}

/// Implements Diesel's `ToSql` and `FromSql` for enums that are stored as the name of a variant.
macro_rules! stored_as_word {
    ($($choice:ident),*) => {$(
        impl diesel::serialize::ToSql<diesel::sql_types::Text, diesel::pg::Pg> for $choice {
            fn to_sql<'b>(
                &'b self,
                out: &mut diesel::serialize::Output<'b, '_, diesel::pg::Pg>,
            ) -> diesel::serialize::Result {
                let word: &'static str = self.into();
                diesel::serialize::ToSql::<diesel::sql_types::Text, diesel::pg::Pg>::to_sql(word, out)
            }
        }

        impl diesel::deserialize::FromSql<diesel::sql_types::Text, diesel::pg::Pg> for $choice {
            fn from_sql(value: diesel::pg::PgValue<'_>) -> diesel::deserialize::Result<Self> {
                Ok(str::from_utf8(value.as_bytes())?.parse()?)
            }
        }
    )*};
}

/// Implements `JsonSchema` with the given inline schema. A type with const parameters also passes
/// an expression for its schema's name.
macro_rules! described_as {
    ($type:ident, $schema:tt) => {
        described_as!($type, stringify!($type), $schema);
    };
    ($type:ident $(<$(const $param:ident: $kind:ty),+>)?, $name:expr, $schema:tt) => {
        impl $(<$(const $param: $kind),+>)? schemars::JsonSchema for $type $(<$($param),+>)? {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> std::borrow::Cow<'static, str> {
                $name.into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!($schema)
            }
        }
    };
}

pub(super) use {described_as, stored_as, stored_as_word};
