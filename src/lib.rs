//! Decides who may use a private AI agent: share links, direct access and requests.
//!
//! `dispatch` lists every action, and is the place to start reading.

mod actions;
mod app;
mod auth;
mod cli;
mod config;
mod db;
mod dispatch;
mod domain;
mod guard;
mod http;
mod import;
mod letters;
mod notices;
mod outbox;
mod pace;
mod private_db;
mod records;
mod rules;
mod services;
mod store;
mod sweeper;
mod web;

pub use cli::run;
