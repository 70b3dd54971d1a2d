/// Writes the action enum, its one exhaustive match and its catalogue from the same rows, so that
/// what is parsed, what is run and what is documented can't drift apart.
macro_rules! actions {
    ($(
        #[doc = $summary:literal]
        $variant:ident($params:ty) for $audience:ident => $mode:ident $function:path, [$($code:ident),*];
    )*) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(tag = "action", rename_all = "kebab-case")]
        pub enum Action {
            $(#[doc = $summary] $variant($params),)*
        }

        impl Action {
            pub async fn perform(&self, cx: &crate::access::Context<'_>) -> crate::domain::error::Result<reply::Reply> {
                // Boxed, or every call would carry the state of the largest action.
                match self {
                    $(Self::$variant(params) => {
                        cx.caller.must_be_in(crate::domain::caller::Audience::$audience)?;
                        Box::pin(run::$mode(cx, params, $function)).await
                    })*
                }
            }
        }

        fn entries() -> Vec<catalogue::Entry> {
            vec![$(catalogue::Entry {
                name: heck::AsKebabCase(stringify!($variant)).to_string(),
                audience: crate::domain::caller::Audience::$audience,
                signature: catalogue::Signature::$mode($function),
            },)*]
        }
    };
}

pub(super) use actions;
