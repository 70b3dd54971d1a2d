//! A reverse proxy that adds access control to an unmodified app. The `decision` module checks
//! requests, also for external proxies such as nginx. `http/guarding` serves the `/.genie/` pages.

pub mod answers;
pub mod cookie;
pub mod cors;
pub mod coverage;
pub mod decision;
pub mod gateway;
pub mod gradio;
pub mod headers;
pub mod json;
pub mod mcp;
pub mod messages;
pub mod model;
pub mod origin;
pub mod over_limit;
pub mod page_script;
pub mod paths;
pub mod proxy;
pub mod relay;
pub mod rewriting;
pub mod setup;
pub mod upstream;
pub mod upstream_key;
