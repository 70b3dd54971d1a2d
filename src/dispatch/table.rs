/// Writes the action enum, its one exhaustive match and its catalogue from the same rows, so that
/// what is parsed, what is run and what is documented can't drift apart.
macro_rules! actions {
    ($(
        #[doc = $summary:literal]
        $variant:ident($params:ty) for $audience:ident
            => $mode:ident $function:path, [$($code:ident),*];
    )*) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(tag = "action", rename_all = "kebab-case")]
        pub enum Action {
            $(#[doc = $summary] $variant($params),)*
        }

        impl Action {
            pub async fn perform(&self, cx: &Context<'_>, key: Option<&str>) -> Result<Reply> {
                let run = run::Run { cx, action: self, idempotency_key: key };
                match self {
                    $(Self::$variant(params) => {
                        cx.caller.must_be_in(Audience::$audience)?;
                        // Boxed, or every call would carry the state of the largest action.
                        Box::pin(run.$mode(params, $function)).await
                    })*
                }
            }
        }

        fn entries() -> Vec<catalogue::Entry> {
            vec![$(catalogue::Entry {
                name: heck::AsKebabCase(stringify!($variant)).to_string(),
                summary: $summary.trim(),
                audience: Audience::$audience,
                own_errors: &[$(Code::$code),*],
                signature: catalogue::Signature::$mode($function),
            },)*]
        }
    };
}

pub(super) use actions;
