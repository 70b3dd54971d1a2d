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
            /// `identify` is awaited by the action, so that a check can share its round trip.
            pub async fn perform(
                &self,
                services: &Services,
                identify: impl Future<Output = Result<Identified>>,
                idempotency_key: Option<&str>,
            ) -> Result<Reply> {
                services.pace.note_call();
                let audience = match self {
                    $(Self::$variant(_) => Audience::$audience,)*
                };
                let identify = async {
                    let identified = identify.await?;
                    identified.caller.must_be_in(audience)?;
                    Ok(identified)
                };
                // Boxed, so that the actions are compiled once for all kinds of `identify`.
                let identify = futures_util::FutureExt::boxed_local(identify);
                let run = run::Run { services, identify, action: self, idempotency_key };
                match self {
                    // Boxed, or every call would carry the state of the largest action.
                    $(Self::$variant(params) => Box::pin(run.$mode(params, $function)).await,)*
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
