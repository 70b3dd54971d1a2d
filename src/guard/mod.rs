//! Guarding an app that knows nothing of us. `decision` judges one request, for our own `proxy` and
//! for forward-auth alike. The pages under `/.genie/` are served by `http/guarding`.

pub mod answers;
pub mod cookie;
pub mod decision;
pub mod headers;
pub mod messages;
pub mod origin;
pub mod paths;
pub mod proxy;
pub mod relay;
pub mod rewriting;
pub mod setup;
pub mod upstream;
